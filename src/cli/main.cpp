#include <CLI/CLI.hpp>

#include <iostream>
#include <new>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/system/system.hpp"
#include "posefit/core/option_style.hpp"
#include "posefit/version.hpp"

namespace posefit::cli {
namespace {

/// The parser would take "010" for octal.
std::string without_leading_zeros(std::string number) {
  const std::size_t first = std::min(number.find_first_not_of("+-"), number.size());
  while (number.size() > first + 1 && number[first] == '0' && number[first + 1] >= '0' &&
         number[first + 1] <= '9')
    number.erase(first, 1);
  return number;
}

/// From version 2.5 on, the parser would break an example's line, and leave the usage unlabelled.
class HelpFormatter : public CLI::Formatter {
 public:
  explicit HelpFormatter(std::string footer) : footer_(std::move(footer)) {}

  std::string make_help(const CLI::App* app, std::string name,
                        CLI::AppFormatMode mode) const override {
    return Formatter::make_help(app, std::move(name), mode) + footer_ + '\n';
  }

  std::string make_usage(const CLI::App* app, std::string name) const override {
    const std::string usage = Formatter::make_usage(app, name);
    return "Usage: " + usage.substr(std::min(usage.find(name), usage.size()));
  }

 private:
  std::string footer_;
};

void declare(CLI::App& app, const Argument& argument) {
  std::visit(
      [&](auto* target) {
        if constexpr (std::is_same_v<decltype(target), bool*>) {
          app.add_flag(argument.name, *target, argument.help);
        } else {
          const bool is_optional = argument.name.front() == '[';
          const std::string name =
              is_optional ? argument.name.substr(1, argument.name.size() - 2) : argument.name;
          CLI::Option* option = app.add_option(name, *target, argument.help);
          option->type_name(argument.value_name)->required(!is_optional && name.front() != '-');
          if constexpr (std::is_same_v<decltype(target), int*> ||
                        std::is_same_v<decltype(target), std::uint64_t*> ||
                        std::is_same_v<decltype(target), std::optional<int>*>)
            option->transform(without_leading_zeros);
          if (!argument.choices.empty()) option->check(CLI::IsMember(argument.choices));
        }
      },
      argument.target);
}

void declare(CLI::App& app, const Command& command, const Command*& chosen) {
  CLI::App* parser = app.add_subcommand(command.name, command.summary);
  parser->formatter(std::make_shared<HelpFormatter>("Example:\n  " + command.example));
  for (const Argument& argument : command.arguments) declare(*parser, argument);
  for (const Command& kind : command.kinds) declare(*parser, kind, chosen);
  parser->require_subcommand(command.kinds.empty() ? 0 : 1);
  if (command.kinds.empty()) parser->callback([&] { chosen = &command; });
}

Command calibrate_command() {
  return {"calibrate",
          "Calibrates a camera to a robot, or the tip of a pointer",
          "posefit calibrate pivot data/pointer_poses.csv",
          {},
          {},
          {calibrate_axes_command(), calibrate_hand_eye_command(), calibrate_pivot_command()}};
}

ExitStatus run(std::vector<std::string> arguments) {
  const std::vector<Command> commands{
      locate_command(),    probe_command(),  plan_command(),  fit_command(),     align_command(),
      find_command(),      stitch_command(), pnp_command(),   relpose_command(), localize_command(),
      calibrate_command(), track_command(),  chain_command(), info_command()};

  CLI::App app("Finds rigid poses and says how far to trust them.", "posefit");
  app.set_version_flag("--version",
                       std::string("posefit ") + version() + " (" + simd_target() + ")");
  app.formatter(std::make_shared<HelpFormatter>(
      "Exit status: 0 if every result is ok, 1 if one is not, 2 for bad usage or a bad file."));
  app.allow_windows_style_options(false);  // A path may start with a slash.
  app.require_subcommand(0, 1);
  const Command* chosen = nullptr;
  for (const Command& command : commands) declare(app, command, chosen);
  try {
    std::reverse(arguments.begin(), arguments.end());  // The parser takes them from the back.
    app.parse(arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kAllOk : kBadInput;
  }
  if (chosen == nullptr) {
    std::cerr << app.help();
    return kBadInput;
  }
  const ExitStatus status = chosen->run();
  if (has_output_failed()) throw std::runtime_error("cannot write to standard output");
  return status;
}

}  // namespace
}  // namespace posefit::cli

int main(int argc, char** argv) {
  posefit::set_option_style(posefit::OptionStyle::flag);
  try {
    return posefit::cli::run(posefit::cli::start_process(argc, argv));
  } catch (const std::bad_alloc&) {
    posefit::cli::print_error("there is not enough memory for this input");
  } catch (const std::exception& error) {
    posefit::cli::print_error(error.what());
  }
  return posefit::cli::kBadInput;
}
