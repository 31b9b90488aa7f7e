// The poses in OpenIGTLink's TRANSFORM, POSITION, TDATA and QTDATA.
#pragma once

#include <optional>
#include <utility>

#include "cli/live/link/framing.hpp"
#include "posefit/probing/tracked_tool.hpp"

namespace posefit::cli {

struct ToolPose {
  std::string tool;
  double time;  ///< 0 if the sender has no clock.
  Pose pose;    ///< The identity for a hidden tool.
  bool is_hidden = false;
  bool may_be_cut = false;  ///< The name fills its field, so it may be the start of a longer one.
  bool has_status = false;  ///< The server says in its metadata whether it sees the tool.
};

class PoseMessages {
 public:
  /// `complain` is told of each thing that is skipped.
  explicit PoseMessages(const Complaint& complain)
      : complain_(complain),
        framing_([complain](const std::string& type) { return has_poses(type, complain); },
                 complain) {}

  std::vector<ToolPose> add(std::string_view bytes) {
    framing_.add(bytes, [&](const Message& message) { unpack(message); });
    return std::exchange(poses_, {});
  }
  void reset() { framing_.reset(); }

 private:
  // Trackers round their rotations to four digits or so; a scaled one is far worse.
  static constexpr double kRounding = 0.01;
  static constexpr std::size_t kMatrixBytes = 12 * kFloatBytes;
  // A place and a quaternion, of which the last number or all four may be left out.
  static constexpr std::size_t kPositionBytes = 7 * kFloatBytes;
  // In TDATA and QTDATA, a tool's name, its kind and a spare byte come before its numbers.
  static constexpr std::size_t kNumbersStart = kNameBytes + 2;

  static bool has_poses(const std::string& type, const Complaint& complain) {
    if (type == "TRANSFORM" || type == "POSITION" || type == "TDATA" || type == "QTDATA")
      return true;
    const bool is_courtesy =
        type == "STATUS" || type.rfind("RTS_", 0) == 0;  // Keep-alives and replies.
    if (!is_courtesy) complain("a message of type " + type);
    return false;
  }

  void unpack(const Message& message) {
    // pyigtl sends a POSITION as it does a POINT, with a quaternion after the place.
    constexpr std::size_t kPyigtlSize = 152, kPyigtlStart = 100;
    const std::string_view content = message.content;
    const std::size_t size = content.size();
    const std::size_t element =
        kNumbersStart + (message.type == "TDATA" ? kMatrixBytes : kPositionBytes);
    const bool is_position = message.type == "POSITION";
    if (message.type == "TRANSFORM" && size == kMatrixBytes) {
      take_device(message, from_matrix(content));
    } else if (is_position &&
               (size == kPositionBytes || size == 3 * kFloatBytes || size == 6 * kFloatBytes)) {
      take_device(message, from_quaternion(content));
    } else if (is_position && size == kPyigtlSize) {
      take_device(message, from_quaternion(content.substr(kPyigtlStart, kPositionBytes)));
    } else if (!is_position && message.type != "TRANSFORM" && size % element == 0) {
      for (std::size_t first = 0; first < size; first += element) {
        const std::string_view numbers =
            content.substr(first + kNumbersStart, element - kNumbersStart);
        const std::string tool = wire_text(content.substr(first, kNameBytes));
        take({tool, message.time, {}, false, tool.size() == kNameBytes},
             is_seen(message, {tool + "Status", whole_status_key(message, tool)}),
             message.type == "TDATA" ? from_matrix(numbers) : from_quaternion(numbers));
      }
    } else {
      complain_("a " + message.type + " of the wrong size");
    }
  }

  /// By the first of these keys that the metadata have; none if they have none.
  static std::optional<bool> is_seen(const Message& message, const std::vector<std::string>& keys) {
    for (const std::string& key : keys) {
      const auto found = message.metadata.find(key);
      if (found == message.metadata.end()) continue;
      const std::string& status = found->second;
      return status == "OK" || status == "ok" || status == "true" || status == "1";
    }
    return std::nullopt;
  }

  /// The key of a tool's status, from a server that does not cut the name in it.
  static std::string whole_status_key(const Message& message, const std::string& tool) {
    for (const auto& [key, value] : message.metadata) {
      const std::size_t end = key.rfind("Status");
      if (end != std::string::npos && key.substr(0, std::min(end, kNameBytes)) == tool) return key;
    }
    return "TransformStatus";
  }

  void take_device(const Message& message, const std::optional<Pose>& pose) {
    const std::optional<bool> status = is_seen(
        message, {"TransformStatus", "Status", message.device + "Status", "TransformValid"});
    const auto whole_name = message.metadata.find("IGTL_DEVICE_NAME");
    if (whole_name != message.metadata.end() && !whole_name->second.empty())
      return take({whole_name->second, message.time, {}}, status, pose);
    // A server that gives a status is PLUS, which would have given a longer name too.
    const bool may_be_cut = message.device.size() == kNameBytes && !status;
    take({message.device, message.time, {}, false, may_be_cut}, status, pose);
  }

  /// The numbers of a hidden tool may be anything.
  void take(ToolPose one, std::optional<bool> status, const std::optional<Pose>& pose) {
    if (!pose && status != false)
      return complain_("a pose of " + one.tool + " that is not finite, or not rigid");
    one.has_status = status.has_value();
    one.is_hidden = !pose || (status ? !*status : is_placeholder(*pose));
    one.pose = one.is_hidden ? Pose::Identity() : *pose;
    poses_.push_back(std::move(one));
  }

  /// Up to twelve; the rest are zero.
  static Eigen::Matrix<double, 3, 4> numbers_of(std::string_view bytes) {
    Eigen::Matrix<double, 3, 4> numbers = Eigen::Matrix<double, 3, 4>::Zero();
    for (std::size_t i = 0; i < bytes.size() / kFloatBytes; ++i)
      numbers.data()[i] = wire_float(bytes.substr(i * kFloatBytes));
    return numbers;
  }

  static std::optional<Pose> from_matrix(std::string_view bytes) {
    const Eigen::Matrix<double, 3, 4> numbers = numbers_of(bytes);
    const Eigen::Matrix3d rotation = numbers.leftCols<3>();
    if (!numbers.allFinite() || rotation.determinant() < 0 ||
        !rotation.transpose().lazyProduct(rotation).isIdentity(kRounding))
      return std::nullopt;
    return Pose(Eigen::Translation3d(numbers.col(3)) * Eigen::Quaterniond(rotation).normalized());
  }

  static std::optional<Pose> from_quaternion(std::string_view bytes) {
    const Eigen::Matrix<double, 3, 4> numbers = numbers_of(bytes);
    Eigen::Quaterniond turn(numbers.data() + 3);
    if (bytes.size() < kPositionBytes)
      turn.w() = std::sqrt(std::max(1 - turn.vec().squaredNorm(), 0.0));
    if (!numbers.allFinite() || std::abs(turn.norm() - 1) > kRounding) return std::nullopt;
    return Pose(Eigen::Translation3d(numbers.col(0)) * turn.normalized());
  }

  Complaint complain_;
  Framing framing_;
  std::vector<ToolPose> poses_;
};

}  // namespace posefit::cli
