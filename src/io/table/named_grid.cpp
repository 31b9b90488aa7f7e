#include "io/table/named_grid.hpp"

#include <utility>

#include <set>

#include "io/table/cells.hpp"
#include "io/text/scanner.hpp"
#include "posefit/core/option_style.hpp"

namespace posefit::detail::io {
namespace {

double factor_for(const std::string& unit) {
  if (unit == "deg") return std::acos(-1.0) / 180;
  if (unit == "ms") return 1e-3;
  if (unit == "us") return 1e-6;
  return unit == "ns" ? 1e-9 : 1;
}

/// A measuring machine's I, J and K are normals; an image's are the indices of a voxel.
bool are_unit_vectors(const Grid& grid, const Columns& triple) {
  constexpr double kMostLengthError = 0.02;  // Of a unit vector with two decimals.
  std::size_t units = 0;
  for (std::size_t row = 0; row < grid.rows.size(); ++row) {
    const auto at = [&](std::size_t k) { return grid.columns[triple[k]].values[row]; };
    units += std::abs(std::hypot(at(0), at(1), at(2)) - 1) < kMostLengthError ? 1 : 0;
  }
  return 2 * units > grid.rows.size();
}

}  // namespace

NamedGrid::NamedGrid(const Source& source, const Grid& grid, const std::string& columns,
                     std::string expected)
    : source_(source), grid_(grid), is_given_(!columns.empty()), expected_(std::move(expected)) {
  std::vector<std::string> cells;
  for (const GridColumn& column : grid.columns) cells.push_back(column.name);
  names_ = parse_column_names(cells);
  if (is_given_) {
    const ColumnNames header = std::exchange(
        names_, parse_column_names(words_of(columns, contains(columns, ",") ? ',' : ' ')));
    if (names_.columns.size() > cells.size()) {
      source.fail(grid.rows[0].line, option_name("columns") + " names " +
                                         counted(names_.columns.size(), "column") +
                                         ", but the table has " + std::to_string(cells.size()));
    }
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const ColumnName& own = header.columns[i];
      if (i == names_.columns.size())
        names_.columns.push_back({is_among(own.name, " defined state ") ? own.name : ""});
      if (names_.columns[i].unit.empty()) names_.columns[i].unit = own.unit;
    }
    if (!names_.space) names_.space = header.space;
  }
  if (const std::optional<Columns> triple = find("i j k");
      triple && are_unit_vectors(grid, *triple))
    names_.rename("i j k", "nx ny nz");
}

std::optional<Columns> NamedGrid::find(std::string_view names) const {
  Columns found;
  for (const std::string& name : words_of(names)) {
    const std::optional<std::size_t> column = names_.first(name);
    if (!column) return std::nullopt;
    for (std::size_t i = *column + 1; i < names_.columns.size(); ++i) {
      if (names_.columns[i].name == name) unclear("two columns are both named " + name);
    }
    found.push_back(*column);
  }
  return found;
}

void NamedGrid::require_no_names() const {
  if (is_given_) unclear(option_name("columns") + " lacks a column that is needed");
  const auto is_partial = [](const ColumnName& name) {
    return name.kind == ColumnName::Kind::partial;
  };
  if (grid_.is_header_known ||
      std::any_of(names_.columns.begin(), names_.columns.end(), is_partial))
    unclear("the header lacks a column that is needed");
}

void NamedGrid::name_by_position(const Columns& columns, std::string_view names) {
  const std::vector<std::string> words = words_of(names);
  std::vector<std::string> cells;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    ColumnName& name = names_.columns[columns[i]];
    const bool are_keys = is_among(name.name, " time frame id marker label ") &&
                          is_among(words[i], " time frame id marker ");
    if (name.kind == ColumnName::Kind::known && name.name != words[i] && !are_keys)
      unclear("the header lacks a column that is needed");
    if (name.name != words[i] && !name.name.empty())
      cells.push_back(grid_.columns[columns[i]].name);
    name = {words[i], ColumnName::Kind::known};
  }
  if (!cells.empty())
    source_.warn("the header has " + shown(cells) + "; its columns are taken as \"" +
                 std::string(names) + "\". If they are not, name them with " +
                 option_name("columns"));
}

void NamedGrid::note_unknown(const Columns& used) const {
  for (std::size_t i = 0; i < names_.columns.size() && !is_given_; ++i) {
    const ColumnName& name = names_.columns[i];
    const GridColumn& column = grid_.columns[i];
    const bool is_unknown =
        name.kind == ColumnName::Kind::unknown || name.kind == ColumnName::Kind::partial;
    const bool is_used = std::count(used.begin(), used.end(), i) > 0;
    // A state in numbers follows no one convention.
    const bool is_code = name.name == "state" && column.is_numeric() &&
                         !column.all([&](double value) { return value == column.values[0]; });
    const bool has_remark = !name.remark.empty() && (is_used || used.empty());
    if (has_remark || (!is_used && ((is_unknown && i != label_) || is_code)))
      source_.skip_unknown(column.name);
  }
}

std::optional<std::size_t> NamedGrid::numeric(const std::string& name) const {
  const std::optional<std::size_t> column = names_.first(name);
  return column && grid_.columns[*column].is_numeric() ? column : std::nullopt;
}

/// A column of that name whose cells all differ serves as labels too.
bool NamedGrid::are_groups(std::size_t column) const {
  if (names_.columns[column].name != "group") return false;
  std::set<std::string> seen;
  for (std::size_t row = 0; row < grid_.rows.size(); ++row) {
    if (!seen.insert(grid_.cell(row, column)).second) return true;
  }
  return grid_.rows.size() == 1;
}

