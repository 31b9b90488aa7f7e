#include "io/table/column_names.hpp"

#include <algorithm>
#include <array>

#include "io/table/cells.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

// Each entry is our word, then its other spellings. In the entries of kAxes, * is x, y or z.
constexpr std::array kAxes{
    " * p* pos* *pos position* *position t* point* *coord coord* *coordinate translation* trans* "
    "tvec* loc* location* ",
    " n* normal* *normal normals* norm* ",
    " d* dir* *dir direction* ",
    " q* quat* quaternion* orientation* ",
    " r* rot* rotation* *rot ",
    " rvec* rotvec* "};
constexpr std::array kWords{" qw quatw quaternionw orientationw q0 ",
                            " time timestamp stamp ",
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
                            " v2 ",
                            " roll ",
                            " pitch ",
                            " yaw "};
constexpr std::array kAsides{
    " number point pt no nr pointid pointno pointnumber station pose framenumber frameno ",
    " defined valid isvalid tracked placed ",
    " state status trackingstate toolstatus ",
    " rw rotw rotationw ",
    " noise ",
    " standoff ",
    " group ",
    " seconds stampsec stampsecs ",
    " nanoseconds stampnanosec stampnsecs "};
// Colours, measures of quality, a viewer's settings, counters, and the letters of robots' angles.
constexpr std::string_view kHarmless =
    " r g b a red green blue alpha rgb rgba color colour intensity reflectance curvature "
    "classification ring error rms rmse quality confidence score sigma std selected visible "
    "locked comment comments note notes code desc date file filename image index idx row seq "
    "headerseq headerframeid childframeid face markers unnamed0 c w p i j k session sessionname "
    "toolname electrodetype m0n0 m0n1 m0n2 m1n0 m1n1 m1n2 m2n0 m2n1 m2n2 ";
// Rates and spreads, which logs keep beside a pose.
constexpr std::array kHarmlessStarts{"v_",
                                     "b_",
                                     "vel",
                                     "acc",
                                     "linear",
                                     "angular",
                                     "sigma",
                                     "std",
                                     "scalar",
                                     "posecovariance",
                                     "twistcovariance"};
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

/// Takes the unit and any remark off the end.
std::string without_unit(std::string text, ColumnName& column) {
  while (!text.empty() && (text.back() == ']' || text.back() == ')')) text.pop_back();
  if (const std::size_t cut = text.find_last_of("[(/_ "); cut != std::string::npos && cut > 0) {
    column.unit = look_up(kUnits, text.substr(cut + 1));
    if (!column.unit.empty()) text.resize(cut);
  }
  const std::size_t bracket = text.find_first_of("[(");
  if (bracket == 0 || bracket == std::string::npos) return text;
  column.remark = bare_word(text.substr(bracket));
  return text.substr(0, bracket);
}

/// The end of a path, as in ROS's "field.pose.position.x" and EuRoC's "p_RS_R_x".
std::string without_path(const std::string& text) {
  const std::size_t last = text.find_last_of("./");
  if (last != std::string::npos && last > 0)
    return text.substr(text.find_last_of("./", last - 1) + 1);
  const std::string_view path = trimmed(text);
  const auto separates = [&](std::size_t at) { return contains("_ -", path.substr(at, 1)); };
  if (path.size() > 2 && (path[0] == 'p' || path[0] == 'q') && separates(1) &&
      separates(path.size() - 2))
    return {path.front(), path.back()};
  return text;
}

ColumnName parse_column_name(std::string_view cell) {
  using Kind = ColumnName::Kind;
  ColumnName column;
  const std::string text = without_unit(lower_case(trimmed(cell.substr(0, 200))), column);
  const std::string whole = bare_word(text);
  column.name = bare_word(without_path(text));
  if (column.name == "t") return {"t", Kind::known, column.unit, column.remark};  // See apply_time.
  if (column.name == "headerstamp") return {"stamp", Kind::known, column.unit};
  for (const std::string& word : {whole, column.name}) {
    if (const std::string ours = our_name(word); !ours.empty())
      return {ours, Kind::known, column.unit, column.remark};
  }
  const auto is_start = [&](std::string_view start) {
    return starts_with(start.back() == '_' ? text : column.name, start);
  };
  if (const std::string ours = look_up(kAsides, column.name); !ours.empty()) {
    column = {ours, Kind::aside, is_among(ours, " noise standoff ") ? column.unit : ""};
  } else if (column.name.empty() || is_among(column.name, kHarmless) ||
             std::any_of(kHarmlessStarts.begin(), kHarmlessStarts.end(), is_start)) {
    column.kind = Kind::aside;
  }
  return column;
}

}  // namespace

std::optional<std::size_t> ColumnNames::first(const std::string& name) const {
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (columns[i].name == name) return i;
  }
  return std::nullopt;
}

bool ColumnNames::has(std::string_view names) const {
  const std::vector<std::string> words = words_of(names);
  return std::all_of(words.begin(), words.end(),
                     [&](const std::string& word) { return first(word).has_value(); });
}

bool ColumnNames::rename(std::string_view from, std::string_view to, ColumnName::Kind kind) {
  const std::vector<std::string> old_names = words_of(from);
  const std::vector<std::string> new_names = words_of(to);
  const auto is_taken = [&](const std::string& name) { return first(name).has_value(); };
  if (!has(from) || std::any_of(new_names.begin(), new_names.end(), is_taken)) return false;
  for (std::size_t i = 0; i < old_names.size(); ++i) {
    for (ColumnName& column : columns) {
      if (column.name == old_names[i]) column = {new_names[i], kind, column.unit, column.remark};
    }
  }
  return true;
}

ColumnNames parse_column_names(const std::vector<std::string>& cells) {
  ColumnNames names;
  bool counts_nanoseconds = false;  // As `rostopic echo -p` and EuRoC do, without saying so.
  for (const std::string& cell : cells) {
    names.columns.push_back(parse_column_name(cell));
    counts_nanoseconds |= starts_with(cell, "field.") || bare_word(cell).substr(0, 5) == "prsrx";
  }
  apply_dialects(names);
  for (ColumnName& column : names.columns) {
    if (counts_nanoseconds && column.name == "time" && column.unit.empty()) column.unit = "ns";
  }
  return names;
}

}  // namespace posefit::detail::io
