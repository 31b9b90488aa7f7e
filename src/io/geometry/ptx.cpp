// Leica's PTX: scans in their own frames, each with the matrix that registers it.
#include <cmath>

#include "io/geometry/formats.hpp"
#include "io/pose/rigid.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

/// After the scanner's position and axes comes a 4×4 matrix, column by column.
RawPose read_ptx_pose(Scanner& scanner) {
  std::vector<double> numbers;
  std::vector<double> matrix(16);
  for (std::size_t line = 0; line < 8; ++line) {
    scanner.take_numbers(numbers);
    if (numbers.size() != (line < 4 ? 3 : 4))
      scanner.fail("a PTX header has four lines of 3 numbers, and then four of 4");
    for (std::size_t k = 0; k < 4 && line >= 4; ++k) matrix[4 * k + line - 4] = numbers[k];
  }
  const std::optional<RawPose> pose = pose_of_matrix(matrix, scanner.source(), scanner.line());
  if (!pose) scanner.fail("its matrix is not finite");
  return *pose;
}

}  // namespace

Parsed parse_ptx(const Source& source) {
  Parsed parsed;
  parsed.format = "PTX";
  Scanner scanner(source);
  std::vector<double> numbers;
  for (std::string_view word; !(word = scanner.any_word()).empty();) {
    const std::size_t columns = scanner.count(word, "the number of columns");
    const std::size_t rows = scanner.count(scanner.any_word(), "the number of rows");
    const RawPose pose = read_ptx_pose(scanner);
    for (std::size_t i = 0; i < columns * rows; ++i) {
      scanner.take_numbers(numbers);
      if (numbers.size() < 3)
        scanner.fail("the scan ends before the points that its header declares");
      const bool has_echo = numbers[0] != 0 || numbers[1] != 0 || numbers[2] != 0;
      for (std::size_t k = 0; k < pose.size(); k += 4)
        parsed.points.push_back(has_echo ? pose[k] * numbers[0] + pose[k + 1] * numbers[1] +
                                               pose[k + 2] * numbers[2] + pose[k + 3]
                                         : NAN);
    }
  }
  return parsed;
}

}  // namespace posefit::detail::io
