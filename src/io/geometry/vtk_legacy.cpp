// Legacy VTK up to version 5.1, as text or big-endian binary: polygonal data and unstructured
// surfaces.
#include <algorithm>
#include <array>

#include "io/geometry/vtk_cells.hpp"
#include "io/text/binary.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

class LegacyReader {
 public:
  explicit LegacyReader(const Source& source) : source_(source), scanner_(source) {}

  Parsed read() {
    read_header();
    VtkCells grid;
    bool has_points = false;
    for (std::string keyword; !(keyword = next_keyword()).empty();) {
      if (keyword == "points" && !has_points) {
        const std::size_t count = count_of("the number of points");
        parsed_.points = values(count, scanner_.word(), 3);
        has_points = true;
      } else if (keyword == "polygons" || keyword == "triangle_strips" || keyword == "vertices" ||
                 keyword == "lines") {
        VtkCells cells = read_cells();
        cells.types = {keyword == "polygons"          ? VtkCells::kPolygon
                       : keyword == "triangle_strips" ? VtkCells::kStrip
                                                      : 1};
        cells.add_to(parsed_, 0, source_);
      } else if (keyword == "cells") {
        grid = read_cells();
      } else if (keyword == "cell_types") {
        grid.types = values(count_of("the number of cells"), "int");
      } else if (keyword == "field") {
        skip_field();
      } else if (keyword == "point_data" || keyword == "cell_data") {
        read_normals(keyword);
        break;
      } else {
        scanner_.fail_expecting("a VTK keyword", keyword);
      }
    }
    if (!has_points) source_.fail(0, "it has no POINTS");
    grid.add_to(parsed_, 0, source_);
    parsed_.format = "VTK";
    return std::move(parsed_);
  }

 private:
  void read_header() {
    scanner_.take_line();
    scanner_.take_line();
    const std::string encoding = lower_case(scanner_.any_word());
    if (encoding != "ascii" && encoding != "binary")
      scanner_.fail_expecting("ASCII or BINARY", encoding);
    is_binary_ = encoding == "binary";
    if (const std::string word = next_keyword(); word != "dataset")
      scanner_.fail_expecting("DATASET", word);
    const std::string kind = lower_case(scanner_.any_word());
    if (kind != "polydata" && kind != "unstructured_grid") {
      scanner_.fail("its data set is " + shown(kind) +
                    ", not a surface; make one with Contour or Extract Surface in ParaView");
    }
  }

  /// In lower case. A block of metadata, which a blank line ends, is passed over.
  std::string next_keyword() {
    std::string keyword = lower_case(scanner_.any_word());
    for (; keyword == "metadata"; keyword = lower_case(scanner_.any_word())) {
      scanner_.take_line();
      // A component with no name has a blank line, which does not end the block.
      for (std::string_view line; !(line = trimmed(scanner_.take_line())).empty();) {
        for (std::size_t i = 0; line == "COMPONENT_NAMES" && i < components_ && !scanner_.at_end();
             ++i)
          scanner_.take_line();
      }
    }
    return keyword;
  }

  std::size_t count_of(const char* what) { return scanner_.count(scanner_.word(), what); }

  /// A count of numbers, `each` for each of `count` things.
  std::size_t product(std::size_t count, std::size_t each) const {
    if (each > 0 && count > scanner_.rest().size() / each)
      scanner_.fail("the file is too short for what this line declares");
    return count * each;
  }

  static std::optional<Scalar> scalar_named(std::string_view name) {
    constexpr std::array<std::string_view, 10> kNames{" char signed_char ",
                                                      " unsigned_char bit ",
                                                      " short ",
                                                      " unsigned_short ",
                                                      " int vtkidtype vtktypeint32 ",
                                                      " unsigned_int vtktypeuint32 ",
                                                      " long vtktypeint64 ",
                                                      " unsigned_long vtktypeuint64 ",
                                                      " float ",
                                                      " double "};
    const std::string word = " " + lower_case(name) + " ";
    for (std::size_t i = 0; i < kNames.size(); ++i) {
      if (kNames[i].find(word) != std::string_view::npos) return static_cast<Scalar>(i);
    }
    return std::nullopt;
  }

  /// Those that follow this line. An array of bits is passed over.
  std::vector<double> values(std::size_t tuples, std::string_view type_name,
                             std::size_t components = 1) {
    components_ = components;
    if (is_binary_ && type_name == "bit") {
      scanner_.take_line();
      scanner_.skip(
          product((product(tuples / 8, components) * 8 + tuples % 8 * components + 7) / 8, 1));
      return {};
    }
    const std::size_t count = product(tuples, components);
    const std::optional<Scalar> type = scalar_named(type_name);
    if (!type) scanner_.fail_expecting("a VTK number type", type_name);
    if (is_binary_) scanner_.take_line();
    const std::size_t bytes = product(count, is_binary_ ? size_of(*type) : 1);
    std::vector<double> numbers(count);
    for (std::size_t i = 0; i < count; ++i) {
      numbers[i] = is_binary_ ? load_scalar(&scanner_.rest()[i * size_of(*type)], *type, true)
                              : scanner_.number(scanner_.any_word(), "a number");
    }
    if (is_binary_) scanner_.skip(bytes);
    return numbers;
  }

