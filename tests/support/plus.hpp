// A server that sends what PLUS does, in each of its modes.
#pragma once

#include "support/loopback.hpp"
#include "support/wire.hpp"

namespace posefit::sim {

struct PlusTool {
  std::string name;
  Pose pose;
  bool is_seen = true;
};

struct PlusMode {
  std::string type = "TRANSFORM";
  bool sends_valid_only = true;
  bool has_metadata = true;  ///< An old server has none, whatever its client speaks.
};

class PlusServer : public LoopbackServer {
 public:
  explicit PlusServer(PlusMode mode = {}) : mode_(std::move(mode)) {}

  /// It gives metadata only to a client whose first message has a header of version 2.
  void accept_greeting() {
    accept_client();
    mode_.has_metadata &= wire::number_at(client.take(58), 0, 2) == 2;
  }

  void send_frame(double time, const std::vector<PlusTool>& tools) const {
    std::string bytes;
    std::string elements;
    std::map<std::string, std::string> statuses;
    for (const PlusTool& tool : tools) {
      const std::string status = tool.is_seen ? "OK" : "MISSING";
      if (!tool.is_seen && mode_.sends_valid_only && mode_.type != "POSITION") continue;
      if (mode_.type == "TDATA") {
        elements += wire::element(tool.name, wire::matrix(tool.pose));
        statuses[tool.name.substr(0, 20) + "Status"] = status;
        continue;
      }
      const Pose pose = tool.is_seen ? tool.pose : Pose::Identity();
      std::map<std::string, std::string> metadata{{"TransformStatus", status}};
      if (tool.name.size() > 20) metadata["IGTL_DEVICE_NAME"] = tool.name;
      bytes +=
          packed(tool.name, time,
                 mode_.type == "POSITION" ? wire::position(pose) : wire::matrix(pose), metadata);
    }
    send(mode_.type == "TDATA" ? packed("", time, elements, statuses) : bytes);
  }

 private:
  std::string packed(const std::string& device, double time, const std::string& content,
                     const std::map<std::string, std::string>& metadata) const {
    return mode_.has_metadata ? wire::extended(mode_.type, device, time, content, metadata)
                              : wire::message(mode_.type, device, time, content);
  }

  PlusMode mode_;
};

}  // namespace posefit::sim
