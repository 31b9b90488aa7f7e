// ITK's transform files. They hold the inverse of the map that moves points, always in LPS.
#include <cmath>

#include "io/pose/pose_formats.hpp"
#include "io/text/scanner.hpp"
#include "posefit/core/detail/text.hpp"

namespace posefit::detail::io {
namespace {

using Numbers = std::vector<double>;

/// The matrix of a transform, with its translation in the last column.
RawPose from_parameters(const Source& source, const std::string& type, const Numbers& given,
                        const Numbers& fixed) {
  const auto is = [&](const char* name, std::size_t count) {
    if (!starts_with(type, name)) return false;
    if (given.size() != count)
      source.fail(0, "its transform needs " + counted(count, "parameter") + ", but has " +
                         std::to_string(given.size()));
    return true;
  };
  RawPose pose = turn_about(0, 0);
  if (is("AffineTransform_", 12) || is("Rigid3DTransform_", 12) ||
      is("MatrixOffsetTransformBase_", 12)) {
    for (std::size_t i = 0; i < 9; ++i) pose[i / 3 * 4 + i % 3] = given[i];
  } else if (is("Euler3DTransform_", 6)) {
    const RawPose x = turn_about(0, given[0]);
    const RawPose y = turn_about(1, given[1]);
    const bool is_zyx = fixed.size() > 3 && fixed[3] != 0;
    pose = product(turn_about(2, given[2]), is_zyx ? product(y, x) : product(x, y));
  } else if (is("VersorRigid3DTransform_", 6)) {
    const double rest = 1 - given[0] * given[0] - given[1] * given[1] - given[2] * given[2];
    if (!(rest > -1e-5)) source.fail(0, "its versor is longer than 1");
    pose = rotation_of(
        std::array{given[0], given[1], given[2], std::sqrt(std::max(rest, 0.0))}.data());
  } else if (!is("TranslationTransform_", 3)) {
    source.fail(
        0, "its transform is " + shown(type) + ", which is not a rigid one that posefit reads");
  }
  for (std::size_t k = 0; k < 3; ++k) pose[4 * k + 3] = given[given.size() - 3 + k];
  return pose;
}

/// Turns the stored map into that which moves points of the space, or back.
RawPose inverse_in(Space space, const RawPose& pose) {
  RawPose inverse = inverse_of(pose);
  for (std::size_t i = 0; i < inverse.size() && space == Space::ras; ++i)
    inverse[i] *= (i / 4 < 2) == (i % 4 < 2) ? 1 : -1;
  return inverse;
}

}  // namespace

RawPose parse_tfm(const Source& source, Space space) {
  std::vector<std::string> types;
  Numbers parameters;
  Numbers fixed;
  for (Scanner scanner(source); !scanner.at_end(); scanner.take_line()) {
    const std::string_view key = scanner.word();
    if (key == "Transform:") {
      const std::string_view type = scanner.word();
      if (!starts_with(type, "CompositeTransform_")) types.emplace_back(type);
    } else if (key == "Parameters:" || key == "FixedParameters:") {
      for (std::string_view word; !(word = scanner.word()).empty();)
        (key[0] == 'F' ? fixed : parameters).push_back(scanner.number(word, "a number"));
    } else if (!key.empty()) {
      scanner.fail_expecting("Transform:, Parameters: or FixedParameters:", key);
    }
  }
  if (types.size() != 1)
    source.fail(0, "it holds " + counted(types.size(), "transform") + ", and a pose is one");

  RawPose pose = from_parameters(source, types[0], parameters, fixed);
  if (parameters.size() == 3) fixed.assign(3, 0);
  if (fixed.size() < 3)
    source.fail(0, "its FixedParameters lack the centre; the file may be cut short");
  for (std::size_t i = 0; i < 9; ++i)
    pose[i / 3 * 4 + 3] += ((i / 3 == i % 3 ? 1 : 0) - pose[i / 3 * 4 + i % 3]) * fixed[i % 3];
  return inverse_in(space, mended(pose, source));
}

std::string tfm_text(const RawPose& pose, Space space) {
  const RawPose stored = inverse_in(space, pose);
  std::string text =
      "#Insight Transform File V1.0\n#Transform 0\nTransform: "
      "AffineTransform_double_3_3\nParameters:";
  for (const std::size_t i : {0, 1, 2, 4, 5, 6, 8, 9, 10, 3, 7, 11})
    text += " " + exact_text(stored[i] + 0.0);
  return text + "\nFixedParameters: 0 0 0\n";
}

}  // namespace posefit::detail::io