  VtkCells read_cells() {
    const std::size_t count = count_of("the number of cells");
    const std::size_t size = count_of("the size of the list of cells");
    VtkCells cells;
    Scanner ahead = scanner_;
    ahead.take_line();
    if (lower_case(ahead.rest().substr(0, 7)) == "offsets") {
      next_keyword();
      cells.ends = values(count, scanner_.word());
      if (const std::string word = next_keyword(); word != "connectivity")
        scanner_.fail_expecting("CONNECTIVITY", word);
      cells.corners = values(size, scanner_.word());
      if (count > 0 && cells.ends[0] != 0) scanner_.fail("the OFFSETS must start at 0");
      if (count > 0) cells.ends.erase(cells.ends.begin());
      return cells;
    }
    // Before version 5, each cell starts with its length.
    const std::vector<double> list = values(size, "int");
    for (std::size_t at = 0; at < size;) {
      if (!(list[at] >= 0 && list[at] < static_cast<double>(size - at)))
        scanner_.fail("a cell runs past the end of its list");
      const auto length = static_cast<std::size_t>(list[at++]);
      cells.corners.insert(cells.corners.end(), list.data() + at, list.data() + at + length);
      cells.ends.push_back(static_cast<double>(cells.corners.size()));
      at += length;
    }
    if (cells.ends.size() != count)
      scanner_.fail("the list before this has " + std::to_string(cells.ends.size()) +
                    " cells, but declares " + std::to_string(count));
    return cells;
  }

  /// In binary, the top two bits of a string's first byte say how many bytes its length takes.
  void skip_strings(std::size_t count) {
    scanner_.take_line();
    for (std::size_t i = 0; i < count; ++i) {
      if (scanner_.at_end()) scanner_.fail("the file ends within an array of strings");
      if (!is_binary_) {
        scanner_.take_line();
        continue;
      }
      const std::string_view rest = scanner_.rest();
      const std::size_t width =
          product(std::size_t{8} >> (static_cast<unsigned char>(rest[0]) >> 6), 1);
      std::size_t length = static_cast<unsigned char>(rest[0]) & 63U;
      for (std::size_t k = 1; k < width; ++k)
        length = length << 8 | static_cast<unsigned char>(rest[k]);
      scanner_.skip(product(width + length, 1));
    }
  }

  void skip_field() {
    scanner_.word();
    for (std::size_t arrays = count_of("the number of arrays"); arrays > 0; --arrays) {
      if (next_keyword() == "null_array") continue;
      const std::size_t components = count_of("the number of components");
      const auto tuples = static_cast<std::size_t>(
          std::max<std::int64_t>(scanner_.integer(scanner_.word(), "the number of tuples"), 0));
      const std::string type = lower_case(scanner_.word());
      if (type == "string" || type == "utf8_string") {
        skip_strings(product(tuples, components));
      } else {
        values(tuples, type, components);
      }
    }
  }

  /// The geometry is complete by now, so an attribute of a kind that is not known just ends the
  /// search.
  void read_normals(std::string keyword) {
    std::size_t count = 0;
    bool is_of_points = false;
    for (;; keyword = next_keyword()) {
      if (keyword == "point_data" || keyword == "cell_data") {
        is_of_points = keyword == "point_data";
        count = static_cast<std::size_t>(
            std::max<std::int64_t>(scanner_.integer(scanner_.word(), "a count"), 0));
        continue;
      }
      if (keyword == "field") {
        skip_field();
        continue;
      }
      std::optional<std::vector<double>> numbers = read_attribute(keyword, count);
      if (!numbers) return;
      if (keyword != "normals" || !is_of_points) continue;
      if (numbers->size() == parsed_.points.size()) parsed_.normals = std::move(*numbers);
      return;
    }
  }

  std::optional<std::vector<double>> read_attribute(const std::string& keyword, std::size_t count) {
    const auto size_in = [](std::string_view word) {
      return static_cast<std::size_t>(
          std::clamp<std::int64_t>(parse_integer(word).value_or(1), 1, 1 << 20));
    };
    scanner_.word();  // The attribute's name.
    std::string_view type = scanner_.word();
    std::size_t components = keyword == "tensors" ? 9 : keyword == "tensors6" ? 6 : 3;
    if (keyword == "scalars") {
      components = size_in(scanner_.word());
      if (const std::string next = next_keyword(); next != "lookup_table") return unknown(next);
      scanner_.word();
    } else if (keyword == "lookup_table") {
      return values(size_in(type), "unsigned_char", 4);
    } else if (keyword == "color_scalars" || keyword == "texture_coordinates") {
      components = size_in(type);
      type = keyword == "color_scalars" ? "unsigned_char" : scanner_.word();
    } else if (is_among(keyword, " global_ids pedigree_ids edge_flags ")) {
      components = 1;
    } else if (!is_among(keyword, " normals vectors tensors tensors6 ")) {
      return unknown(keyword);
    }
    if (!scalar_named(type)) return unknown(type);
    return values(count, type, components);
  }

  std::nullopt_t unknown(std::string_view word) const {
    if (!word.empty()) source_.skip_unknown(word);
    return std::nullopt;
  }

  const Source& source_;
  Scanner scanner_;
  bool is_binary_ = false;
  std::size_t components_ = 0;  ///< Of the last array.
  Parsed parsed_;
};

}  // namespace

Parsed parse_legacy_vtk(const Source& source) { return LegacyReader(source).read(); }

}  // namespace posefit::detail::io
