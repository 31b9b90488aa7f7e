#include <cmath>

#include "io/table/cells.hpp"
#include "io/table/layout.hpp"
#include "io/text/scanner.hpp"

namespace posefit {
namespace detail::io {
namespace {

void forget_unless_finite(double* direction) {
  if (!std::isfinite(direction[0] + direction[1] + direction[2])) std::fill_n(direction, 3, 0.0);
}

}  // namespace

Table parse_table(const Source& source, const std::vector<std::string>& layouts,
                  const ReadOptions& options, bool is_whole_file) {
  std::string expected;
  for (const std::string& layout : layouts) {
    if (!contains(layout, "dx")) expected += (expected.empty() ? "\"" : " or \"") + layout + "\"";
  }
  const Grid grid = read_grid(source, is_whole_file);
  NamedGrid named(source, grid, options.columns, expected);
  const Layout layout = find_layout(named, layouts);
  named.settle(layout.columns);
  Table table;
  table.columns = words_of(layout.names);
  table.unit = named.unit_of(layout.columns);
  table.stored_space = named.names().space;
  if (table.has("qw") && !named.names().assumption.empty()) source.warn(named.names().assumption);

  // Directions come last, and a point is good without its own.
  const std::size_t needed =
      layout.columns.size() - (table.has("dx") && table.columns.back() == "dz" ? 3 : 0);
  table.values.reserve(grid.rows.size() * layout.columns.size());
  for (std::size_t row = 0; row < grid.rows.size(); ++row) {
    const std::size_t before = table.values.size();
    bool is_kept = !named.is_lost(row);
    for (std::size_t i = 0; i < layout.columns.size() && is_kept; ++i) {
      table.values.push_back(named.number(row, layout.columns[i]));
      is_kept = i >= needed || std::isfinite(table.values.back());
    }
    if (is_kept && needed < layout.columns.size())
      forget_unless_finite(&table.values[before + needed]);
    if (is_kept) {
      named.add_keys(row, table);
      named.add_quality(row, table.unit, table.quality);
    } else {
      table.values.resize(before);
      table.dropped.push_back(row);
    }
  }
  table.warnings = source.notes->all();
  return table;
}

}  // namespace detail::io

Table read_table(const std::string& path, const std::vector<std::string>& layouts,
                 const ReadOptions& options) {
  if (layouts.empty()) throw std::invalid_argument("layouts must not be empty");
  detail::io::Source source = detail::io::load_source(path);
  detail::io::decode_text(source);
  return detail::io::parse_table(source, layouts, options);
}

}  // namespace posefit
