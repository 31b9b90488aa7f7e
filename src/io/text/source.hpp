#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "posefit/io/detail/compiled.hpp"

namespace posefit::detail::io {

/// What a reader has to tell its caller.
struct Notes {
  std::vector<std::string> unknown;  ///< The first few words that it skipped without knowing them.
  std::vector<std::string> warnings;

  /// The warnings, with one for the unknown words.
  std::vector<std::string> all() const;
};

/// A file in memory, or a piece of one.
struct Source {
  std::string path;
  std::string bytes;
  std::size_t first_line = 1;
  std::shared_ptr<Notes> notes = std::make_shared<Notes>();  ///< Shared by a file's pieces.

  /// Throws a FileError, which also names the unknown words. Line 0 blames no line.
  [[noreturn]] void fail(std::size_t line, const std::string& cause) const;
  void warn(const std::string& text) const;
  /// A word that may change the meaning is never skipped in silence.
  void skip_unknown(std::string_view word) const;
};

/// The path "-" is standard input.
Source load_source(const std::string& path);

/// Fails if the file is of a known format that no reader takes, and says how to convert it.
void refuse_foreign(const Source& source);

/// Fails if the brackets of JSON or YAML are nested beyond the limit.
void refuse_deep_nesting(const Source& source);

/// 3D Slicer puts it in a comment or a title at the top.
std::optional<Space> marked_space(const Source& source);

bool is_utf16(std::string_view bytes);
void decode_utf16(Source& source);

/// Turns a text file into UTF-8 with no byte-order mark, from UTF-16 or Windows-1252 if need be.
void decode_text(Source& source);

/// Text from a file, shortened and made safe to show in a message.
std::string shown(std::string_view text);

/// Each as `shown`, with commas between them; of a long list, the start.
std::string shown(const std::vector<std::string>& words);

}  // namespace posefit::detail::io
