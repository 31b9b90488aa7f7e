#include "cli/live/link/connection.hpp"

#include "cli/system/sockets.hpp"

namespace posefit::cli {

class Connection::Socket {
 public:
  const sockets::Socket handle;

  explicit Socket(const addrinfo& place)
      : handle(socket(place.ai_family, place.ai_socktype, place.ai_protocol)) {}
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket() {
    if (handle != sockets::kNone) sockets::close(handle);
  }

  /// It returns the system's error, or 0.
  int connect_to(const addrinfo& place) const {
    constexpr int kConnectMilliseconds = 1000;
    // The system's megabytes would leave a slow viewer thousands of results behind.
    constexpr int kSendBytes = 128 << 10;
    // A pulled cable must show as a lost connection, within ten seconds or so.
    constexpr int kIdleSeconds = 3;
    if (handle == sockets::kNone) return sockets::last_error();
    sockets::never_block(handle);
    sockets::set_option(handle, IPPROTO_TCP, TCP_NODELAY, 1);
    sockets::set_option(handle, SOL_SOCKET, SO_SNDBUF, kSendBytes);
    sockets::keep_alive(handle, kIdleSeconds);
    if (connect(handle, place.ai_addr, static_cast<socklen_t>(place.ai_addrlen)) != 0 &&
        !sockets::is_transient(sockets::last_error()))
      return sockets::last_error();
    int error = sockets::kTimedOut;
    socklen_t size = sizeof error;
    if (sockets::wait_until(handle, sockets::Readiness::to_write, kConnectMilliseconds))
      getsockopt(handle, SOL_SOCKET, SO_ERROR, reinterpret_cast<char*>(&error), &size);
    return error;
  }
};

Connection::Connection(Address address) : address_(std::move(address)) { sockets::start(); }
Connection::~Connection() = default;

bool Connection::open() {
  addrinfo wanted{};
  wanted.ai_socktype = SOCK_STREAM;
  wanted.ai_flags = AI_NUMERICSERV;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(address_.host.c_str(), address_.port.c_str(), &wanted, &found);
      error != 0) {
    fail(gai_strerror(error));
    return false;
  }
  for (const addrinfo* one = found; one != nullptr && !is_open(); one = one->ai_next) {
    socket_ = std::make_unique<Socket>(*one);
    if (const int error = socket_->connect_to(*one); error != 0)
      fail(std::system_category().message(error));
  }
  freeaddrinfo(found);
  return is_open();
}

std::string_view Connection::receive(int milliseconds) {
  if (!is_open() ||
      !sockets::wait_until(socket_->handle, sockets::Readiness::to_read, milliseconds))
    return {};
  const auto count =
      recv(socket_->handle, bytes_.data(), static_cast<sockets::Length>(bytes_.size()), 0);
  if (count == 0) fail("the server closed it");
  return {bytes_.data(), bytes_moved(count)};
}

std::size_t Connection::send(std::string_view bytes, int milliseconds) {
  if (!is_open() ||
      !sockets::wait_until(socket_->handle, sockets::Readiness::to_write, milliseconds))
    return 0;
  return bytes_moved(::send(socket_->handle, bytes.data(),
                            static_cast<sockets::Length>(bytes.size()), sockets::kSendFlags));
}

std::size_t Connection::bytes_moved(std::ptrdiff_t returned) {
  if (returned >= 0) return static_cast<std::size_t>(returned);
  if (const int error = sockets::last_error(); !sockets::is_transient(error))
    fail(std::system_category().message(error));
  return 0;
}

void Connection::fail(std::string cause) {
  socket_.reset();
  cause_ = std::move(cause);
}

}  // namespace posefit::cli
