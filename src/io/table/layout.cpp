#include "io/table/layout.hpp"

#include <algorithm>
#include <cmath>

#include "io/table/cells.hpp"
#include "posefit/core/detail/text.hpp"

namespace posefit::detail::io {
namespace {

using Names = std::vector<std::string>;
using Columns = std::vector<std::size_t>;

Names words_of(std::string_view text, char delimiter) {
  Cells cells;
  split_cells(text, delimiter, cells);
  return {cells.begin(), cells.end()};
}

std::string listed(const Names& layouts) {
  std::string text;
  for (const std::string& layout : layouts)
    text += (text.empty() ? "\"" : " or \"") + layout + "\"";
  return text;
}

template <class Test>
bool all_values(const GridColumn& column, const Test& test) {
  return std::all_of(column.values.begin(), column.values.end(),
                     [&](double value) { return std::isnan(value) || test(value); });
}

bool is_whole(double value) { return value == std::floor(value); }

/// Row numbers rise by whole steps, and mostly by one.
bool counts_rows(const GridColumn& column) {
  std::size_t single_steps = 0;
  for (std::size_t i = 1; i < column.values.size(); ++i) {
    if (!(column.values[i] > column.values[i - 1])) return false;
    single_steps += column.values[i] == column.values[i - 1] + 1 ? 1 : 0;
  }
  return all_values(column, is_whole) && 2 * single_steps >= column.values.size();
}

class LayoutFinder {
 public:
  LayoutFinder(const Source& source, const Grid& grid, const Names& layouts)
      : source_(source), grid_(grid), layouts_(layouts) {}

  std::optional<Layout> by_names(const std::vector<ColumnName>& given) const {
    for (const std::string& text : layouts_) {
      Layout layout{words_of(text, ' '), {}, {}, {}};
      for (const std::string& name : layout.names) {
        const auto is_it = [&](const ColumnName& column) { return column.name == name; };
        const auto found = std::find_if(given.begin(), given.end(), is_it);
        if (found == given.end()) break;
        if (std::any_of(found + 1, given.end(), is_it))
          unclear("two columns are both named " + name);
        layout.columns.push_back(static_cast<std::size_t>(found - given.begin()));
        layout.units.push_back(found->unit);
      }
      if (layout.columns.size() < layout.names.size()) continue;
      for (std::size_t i = given.size(); i-- > 0;) {
        if (given[i].name == "label") layout.label_column = i;
      }
      return layout;
    }
    return std::nullopt;
  }

  Layout by_values() const {
    Columns numeric;
    for (std::size_t i = 0; i < grid_.columns.size(); ++i) {
      if (grid_.columns[i].is_numeric()) numeric.push_back(i);
    }
    const auto whole = [&](std::size_t i) { return all_values(grid_.columns[i], is_whole); };
    if (grid_.delimiter == ',' && numeric.size() == 2 * words_of(layouts_.back(), ' ').size() &&
        std::all_of(numeric.begin(), numeric.end(), whole)) {
      unclear("every cell is a whole number, so the commas may be decimal commas");
    }

    std::vector<Layout> fits = fitting(numeric);
    if (!numeric.empty() && counts_rows(grid_.columns[numeric[0]])) {
      const bool rest_is_whole = std::all_of(numeric.begin(), numeric.end(), whole);
      // Keep a reading that has the first column as a frame or a time; as a coordinate it is
      // suspect.
      const auto as_x = [&](const Layout& fit) { return fit.names[0] == "x" && !rest_is_whole; };
      fits.erase(std::remove_if(fits.begin(), fits.end(), as_x), fits.end());
      const std::vector<Layout> numbered = fitting({numeric.begin() + 1, numeric.end()});
      if (fits.empty() && numbered.empty())
        unclear("the first column looks like row numbers, which leaves too few");
      // Times and frames may well count the rows, unless a frame is one problem of many rows.
      const bool is_in_order =
          fits.size() == 1 && (fits[0].names[0] == "time" || fits[0].names[0] == "frame");
      const bool is_one_problem = is_in_order && fits[0].names[0] == "frame" &&
                                  numbered.size() == 1 && numbered[0].names[0] == "x";
      if (is_one_problem) fits.clear();
      if (!is_in_order || is_one_problem) fits.insert(fits.end(), numbered.begin(), numbered.end());
    }
    if (fits.empty()) {
      unclear("it has " + counted(numeric.size(), "column") +
              " of numbers and no header that names them");
    }
    if (fits.size() > 1) unclear("its columns can be read in more than one way");
    return fits[0];
  }

  [[noreturn]] void unclear(const std::string& cause) const {
    source_.fail(grid_.header_line > 0 ? grid_.header_line : grid_.rows[0].line,
                 cause + "; expected " + listed(layouts_) +
                     ". Name the columns in a header or with --columns, using _ for any to skip");
  }

