// Whether `locate` catches an object that moved, a wrong scale and a mirror image, and only those.
#include "support/job_mistakes.hpp"

#include "posefit/probing/live.hpp"
#include "posefit/probing/predicted_error.hpp"
#include "studies/study.hpp"
#include "support/lasting.hpp"
#include "support/local_methods.hpp"
#include "support/walls.hpp"

namespace posefit::study {
namespace {

bool is_mistake(const Registration& result) {
  return result.reason == Reason::object_moved || result.reason == Reason::wrong_scale ||
         result.reason == Reason::mirror_image;
}

class MistakeTables {
 public:
  explicit MistakeTables(const Arguments& arguments) : arguments_(arguments) {
    for (const std::string& name :
         arguments.meshes_or({"bunny", "dragon", "lucy", "femur", "liver"}))
      models_.emplace_back(sim::protocol_mesh(name));
    for (const Model& model : models_) samplers_.emplace_back(model.surface().triangles()->mesh());
  }

  void print() const {
    if (arguments_.has_table("moves")) print_moves();
    if (arguments_.has_table("live")) print_live();
    if (arguments_.has_table("scales")) print_scales();
    if (arguments_.has_table("alarms")) print_false_alarms();
    if (sim::public_data("").empty()) return;
    if (arguments_.has_table("pelvis")) print_pelvis();
    if (arguments_.has_table("heads")) print_heads();
    if (arguments_.has_table("lacking")) print_lacking();
    if (arguments_.has_table("noise")) print_heavy_noise();
    if (arguments_.has_table("normals")) print_normals();
  }

 private:
  /// `judge(model, trial, random)` gives the figures of a trial on one of the meshes.
  template <class Judge>
  auto on_meshes(const sim::Protocol& protocol, const Judge& judge) const {
    return run_trials(arguments_, [&](Random& random) {
      const std::size_t which = random.index(models_.size());
      sim::Trial trial =
          sim::draw_trial(models_[which].surface(), samplers_[which], protocol, random);
      trial.source.normals.clear();
      return judge(models_[which], trial, random);
    });
  }

  void print_moves() const {
    print_header("The object moved, a = 0.3",
                 {"Touches", "After the move", "mm and degrees", "Misled", "`object_moved`",
                  "The row to within two"});
    for (const auto& [count, later] :
         {std::pair(30U, 9U), {30U, 15U}, {60U, 15U}, {60U, 20U}, {60U, 30U}}) {
      const std::size_t row = count - later;
      for (const double amount : {2, 3}) {
        const auto [misled, named, placed] =
            on_meshes({count, 0.3}, [&](const Model& model, sim::Trial& trial, Random& random) {
              sim::move_before(row, amount, trial, random);
              const Registration result = locate(model, trial.source);
              const bool is_placed = result.move && result.move->row &&
                                     *result.move->row + 2 >= row && *result.move->row <= row + 2;
              return std::array{as_figure(sim::is_misled(result, trial.T_target_source)),
                                as_figure(result.move.has_value()), as_figure(is_placed)};
            });
        print_row({std::to_string(count), std::to_string(later), fixed(amount, 0),
                   percent(misled.mean()), percent(named.mean()), percent(placed.mean())});
      }
    }
  }

  void print_live() const {
    print_header("Live, moved after 21 of 45 touches, a = 0.3",
                 {"mm and degrees", "Said within four touches", "Within eight", "`ok` at the end",
                  "Misled at the end"});
    constexpr std::size_t kRow = 21;
    for (const double amount : {0, 2, 3}) {
      const auto [delays, oks, misled] =
          on_meshes({45, 0.3}, [&](const Model& model, sim::Trial& trial, Random& random) {
            sim::move_before(kRow, amount, trial, random);
            LiveRegistration live(model);
            double delay = 100;
            for (std::size_t i = 0; i < trial.source.points.size(); ++i) {
              if (live.add(trial.source.points[i]).reason == Reason::object_moved && i >= kRow)
                delay = std::min(delay, static_cast<double>(i + 1 - kRow));
            }
            return std::array{delay, as_figure(live.result().ok()),
                              as_figure(sim::is_misled(live.result(), trial.T_target_source))};
          });
      print_row({fixed(amount, 0), percent(delays.share_within(4)), percent(delays.share_within(8)),
                 percent(oks.mean()), percent(misled.mean())});
    }
  }

