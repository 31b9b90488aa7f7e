#include <algorithm>
#include <array>

#include "io/table/cells.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

// Each entry is our word, then its other spellings. In the entries of kAxes, * is x, y or z.
constexpr std::array kAxes{
    " * p* pos* *pos position* *position t* point* *coord coord* *coordinate translation* ",
    " n* normal* *normal normals* norm* ", " q* quat* quaternion* orientation* "};
constexpr std::array kWords{" qw quatw quaternionw orientationw q0 ",
                            " time t timestamp stamp ",
                            " label name landmark pointname description ",
                            " frame frameid epoch ",
                            " range distance dist ",
                            " bearing azimuth ",
                            " marker markerid tag tagid ",
                            " id trackid track featureid feature ",
                            " u ",
                            " v ",
                            " u1 ",
                            " v1 ",
                            " u2 ",
                            " v2 "};
constexpr std::array kUnits{" mm millimeter millimeters millimetre millimetres ",
                            " cm ",
                            " m meter meters metre metres ",
                            " um \u00B5m \u03BCm micron microns ",
                            " in inch inches ",
                            " ft feet ",
                            " deg degree degrees \u00B0 ",
                            " rad radian radians ",
                            " px pixel pixels ",
                            " s sec seconds ",
                            " ms ",
                            " us \u00B5s ",
                            " ns "};

template <class Entries>
std::string look_up(const Entries& entries, const std::string& word) {
  for (const std::string_view entry : entries) {
    if (word.empty() || entry.find(" " + word + " ") == std::string_view::npos) continue;
    return std::string(entry.substr(1, entry.find(' ', 1) - 1));
  }
  return {};
}

std::string our_name(const std::string& name) {
  for (std::size_t i = 0; i < name.size(); ++i) {
    if (name[i] < 'x' || name[i] > 'z') continue;
    std::string found = look_up(kAxes, std::string(name).replace(i, 1, "*"));
    if (!found.empty()) return found.replace(found.size() - 1, 1, 1, name[i]);
  }
  return look_up(kWords, name);
}

}  // namespace

ColumnName parse_column_name(std::string_view cell) {
  std::string text = lower_case(trimmed(cell.substr(0, 200)));
  while (!text.empty() && (text.back() == ']' || text.back() == ')')) text.pop_back();
  ColumnName result;
  if (const std::size_t cut = text.find_last_of("[(/_ "); cut != std::string::npos && cut > 0) {
    result.unit = look_up(kUnits, text.substr(cut + 1));
    if (!result.unit.empty()) text.resize(cut);
  }
  if (const std::size_t bracket = text.find_first_of("[("); bracket > 0)
    text = text.substr(0, bracket);
  for (const char c : text) {
    if (is_digit(c) || (c >= 'a' && c <= 'z')) result.name += c;
  }
  if (std::string ours = our_name(result.name); !ours.empty()) result.name = std::move(ours);
  return result;
}

bool is_known_column(const std::string& cell) {
  return !our_name(parse_column_name(cell).name).empty();
}

}  // namespace posefit::detail::io
