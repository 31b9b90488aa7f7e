// Where the sockets of POSIX and of Windows differ. No other header may include it.
#pragma once

#include <string>
#include <system_error>

#ifdef _WIN32
// Each needs the one before it.
// clang-format off
#include <winsock2.h>
#include <ws2tcpip.h>
#include <mstcpip.h>
// clang-format on
#else
#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#endif

namespace posefit::cli::sockets {

enum class Readiness { to_read, to_write };

#ifdef _WIN32

using Socket = SOCKET;
using Length = int;
inline constexpr Socket kNone = INVALID_SOCKET;
inline constexpr int kTimedOut = WSAETIMEDOUT;
inline constexpr int kSendFlags = 0;

inline void start() {
  WSADATA about;
  WSAStartup(MAKEWORD(2, 2), &about);
}
inline void close(Socket socket) { closesocket(socket); }
inline int last_error() { return WSAGetLastError(); }
inline bool is_transient(int error) { return error == WSAEWOULDBLOCK || error == WSAEINTR; }

inline void never_block(Socket socket) {
  u_long on = 1;
  ioctlsocket(socket, FIONBIO, &on);
}

/// WSAPoll would miss a refused connection before Windows 10 of 2020.
inline bool wait_until(Socket socket, Readiness readiness, int milliseconds) {
  fd_set ready{1, {socket}};
  fd_set failed = ready;
  timeval limit{milliseconds / 1000, milliseconds % 1000 * 1000};
  const bool reads = readiness == Readiness::to_read;
  return select(0, reads ? &ready : nullptr, reads ? nullptr : &ready, &failed, &limit) > 0;
}

#else

using Socket = int;
using Length = std::size_t;
inline constexpr Socket kNone = -1;
inline constexpr int kTimedOut = ETIMEDOUT;
inline constexpr int kSendFlags = MSG_NOSIGNAL;

inline void start() {}
inline void close(Socket socket) { ::close(socket); }
inline int last_error() { return errno; }
inline bool is_transient(int error) {
  return error == EAGAIN || error == EINTR || error == EINPROGRESS;
}
inline void never_block(Socket socket) { fcntl(socket, F_SETFL, O_NONBLOCK); }

inline bool wait_until(Socket socket, Readiness readiness, int milliseconds) {
  pollfd wanted{socket, static_cast<short>(readiness == Readiness::to_read ? POLLIN : POLLOUT), 0};
  return poll(&wanted, 1, milliseconds) > 0;
}

#endif

inline void set_option(Socket socket, int level, int option, int value) {
  setsockopt(socket, level, option, reinterpret_cast<const char*>(&value), sizeof value);
}

/// A peer that is silent for so long is then probed every second.
inline void keep_alive(Socket socket, [[maybe_unused]] int idle_seconds) {
  set_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
#ifdef _WIN32
  tcp_keepalive milliseconds{1, static_cast<u_long>(1000 * idle_seconds), 1000};
  DWORD returned = 0;
  WSAIoctl(socket, SIO_KEEPALIVE_VALS, &milliseconds, sizeof milliseconds, nullptr, 0, &returned,
           nullptr, nullptr);
#elif defined(TCP_KEEPIDLE)
  set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, idle_seconds);
  set_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, 1);
#endif
}

}  // namespace posefit::cli::sockets
