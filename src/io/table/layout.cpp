#include "io/table/layout.hpp"

#include <algorithm>
#include <cmath>

#include "io/table/cells.hpp"
#include "io/text/scanner.hpp"
#include "posefit/core/option_style.hpp"

namespace posefit::detail::io {
namespace {

using Names = std::vector<std::string>;

class LayoutFinder {
 public:
  LayoutFinder(const NamedGrid& named, const Names& layouts)
      : named_(named), grid_(named.grid()), layouts_(layouts) {}

  Layout by_values() const {
    const Columns numeric = grid_.numeric_columns();
    const auto whole = [&](std::size_t i) { return grid_.columns[i].is_whole(); };
    if (grid_.delimiter == ',' && numeric.size() == 2 * words_of(layouts_.back(), ' ').size() &&
        std::all_of(numeric.begin(), numeric.end(), whole)) {
      named_.unclear("every cell is a whole number, so the commas may be decimal commas");
    }

    if (std::count(layouts_.begin(), layouts_.end(), "x y z") > 0) check_further_axes(numeric);

    std::vector<Layout> fits = fitting(numeric);
    if (!numeric.empty() && grid_.columns[numeric[0]].counts_rows()) {
      const bool rest_is_whole = std::all_of(numeric.begin(), numeric.end(), whole);
      // Keep a reading that has the first column as a frame or a time; as a coordinate it is
      // suspect.
      const auto as_x = [&](const Layout& fit) {
        return starts_with(fit.names, "x ") && !rest_is_whole;
      };
      fits.erase(std::remove_if(fits.begin(), fits.end(), as_x), fits.end());
      const std::vector<Layout> numbered = fitting({numeric.begin() + 1, numeric.end()});
      if (fits.empty() && numbered.empty())
        named_.unclear("the first column looks like row numbers, which leaves too few");
      // Times and frames may well count the rows, unless a frame is one problem of many rows.
      const bool is_in_order = fits.size() == 1 && (starts_with(fits[0].names, "time ") ||
                                                    starts_with(fits[0].names, "frame "));
      const bool is_one_problem = is_in_order && starts_with(fits[0].names, "frame ") &&
                                  numbered.size() == 1 && starts_with(numbered[0].names, "x ");
      if (is_one_problem) fits.clear();
      if (!is_in_order || is_one_problem) fits.insert(fits.end(), numbered.begin(), numbered.end());
    }
    if (fits.empty()) {
      named_.unclear("it has " + counted(numeric.size(), "column") +
                     " of numbers and no header that names them");
    }
    if (fits.size() > 1) named_.unclear("its columns can be read in more than one way");
    return fits[0];
  }

 private:
  bool is_scan() const { return is_among(extension_of(named_.source().path), " xyz pts asc "); }

  /// LinuxCNC logs each touch as X Y Z A B C U V W, with zeros for the axes that a machine lacks.
  /// Once one of the last six moves, X, Y and Z are no longer in the part's frame.
  void check_further_axes(const Columns& numeric) const {
    constexpr std::string_view kAxes = "XYZABCUVW";
    if (numeric.size() != kAxes.size()) return;
    std::string moving;
    std::size_t unused = 0;
    bool may_be_colour = true;
    for (std::size_t i = 3; i < kAxes.size(); ++i) {
      const GridColumn& column = grid_.columns[numeric[i]];
      unused += column.all([](double value) { return value == 0; }) ? 1 : 0;
      if (column.all([&](double value) { return value == column.values[0]; })) continue;
      moving += (moving.empty() ? "" : " and ") + std::string(1, kAxes[i]);
      may_be_colour &=
          column.all([](double value) { return std::abs(value) <= 1 || value == 255; });
    }
    if (moving.empty() || unused < 4) return;
    const std::string cause = "if it is LinuxCNC's probe log, X Y Z A B C U V W, its axis " +
                              moving + " moves, so the points are not in one frame";
    if (may_be_colour || is_scan()) return named_.source().warn(cause);
    named_.source().fail(0, cause + "; give the touches of one position of that axis. If it is " +
                                "not, name its columns with " + option_name("columns"));
  }

  std::vector<Layout> fitting(const Columns& numeric) const {
    std::vector<Layout> fits;
    for (const std::string& text : layouts_) {
      const Names names = words_of(text, ' ');
      // Normals are told by their values below, and directions only by their names.
      if (text == "x y z nx ny nz" || contains(text, "dx") || names.size() > numeric.size())
        continue;
      // A first column that only orders the rows means the same under either name.
      const auto has_same_rest = [&](const Layout& fit) {
        const Names other = words_of(fit.names);
        return std::equal(other.begin() + 1, other.end(), names.begin() + 1, names.end());
      };
      if ((names[0] == "time" || names[0] == "frame") &&
          std::any_of(fits.begin(), fits.end(), has_same_rest))
        continue;
      if (names.size() == numeric.size()) fits.push_back({text, numeric});
      if (names.size() < numeric.size() && text == "x y z") {
        if (std::optional<Layout> layout = with_attributes(numeric)) fits.push_back(*layout);
      }
    }
    return fits;
  }

  /// Points followed by colours, normals or, in a scanner's format, anything else.
  std::optional<Layout> with_attributes(const Columns& numeric) const {
    Columns kept(numeric.begin(), numeric.begin() + 3);
    const bool wants_normals = std::count(layouts_.begin(), layouts_.end(), "x y z nx ny nz") > 0;
    for (std::size_t i = 3; i < numeric.size(); i += 3) {
      const bool is_triple = i + 3 <= numeric.size();
      if (is_triple && are_normals(&numeric[i])) {
        if (wants_normals && kept.size() == 3)
          kept.insert(kept.end(), &numeric[i], &numeric[i] + 3);
      } else if (!is_triple || !are_colours(&numeric[i])) {
        if (!is_scan()) return std::nullopt;
        i -= 2;
      }
    }
    return Layout{kept.size() == 3 ? "x y z" : "x y z nx ny nz", kept};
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
                    [&](std::size_t i) { return grid_.columns[i].all(is_bit); })) {
      named_.unclear("three columns of ones and zeros could be normals or colours");
    }
    return true;
  }

  bool are_colours(const std::size_t* triple) const {
    const auto all = [&](const auto& test) {
      return std::all_of(triple, triple + 3,
                         [&](std::size_t i) { return grid_.columns[i].all(test); });
    };
    return all([](double value) { return value >= 0 && value <= 1; }) || all([](double value) {
             return value >= 0 && value <= 255 && value == std::floor(value);
           });
  }

  const NamedGrid& named_;
  const Grid& grid_;
  const Names& layouts_;
};

}  // namespace

Layout find_layout(NamedGrid& named, const Names& layouts) {
  for (const std::string& names : layouts) {
    if (const std::optional<Columns> columns = named.find(names)) return {names, *columns};
  }
  named.require_no_names();
  Layout layout = LayoutFinder(named, layouts).by_values();
  named.name_by_position(layout.columns, layout.names);
  return layout;
}

}  // namespace posefit::detail::io
