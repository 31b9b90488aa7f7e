#include "cli/interrupts.hpp"

#include <filesystem>

#include "platform.hpp"

namespace posefit::cli {
namespace {

// The list is whole before any handler is set, and is never freed.
const std::vector<std::string>* drafts = nullptr;
volatile std::sig_atomic_t interrupts = 0;

void end_by(int signal) {
  for (std::size_t i = 0; drafts != nullptr && i < drafts->size(); ++i)
    unlink((*drafts)[i].c_str());
  (void)std::signal(signal, SIG_DFL);
  (void)std::raise(signal);
}

/// Two may be one request, as `timeout` sends it to the process and then to its group.
void note_interrupt(int signal) {
  interrupts = interrupts + 1;
  if (interrupts > 2) end_by(signal);
}

}  // namespace

void protect_outputs(const std::vector<std::string>& folders) {
  auto* const paths = new std::vector<std::string>();
  for (const std::string& folder : folders)
    paths->push_back((std::filesystem::path(folder) / platform::draft_name(0)).string());
  drafts = paths;
  platform::on_interrupt(end_by);
  platform::on_hangup(SIG_IGN);
  platform::outlive_closed_pipes();
}

bool are_outputs_protected() { return drafts != nullptr; }

void catch_interrupts() {
  platform::on_interrupt(note_interrupt);
  platform::on_hangup(note_interrupt);
}

bool is_interrupted() { return interrupts != 0; }

}  // namespace posefit::cli
