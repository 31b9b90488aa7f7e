// The points of `probe` so far. After each change it answers, saves them and tells the viewer.
#pragma once

#include "cli/live/viewer.hpp"
#include "cli/touch/session.hpp"
#include "platform.hpp"
#include "posefit/probing/live.hpp"

namespace posefit::cli {

struct ProbeArguments : TouchArguments {
  std::string viewer;
  bool resumes = false;
};

class LiveProbing {
 public:
  LiveProbing(const ProbeArguments& options, const std::optional<Eigen::Matrix3d>& tip_covariance)
      : options_(options),
        session_(options),
        live_(session_.model, search_options(tip_covariance)) {
    if (options.resumes) resume();
    answer_ = advise();
    if (const std::optional<Address> address = Address::parse(options.viewer)) {
      options.warn_of_slicer_default();
      viewer_ = connect_viewer(*address);
      viewer_->show(scene());
    }
    if (options.resumes) print_answer(0);
  }

  const TouchSession& session() const { return session_; }
  const Guidance& answer() const { return answer_; }
  std::size_t count() const { return labels_.size(); }

  /// In the tracker's frame.
  Eigen::Vector3d last_point() const {
    return options_.turn_from({}) * live_.source().points.back();
  }

  /// Makes the next touch a check.
  void expect_check() { is_check_next_ = true; }

  /// Its lengths are in the model's unit. It throws for a bad one, and then changes nothing.
  void add(Touch touch, const std::string& label = "", const Records& input = {}) {
    const Stopwatch stopwatch;
    const Pose turn = options_.turn_from(input.stored_space);
    touch.point = turn * touch.point;
    if (touch.normal) touch.normal = turn * *touch.normal;
    if (touch.direction) touch.direction = turn * *touch.direction;
    if (touch.tool_rotation) touch.tool_rotation = turn.linear() * *touch.tool_rotation;
    if (std::exchange(is_check_next_, false)) {
      live_.check(touch);
    } else {
      live_.add_touch(touch);
      labels_.push_back(label);
      unit_ = options_.source_scale ? "" : input.unit;
    }
    respond(stopwatch);
  }

  void undo() {
    const Stopwatch stopwatch;
    if (labels_.empty()) refuse("undo", "has no point to take back");
    live_.undo();
    labels_.resize(live_.source().points.size());
    respond(stopwatch);
  }

  void tell_news() {
    if (viewer_) viewer_->tell_news();
  }

  ExitStatus finish() {
    if (!options_.json)
      print("\n" + registration_summary(answer_.result, source()) + options_.space_summary() +
            (answer_.has_pose() ? session_.errors_summary(answer_.result) : ""));
    session_.save(answer_, source(), "Probes");
    return exit_status(answer_.result);
  }

 private:
  LocateOptions search_options(const std::optional<Eigen::Matrix3d>& tip_covariance) const {
    LocateOptions search = options_.locate_options(session_.landmarks);
    search.tip_covariance = tip_covariance;
    return search;
  }

  void resume() {
    const GeometryFile file = options_.load(options_.touches);
    live_.add_all(file.cloud());
    labels_ = file.labels;
    labels_.resize(file.mesh.vertices.size());
  }

  void respond(const Stopwatch& stopwatch) {
    answer_ = advise();
    const double seconds = stopwatch.seconds();
    if (viewer_) viewer_->show(scene());
    if (!options_.touches.empty()) save_touches();
    tell_news();
    print_answer(seconds);
  }

  /// A full disk does not end the work.
  void save_touches() const try {
    if (labels_.empty()) {
      std::filesystem::remove(platform::to_path(options_.touches));
    } else {
      write_points(options_.touches, live_.source(), source().labels, options_.spaces().space());
    }
  } catch (const std::runtime_error& error) {
    print_warning(std::string("the touches were not saved: ") + error.what());
  }

  void print_answer(double seconds) const {
    if (!options_.json) return print(brief());
    options_.print_result(session_.json(answer_, source()).set("points", count()), "", seconds);
  }

  Guidance advise() const { return session_.advise(live_.result(), live_.source()); }

  GeometryFile source() const {
    GeometryFile file;
    file.mesh.vertices = live_.source().points;
    file.normals = live_.source().normals;
    if (std::any_of(labels_.begin(), labels_.end(),
                    [](const std::string& label) { return !label.empty(); }))
      file.labels = labels_;
    file.unit = unit_;
    return file;
  }

  Scene scene() const {
    const Registration& result = answer_.result;
    const Pose T_tracker_source = options_.turn_from({});
    Pose T_tracker_model = T_tracker_source * result.T_target_source.inverse();
    T_tracker_model.affine() /= result.scale;  // OpenIGTLink takes any affine map.
    const bool is_enough = answer_.enough.value_or(false);
    std::string verdict = to_string(result.status) + (": " + result.message);
    if (answer_.enough) verdict += is_enough ? " That is enough." : " Keep probing.";
    return {T_tracker_model * options_.slicer_model_from_target().inverse(),
            result.ok(),
            transformed(T_tracker_source, live_.source().points),
            result.outliers,
            is_enough ? std::nullopt
                      : std::optional<Eigen::Vector3d>(T_tracker_model * answer_.next_probe.point),
            verdict};
  }

  std::string brief() const {
    const Registration& result = answer_.result;
    std::string text =
        summary_line(counted(count(), "point"), to_string(result.status) + (": " + result.message));
    if (answer_.has_pose()) {
      const Eigen::Vector3d shift = result.T_target_source.translation();
      const Eigen::Vector3d turn = degrees(1) * rotation_log(result.T_target_source.linear());
      text += summary_line("Pose", vector_text(shift, session_.model.spread() / 1000) +
                                       ", turned by " + vector_text(turn, 0.01) + " degrees");
      text += summary_line("Surface error", error_text(answer_.surface_error) + " at its worst");
      text += targets_summary(answer_.targets, session_.targets);
    }
    return text + session_.advice(answer_);
  }

  const ProbeArguments& options_;
  TouchSession session_;
  LiveRegistration live_;
  Guidance answer_;
  std::vector<std::string> labels_;  ///< One for each point.
  std::string unit_;
  bool is_check_next_ = false;
  std::unique_ptr<Viewer> viewer_;
};

}  // namespace posefit::cli
