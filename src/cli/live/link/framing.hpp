// Cuts a stream of bytes into OpenIGTLink's messages, and finds its way back after a damaged one.
#pragma once

#include <functional>
#include <map>

#include "cli/live/link/wire.hpp"

namespace posefit::cli {

using Complaint = std::function<void(const std::string&)>;

struct Message {
  std::string type;
  std::string device;
  double time;               ///< 0 if the sender has no clock.
  std::string_view content;  ///< Empty if the sizes of its parts do not fit.
  std::map<std::string, std::string> metadata = {};
};

class Framing {
 public:
  /// The bodies of other types than the `wanted` are skipped unread.
  Framing(std::function<bool(const std::string& type)> is_wanted, Complaint complain)
      : is_wanted_(std::move(is_wanted)), complain_(std::move(complain)) {}

  void add(std::string_view bytes, const std::function<void(const Message&)>& take) {
    buffer_ += bytes;
    std::string_view rest = buffer_;
    while (const std::size_t used = step(rest, take)) rest.remove_prefix(used);
    buffer_.erase(0, buffer_.size() - rest.size());
  }

  /// For a connection that has ended.
  void reset() {
    if (!buffer_.empty() || unread_ > 0) complain_("a message that was cut short");
    buffer_.clear();
    unread_ = 0;
  }

 private:
  static constexpr std::uint64_t kLargestPoses = 1 << 16;  // 900 tools.
  // An image may be this large. A size beyond it is more likely damage, and is not believed.
  static constexpr std::uint64_t kLargestSkipped = 1 << 28;

  /// It returns how many bytes it is done with. After damage that is one, since the next header may
  /// be anywhere.
  std::size_t step(std::string_view bytes, const std::function<void(const Message&)>& take) {
    if (unread_ > 0) {
      const std::size_t count = std::min(unread_, bytes.size());
      unread_ -= count;
      return count;
    }
    if (bytes.size() < MessageHeader::kBytes) return 0;
    const MessageHeader header = MessageHeader::unpack(bytes);
    if (!is_plausible(header)) return is_lost_ ? 1 : lose("bytes that are no OpenIGTLink message");
    const std::string type = wire_text(header.type);
    const bool is_wanted = is_wanted_(type);
    if (header.body_size > (is_wanted ? kLargestPoses : kLargestSkipped))
      return lose("an oversized " + type);
    if (!is_wanted) {
      // Only a CRC can vouch for a header that turns up amid damage.
      if (is_lost_) return 1;
      unread_ = header.body_size;
      return MessageHeader::kBytes;
    }
    if (bytes.size() < MessageHeader::kBytes + header.body_size) return 0;
    const std::string_view body = bytes.substr(MessageHeader::kBytes, header.body_size);
    if (crc_of(body) != header.crc) return lose("a " + type + " with a bad CRC");
    is_lost_ = false;
    Message message{type, wire_text(header.device), header.time, body};
    if (header.version > 1 && !split_extended(body, message)) message.content = {};
    take(message);
    return MessageHeader::kBytes + body.size();
  }

  std::size_t lose(const std::string& what) {
    complain_(what);
    is_lost_ = true;
    return 1;
  }

  static bool is_plausible(const MessageHeader& header) {
    const std::string_view name = header.type.substr(0, header.type.find('\0'));
    return header.version >= 1 && header.version <= 3 && !name.empty() &&
           std::all_of(name.begin(), name.end(), [](char c) { return c > ' ' && c <= '~'; }) &&
           header.type.find_first_not_of('\0', name.size()) == std::string_view::npos;
  }

  /// From version 2 on, a body is a second header, the content, a table of the metadata's sizes,
  /// and the metadata. False if their sizes do not fit.
  static bool split_extended(std::string_view body, Message& message) {
    constexpr std::size_t kLeastExtension = 12;
    constexpr std::size_t kEntryBytes = 8;  // A key's size, an encoding, and a value's size.
    if (body.size() < kLeastExtension) return false;
    const std::uint64_t before = big_endian(body.substr(0, 2));
    const std::uint64_t table_size = big_endian(body.substr(2, 2));
    const std::uint64_t after = table_size + big_endian(body.substr(4, 4));
    if (before < kLeastExtension || before + after > body.size()) return false;
    message.content = body.substr(before, body.size() - before - after);
    const std::string_view table = body.substr(body.size() - after, table_size);
    std::string_view texts = body.substr(body.size() - after + table_size);
    const auto take_text = [&](std::size_t size) {
      const std::string_view text = texts.substr(0, size);
      texts.remove_prefix(size);
      return wire_text(text);
    };
    for (std::size_t at = 2; at + kEntryBytes <= table.size(); at += kEntryBytes) {
      const std::uint64_t key_size = big_endian(table.substr(at, 2));
      const std::uint64_t value_size = big_endian(table.substr(at + 4, 4));
      if (key_size + value_size > texts.size()) return false;
      const std::string key = take_text(key_size);
      message.metadata[key] = take_text(value_size);
    }
    return true;
  }

  std::function<bool(const std::string&)> is_wanted_;
  Complaint complain_;
  std::string buffer_;
  std::size_t unread_ = 0;
  bool is_lost_ = false;
};

}  // namespace posefit::cli
