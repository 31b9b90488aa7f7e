// Conventions in which a column's meaning depends on the names beside it.
#include <algorithm>
#include <array>

#include "io/table/cells.hpp"
#include "io/table/column_names.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

using ColumnKind = ColumnName::Kind;

/// Marks the columns that have one of these names, if there are enough of them.
void mark_partial(ColumnNames& names, std::string_view words, std::ptrdiff_t least) {
  const auto is_one = [&](const ColumnName& column) { return is_among(column.name, words); };
  if (std::count_if(names.columns.begin(), names.columns.end(), is_one) < least) return;
  for (ColumnName& column : names.columns) {
    if (is_one(column)) column.kind = ColumnKind::partial;
  }
}

/// "X (North)" is a northing, and "X (RAS)" names its space.
void apply_remarks(ColumnNames& names) {
  for (ColumnName& column : names.columns) {
    if (!is_among(column.name, " x y z ")) continue;
    if (is_among(column.remark, " north northing east easting ")) {
      column = {column.remark, ColumnKind::unknown, column.unit};
    } else if (is_among(column.remark, " ras lps ")) {
      names.space = column.remark == "ras" ? Space::ras : Space::lps;
      column.remark.clear();
    }
  }
}

/// East, north and up are right-handed, in whatever order a survey lists them.
void apply_survey(ColumnNames& names) {
  if (!names.rename("easting northing", "x y") && !names.rename("east north", "x y") &&
      !names.rename("e n", "x y"))
    return;
  for (const std::string& height : words_of("elevation elev height h altitude alt level rl up"))
    names.rename(height, "z");
  if (!names.has("v")) names.rename("u", "z");
}

void apply_patient_axes(ColumnNames& names) {
  if (names.rename("r a s", "x y z") || names.rename("right anterior superior", "x y z"))
    names.space = Space::ras;
  if (names.rename("l p s", "x y z") || names.rename("left posterior superior", "x y z"))
    names.space = Space::lps;
}

void apply_quaternions(ColumnNames& names) {
  for (const char* words : {"rw rx ry rz", "w i j k", "qr qi qj qk", "e0 e1 e2 e3"})
    names.rename(words, "qw qx qy qz");
  if (names.has("qx qy qz")) names.rename("w", "qw");
  if (names.has("qw")) names.rename("q1 q2 q3", "qx qy qz");
  if (names.rename("q1 q2 q3 q4", "qw qx qy qz"))
    names.assumption = "q1 to q4 are taken as ABB writes them, with w first";
}

/// "X1,Y1,Z1" or "ct_x,ct_y,ct_z", if there is only one such triple.
void apply_affixes(ColumnNames& names) {
  std::vector<std::string> triples;
  for (const ColumnName& column : names.columns) {
    for (std::size_t i = 0; i < column.name.size() && column.kind == ColumnKind::unknown; ++i) {
      if (column.name[i] != 'x' || (i > 0 && i + 1 < column.name.size())) continue;
      const auto with = [&](char axis) { return std::string(column.name).replace(i, 1, 1, axis); };
      const std::string triple = with('x') + " " + with('y') + " " + with('z');
      if (names.has(triple)) triples.push_back(triple);
    }
  }
  if (triples.size() == 1 && names.rename(triples[0], "x y z", ColumnKind::aside)) {
    if (is_among(words_of(triples[0])[0], " xras rasx ")) names.space = Space::ras;
    if (is_among(words_of(triples[0])[0], " xlps lpsx ")) names.space = Space::lps;
  }
  if (triples.empty()) names.rename("x1 y1 x2 y2", "u1 v1 u2 v2", ColumnKind::aside);
}

/// T is the time, unless it follows KUKA's angles: S and T then tell how the arm is folded.
void apply_time(ColumnNames& names) {
  if (names.has("a b c t") && names.first("t") > names.first("c") &&
      (names.has("s") || names.has("state"))) {
    names.rename("t", "turn", ColumnKind::aside);
    if (!names.rename("s", "posture", ColumnKind::aside))
      names.rename("state", "posture", ColumnKind::aside);
  }
  for (ColumnName& column : names.columns) {
    if (column.name == "t") column.name = "time";
  }
  // A message's own stamp says when it was measured; the other time, when it arrived.
  if (names.has("stamp") || names.has("seconds nanoseconds")) {
    names.rename("time", "arrival", ColumnKind::aside);
    if (!names.rename("stamp", "time")) names.rename("seconds", "time");
  }
}

/// Unless they are a robot's three angles or a colour's channels, A, B and C are a machine's rotary
/// axes, which turn the part under the probe.
void apply_rotary_axes(ColumnNames& names) {
  if (!names.has("x y z") || names.has("g") || (names.has("a b c") && !names.has("u v w"))) return;
  for (ColumnName& column : names.columns) {
    if (is_among(column.name, " a b c ")) column.kind = ColumnKind::unknown;
  }
}

}  // namespace

void apply_dialects(ColumnNames& names) {
  apply_time(names);
  apply_remarks(names);
  apply_survey(names);
  apply_patient_axes(names);
  apply_quaternions(names);
  apply_affixes(names);
  apply_rotary_axes(names);
  if (names.has("x y")) return;
  mark_partial(
      names,
      " northing easting north east latitude longitude lat lon anterior posterior superior "
      "inferior ",
      1);
  if (names.has("e") || names.has("n")) mark_partial(names, " e n z h u ", 2);
  mark_partial(names, " r l a p s ", 2);
}

}  // namespace posefit::detail::io
