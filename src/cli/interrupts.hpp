// What Ctrl-C, a closed pipe and a terminal that hangs up do to the program.
#pragma once

#include <string>
#include <vector>

namespace posefit::cli {

/// For a command that writes files into these folders. It then outlives its terminal and the reader
/// of its output, and Ctrl-C leaves no draft there.
void protect_outputs(const std::vector<std::string>& folders);
bool are_outputs_protected();

/// From now on, Ctrl-C, a request to end or a hangup breaks off a read and sets `is_interrupted`. A
/// third one ends the program.
void catch_interrupts();
bool is_interrupted();

}  // namespace posefit::cli
