#include <iomanip>
#include <memory>
#include <sstream>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/simulation_options.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/cli/threads.h"
#include "palemap/clients/input/byte_stream.h"
#include "palemap/clients/input/text.h"
#include "palemap/core/planning/survey.h"
#include "palemap/proto/convert.h"
#include "palemap/v1/plan.pb.h"

namespace palemap::cli {
namespace {

struct ForecastOptions {
  std::string file;
  Threads threads;
};

// "--name=value" counts as two words.
std::vector<std::string> words_of(const std::string& line) {
  std::vector<std::string> words;
  std::istringstream stream(line);
  for (std::string word; stream >> std::quoted(word);) {
    const std::size_t sign = word.starts_with("--") ? word.find('=') : std::string::npos;
    words.push_back(word.substr(0, sign));
    if (sign != std::string::npos) words.push_back(word.substr(sign + 1));
  }
  return words;
}

Simulation simulation_of(const std::vector<std::string>& words) {
  SimulationOptions planet;
  const std::vector<Option> options = planet.options();
  for (auto word = words.begin(); word != words.end();) {
    const auto option = std::ranges::find(options, *word, &Option::name);
    if (option == options.end())
      throw UsageError(input::in_quotes(*word) + " is no option of a planet in palemap simulate");
    const auto values = ++word;
    if (words.end() - values < value_count(*option))
      throw UsageError(option->name + " needs " + option->value_name);
    word += value_count(*option);
    assign(*option, {values, word});
  }
  return planet.simulation();
}

std::vector<Simulation> read_simulations(const std::string& path) {
  input::ByteStream bytes = input::as_utf8(input::open_bytes(path));
  std::stringstream text;
  for (std::string part; !(part = bytes.read()).empty();) text << part;
  std::vector<Simulation> simulations;
  int number = 0;
  for (std::string line; std::getline(text, line);) {
    ++number;
    const std::vector<std::string> words = words_of(line);
    if (words.empty() || words.front().starts_with('#')) continue;
    try {
      simulations.push_back(simulation_of(words));
    } catch (const std::exception& error) {
      throw std::runtime_error(bytes.name() + ", line " + std::to_string(number) + ": " +
                               error.what());
    }
  }
  if (simulations.empty()) throw std::runtime_error(bytes.name() + " lists no planet");
  return simulations;
}

v1::Outcome to_message(const Outcome& outcome) {
  v1::Outcome message;
  message.set_refusal(outcome.refusal);
  message.set_constrained(outcome.constrained);
  const auto copy = [&](const std::optional<double>& value, void (v1::Outcome::*set)(double)) {
    if (value) (message.*set)(*value);
  };
  copy(outcome.obliquity_miss_deg, &v1::Outcome::set_obliquity_miss_deg);
  copy(outcome.obliquity_error_deg, &v1::Outcome::set_obliquity_error_deg);
  copy(outcome.axis_miss_deg, &v1::Outcome::set_axis_miss_deg);
  copy(outcome.period_miss_percent, &v1::Outcome::set_period_miss_percent);
  copy(outcome.period_error_percent, &v1::Outcome::set_period_error_percent);
  copy(outcome.glint_log_bayes_factor, &v1::Outcome::set_glint_log_bayes_factor);
  return message;
}

Exit run_forecast(const ForecastOptions& options) {
  const int threads = options.threads.count();
  for (const Outcome& outcome : survey(read_simulations(options.file), threads))
    print(to_json(to_message(outcome)) + "\n");
  return Exit::kSuccess;
}

}  // namespace

Command forecast_command() {
  const auto options = std::make_shared<ForecastOptions>();
  return {"forecast",
          "Forecast what many simulated planets would give, without solving them",
          {{"FILE", "", &options->file,
            "A line of `palemap simulate` options for each planet, or - for standard input",
            Need::kRequired},
           options->threads.option()},
          [options] { return run_forecast(*options); },
          "palemap forecast planets.txt"};
}

}  // namespace palemap::cli