  void print_scales() const {
    print_header("Points that are too large, a = 0.5", {"Points", "By", "`ok`", "`wrong_scale`"});
    for (const auto& [count, excess] : {std::pair(20U, 0.03), {40U, 0.03}, {100U, 0.015}}) {
      const auto [oks, named] = on_meshes({count}, [factor = 1 + excess](const Model& model,
                                                                         sim::Trial& trial,
                                                                         Random& /*random*/) {
        const Registration result = locate(model, sim::scaled_by(trial.source.points, factor));
        return std::array{as_figure(result.ok()), as_figure(result.reason == Reason::wrong_scale)};
      });
      print_row(
          {std::to_string(count), percent(excess), percent(oks.mean()), percent(named.mean())});
    }
    print_header("An unknown scale from 0.85 to 1.2: 30 points, a = 0.5",
                 {"Right", "`ok`", "Within 1.96 σ of the scale",
                  "The 95% radius holds at a random point", "ms"});
    const auto [right, oks, scales, places,
                times] = on_meshes({30}, [](const Model& model, sim::Trial& trial, Random& random) {
      const double factor = random.uniform(0.85, 1.2);
      const Points points = sim::scaled_by(trial.source.points, 1 / factor);
      LocateOptions options;
      options.scale = true;
      const auto [result, time] = timed([&] { return locate(model, points, options); });
      double squares = 0;
      for (std::size_t i = 0; i < points.size(); ++i)
        squares += (result.to_target(points[i]) - trial.T_target_source * trial.source.points[i])
                       .squaredNorm() /
                   30;
      const Eigen::Vector3d place =
          model.samples().points[random.index(model.samples().points.size())];
      const double error =
          (result.to_target(trial.T_target_source.inverse() * place / factor) - place).norm();
      return std::array{as_figure(std::sqrt(squares) < 1.75), as_figure(result.ok()),
                        as_figure(std::abs(result.scale - factor) < 1.96 * result.scale_sigma),
                        as_figure(error < predicted_error(result, place).radius_95), time};
    });
    print_row({percent(right.mean()), percent(oks.mean()), percent(scales.mean()),
               percent(places.mean()), fixed(times.mean(), 1)});
  }

  void print_false_alarms() const {
    print_header("Right data: the share that is given one of the three reasons", {"Work", "Share"});
    for (const auto& [name, protocol] :
         {std::pair("20 points, a = 0.5", sim::Protocol{20}),
          {"14 points", {14}},
          {"60 points", {60}},
          {"20 points, a = 2", {20, 2}},
          {"20 on a patch", {20, 0.25, 30}},
          {"30, of which three anywhere are strays", {30, 0.5, 0, 3}}}) {
      const auto [alarms] =
          on_meshes(protocol, [](const Model& model, sim::Trial& trial, Random& random) {
            detail::shuffle(trial.source.points, trial.source.points.size(), random);
            return std::array{as_figure(is_mistake(locate(model, trial.source)))};
          });
      print_row({name, percent(alarms.mean())});
    }
    for (const double length : {18, 50}) {
      const auto [alarms] =
          on_meshes({0}, [&](const Model& model, sim::Trial& /*trial*/, Random& random) {
            const sim::Trial trial = sim::draw_lasting_trial(samplers_[&model - models_.data()], 80,
                                                             {0.35, length}, random);
            return std::array{as_figure(is_mistake(locate(model, trial.source)))};
          });
      print_row({"80 points in a field, ℓ = " + fixed(length, 0) + " mm", percent(alarms.mean())});
    }
  }

