// In place of link/, in a build with no sockets.
#include <stdexcept>

#include "cli/live/pose_stream.hpp"
#include "cli/live/viewer.hpp"

namespace posefit::cli {
namespace {

[[noreturn]] void refuse_to_connect(const Address& address) {
  throw std::runtime_error("cannot connect to " + address.text() +
                           ": this posefit was built with POSEFIT_USE_OPENIGTLINK=OFF");
}

}  // namespace

std::unique_ptr<PoseStream> connect_tracker(const Address& address, const std::string& /*tool*/,
                                            const std::string& /*reference*/) {
  refuse_to_connect(address);
}

std::unique_ptr<Viewer> connect_viewer(const Address& address) { refuse_to_connect(address); }

}  // namespace posefit::cli
