#include "palemap/clients/cli/command.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iterator>
#include <limits>
#include <new>
#include <type_traits>

#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/input/text.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/invalid_input.h"
#include "palemap/proto/convert.h"

namespace palemap::cli {
namespace {

using Values = std::vector<std::string>;

template <typename Number>
Number number_from(const Option& option, const std::string& text) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size() && std::isfinite(value)) {
    return value;
  }
  std::string kind = "a finite number";
  if constexpr (std::is_integral_v<Number>) {
    kind = "a whole number";
    if (error == std::errc::result_out_of_range || text.starts_with('-')) {
      kind += " from 0 to " + std::to_string(std::numeric_limits<Number>::max());
    }
  }
  throw UsageError(option.name + ": " + input::in_quotes(text) + " is not " + kind);
}

template <typename Number>
void store(const Option& option, const Values& values, Number& destination) {
  destination = number_from<Number>(option, values.at(0));
}

void store(const Option& /*option*/, const Values& /*values*/, bool& destination) {
  destination = true;
}

void store(const Option& option, const Values& values, Interval& destination) {
  destination = {number_from<double>(option, values.at(0)),
                 number_from<double>(option, values.at(1))};
}

void store(const Option& option, const Values& values, std::string& destination) {
  destination = values.at(0);
  const bool has_choices = option.value_name.find('|') != std::string::npos;
  if (has_choices &&
      (destination.find('|') != std::string::npos ||
       ("|" + option.value_name + "|").find("|" + destination + "|") == std::string::npos)) {
    throw UsageError(option.name + ": " + input::in_quotes(destination) + " is not one of " +
                     option.value_name);
  }
}

template <typename Value>
void store(const Option& option, const Values& values, std::optional<Value>& destination) {
  store(option, values, destination.emplace());
}

// Core calls a value "orbit.period_days" where the user typed --period-days.
const Option* option_for(const Command& command, const std::string& field) {
  std::string flag = "--" + field.substr(field.find_last_of('.') + 1);
  std::replace(flag.begin(), flag.end(), '_', '-');
  const auto found = std::find_if(command.options.begin(), command.options.end(),
                                  [&](const Option& option) { return option.name == flag; });
  return found == command.options.end() ? nullptr : &*found;
}

}  // namespace

std::vector<Command> all_commands() {
  return {
      solve_command(),    check_command(),     simulate_command(), plan_command(),
      forecast_command(), replay_command(),    watch_command(),    get_command(),
      history_command(),  status_command(),    export_command(),   samples_command(),
      model_command(),    correct_command(),   retract_command(),  prune_command(),
      remove_command(),   backup_command(),    verify_command(),   keygen_command(),
      spectrum_command(), reproduce_command(),
  };
}

std::vector<Option> joined(std::vector<std::vector<Option>> groups) {
  std::vector<Option> options;
  for (std::vector<Option>& group : groups) {
    std::move(group.begin(), group.end(), std::back_inserter(options));
  }
  return options;
}

std::vector<Option> under(const std::string& heading, std::vector<Option> options) {
  for (Option& option : options) option.heading = heading;
  return options;
}

int value_count(const Option& option) {
  if (std::holds_alternative<bool*>(option.destination)) return 0;
  return std::holds_alternative<std::optional<Interval>*>(option.destination) ? 2 : 1;
}

std::string default_text(const Option& option) {
  if (option.need == Need::kRequired) return "";
  const Destination& at = option.destination;
  if (const auto* value = std::get_if<int*>(&at)) return std::to_string(**value);
  if (const auto* value = std::get_if<std::uint32_t*>(&at)) return std::to_string(**value);
  if (const auto* value = std::get_if<double*>(&at)) return show(**value, 8);
  if (const auto* value = std::get_if<std::string*>(&at)) return **value;
  const auto* value = std::get_if<std::optional<double>*>(&at);
  return value != nullptr && **value ? show(***value, 8) : "";
}

void assign(const Option& option, const Values& values) {
  std::visit([&](auto* destination) { store(option, values, *destination); }, option.destination);
}

Exit run(const Command& command) {
  try {
    return command.run();
  } catch (const UsageError& error) {
    note(error.what());
    return Exit::kUsage;
  } catch (const InvalidInput& error) {
    const Option* option = option_for(command, error.field());
    note(option != nullptr ? option->name + ": " + error.reason() : error.what());
  } catch (const std::bad_alloc&) {
    note("out of memory");
  } catch (const std::exception& error) {
    note(error.what());
  }
  return Exit::kFailure;
}

std::string unknown_command(const std::string& name, const std::vector<Command>& commands) {
  std::vector<std::string> names;
  names.reserve(commands.size());
  for (const Command& command : commands) names.push_back(command.name);
  const std::optional<std::string> likely = input::closest(name, names);
  return "unknown command " + input::in_quotes(name) +
         (likely ? "; did you mean " + input::in_quotes(*likely) + "?"
                 : "; palemap --help lists them");
}

std::string version_line() { return "palemap " + version(); }

}  // namespace palemap::cli
