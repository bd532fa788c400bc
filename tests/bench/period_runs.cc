// Searches simulated planets for their apparent period, and prints each run as JSON for period.py.
#include <cmath>
#include <cstdio>
#include <ctime>
#include <random>
#include <string>

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/simulation/simulation.h"
#include "palemap/core/spin_period/apparent_period.h"

namespace palemap {
namespace {

constexpr Interval kSearchHours{6, 60};

// Six visits of three days with a 6 m telescope at 10 pc, changed by the words in `kind`.
Simulation planet(const std::string& kind, std::uint32_t seed) {
  std::mt19937_64 random(seed);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const auto has = [&](const char* word) { return kind.find(word) != std::string::npos; };
  Simulation simulation = has("cloudy") ? earth_preset() : Simulation{};
  simulation.seed = seed;
  simulation.world = has("blank") ? World::kOcean : seed % 3 ? World::kRandom : World::kEarth;
  simulation.axis = {std::acos(between(-1, 1)) * 180 / kPi, between(0, 360)};
  simulation.spin_period_hours = 10 * std::pow(5, between(0, 1));
  simulation.orbit.inclination_deg = between(20, 70);
  simulation.distance_pc = 10;
  if (has("cloudy")) simulation.throughput_drift = simulation.speckle_drift = 0.05;
  if (has("year")) return simulation;
  simulation.aperture_m = 6;
  simulation.exposure_s = 7200;
  simulation.visits = has("one") ? 1 : 6;
  simulation.visit_days = 3;
  if (has("fixed")) {
    simulation.world = World::kEarth;
    simulation.axis = Simulation().axis;
    simulation.spin_period_hours = 19.3;
    simulation.orbit.inclination_deg = 60;
  }
  return simulation;
}

void run(const Simulation& simulation) {
  const Target target = simulated_target(simulation);
  const std::vector<Exposure> exposures = simulate(simulation);
  Series series;
  extend_series(target, reader_of(exposures), {0, 1e9}, {.bin_days = 0.02}, series);
  const std::clock_t began = std::clock();
  const ApparentPeriod found =
      find_apparent_period(target, series, {24 / kSearchHours.high, 24 / kSearchHours.low}, 1);
  std::printf(R"({"seconds": %g, "true_per_day": %.8g, "reason": "%s", "rates": [)",
              static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC,
              24 / simulation.spin_period_hours, found.reason.c_str());
  for (const ApparentRate& rate : found.rates) {
    std::printf("%s[%.8g, %g, %g]", &rate == found.rates.data() ? "" : ", ", rate.turns_per_day,
                rate.error_per_day, rate.probability);
  }
  std::printf("]}");
}

}  // namespace
}  // namespace palemap

int main(int count, char** words) {
  if (count != 4) {
    std::fputs("usage: period_runs KIND FIRST_SEED RUNS\n", stderr);
    return 2;
  }
  const int first = std::stoi(words[2]), runs = std::stoi(words[3]);
  for (int seed = first; seed < first + runs; ++seed) {
    std::fputs(seed == first ? "[" : ",\n", stdout);
    palemap::run(palemap::planet(words[1], seed));
  }
  std::puts("]");
}
