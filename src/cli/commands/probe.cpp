#include <iostream>
#include <sstream>

#include "cli/touch/session.hpp"
#include "posefit/io/line_reader.hpp"
#include "posefit/probing/live.hpp"

namespace posefit::cli {
namespace {

bool is_undo(const std::string& line) {
  std::istringstream words(lower_case(line));
  std::string word;
  return words >> word && word == "undo" && !(words >> word);
}

class LiveProbing {
 public:
  explicit LiveProbing(const TouchOptions& options)
      : options_(options),
        session_(options),
        live_(session_.model, options.locate_options(session_.landmarks)) {}

  /// Answers a line that changes the points. It throws for a bad one, and then changes nothing.
  void take(const std::string& line, LineReader& reader) {
    const Stopwatch stopwatch;
    if (is_undo(line)) {
      if (labels_.empty()) refuse("undo", "has no point to take back");
      live_.undo();
      labels_.pop_back();
    } else {
      const Table row = reader.parse(line);
      if (row.size() == 0) return;
      const Eigen::Vector3d point = options_.source_scale.value_or(1) * turned(row.row(0));
      row.has("nx") ? live_.add(point, turned(row.row(0) + 3)) : live_.add(point);
      labels_.push_back(row.labels.empty() ? "" : row.labels.front());
      unit_ = options_.source_scale ? "" : row.unit;
    }
    const Guidance answer = advise();
    const double seconds = stopwatch.seconds();
    if (!options_.json) return print(brief(answer));
    options_.print_result(session_.json(answer, source()).set("points", labels_.size()), "",
                          seconds);
  }

  ExitStatus finish() const {
    const Guidance answer = advise();
    if (!options_.json)
      print("\n" + registration_summary(answer.result, source()) + options_.space_summary() +
            (answer.has_pose() ? session_.errors_summary(answer.result) : ""));
    session_.save(answer, source(), "Probes");
    return exit_status(answer.result);
  }

 private:
  Eigen::Vector3d turned(const double* xyz) const {
    return options_.spaces().from_unmarked(Eigen::Vector3d(xyz));
  }

  Guidance advise() const { return session_.guide.advise(live_.result(), live_.source().points); }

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

  std::string brief(const Guidance& answer) const {
    const Registration& result = answer.result;
    std::string text = summary_line(counted(labels_.size(), "point"),
                                    to_string(result.status) + (": " + result.message));
    if (answer.has_pose()) {
      const Eigen::Vector3d shift = result.T_target_source.translation();
      const Eigen::Vector3d turn = degrees(1) * rotation_log(result.T_target_source.linear());
      text += summary_line("Pose", vector_text(shift, session_.model.spread() / 1000) +
                                       ", turned by " + vector_text(turn, 0.01) + " degrees");
      text += summary_line("Surface error", error_text(answer.surface_error) + " at its worst");
    }
    return text + session_.advice(answer);
  }

  const TouchOptions& options_;
  TouchSession session_;
  LiveRegistration live_;
  std::vector<std::string> labels_;  ///< One for each point.
  std::string unit_;
};

ExitStatus probe(const TouchOptions& options) {
  options.check_with({"-"});
  LiveProbing probing(options);
  options.spaces().note_unmarked("standard input");
  options.warn_of_space();
  LineReader reader({"x y z nx ny nz", "x y z"}, options.reading);
  std::size_t number = 1;
  for (std::string line; LineReader::next_line(std::cin, line); ++number) {
    const auto complain = [&](const std::string& cause) {
      print_warning("line " + std::to_string(number) + " is left out: " + cause);
    };
    try {
      probing.take(line, reader);
    } catch (const FileError& error) {
      complain(error.cause());
    } catch (const std::invalid_argument& error) {
      complain(error.what());
    }
  }
  return probing.finish();
}

}  // namespace

Command probe_command() {
  const auto self = std::make_shared<TouchOptions>();
  return {"probe",
          "Reads points from standard input, a line each, and answers after each; \"undo\" takes "
          "one back",
          "posefit probe data/bunny.ply --tolerance 2 < data/bunny_probes.csv", self->arguments({}),
          [self] { return probe(*self); }};
}

}  // namespace posefit::cli