/// A T that comes without its S shows itself by its values: six bits, in no order.
bool NamedGrid::is_kuka_turn(std::size_t column) const {
  const GridColumn& cells = grid_.columns[column];
  return !is_given_ && bare_word(cells.name) == "t" && names_.has("a b c") && cells.is_whole() &&
         cells.all([](double value) { return value >= 0 && value < 64; }) &&
         std::adjacent_find(cells.values.begin(), cells.values.end(), std::greater_equal<>()) !=
             cells.values.end();
}

void NamedGrid::settle(const Columns& used) {
  label_ = names_.first("label");
  for (std::size_t i = 0; i < grid_.columns.size() && !label_; ++i) {
    const bool is_free = std::count(used.begin(), used.end(), i) == 0 &&
                         !is_among(names_.columns[i].name,
                                   " defined state noise standoff headerframeid childframeid ");
    if (is_free && !are_groups(i) && grid_.columns[i].texts > grid_.columns[i].numbers) label_ = i;
  }
  noise_ = names_.first("noise");
  standoff_ = names_.first("standoff");
  group_ = names_.first("group");
  time_ = numeric("time");
  if (time_ && is_kuka_turn(*time_)) time_.reset();
  nanoseconds_ = numeric("nanoseconds");
  for (const char* name : {"id", "number", "frame"})
    number_ = numeric(name) ? numeric(name) : number_;
  defined_ = names_.first("defined");
  state_ = numeric("state") ? std::nullopt : names_.first("state");
  for (const ColumnName& name : names_.columns) factors_.push_back(factor_for(name.unit));
  note_unknown(used);
  // Text under an unknown name serves as labels. If it repeats, it may be a state.
  if (!is_given_ && label_ && names_.columns[*label_].kind == ColumnName::Kind::unknown &&
      grid_.rows.size() > 1 && grid_.cell(0, *label_) == grid_.cell(1, *label_))
    source_.skip_unknown(grid_.columns[*label_].name);
}

void NamedGrid::unclear(const std::string& cause) const {
  note_unknown({});
  source_.fail(grid_.header_line > 0 ? grid_.header_line : grid_.rows[0].line,
               cause + "; expected " + expected_ + ". Name the columns in a header or with " +
                   option_name("columns") + ", using _ for any to skip");
}

std::string NamedGrid::unit_of(const Columns& columns) const {
  std::vector<std::string> units;
  for (const std::size_t column : columns) {
    const std::string& unit = names_.columns[column].unit;
    if (is_among(unit, " mm cm m um in ft ") && (units.empty() || units[0] != unit))
      units.push_back(unit);
  }
  if (units.size() > 1)
    source_.fail(grid_.header_line, "the columns mix the units " + units[0] + " and " + units[1]);
  return units.empty() ? "" : units[0];
}

double NamedGrid::number(std::size_t row, std::size_t column) const {
  const GridColumn& cells = grid_.columns[column];
  if (cells.texts > 0 && std::isnan(cells.values[row])) {
    if (const std::string text = grid_.cell(row, column);
        !is_missing(text) && !cell_number(text, grid_.decimal_mark))
      source_.fail(grid_.rows[row].line, "expected a number for " + names_.columns[column].name +
                                             ", but found " + shown(text));
  }
  return factors_[column] * cells.values[row];
}

bool NamedGrid::is_lost(std::size_t row) const {
  for (const std::optional<std::size_t>& column : {defined_, state_}) {
    if (!column) continue;
    const double value = grid_.columns[*column].values[row];
    if (value == 0 && column == defined_) return true;
    if (!std::isnan(value)) continue;
    const std::string text = grid_.cell(row, *column);
    const std::string word = bare_word(text);
    if (is_among(word,
                 " false no missing invalid lost disabled occluded nottracked toofewmarkers badfit "
                 "outofview outofvolume partlyoutofvolume partiallyoutofvolume "))
      return true;
    if (!word.empty() && !is_among(word, " true yes ok good valid enabled tracked tracking "))
      source_.skip_unknown(text);
  }
  return false;
}

void NamedGrid::add_quality(std::size_t row, const std::string& unit,
                            QualityColumns& quality) const {
  const auto length_at = [&](std::size_t column) {
    const ColumnName& name = names_.columns[column];
    if (!name.unit.empty() && !unit.empty() && name.unit != unit)
      source_.fail(grid_.header_line, "the columns mix the units " + unit + " and " + name.unit);
    const double value = number(row, column);
    if (std::isinf(value) || (value < 0 && column == noise_))
      source_.fail(grid_.rows[row].line,
                   shown(grid_.cell(row, column)) + " cannot be a " + name.name);
    return std::isnan(value) ? 0 : value;
  };
  if (noise_) quality.noise.push_back(length_at(*noise_));
  if (standoff_) quality.standoffs.push_back(length_at(*standoff_));
  if (group_) quality.groups.push_back(grid_.cell(row, *group_));
}

bool NamedGrid::lacks_key(std::size_t row) const {
  const std::optional<std::size_t> key = time_ ? time_ : number_;
  return key && !std::isfinite(number(row, *key));
}

void NamedGrid::add_keys(std::size_t row, Records& records) const {
  const auto at = [&](std::size_t column) {
    return factors_[column] * grid_.columns[column].values[row];
  };
  if (label_) records.labels.push_back(grid_.cell(row, *label_));
  if (label_ && row + 1 == grid_.rows.size() &&
      is_among(records.labels.back(), " total sum mean average "))
    source_.warn("its last row, " + shown(records.labels.back()) +
                 ", is read like the others; remove it if it only sums them up");
  if (time_) records.times.push_back(at(*time_) + (nanoseconds_ ? 1e-9 * at(*nanoseconds_) : 0));
  if (number_) records.numbers.push_back(at(*number_));
}

}  // namespace posefit::detail::io
