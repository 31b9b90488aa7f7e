#include "cli/interrupts.hpp"

#include <atomic>
#include <filesystem>

#include "cli/system/system.hpp"
#include "platform.hpp"

namespace posefit::cli {
namespace {

// The list is whole before any handler is set, and is never freed.
const std::vector<std::filesystem::path>* drafts = nullptr;
std::atomic<int> interrupts = 0;

void end_by(int signal) {
  const std::vector<std::filesystem::path> none;
  end_by_signal(signal, drafts != nullptr ? *drafts : none);
}

/// Two may be one request, as `timeout` sends it to the process and then to its group.
void note_interrupt(int signal) {
  if (++interrupts > 2) end_by(signal);
}

}  // namespace

void protect_outputs(const std::vector<std::string>& folders) {
  auto* const paths = new std::vector<std::filesystem::path>();
  for (const std::string& folder : folders)
    paths->push_back(platform::to_path(folder) / platform::draft_name(0));
  drafts = paths;
  on_interrupt(end_by);
  outlive_listeners();
}

bool are_outputs_protected() { return drafts != nullptr; }

void catch_interrupts() {
  on_interrupt(note_interrupt);
  on_hangup(note_interrupt);
}

bool is_interrupted() { return interrupts != 0; }

}  // namespace posefit::cli
