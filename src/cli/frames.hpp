// Tables, split by an optional `frame` column into the problems that they hold.
#pragma once

#include <map>

#include "cli/present.hpp"
#include "cli/shared_options.hpp"

namespace posefit::cli {

struct Frame {
  const Table* table;
  std::optional<double> number;      ///< None if the table has no frames.
  std::vector<std::size_t> records;  ///< Of the table.

  std::vector<double> numbers(const std::string& name) const {
    const std::size_t column = table->column(name);
    std::vector<double> values;
    values.reserve(records.size());
    for (const std::size_t record : records) values.push_back(table->row(record)[column]);
    return values;
  }

  /// The vectors in the column of this name and those after it.
  template <int N>
  std::vector<Eigen::Matrix<double, N, 1>> vectors(const std::string& first) const {
    const std::size_t column = table->column(first);
    std::vector<Eigen::Matrix<double, N, 1>> values;
    values.reserve(records.size());
    for (const std::size_t record : records) values.emplace_back(table->row(record) + column);
    return values;
  }

  /// The frame's labels, and which of its rows were dropped: none, once there are frames.
  Records as_records() const {
    if (!number) return static_cast<const Records&>(*table);
    Records own;
    for (std::size_t i = 0; i < records.size() && !table->labels.empty(); ++i)
      own.labels.push_back(table->labels[records[i]]);
    return own;
  }

  /// Prints a result's object or its summary, with the frame's number.
  template <class Result>
  ExitStatus print_result(const SharedOptions& options, const Result& result,
                          const std::string& summary, double seconds) const {
    Json object = to_json(result, as_records());
    if (number) object.set("frame", *number);
    const std::string heading = number ? "== frame " + short_text(*number, 15) + "\n" : "";
    options.print_result(object, heading + summary, seconds);
    return exit_status(result);
  }
};

inline Table load_table(const std::string& path, const std::vector<std::string>& layouts,
                        const ReadOptions& options) {
  Table table = read_table(path, layouts, options);
  warn_of_reading(path, table);
  return table;
}

/// In order of their numbers, whatever the order of the rows. There is always one.
inline std::vector<Frame> split_frames(const Table& table) {
  const bool has_frames = table.has("frame");
  std::map<double, Frame> by_number;
  for (std::size_t record = 0; record < table.size(); ++record) {
    const std::optional<double> number =
        has_frames ? std::optional(table.row(record)[table.column("frame")]) : std::nullopt;
    by_number.try_emplace(number.value_or(0), Frame{&table, number, {}})
        .first->second.records.push_back(record);
  }
  std::vector<Frame> frames;
  frames.reserve(by_number.size());
  for (auto& entry : by_number) frames.push_back(std::move(entry.second));
  if (frames.empty()) frames.push_back({&table, {}, {}});
  return frames;
}

}  // namespace posefit::cli