  void print_pelvis() const {
    const Model model(read_mesh(sim::public_data("pelvis/model.ply")));
    const Points recording = read_points(sim::public_data("pelvis/probed.txt")).points;
    print_header("Random rows of the real pelvis",
                 {"Rows", "Mistake", "`ok`", "Given one of the three reasons"});
    for (const std::size_t count : {40, 100}) {
      for (const auto& [name, factors] : {std::pair("None", Eigen::Vector3d(1, 1, 1)),
                                          {"5% large", {1.05, 1.05, 1.05}},
                                          {"Mirrored", {-1, 1, 1}}}) {
        const auto [oks, named] = run_trials(arguments_, [&, by = factors](Random& random) {
          const sim::Trial trial = sim::draw_rows(recording, Pose::Identity(), count, random);
          const Registration result = locate(model, sim::stretched(trial.source.points, by));
          return std::array{as_figure(result.ok()), as_figure(is_mistake(result))};
        });
        print_row({std::to_string(count), name, percent(oks.mean()), percent(named.mean())});
      }
    }
  }

  /// Its points in mm, and its ears and nasion as landmarks.
  static std::pair<Points, LocateOptions> digitised_head(const std::string& path) {
    const GeometryFile file = read_geometry(path);
    LocateOptions options;
    options.scale = true;
    options.landmarks = {read_points(sim::public_data("scalp/landmarks.csv")).points,
                         Points(3, Eigen::Vector3d::Zero())};
    const std::vector<std::string> names{"LPA", "RPA", "Nasion"};
    Points points;
    for (std::size_t i = 0; i < file.labels.size(); ++i) {
      const auto name = std::find(names.begin(), names.end(), file.labels[i]);
      const Eigen::Vector3d point = 10 * file.mesh.vertices[i];
      if (name != names.end()) {
        options.landmarks.source[static_cast<std::size_t>(name - names.begin())] = point;
      } else if (file.labels[i].rfind("HPI", 0) != 0) {
        points.push_back(point);
      }
    }
    return {points, options};
  }

  void print_heads() const {
    const Model head(read_mesh(sim::public_data("scalp/model.ply")));
    const Points electrodes = read_points(sim::public_data("scalp/electrodes.csv")).points;
    print_header("200 random electrodes on the scalp",
                 {"`ok`", "Of those, the 95% radius holds the worst error"});
    const auto [oks, held] = run_trials(arguments_, [&](Random& random) {
      const sim::Trial trial = sim::draw_rows(electrodes, Pose::Identity(), 200, random);
      const Registration result = locate(head, trial.source.points);
      const Pose error = result.T_target_source * trial.T_target_source.inverse();
      double worst = 0;
      for (const Eigen::Vector3d& point : head.samples().points)
        worst = std::max(worst, (error * point - point).norm());
      return std::array{
          as_figure(result.ok()),
          result.ok() ? as_figure(worst < predicted_error(result, head.samples().points).radius_95)
                      : NAN};
    });
    print_row({percent(oks.mean()), percent(held.mean())});

    print_header("Real heads on the scalp, with `--scale` and their landmarks",
                 {"Head", "Status", "Scale", "Two halves differ by, mm", "Their squared distance"});
    for (const std::string name : {"1", "2", "3"}) {
      auto [points, options] = digitised_head(sim::public_data("heads/head_" + name + ".pos"));
      const Registration whole = locate(head, points, options);
      const std::size_t half = points.size() / 2;
      const Registration first = locate(head, PointsView(points[0].data(), half), options);
      const Registration second =
          locate(head, PointsView(points[half].data(), points.size() - half), options);
      const Eigen::Vector3d centre = moments(points).centroid;
      const auto centred = [&](const Registration& one) {
        return make_pose(one.T_target_source.linear(), one.to_target(centre));
      };
      PoseCovariance both = first.covariance;
      both.matrix += second.covariance.about(both.pivot).matrix;
      double squares = 0;
      for (const Eigen::Vector3d& point : points)
        squares += (first.to_target(point) - second.to_target(point)).squaredNorm();
      print_row({name, to_string(whole.status), fixed(whole.scale, 3),
                 fixed(std::sqrt(squares / static_cast<double>(points.size())), 1),
                 fixed(both.squared_distance(centred(first), centred(second)), 1)});
    }
  }

