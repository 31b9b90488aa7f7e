// PLY in all three encodings, with any scalar types, extra elements and triangle strips.
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "io/geometry/formats.hpp"
#include "io/text/binary.hpp"
#include "io/text/scanner.hpp"
#include "posefit/core/detail/text.hpp"

namespace posefit::detail::io {
namespace {

constexpr std::size_t kUnused = 6;

struct Property {
  std::string name;
  Scalar type = Scalar::f32;
  std::optional<Scalar> length_type;  ///< Set for a list.
  bool has_corners = false;
  std::size_t slot = kUnused;  ///< 0 to 5 for x y z nx ny nz.
};

struct Element {
  std::string name;
  std::size_t count = 0;
  std::vector<Property> properties;

  bool has_slots(std::size_t first) const {
    for (std::size_t slot = first; slot < first + 3; ++slot) {
      const auto fills = [&](const Property& property) { return property.slot == slot; };
      if (std::none_of(properties.begin(), properties.end(), fills)) return false;
    }
    return true;
  }
};

struct Header {
  std::string encoding;
  std::vector<Element> elements;
};

Scalar scalar_named(const Scanner& scanner, std::string_view name) {
  constexpr std::array<std::string_view, 20> kNames{
      "char",  "uchar",  "short",  "ushort", "int",     "uint",   "long",
      "ulong", "float",  "double", "int8",   "uint8",   "int16",  "uint16",
      "int32", "uint32", "int64",  "uint64", "float32", "float64"};
  const auto* found = std::find(kNames.data(), kNames.data() + kNames.size(), name);
  if (found == kNames.data() + kNames.size()) scanner.fail_expecting("a PLY number type", name);
  return static_cast<Scalar>((found - kNames.data()) % 10);
}

Property read_property(Scanner& scanner) {
  Property property;
  std::string_view type = scanner.word();
  if (type == "list") {
    property.length_type = scalar_named(scanner, scanner.word());
    type = scanner.word();
  }
  property.type = scalar_named(scanner, type);
  property.name = lower_case(scanner.word());
  property.has_corners = is_among(property.name, " vertex_indices vertex_index ");
  constexpr std::array<std::string_view, 9> kSlots{"x",  "y",        "z",        "nx",      "ny",
                                                   "nz", "normal_x", "normal_y", "normal_z"};
  for (std::size_t i = 0; i < kSlots.size() && !property.length_type; ++i) {
    if (property.name == kSlots[i]) property.slot = i < 6 ? i : i - 3;
  }
  return property;
}

Header read_header(Scanner& scanner) {
  Header header;
  // In a file whose lines end in a bare CR, an LF after the header is data.
  const std::size_t first_line = scanner.take_line().size();
  const bool bare_cr = scanner.source().bytes.compare(first_line, 2, "\r\n") != 0 &&
                       scanner.source().bytes[first_line] == '\r';
  for (std::string_view keyword; (keyword = scanner.any_word()) != "end_header";
       scanner.take_line()) {
    if (keyword.empty()) scanner.fail("the PLY header has no end_header");
    if (keyword == "format") {
      header.encoding = scanner.word();
    } else if (keyword == "element") {
      Element& element = header.elements.emplace_back();
      element.name = lower_case(scanner.word());
      element.count = scanner.count(scanner.word(), "the element's count");
    } else if (keyword == "property") {
      if (header.elements.empty()) scanner.fail("a property comes before any element");
      header.elements.back().properties.push_back(read_property(scanner));
    } else if (keyword != "comment" && keyword != "obj_info") {
      scanner.source().skip_unknown(keyword);
    }
  }
  if (header.encoding != "ascii" && header.encoding != "binary_little_endian" &&
      header.encoding != "binary_big_endian") {
    scanner.fail("the PLY header gives the unknown format " + shown(header.encoding));
  }
  if (bare_cr && starts_with(scanner.rest(), "\r")) {
    scanner.skip(1);
  } else {
    scanner.take_line();
  }
  return header;
}

/// Notes the elements that are not known, and the properties of one that lacks a part.
void note_unknown_parts(const Source& source, const Element& element) {
  const auto has = [&](const auto& test) {
    return std::any_of(element.properties.begin(), element.properties.end(), test);
  };
  bool is_whole = true;
  if (element.name == "vertex") {
    is_whole = element.has_slots(0) && (element.has_slots(3) || !has([](const Property& one) {
                                          return one.slot >= 3 && one.slot < kUnused;
                                        }));
  } else if (is_among(element.name, " face tristrips ")) {
    is_whole = element.count == 0 || has([](const Property& one) { return one.has_corners; });
  } else if (!is_among(element.name, " edge material camera range_grid ")) {
    source.skip_unknown(element.name);
  }
  for (const Property& property : element.properties) {
    if (!is_whole && property.slot == kUnused) source.skip_unknown(property.name);
  }
}

class TextValues {
 public:
  explicit TextValues(Scanner& scanner) : scanner_(scanner) {}

