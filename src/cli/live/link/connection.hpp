// A TCP client whose every wait has a limit.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "cli/live/address.hpp"

namespace posefit::cli {

/// A call that fails closes it, and leaves the `cause`.
class Connection {
 public:
  explicit Connection(Address address);
  ~Connection();

  const Address& address() const { return address_; }
  bool is_open() const { return socket_ != nullptr; }
  const std::string& cause() const { return cause_; }

  bool open();
  /// Valid until the next call.
  std::string_view receive(int milliseconds);
  /// It returns how many of the bytes went.
  std::size_t send(std::string_view bytes, int milliseconds);

 private:
  class Socket;

  std::size_t bytes_moved(std::ptrdiff_t returned);
  void fail(std::string cause);

  Address address_;
  std::unique_ptr<Socket> socket_;
  std::string cause_;
  std::vector<char> bytes_ = std::vector<char>(1 << 16);
};

}  // namespace posefit::cli