  void print_lacking() const {
    const Mesh whole = read_mesh(sim::public_data("scalp/model.ply"));
    const SurfaceSampler sampler(whole);
    print_header("A scalp that lacks its face, and points from all of it with a = 2",
                 {"Points", "Right", "`ok`", "`ok`, over 20 mm off"});
    const Model defaced(sim::without_face(whole));
    for (const std::size_t count : {30, 60, 200}) {
      const auto [right, oks, wrong] = run_trials(arguments_, [&](Random& random) {
        const sim::Trial trial = sim::draw_trial(defaced.surface(), sampler, {count, 2}, random);
        const Registration result = locate(defaced, trial.source.points);
        const bool is_right = trial.error(result.T_target_source) < 20;
        return std::array{as_figure(is_right), as_figure(result.ok()),
                          as_figure(result.ok() && !is_right)};
      });
      print_row({std::to_string(count), percent(right.mean()), percent(oks.mean()),
                 percent(wrong.mean())});
    }
  }

  /// As in the tables of docs/icp-study.md.
  static LocateOptions near_identity() {
    LocateOptions options;
    options.init = Pose::Identity();
    options.range = {radians(57), 62};
    return options;
  }

  void print_heavy_noise() const {
    const Model femur(sim::protocol_mesh("femur"));
    const SurfaceSampler sampler(femur.surface().triangles()->mesh());
    print_header("Heavy noise on the femur",
                 {"Points", "a", "Error", "Over the oracle's", "Coverage"});
    for (const auto& [count, amplitude] :
         {std::pair(100U, 2.0), {100U, 5.0}, {100U, 10.0}, {20U, 5.0}}) {
      const sim::Protocol protocol = sim::paper_protocol(count, amplitude);
      const auto [errors, least, held] = run_trials(arguments_, [&](Random& random) {
        const sim::Trial trial = sim::draw_trial(femur.surface(), sampler, protocol, random);
        const Registration result = locate(femur, trial.source.points, near_identity());
        const double distance =
            result.covariance.squared_distance(result.T_target_source, trial.T_target_source);
        return std::array{trial.error(result.T_target_source),
                          trial.error(sim::oracle(femur.surface(), trial)),
                          as_figure(distance < kChiSquared6)};
      });
      print_row({std::to_string(count), fixed(amplitude, 0), fixed(errors.mean()),
                 fixed(errors.mean() / least.mean()), percent(held.mean())});
    }
  }

  void print_normals() const {
    print_header("Points with normals on the bunny",
                 {"Points", "Normals are off by up to", "Right", "`ok`", "Coverage", "Stated error",
                  "True error"});
    const Model bunny(sim::protocol_mesh("bunny"));
    const SurfaceSampler sampler(bunny.surface().triangles()->mesh());
    for (const auto& [count, sigma, angle] : {std::tuple(6U, 0.2, 30.0),
                                              {10U, 0.2, 30.0},
                                              {20U, 0.2, 30.0},
                                              {60U, 0.2, 30.0},
                                              {20U, 1.0, 5.0},
                                              {60U, 1.0, 5.0}}) {
      sim::Protocol protocol = sim::paper_protocol(count, sigma * std::sqrt(3.0));
      protocol.is_gaussian = true;
      protocol.normal_error = radians(angle);
      const auto [right, oks, held, stated, errors] = run_trials(arguments_, [&](Random& random) {
        const sim::Trial trial = sim::draw_trial(bunny.surface(), sampler, protocol, random);
        const Registration result = locate(bunny, trial.source, near_identity());
        const double error = trial.error(result.T_target_source);
        const Points placed = transformed(result.T_target_source, trial.source.points);
        return std::array{
            as_figure(error < protocol.tolerance()), as_figure(result.ok()),
            result.ok() ? as_figure(!sim::is_misled(result, trial.T_target_source)) : NAN,
            result.ok() ? predicted_error(result, placed).rms : NAN, result.ok() ? error : NAN};
      });
      print_row({std::to_string(count) + ", σ = " + fixed(sigma, 1), fixed(angle, 0) + "°",
                 percent(right.mean()), percent(oks.mean()), percent(held.mean()),
                 fixed(stated.mean()), fixed(errors.mean())});
    }
  }

  const Arguments& arguments_;
  std::vector<Model> models_;
  std::vector<SurfaceSampler> samplers_;
};

void print_job_mistakes(const Arguments& arguments) { MistakeTables(arguments).print(); }

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 200, posefit::study::print_job_mistakes);
}
