// PCL's PCD: as text, as a record for each point, or packed field by field with LZF.
#include <algorithm>
#include <array>

extern "C" {
#include <lzf.h>
}

#include "io/geometry/formats.hpp"
#include "io/limits.hpp"
#include "io/text/binary.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

struct Field {
  std::string name;
  std::size_t size = 4;
  char kind = 'f';
  std::size_t count = 1;
};

class PcdReader {
 public:
  explicit PcdReader(const Source& source) : source_(source), scanner_(source) {}

  Parsed read() {
    const std::string encoding = read_header();
    find_slots();
    if (encoding == "ascii") {
      read_text();
    } else if (encoding == "binary") {
      read_binary(scanner_.rest(), false);
    } else if (encoding == "binary_compressed") {
      read_binary(unpacked(), true);
    } else {
      source_.fail(
          0, "its DATA must be ascii, binary or binary_compressed, but is " + shown(encoding));
    }
    parsed_.format = "PCD";
    return std::move(parsed_);
  }

 private:
  std::size_t number(std::string_view word, const char* what, std::int64_t most) const {
    const std::int64_t value = scanner_.integer(word, what);
    if (value < 0 || value > most) scanner_.fail_expecting(what, word);
    return static_cast<std::size_t>(value);
  }

  void read_attribute(const std::string& keyword) {
    for (Field& field : fields_) {
      const std::string_view word = scanner_.word();
      if (keyword == "size") field.size = number(word, "a SIZE of 1, 2, 4 or 8 for each field", 8);
      if (keyword == "count") field.count = number(word, "a COUNT for each field", 1 << 20);
      if (keyword == "type" && word.size() != 1)
        scanner_.fail_expecting("a TYPE of F, I or U for each field", word);
      if (keyword == "type") field.kind = lower_case(word)[0];
    }
    if (!scanner_.word().empty()) scanner_.fail("this line has more entries than FIELDS before it");
  }

  /// Returns the encoding.
  std::string read_header() {
    constexpr std::int64_t kMost = 0x7FFFFFFF;
    std::optional<std::size_t> width;
    std::optional<std::size_t> points;
    std::size_t height = 1;
    for (std::string keyword; (keyword = lower_case(scanner_.any_word())) != "data";
         scanner_.take_line()) {
      if (keyword.empty()) scanner_.fail("the PCD header has no DATA line");
      if (!is_among(keyword,
                    " version fields columns size type count width height viewpoint points "))
        source_.skip_unknown(keyword);
      if (keyword == "size" || keyword == "type" || keyword == "count") read_attribute(keyword);
      if (keyword == "width") width = number(scanner_.word(), "a WIDTH under 2^31", kMost);
      if (keyword == "height") height = number(scanner_.word(), "a HEIGHT under 2^31", kMost);
      if (keyword == "points")
        points = number(scanner_.word(), "a count of POINTS under 2^31", kMost);
      for (std::string_view name;
           (keyword == "fields" || keyword == "columns") && !(name = scanner_.word()).empty();) {
        if (fields_.size() == limits::kTableColumns)
          scanner_.fail("it has more fields than the limit of 1,000");
        fields_.push_back({lower_case(name)});
      }
    }
    if (!width && !points) scanner_.fail("the PCD header has neither WIDTH nor POINTS");
    count_ = points ? *points : *width * height;
    if (width && *width * height != count_)
      scanner_.fail("WIDTH times HEIGHT is not the count of POINTS");
    std::string encoding = lower_case(scanner_.word());
    scanner_.take_line();
    return encoding;
  }

  void find_slots() {
    for (const char* name : {"x", "y", "z", "normal_x", "normal_y", "normal_z"}) {
      const auto is_it = [&](const Field& field) { return field.name == name && field.count == 1; };
      const auto found = std::find_if(fields_.begin(), fields_.end(), is_it);
      if (found == fields_.end()) break;
      slots_.push_back(static_cast<std::size_t>(found - fields_.begin()));
    }
    const auto is_normal = [](const Field& field) { return starts_with(field.name, "normal_"); };
    if (slots_.size() < 3 ||
        (slots_.size() < 6 && std::any_of(fields_.begin(), fields_.end(), is_normal))) {
      for (const Field& field : fields_) {
        if (!is_among(field.name, " x y z _ ") && !is_normal(field))
          source_.skip_unknown(field.name);
      }
    }
    if (slots_.size() < 3) source_.fail(0, "the PCD header has no fields x, y and z");
    if (slots_.size() < 6) slots_.resize(3);
  }

