// A libFuzzer target for the bytes that a tracker sends.
#include <cstdlib>

#include "cli/live/link/pose_messages.hpp"
#include "support/wire.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  posefit::cli::PoseMessages messages([](const std::string& /*what*/) {});
  // No mutation finds a right CRC, so the bytes also go as the body of each type.
  std::string stream;
  for (const char* type : {"TRANSFORM", "POSITION", "TDATA", "QTDATA"}) {
    for (const int version : {1, 2})
      stream += posefit::sim::wire::message(type, "", 1, bytes, version);
  }
  stream += posefit::sim::wire::extended("TRANSFORM", "A", 1, std::string(48, '\0'),
                                         {{"IGTL_DEVICE_NAME", bytes.substr(0, 100)}});
  for (const std::string& piece : {stream, bytes, stream}) {
    for (const posefit::cli::ToolPose& one : messages.add(piece)) {
      if (!one.pose.matrix().allFinite() || !one.pose.linear().isUnitary(1e-9)) std::abort();
    }
  }
  return 0;
}
