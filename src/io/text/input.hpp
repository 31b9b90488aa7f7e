// A file taken a piece at a time, so that a long one need not lie in memory beside its result.
#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <optional>

#include "io/text/source.hpp"

namespace posefit::detail::io {

class Input {
 public:
  static constexpr std::size_t kPieceBytes = 1 << 20;

  /// The path "-" is standard input. An empty file fails.
  explicit Input(const std::string& path);
  explicit Input(Source whole);

  /// What comes next: at least this many bytes, unless the file ends first.
  const Source& peek(std::size_t bytes);
  bool at_end() { return peek(1).bytes.empty(); }
  /// Of the whole file. A stream has none.
  std::optional<std::uintmax_t> size() const { return size_; }

  Source take(std::size_t bytes);
  /// A piece that ends with a line.
  Source take_lines();
  Source take_all();

 private:
  struct Closer {
    void operator()(std::FILE* file) const;
  };

  void fail_to_read(int cause) const;

  Source ahead_;
  std::unique_ptr<std::FILE, Closer> file_;  ///< Null once it has all been read.
  std::optional<std::uintmax_t> size_;
  std::uintmax_t bytes_read_ = 0;
};

}  // namespace posefit::detail::io
