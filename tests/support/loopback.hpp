// A server on 127.0.0.1.
#pragma once

#include "support/channel.hpp"
#include "support/process.hpp"

namespace posefit::sim {

/// It holds its port from the start, but refuses clients until it listens.
class LoopbackServer {
 public:
  Channel client;

  explicit LoopbackServer(bool listens = true);
  ~LoopbackServer();

  std::string address() const { return "127.0.0.1:" + std::to_string(port_); }
  void accept_client();
  /// A client that has left gets nothing.
  void send(const std::string& bytes) const { client.write(bytes); }

 private:
  struct Socket;

  std::unique_ptr<Socket> listener_;
  int port_ = 0;
};

}  // namespace posefit::sim
