#include "io/text/input.hpp"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "io/limits.hpp"
#include "io/text/scanner.hpp"
#include "platform.hpp"

namespace posefit::detail::io {

void Input::Closer::operator()(std::FILE* file) const {
  if (file != stdin) (void)std::fclose(file);
}

Input::Input(const std::string& path)
    : ahead_{path, {}},
      file_(path == "-" ? stdin : platform::open_file(platform::to_path(path), "rb")) {
  const int cause = errno;
  std::error_code unknown;
  if (std::filesystem::is_directory(platform::to_path(path), unknown))
    ahead_.fail(0, "it is a folder");
  if (!file_) fail_to_read(cause);
  if (const std::uintmax_t size = std::filesystem::file_size(platform::to_path(path), unknown);
      !unknown)
    size_ = size;
  if (at_end()) ahead_.fail(0, "the file is empty");
}

Input::Input(Source whole) : ahead_(std::move(whole)), size_(ahead_.bytes.size()) {}

void Input::fail_to_read(int cause) const {
  ahead_.fail(0, "cannot read it: " + std::generic_category().message(cause));
}

const Source& Input::peek(std::size_t bytes) {
  const std::size_t before = ahead_.bytes.size();
  if (!file_ || before >= bytes) return ahead_;
  if (bytes_read_ >= std::max<std::uintmax_t>(limits::kStreamBytes, size_.value_or(0) + 1))
    ahead_.fail(0, "it is longer than the limit of 2 GB for a stream");
  // A short file must not cost the time of clearing a whole piece.
  if (size_ && *size_ >= bytes_read_)
    bytes = std::min(bytes, before + static_cast<std::size_t>(*size_ - bytes_read_) + 1);
  reserve_large(ahead_.bytes, bytes);
  ahead_.bytes.resize(bytes);
  const std::size_t count = std::fread(&ahead_.bytes[before], 1, bytes - before, file_.get());
  ahead_.bytes.resize(before + count);
  bytes_read_ += count;
  if (std::ferror(file_.get()) != 0) fail_to_read(errno);
  if (before + count < bytes) file_.reset();
  return ahead_;
}

Source Input::take(std::size_t bytes) {
  Source piece{ahead_.path, peek(bytes).bytes.substr(0, bytes), ahead_.first_line, ahead_.notes};
  ahead_.bytes.erase(0, bytes);
  return piece;
}

Source Input::take_lines() {
  const std::string_view bytes = peek(kPieceBytes + 1).bytes;
  if (bytes.size() <= kPieceBytes) return take_all();
  const std::size_t last = std::min(bytes.find_last_of("\r\n", kPieceBytes - 1), kPieceBytes - 1);
  Source piece = take(last + (starts_with(bytes.substr(last), "\r\n") ? 2 : 1));
  Scanner scanner(piece);
  while (!scanner.at_end()) scanner.take_line();
  ahead_.first_line = scanner.line();
  return piece;
}

Source Input::take_all() {
  if (size_) peek(static_cast<std::size_t>(*size_) + 1);
  while (file_) peek(std::max<std::size_t>(2 * ahead_.bytes.size(), 1 << 16));
  return {ahead_.path, std::exchange(ahead_.bytes, {}), ahead_.first_line, ahead_.notes};
}

Source load_source(const std::string& path) { return Input(path).take_all(); }

}  // namespace posefit::detail::io
