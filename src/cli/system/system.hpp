// What the program asks of the operating system. posix.cpp and windows.cpp each provide all of it.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace posefit::cli {

/// The first call, while there is one thread. It returns the arguments after the program's name, in
/// UTF-8 and with their wildcards expanded.
std::vector<std::string> start_process(int argc, char** argv);

/// It may run in a signal's handler or in a thread of its own. It also breaks off `read_input`.
using SignalHandler = void (*)(int signal);

/// For Ctrl-C and a request to end.
void on_interrupt(SignalHandler handler);
/// For a terminal that goes away. Under `nohup`, that stays ignored.
void on_hangup(SignalHandler handler);
/// As far as the system allows, the program outlives its terminal and the reader of its output.
void outlive_listeners();
/// For a `SignalHandler`: removes the files, and ends as that signal would have.
void end_by_signal(int signal, const std::vector<std::filesystem::path>& files);

bool is_error_stream_a_terminal();
bool is_standard_input(const std::filesystem::path& path);
bool is_input_waiting();
/// It waits for some bytes of standard input. 0 means its end.
std::size_t read_input(char* bytes, unsigned size);
/// What is waiting on standard input; it never waits for more.
std::string read_waiting_input();

}  // namespace posefit::cli
