#include "posefit/registration/locate.hpp"
#include "cli/side_by_side.hpp"
#include "cli/touch/session.hpp"
#include "posefit/registration/local_method.hpp"

namespace posefit::cli {
namespace {

/// The ICP family and SPNR, as values of --method, with their settings.
struct LocalMethods {
  std::string method = "global";
  std::string loss;
  std::optional<double> max_distance;
  std::optional<double> keep;
  std::optional<int> max_iterations;
  bool unoriented_normals = false;

  /// Appends --method and the methods' settings to a command's own arguments.
  std::vector<Argument> with(std::vector<Argument> own) {
    std::vector<std::string> methods = names_of<LocalMethod>();
    methods.insert(methods.begin(), "global");
    own.insert(
        own.end(),
        {{"--method", "NAME",
          "The global search (the default), or a local method that starts at --init or the "
          "identity",
          &method, methods},
         {"--loss", "NAME", "A local method's loss", &loss, names_of<Loss::Kind>()},
         {"--max-distance", "DISTANCE", "A local method drops pairs further apart", &max_distance},
         {"--keep", "SHARE", "A local method keeps this share of the pairs, the closest first",
          &keep},
         {"--max-iterations", "N", "A local method's limit (default 300)", &max_iterations},
         {"--unoriented-normals", "", "A local method ignores the signs of normals",
          &unoriented_normals}});
    return own;
  }

  /// Refuses a value out of range, and a setting that the method would ignore.
  void check() const {
    require_positive("--max-distance", max_distance);
    if (keep && !(*keep > 0 && *keep <= 1))
      refuse("--keep", "must be above 0 and at most 1, but is " + exact_text(*keep));
    require_positive("--max-iterations", max_iterations);
    if (method == "global" && (!loss.empty() || max_distance || keep || max_iterations)) {
      refuse("--loss, --max-distance, --keep and --max-iterations",
             "need a local --method; the global search takes no settings");
    }
    if (method == "global" && unoriented_normals)
      print_warning(
          "--unoriented-normals changes nothing: the global search never uses their signs");
  }

  /// The chosen method, ready to run against the model. It is empty for the global search.
  LocalSolver prepare(const Model& model, const TouchArguments& shared,
                      const LocateOptions& search) const {
    if (method == "global") return {};
    IcpOptions options;
    options.init = search.init.value_or(Pose::Identity());
    options.noise = shared.noise;
    options.model_accuracy = search.model_accuracy;
    options.max_distance = max_distance.value_or(options.max_distance);
    options.keep = keep.value_or(options.keep);
    if (!loss.empty()) options.loss = from_string<Loss::Kind>(loss);
    options.oriented_normals = !unoriented_normals;
    options.max_iterations = max_iterations.value_or(options.max_iterations);
    options.seed = shared.seed;
    options.threads = shared.threads;
    return local_solver(from_string<LocalMethod>(method), model, options, search.range);
  }
};

struct LocateCommand : TouchArguments {
  std::vector<std::string> point_paths;
  LocalMethods local;

  /// One file of points, from its reading to what is printed of it.
  struct Job {
    std::string path;
    GeometryFile source = {};
    std::string error = {};
    Guidance guidance = {};
    Json object = {};
    std::string summary = {};
    double seconds = 0;
  };

  /// The next files, as many as keep all cores busy and fit in memory.
  std::vector<Job> load_batch(const TouchSession& session, std::size_t first) const {
    constexpr std::size_t kMostFiles = 256;
    constexpr std::size_t kMostPoints = 1000000;
    std::vector<Job> jobs;
    for (std::size_t points = 0; first + jobs.size() < point_paths.size() &&
                                 jobs.size() < kMostFiles && points < kMostPoints;) {
      jobs.push_back({point_paths[first + jobs.size()]});
      Job& job = jobs.back();
      try {
        job.source = load_source(job.path, session.unit, with_mended_normals(reading));
      } catch (const FileError& error) {
        job.error = error.what();
      }
      if (!job.source.mesh.triangles.empty() && session.model.surface().triangles() == nullptr)
        print_warning(job.path + " is a mesh and the model is not; the model comes first");
      if (local.method != "global") warn_of_unused_columns(job.path, job.source);
      points += job.source.mesh.vertices.size();
    }
    return jobs;
  }

  void solve(const TouchSession& session, LocateOptions settings, const LocalSolver& local_solver,
             Job& job) const {
    const CloudView points = job.source.cloud();
    settings.viewpoint = viewpoint_of(job.source.stored_space);
    const Stopwatch stopwatch;
    const Registration result = blaming(job.path, [&] {
      return local_solver ? Registration(local_solver(points))
                          : locate(session.model, points, settings);
    });
    job.guidance = session.advise(result, points);
    job.seconds = stopwatch.seconds();
    job.object = session.json(job.guidance, job.source).set("file", job.path);
    if (point_paths.size() > 1) job.summary = "== " + job.path + "\n";
    if (!json) job.summary += session.summary(job.guidance, job.source);
  }

  ExitStatus finish(const TouchSession& session, const Job& job) const {
    if (!job.error.empty()) {
      print_error(job.error);
      return kBadInput;
    }
    print_result(job.object, job.summary, job.seconds);
    session.save(job.guidance, job.source, job.path);
    return exit_status(job.guidance.result);
  }

  ExitStatus run() const {
    check_with(point_paths);
    if (point_paths.size() > 1 && !(output + aligned + report).empty()) {
      refuse("--output, --aligned and --report",
             "hold one result, so they take one file of points");
    }
    local.check();
    if (!landmark_paths.first.empty() && local.method != "global")
      refuse("--landmarks", "need the global search");
    if ((!viewpoint.empty() || search.scale) && local.method != "global")
      refuse("--viewpoint and --scale", "need the global search");
    if ((search.up_to_symmetry || search.max_strays != LocateOptions().max_strays) &&
        local.method != "global")
      refuse("--up-to-symmetry and --max-strays", "need the global search");
    if (!(lock + prior).empty() && local.method != "global")
      refuse("--lock and --prior", "need the global search");
    const TouchSession session(*this);
    std::optional<LocateOptions> settings;
    LocalSolver local_solver;
    ExitStatus worst = kAllOk;
    for (std::size_t done = 0; done < point_paths.size();) {
      std::vector<Job> jobs = load_batch(session, done);
      // An ITK guess is read in the run's space, which only the points may have stated.
      if (!settings) {
        settings = locate_options(session.landmarks);
        local_solver = local.prepare(session.model, *this, *settings);
      }
      const bool are_side_by_side = jobs.size() > 1 && !local_solver;
      settings->threads = are_side_by_side ? 1 : threads;
      run_side_by_side(jobs.size(), are_side_by_side ? threads : 1, [&](std::size_t i) {
        try {
          if (jobs[i].error.empty()) solve(session, *settings, local_solver, jobs[i]);
        } catch (const FileError& error) {
          jobs[i].error = error.what();
        }
      });
      for (const Job& job : jobs) worst = std::max(worst, finish(session, job));
      done += jobs.size();
    }
    return worst;
  }
};

}  // namespace

Command locate_command() {
  const auto self = std::make_shared<LocateCommand>();
  const Argument points{
      "POINTS", "FILE",
      "x y z, with any nx ny nz, dx dy dz, noise, standoff and group; a result for each file",
      &self->point_paths};
  return {"locate", "Finds an object's pose from points touched on it, with no initial guess",
          "posefit locate data/bunny.ply data/bunny_probes.csv",
          self->local.with(self->arguments({points})), [self] { return self->run(); }};
}

}  // namespace posefit::cli
