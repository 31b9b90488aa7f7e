#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <string>
#include <system_error>

#include "platform.hpp"
#include "posefit/io/detail/compiled.hpp"

namespace posefit {
namespace {

namespace fs = std::filesystem;

std::error_code last_error() { return {errno, std::generic_category()}; }

std::error_code write_and_close(std::FILE* file, std::string_view content) {
  if (file == nullptr) return last_error();
  std::error_code error;
  if (std::fwrite(content.data(), 1, content.size(), file) != content.size()) error = last_error();
  // A full disk may show only when the data are forced out.
  if (!error && (std::fflush(file) != 0 || !platform::sync_to_disk(file))) error = last_error();
  if (std::fclose(file) != 0 && !error) error = last_error();
  return error;
}

/// Writes beside the target and then renames, which replaces it in one step.
std::error_code replace(const fs::path& target, std::string_view content) {
  for (int attempt = 0;; ++attempt) {
    const fs::path draft = target.parent_path() / platform::draft_name(attempt);
    std::FILE* file = platform::create_file(draft);
    if (file == nullptr && errno == EEXIST) continue;
    if (file == nullptr) return last_error();

    std::error_code error = write_and_close(file, content);
    std::error_code ignored;
    if (const fs::file_status old = fs::status(target, ignored); fs::exists(old)) {
      fs::permissions(draft, old.permissions(), ignored);
    }
    if (!error) fs::rename(draft, target, error);
    if (error) {
      // Windows would not remove it read-only.
      fs::permissions(draft, fs::perms::owner_write, fs::perm_options::add, ignored);
      fs::remove(draft, ignored);
    }
    return error;
  }
}

}  // namespace

void write_file(const std::string& path, std::string_view content) {
  const fs::path file = platform::to_path(path);
  std::error_code error;
  const fs::file_status status = fs::status(file, error);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    // A pipe or a device cannot be replaced, only written to.
    error = write_and_close(platform::open_file(file, "wb"), content);
  } else {
    const fs::path target = fs::weakly_canonical(file, error);
    if (!error) error = replace(target, content);
  }
  if (error) throw FileError(path, 0, "cannot write it: " + error.message());
}

}  // namespace posefit
