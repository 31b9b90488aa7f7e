#include "support/loopback.hpp"

#include <array>

#include "cli/system/sockets.hpp"

namespace posefit::sim {

namespace sockets = cli::sockets;

struct LoopbackServer::Socket : Channel::End {
  const sockets::Socket handle;

  explicit Socket(sockets::Socket opened) : handle(opened) {
#ifndef _WIN32
    fcntl(handle, F_SETFD, FD_CLOEXEC);  // A program's copy would keep it open.
#endif
  }
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket() override { sockets::close(handle); }

  void wait(const std::string& so_far) const {
    if (!sockets::wait_until(handle, sockets::Readiness::to_read, kPatienceMilliseconds))
      throw std::runtime_error("nothing came; so far: " + so_far);
  }

  bool read(std::string& bytes) override {
    std::array<char, 4096> more{};
    wait(bytes);
    const auto count = recv(handle, more.data(), more.size(), 0);
    if (count > 0) bytes.append(more.data(), static_cast<std::size_t>(count));
    return count > 0;
  }

  bool write(const std::string& bytes) override {
    return ::send(handle, bytes.data(), static_cast<sockets::Length>(bytes.size()),
                  sockets::kSendFlags) >= 0;
  }
};

LoopbackServer::LoopbackServer(bool listens) {
  sockets::start();
  listener_ = std::make_unique<Socket>(socket(AF_INET, SOCK_STREAM, 0));
  sockaddr_in loopback{};
  loopback.sin_family = AF_INET;
  loopback.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  auto* const place = reinterpret_cast<sockaddr*>(&loopback);
  socklen_t size = sizeof loopback;
  if (bind(listener_->handle, place, size) != 0 ||
      getsockname(listener_->handle, place, &size) != 0)
    throw std::runtime_error("there is no port on the loopback");
  port_ = ntohs(loopback.sin_port);
  if (listens) listen(listener_->handle, 1);
}

LoopbackServer::~LoopbackServer() = default;

void LoopbackServer::accept_client() {
  listen(listener_->handle, 1);
  listener_->wait("");
  auto accepted = std::make_unique<Socket>(accept(listener_->handle, nullptr, nullptr));
  sockets::set_option(accepted->handle, IPPROTO_TCP, TCP_NODELAY, 1);
  client.reset(std::move(accepted));
}

}  // namespace posefit::sim