 private:
  std::vector<Layout> fitting(const Columns& numeric) const {
    std::vector<Layout> fits;
    for (const std::string& text : layouts_) {
      const Names names = words_of(text, ' ');
      if (text == "x y z nx ny nz" || names.size() > numeric.size()) continue;
      // A first column that only orders the rows means the same under either name.
      const auto has_same_rest = [&](const Layout& fit) {
        return std::equal(fit.names.begin() + 1, fit.names.end(), names.begin() + 1, names.end());
      };
      if ((names[0] == "time" || names[0] == "frame") &&
          std::any_of(fits.begin(), fits.end(), has_same_rest))
        continue;
      if (names.size() == numeric.size()) fits.push_back({names, numeric, Names(names.size()), {}});
      if (names.size() < numeric.size() && text == "x y z") {
        if (std::optional<Layout> layout = with_attributes(numeric)) fits.push_back(*layout);
      }
    }
    return fits;
  }

  /// Points followed by colours, normals or, in a scanner's format, anything else.
  std::optional<Layout> with_attributes(const Columns& numeric) const {
    Columns kept(numeric.begin(), numeric.begin() + 3);
    const std::string extension = extension_of(source_.path);
    const bool is_scan = extension == "xyz" || extension == "pts" || extension == "asc";
    const bool wants_normals = std::count(layouts_.begin(), layouts_.end(), "x y z nx ny nz") > 0;
    for (std::size_t i = 3; i < numeric.size(); i += 3) {
      const bool is_triple = i + 3 <= numeric.size();
      if (is_triple && are_normals(&numeric[i])) {
        if (wants_normals && kept.size() == 3)
          kept.insert(kept.end(), &numeric[i], &numeric[i] + 3);
      } else if (!is_triple || !are_colours(&numeric[i])) {
        if (!is_scan) return std::nullopt;
        i -= 2;
      }
    }
    Names names = words_of("x y z nx ny nz", ' ');
    names.resize(kept.size());
    return Layout{names, kept, Names(kept.size()), {}};
  }

  bool are_normals(const std::size_t* triple) const {
    std::size_t units = 0;
    std::size_t others = 0;
    for (std::size_t row = 0; row < grid_.rows.size(); ++row) {
      double squared = 0;
      for (int k = 0; k < 3; ++k) squared += std::pow(grid_.columns[triple[k]].values[row], 2);
      if (squared > 0) ++(std::abs(squared - 1) < 0.04 ? units : others);
    }
    if (units == 0 || others > units / 10) return false;
    const auto is_bit = [](double value) { return value == 0 || value == 1; };
    if (std::all_of(triple, triple + 3,
                    [&](std::size_t i) { return all_values(grid_.columns[i], is_bit); })) {
      unclear("three columns of ones and zeros could be normals or colours");
    }
    return true;
  }

  bool are_colours(const std::size_t* triple) const {
    const auto all = [&](const auto& test) {
      return std::all_of(triple, triple + 3,
                         [&](std::size_t i) { return all_values(grid_.columns[i], test); });
    };
    return all([](double value) { return value >= 0 && value <= 1; }) ||
           all([](double value) { return value >= 0 && value <= 255 && is_whole(value); });
  }

  const Source& source_;
  const Grid& grid_;
  const Names& layouts_;
};

}  // namespace

Layout find_layout(const Source& source, const Grid& grid, const Names& layouts,
                   const ReadOptions& options) {
  const LayoutFinder finder(source, grid, layouts);
  std::vector<ColumnName> names;
  if (options.columns.empty()) {
    for (const GridColumn& column : grid.columns) names.push_back(parse_column_name(column.name));
  } else {
    const char delimiter = options.columns.find(',') == std::string::npos ? ' ' : ',';
    for (const std::string& word : words_of(options.columns, delimiter))
      names.push_back(parse_column_name(word));
    if (names.size() > grid.columns.size()) {
      source.fail(grid.rows[0].line, "--columns names " + counted(names.size(), "column") +
                                         ", but the table has " +
                                         std::to_string(grid.columns.size()));
    }
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (names[i].unit.empty()) names[i].unit = parse_column_name(grid.columns[i].name).unit;
    }
  }

  std::optional<Layout> layout = finder.by_names(names);
  if (!layout && !options.columns.empty())
    finder.unclear("--columns lacks a column that is needed");
  if (!layout && grid.header_line > 0) finder.unclear("the header lacks a column that is needed");
  if (!layout) layout = finder.by_values();
  for (std::size_t i = 0; i < grid.columns.size() && !layout->label_column; ++i) {
    const bool is_used = std::count(layout->columns.begin(), layout->columns.end(), i) > 0;
    if (!is_used && grid.columns[i].texts > grid.columns[i].numbers) layout->label_column = i;
  }
  return *layout;
}

}  // namespace posefit::detail::io
