#include <filesystem>
#include <memory>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/feeder.h"
#include "palemap/clients/cli/log_output.h"
#include "palemap/clients/cli/observed.h"
#include "palemap/clients/cli/simulation_options.h"
#include "palemap/clients/cli/threads.h"
#include "palemap/clients/cli/truth.h"
#include "palemap/clients/export/atomic_file.h"
#include "palemap/clients/input/input_record.h"
#include "palemap/clients/input/target_file.h"
#include "palemap/core/estimation/estimator.h"
#include "palemap/core/estimation/fit_details.h"
#include "palemap/core/simulation/simulation.h"
#include "palemap/proto/convert.h"

namespace palemap::cli {
namespace {

struct Simulate {
  SimulationOptions planet;
  std::optional<std::string> like;
  std::optional<std::string> target;
  BadRows bad_rows;
  Threads threads;
  std::optional<std::string> out;
  std::optional<std::string> target_out;
  std::optional<std::string> truth;
  Feed feed;
};

struct Simulated {
  Target target;
  std::vector<Exposure> exposures;
  v1::Truth truth;
};

void settle_files(Simulate& request) {
  if (request.like.has_value() != request.target.has_value()) {
    throw UsageError("--like LOG and --target FILE go together");
  }
  if (!request.out) return;
  const Feed& feed = request.feed;
  if (feed.speed || feed.wait || feed.wait_for_errors || feed.json) {
    throw UsageError("--speed, --wait and --json are for sending to a daemon; leave out --out");
  }
  if (*request.out != "-") {
    check_csv_name(*request.out);
    if (!request.target_out) {
      request.target_out = std::filesystem::path(*request.out).replace_extension(".toml");
    }
  }
  if (request.out == request.target_out || request.out == request.truth ||
      (request.truth && request.truth == request.target_out)) {
    throw UsageError("the log, the target file and the truth each need a name of their own");
  }
}

void keep_inputs(const Simulate& request, const std::vector<std::string>& inputs) {
  for (const auto& output : {request.out, request.target_out, request.truth}) {
    for (const std::string& path : inputs) {
      std::error_code missing;
      if (output && std::filesystem::equivalent(*output, path, missing)) {
        throw UsageError(*output +
                         " is read, and would be overwritten; give the output another name");
      }
    }
  }
}

Simulated from_options(const Simulate& request) {
  const Simulation simulation = request.planet.simulation();
  return {simulated_target(simulation), simulate(simulation),
          request.truth ? truth_of(simulation) : v1::Truth()};
}

Simulated like_log(Simulate& request) {
  const int threads = request.threads.count();
  const Observed observed = observed_in_files(*request.like, *request.target, request.bad_rows);
  const Estimate estimate =
      solve(observed.target, observed.exposures, {.bvls = false, .threads = threads});
  DrawnPlanet planet =
      FitDetails(estimate, observed.exposures, threads).draw_planet(request.planet.seed(), 0);
  Simulated simulated{observed.target, std::move(planet.exposures)};
  simulated.target.name = request.planet.name().value_or(observed.target.name + "-like");
  simulated.truth.set_obliquity_deg(planet.axis.obliquity_deg);
  simulated.truth.set_theta_s_deg(planet.axis.theta_s_deg);
  simulated.truth.set_spin_period_hours(planet.spin_period_hours);
  return simulated;
}

// The log and its fit settle all but the name and the seed.
std::vector<Option> unless_like(std::vector<Option> options) {
  for (Option& option : options) {
    if (option.name != "--name" && option.name != "--seed") option.excludes = "--like";
  }
  return options;
}

Exit run_simulate(Simulate& request) {
  settle_files(request);
  if (request.like) keep_inputs(request, {*request.like, request.target.value()});
  const input::InputRecord record;  // Of the planet, its map, the telescope and the schedule.
  const auto [target, exposures, truth] = request.like ? like_log(request) : from_options(request);
  keep_inputs(request, record.paths());
  if (request.target_out) {
    exports::write_atomically(*request.target_out, input::target_file_text(target));
  }
  if (request.truth) exports::write_atomically(*request.truth, to_json(truth) + "\n");

  if (request.out) {
    using Sources = input::LogWriter::Sources;
    const bool named =
        std::ranges::any_of(exposures, [](const Exposure& one) { return !one.source.empty(); });
    LogOutput log(*request.out, {target, named ? Sources::kWritten : Sources::kOmitted});
    for (const Exposure& exposure : exposures) log.add(exposure);
    log.finish(request.target_out);
    return request.bad_rows.exit_code();
  }
  Feeder feeder(request.feed, target);
  std::uint64_t refused = 0;
  feeder.send(exposures, 1.0, [&](std::size_t /*index*/, const std::string& problem) {
    if (refused++ == 0) note(problem + ". For another planet, give another --name");
  });
  feeder.finish(refused);
  return refused == 0 ? request.bad_rows.exit_code() : Exit::kBadRows;
}

}  // namespace

Command simulate_command() {
  const auto request = std::make_shared<Simulate>();
  return {"simulate", "Observe a simulated planet, into a log or live to the daemon",
          joined({{{"--out", "LOG", &request->out,
                    "Write a CSV log, or - for standard output (default: send to the daemon)"},
                   {"--target-out", "FILE", &request->target_out,
                    "Write the target file (default: beside the log, as .toml)"},
                   {"--truth", "FILE", &request->truth,
                    "Write the true axis, maps and spectra, as JSON"},
                   {"--like", "LOG", &request->like,
                    "Draw the planet from this log's fit, and observe it as the log did"},
                   {"--target", "FILE", &request->target, "The target file of that log"},
                   request->bad_rows.option(),
                   request->threads.option()},
                  unless_like(request->planet.options()),
                  request->feed.options()}),
          [request] { return run_simulate(*request); },
          "palemap simulate --obliquity-deg 23.4 --distance-pc 10 --out earth.csv"};
}

}  // namespace palemap::cli
