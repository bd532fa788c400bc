#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "palemap/core/target.h"

// How a subcommand declares itself. Only main.cc knows the library that parses the arguments.
namespace palemap::cli {

enum class Exit { kSuccess = 0, kFailure = 1, kUsage = 2, kBadRows = 3, kCheckFailed = 4 };

// The arguments ask for something that cannot be done, whatever the data.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Where an option's value goes. What is there beforehand is the default, and the help shows it.
// A bool is a flag, and an Interval takes two numbers.
using Destination =
    std::variant<bool*, int*, std::uint32_t*, double*, std::string*, std::optional<int>*,
                 std::optional<std::uint32_t>*, std::optional<double>*, std::optional<std::string>*,
                 std::optional<Interval>*>;

enum class Need { kOptional, kRequired };

struct Option {
  std::string name;        // "--seed", or "LOG" for a positional argument.
  std::string value_name;  // "N". One such as "bvls|posterior" lists the only values allowed.
  Destination destination;
  std::string help;
  Need need = Need::kOptional;
  std::string heading = "Options";  // In the help.
  std::string excludes{};           // An option that may not be given with this one.
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  // Keeps the destinations alive. Reports failure by throwing.
  std::function<Exit()> run;
  std::string example;
};

Command solve_command();
Command check_command();
Command simulate_command();
Command plan_command();
Command forecast_command();
Command spectrum_command();
Command reproduce_command();
Command replay_command();
Command watch_command();
Command get_command();
Command history_command();
Command status_command();
Command export_command();
Command samples_command();
Command model_command();
Command correct_command();
Command retract_command();
Command prune_command();
Command remove_command();
Command backup_command();
Command verify_command();
Command keygen_command();

// In the order of the help.
std::vector<Command> all_commands();

// The options of several groups, one after another.
std::vector<Option> joined(std::vector<std::vector<Option>> groups);

// The same options, with a heading of their own in the help.
std::vector<Option> under(const std::string& heading, std::vector<Option> options);

// How many values the option takes: 0, 1 or 2.
int value_count(const Option& option);

// Empty for an option that has none.
std::string default_text(const Option& option);

// Throws UsageError for values that are not of the option's kind.
void assign(const Option& option, const std::vector<std::string>& values);

// Runs the command, and turns what it throws into a message and an exit code.
Exit run(const Command& command);

// Says that there is no such command, and which may have been meant.
std::string unknown_command(const std::string& name, const std::vector<Command>& commands);

std::string version_line();

}  // namespace palemap::cli