  std::size_t line() const { return scanner_.line(); }
  std::size_t bytes_left() const { return scanner_.rest().size(); }
  static std::size_t least_size(Scalar /*type*/) { return 1; }

  double next(Scalar /*type*/) {
    const std::string_view word = at_start_ ? scanner_.any_word() : scanner_.word();
    at_start_ = false;
    return scanner_.number(word, "a number");
  }

  /// Holding each record to a line stops a missing value from shifting all that follow.
  void end_record(bool is_face) {
    if (!scanner_.word().empty()) {
      if (!is_face) scanner_.fail("this line has more values than the header declares");
      scanner_.source().warn(
          "its faces end in more values than its header declares, which are skipped");
      scanner_.take_line();
    }
    at_start_ = true;
  }

 private:
  Scanner& scanner_;
  bool at_start_ = true;
};

class BinaryValues {
 public:
  BinaryValues(const Scanner& scanner, bool big_endian)
      : source_(scanner.source()), rest_(scanner.rest()), big_endian_(big_endian) {}

  static std::size_t line() { return 0; }
  std::size_t bytes_left() const { return rest_.size(); }
  static std::size_t least_size(Scalar type) { return size_of(type); }

  double next(Scalar type) {
    if (rest_.size() < size_of(type))
      source_.fail(0, "the file ends before the data that its header declares");
    const double value = load_scalar(rest_.data(), type, big_endian_);
    rest_.remove_prefix(size_of(type));
    return value;
  }

  static void end_record(bool /*is_face*/) {}

 private:
  const Source& source_;
  std::string_view rest_;
  bool big_endian_;
};

template <class Values>
class BodyReader {
 public:
  BodyReader(const Source& source, Values values, const Element& vertices)
      : source_(source), values_(values), vertices_(vertices) {}

  Parsed read(const Header& header) {
    for (const Element& element : header.elements) read_element(element);
    return std::move(parsed_);
  }

 private:
  void read_element(const Element& element) {
    std::size_t least_size = 0;
    for (const Property& property : element.properties) {
      least_size += Values::least_size(property.length_type.value_or(property.type));
    }
    if (least_size == 0) return;
    if (element.count > values_.bytes_left() / least_size) {
      source_.fail(values_.line(), "the file is too short for the " +
                                       std::to_string(element.count) + " of " +
                                       shown(element.name) + " that its header declares");
    }
    const bool is_vertex = &element == &vertices_;
    const bool is_face = element.name == "face";
    if (is_vertex) reserve_large(parsed_.points, 3 * element.count);
    if (is_vertex) parsed_.points.resize(3 * element.count);
    if (is_vertex && element.has_slots(3)) parsed_.normals.resize(3 * element.count);

    std::array<double, kUnused + 1> record{};
    for (std::size_t i = 0; i < element.count; ++i) {
      for (const Property& property : element.properties) {
        if (property.length_type) {
          read_list(element, property);
        } else {
          record[property.slot] = values_.next(property.type);
        }
      }
      values_.end_record(is_face);
      if (is_vertex) std::copy_n(record.data(), 3, &parsed_.points[3 * i]);
      if (is_vertex && !parsed_.normals.empty())
        std::copy_n(&record[3], 3, &parsed_.normals[3 * i]);
    }
  }

  void read_list(const Element& element, const Property& property) {
    const double length = values_.next(*property.length_type);
    if (!(length >= 0 && length <= static_cast<double>(values_.bytes_left())) ||
        length != std::floor(length)) {
      source_.fail(values_.line(),
                   "a list claims " + exact_text(length) + " items, which the file cannot hold");
    }
    list_.resize(static_cast<std::size_t>(length));
    for (double& item : list_) item = values_.next(property.type);
    if (!property.has_corners) return;
    if (element.name == "face")
      parsed_.add_face(list_.data(), list_.size(), vertices_.count, source_, values_.line());
    if (element.name == "tristrips")
      parsed_.add_strip(list_.data(), list_.size(), vertices_.count, source_, values_.line());
  }

  const Source& source_;
  Values values_;
  const Element& vertices_;
  std::vector<double> list_;
  Parsed parsed_;
};

}  // namespace

Parsed parse_ply(const Source& source) {
  Scanner scanner(source);
  const Header header = read_header(scanner);
  for (const Element& element : header.elements) note_unknown_parts(source, element);
  const auto vertices =
      std::find_if(header.elements.begin(), header.elements.end(),
                   [](const Element& element) { return element.name == "vertex"; });
  if (vertices == header.elements.end() || !vertices->has_slots(0)) {
    source.fail(0, "the PLY header declares no vertex element with x, y and z");
  }
  Parsed parsed =
      header.encoding == "ascii"
          ? BodyReader(source, TextValues(scanner), *vertices).read(header)
          : BodyReader(source, BinaryValues(scanner, header.encoding == "binary_big_endian"),
                       *vertices)
                .read(header);
  parsed.format = "PLY";
  return parsed;
}

}  // namespace posefit::detail::io
