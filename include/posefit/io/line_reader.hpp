#pragma once

#include <iosfwd>
#include <string>
#include <utility>
#include <vector>

#include "posefit/io/table.hpp"
#include "posefit/kernels/namespace.hpp"

namespace posefit {

/// Reads a table that arrives a line at a time, as `read_table` reads a whole one.
class LineReader {
 public:
  explicit LineReader(std::vector<std::string> layouts, ReadOptions options = {})
      : layouts_(std::move(layouts)), options_(std::move(options)) {}

  /// The rows of the next line, or lines. Comments, titles and a header give none, and are kept for
  /// what follows. A bad line throws FileError. Pass all the lines that are at hand: some things,
  /// such as a column of row numbers, show only in several rows.
  POSEFIT_SHARES_CONTAINERS Table parse(const std::string& line);

  /// Takes a line with any line end, without waiting for what follows it. UTF-16 that starts with
  /// its mark becomes UTF-8. False at the end.
  static bool next_line(std::istream& stream, std::string& line);

 private:
  std::vector<std::string> layouts_;
  ReadOptions options_;
  std::string heading_;     ///< All that came before the first row.
  std::string first_rows_;  ///< A few, beside which each later one is read.
};

}  // namespace posefit
