// A grid's columns by their meaning, and what its rows say beside their numbers.
#pragma once

#include "io/table/column_names.hpp"
#include "io/table/grid.hpp"
#include "posefit/io/table.hpp"

namespace posefit::detail::io {

using Columns = std::vector<std::size_t>;

class NamedGrid {
 public:
  /// Goes by `columns`, as in ReadOptions, and else by the header. `expected` is for messages.
  NamedGrid(const Source& source, const Grid& grid, const std::string& columns,
            std::string expected);

  const Source& source() const { return source_; }
  const Grid& grid() const { return grid_; }
  const ColumnNames& names() const { return names_; }

  /// The columns of these names, which spaces separate, if it has them all.
  std::optional<Columns> find(std::string_view names) const;

  /// Fails unless the columns may go by their position, for want of names.
  void require_no_names() const;
  /// Gives columns these names. Fails if the header gives one another.
  void name_by_position(const Columns& columns, std::string_view names);
  /// Once the `used` columns are settled, this picks the labels and notes what is unknown.
  void settle(const Columns& used);

  [[noreturn]] void unclear(const std::string& cause) const;

  /// The unit of length that these columns share; empty if none states one.
  std::string unit_of(const Columns& columns) const;
  /// Angles are in radians and times in seconds, where a unit is stated. Text fails.
  double number(std::size_t row, std::size_t column) const;

  /// Whether a flag or a state says that the row holds no measurement.
  bool is_lost(std::size_t row) const;
  /// Appends the row's label, time and number, of those that the table has.
  void add_keys(std::size_t row, Records& records) const;
  /// Likewise. `unit` is that of the points.
  void add_quality(std::size_t row, const std::string& unit, QualityColumns& quality) const;
  /// Whether it lacks a time or a number that the table has.
  bool lacks_key(std::size_t row) const;

 private:
  void note_unknown(const Columns& used) const;
  bool are_groups(std::size_t column) const;
  bool is_kuka_turn(std::size_t column) const;
  std::optional<std::size_t> numeric(const std::string& name) const;

  const Source& source_;
  const Grid& grid_;
  ColumnNames names_;
  bool is_given_;
  std::string expected_;
  std::vector<double> factors_;
  std::optional<std::size_t> label_, time_, nanoseconds_, number_, defined_, state_;
  std::optional<std::size_t> noise_, standoff_, group_;
};

}  // namespace posefit::detail::io
