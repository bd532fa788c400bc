#include <filesystem>
#include <memory>

#include "palemap/clients/cli/command.h"
#include "palemap/clients/cli/feeder.h"
#include "palemap/clients/cli/log_output.h"
#include "palemap/clients/export/atomic_file.h"
#include "palemap/clients/input/target_file.h"
#include "palemap/core/simulation/simulation.h"
#include "palemap/proto/convert.h"

namespace palemap::cli {
namespace {

struct Simulate {
  Simulation simulation;
  std::string world = "earth";
  std::optional<std::string> out;
  std::optional<std::string> target_out;
  std::optional<std::string> truth;
  Feed feed;
};

std::vector<Option> planet_options(Simulation& planet) {
  Orbit& orbit = planet.orbit;
  return {
      {"--name", "NAME", &planet.name, "The target's name"},
      {"--seed", "N", &planet.seed, "Seed of the noise, the clouds and a random world"},
      {"--obliquity-deg", "X", &planet.axis.obliquity_deg, "Tilt of the axis, 0 to 180"},
      {"--theta-s-deg", "X", &planet.axis.theta_s_deg,
       "Orbital longitude at the epoch, from northern summer solstice"},
      {"--spin-period-hours", "X", &planet.spin_period_hours, "Sidereal spin period"},
      {"--spin-period-search-hours", "LOW HIGH", &planet.spin_period_search_hours,
       "Give the target this range to search, in place of the period"},
      {"--cloud-cover", "X", &planet.cloud_cover, "Mean fraction of the planet under cloud"},
      {"--cloud-days", "X", &planet.cloud_days, "Time in which the clouds change"},
      {"--epoch", "JD", &planet.epoch, "When the observations begin"},
      {"--period-days", "X", &orbit.period_days, "Orbital period"},
      {"--semi-major-axis-au", "X", &orbit.semi_major_axis_au, "Size of the orbit"},
      {"--inclination-deg", "X", &orbit.inclination_deg, "Of the orbit; 0 is face-on"},
      {"--eccentricity", "X", &orbit.eccentricity, "Of the orbit"},
      {"--periastron-deg", "X", &orbit.periastron_deg, "Argument of periastron"},
      {"--periastron-time", "JD", &orbit.periastron_time,
       "Time of periastron (default: the epoch)"},
  };
}

std::vector<Option> telescope_options(Simulation& telescope) {
  return {
      {"--distance-pc", "X", &telescope.distance_pc, "Distance to the star"},
      {"--aperture-m", "X", &telescope.aperture_m, "The telescope's diameter"},
      {"--inner-working-angle-mas", "X", &telescope.inner_working_angle_mas,
       "No exposure is taken with the planet this near the star"},
      {"--exposure-s", "X", &telescope.exposure_s, "Length of each exposure"},
      {"--days", "X", &telescope.days, "Length of the observations (default: one orbit)"},
      {"--noise-scale", "X", &telescope.noise_scale, "Multiplies the noise and the error bars"},
  };
}

void settle_files(Simulate& request) {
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

void write_truth(const Simulation& simulation, const std::string& path) {
  v1::Truth truth;
  truth.set_obliquity_deg(simulation.axis.obliquity_deg);
  truth.set_theta_s_deg(simulation.axis.theta_s_deg);
  truth.set_spin_period_hours(simulation.spin_period_hours);
  *truth.mutable_map() = to_proto(true_map(simulation));
  exports::write_atomically(path, to_json(truth) + "\n");
}

Exit run_simulate(Simulate& request) {
  settle_files(request);
  Simulation& simulation = request.simulation;
  simulation.world = request.world == "earth"    ? World::kEarth
                     : request.world == "random" ? World::kRandom
                                                 : World::kOcean;
  const Target target = simulated_target(simulation);
  const std::vector<Exposure> exposures = simulate(simulation);
  if (exposures.empty()) {
    throw std::runtime_error(
        "no exposure is taken; lengthen --days or lessen --inner-working-angle-mas");
  }
  if (request.target_out) {
    exports::write_atomically(*request.target_out, input::target_file_text(target));
  }
  if (request.truth) write_truth(simulation, *request.truth);

  if (request.out) {
    LogOutput log(*request.out, {target, input::LogWriter::Sources::kOmitted});
    for (const Exposure& exposure : exposures) log.add(exposure);
    log.finish(request.target_out);
    return Exit::kSuccess;
  }
  Feeder feeder(request.feed, target);
  std::uint64_t refused = 0;
  feeder.send(exposures, 1.0, [&](std::size_t /*index*/, const std::string& problem) {
    if (refused++ == 0) note(problem + ". For another planet, give another --name");
  });
  feeder.finish(refused);
  return refused == 0 ? Exit::kSuccess : Exit::kBadRows;
}

}  // namespace

Command simulate_command() {
  const auto request = std::make_shared<Simulate>();
  return {"simulate", "Observe a simulated planet, into a log or live to the daemon",
          joined({{{"--out", "LOG", &request->out,
                    "Write a CSV log, or - for standard output (default: send to the daemon)"},
                   {"--target-out", "FILE", &request->target_out,
                    "Write the target file (default: beside the log, as .toml)"},
                   {"--truth", "FILE", &request->truth, "Write the true axis and map, as JSON"},
                   {"--world", "earth|random|ocean", &request->world, "The planet's surface"}},
                  planet_options(request->simulation),
                  telescope_options(request->simulation),
                  request->feed.options()}),
          [request] { return run_simulate(*request); },
          "palemap simulate --obliquity-deg 23.4 --distance-pc 10 --out earth.csv"};
}

}  // namespace palemap::cli
