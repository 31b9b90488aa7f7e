#include "posefit/registration/locate.hpp"
#include "cli/touch/session.hpp"
#include "posefit/registration/cross_check.hpp"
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
  }

  /// The chosen method, ready to run against the surface. It is empty for the global search.
  LocalSolver prepare(const Surface& surface, const TouchOptions& shared, const Pose& init) const {
    if (method == "global") return {};
    IcpOptions options;
    options.init = init;
    options.noise = shared.noise;
    options.model_accuracy = shared.model_accuracy;
    options.max_distance = max_distance.value_or(options.max_distance);
    options.keep = keep.value_or(options.keep);
    if (!loss.empty()) options.loss = from_string<Loss::Kind>(loss);
    options.oriented_normals = !unoriented_normals;
    options.max_iterations = max_iterations.value_or(options.max_iterations);
    options.seed = shared.seed;
    options.threads = shared.threads;
    return local_solver(from_string<LocalMethod>(method), surface, options);
  }
};

struct LocateCommand : TouchOptions {
  std::vector<std::string> point_paths;
  LocalMethods local;

  ExitStatus solve(const TouchSession& session, const std::string& path, const GeometryFile& source,
                   const LocateOptions& settings, const LocalSolver& local_solver) const {
    if (!source.mesh.triangles.empty() && session.model.surface().triangles() == nullptr) {
      print_warning(path + " is a mesh and the model is not; the model comes first");
    }
    const CloudView points(source.mesh.vertices, source.normals);
    const auto search = [&] { return locate(session.model, points, settings); };
    const Stopwatch stopwatch;
    Registration result =
        blaming(path, [&] { return local_solver ? Registration(local_solver(points)) : search(); });
    double seconds = stopwatch.seconds();
    if (local_solver && result.ok()) cross_check(result, search(), points.points);
    const Stopwatch advising;
    const Guidance guidance = session.guide.advise(result, points.points);
    seconds += advising.seconds();

    const std::string heading = point_paths.size() > 1 ? "== " + path + "\n" : "";
    print_result(session.json(guidance, source).set("file", path),
                 heading + session.summary(guidance, source), seconds);
    session.save(guidance, source, path);
    return exit_status(result);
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
    const TouchSession session(*this);
    std::optional<LocateOptions> settings;
    LocalSolver local_solver;
    ExitStatus worst = kAllOk;
    for (const std::string& path : point_paths) {
      try {
        const GeometryFile source = load_source(path, session.unit, with_mended_normals(reading));
        // An ITK guess is read in the run's space, which only the points may have stated.
        if (!settings) {
          settings = locate_options(session.landmarks);
          local_solver = local.prepare(session.model.surface(), *this,
                                       settings->init.value_or(Pose::Identity()));
        }
        worst = std::max(worst, solve(session, path, source, *settings, local_solver));
      } catch (const FileError& error) {
        print_error(error.what());
        worst = kBadInput;
      }
    }
    return worst;
  }
};

}  // namespace

Command locate_command() {
  const auto self = std::make_shared<LocateCommand>();
  const Argument points{"POINTS", "FILE", "x y z, or x y z nx ny nz; a result for each file",
                        &self->point_paths};
  return {"locate", "Finds an object's pose from points touched on it, with no initial guess",
          "posefit locate data/bunny.ply data/bunny_probes.csv",
          self->local.with(self->arguments({points})), [self] { return self->run(); }};
}

}  // namespace posefit::cli