  /// `least_size` is that of one point in the data.
  void make_room(std::size_t data_size, std::size_t least_size) {
    if (count_ > data_size / least_size)
      source_.fail(0, "the file is too short for the " + std::to_string(count_) +
                          " points that its header declares");
    parsed_.points.resize(3 * count_);
    parsed_.normals.resize((slots_.size() - 3) * count_);
  }
  double& value_of(std::size_t point, std::size_t slot) {
    return (slot < 3 ? parsed_.points : parsed_.normals)[3 * point + slot % 3];
  }

  void read_text() {
    make_room(scanner_.rest().size(), slots_.size());
    // PCL leaves the padding out of a text file, and other writers keep it.
    std::array<std::vector<std::size_t>, 2> columns;
    std::array<std::size_t, 2> widths{};
    for (const Field& field : fields_) {
      for (std::size_t kept = 0; kept < 2; ++kept) {
        columns[kept].push_back(widths[kept]);
        widths[kept] += kept == 1 || field.name != "_" ? field.count : 0;
      }
    }
    std::vector<std::string_view> words;
    for (std::size_t point = 0; point < count_; ++point) {
      words.clear();
      for (std::string_view word = scanner_.any_word(); !word.empty(); word = scanner_.word())
        words.push_back(word);
      const std::size_t kept = words.size() == widths[1] ? 1 : 0;
      if (words.size() != widths[kept]) {
        scanner_.fail(words.empty()
                          ? "the file ends before all the points that its header declares"
                          : "this line has " + std::to_string(words.size()) +
                                " values, but the header declares " + std::to_string(widths[1]));
      }
      for (std::size_t slot = 0; slot < slots_.size(); ++slot)
        value_of(point, slot) = scanner_.number(words[columns[kept][slots_[slot]]], "a number");
    }
    if (!scanner_.any_word().empty()) scanner_.fail("it has more points than its header declares");
  }

  /// The bytes of one point in the fields before `end`.
  std::size_t size_before(std::size_t end, bool with_padding) const {
    std::size_t size = 0;
    for (std::size_t i = 0; i < end; ++i)
      size += with_padding || fields_[i].name != "_" ? fields_[i].size * fields_[i].count : 0;
    return size;
  }

  Scalar type_of(const Field& field) const {
    for (std::size_t i = 0; i < 10; ++i) {
      if (size_of(static_cast<Scalar>(i)) == field.size && "iuiuiuiuff"[i] == field.kind)
        return static_cast<Scalar>(i);
    }
    source_.fail(0, "the field " + field.name + " has a SIZE and TYPE that make no number");
  }

  void read_binary(std::string_view data, bool is_by_field) {
    for (const std::size_t field : slots_) type_of(fields_[field]);
    const bool with_padding =
        !is_by_field || (count_ > 0 && data.size() / count_ == size_before(fields_.size(), true));
    const std::size_t record = size_before(fields_.size(), with_padding);
    make_room(data.size(), record);
    if (is_by_field && data.size() != count_ * record)
      source_.fail(0, "its packed data are not of the size that its header declares");
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      const Field& field = fields_[slots_[slot]];
      const Scalar type = type_of(field);
      const std::size_t first =
          size_before(slots_[slot], with_padding) * (is_by_field ? count_ : 1);
      for (std::size_t point = 0; point < count_; ++point)
        value_of(point, slot) =
            load_scalar(&data[first + point * (is_by_field ? field.size : record)], type);
    }
  }

  std::string unpacked() const {
    const std::string_view rest = scanner_.rest();
    if (count_ == 0) return {};
    if (rest.size() < 8 || load_binary<std::uint32_t>(rest.data()) > rest.size() - 8)
      source_.fail(0, "the file ends before its packed data do");
    const auto packed_size = load_binary<std::uint32_t>(rest.data());
    const auto size = load_binary<std::uint32_t>(rest.data() + 4);
    // Three bytes of LZF give 264 at most.
    if (size / 88 > packed_size || std::max<std::size_t>(size / 8, count_ * slots_.size()) >
                                       limits::unpacked_numbers(source_.bytes.size())) {
      source_.fail(0, "its packed data claim to hold more than the limit for a file of this size");
    }
    std::string data(size, '\0');
    if (packed_size == 0 || lzf_decompress(rest.data() + 8, packed_size, data.data(), size) != size)
      source_.fail(0, "its packed data are corrupt");
    return data;
  }

  const Source& source_;
  Scanner scanner_;
  std::vector<Field> fields_;
  std::vector<std::size_t> slots_;  ///< The fields of x y z, and of the normal if there is one.
  std::size_t count_ = 0;
  Parsed parsed_;
};

}  // namespace

Parsed parse_pcd(const Source& source) { return PcdReader(source).read(); }

}  // namespace posefit::detail::io
