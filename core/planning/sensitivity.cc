#include "palemap/core/planning/sensitivity.h"

#include <set>

#include "palemap/core/forward/lambert.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/posterior/model/planet_model.h"

namespace palemap {
namespace {

// Sets the planet's own share of the photon noise, and how much one order may leak into another.
constexpr double kTypicalAlbedo = 0.3;
// Short exposures are pooled into samples, of which there are enough to tell all the orders apart.
constexpr double kSamplesPerTurn = 2 * kHighestOrder + std::numbers::phi, kFewestSamples = 24;
constexpr double kSteadyOrbits = 0.01;  // The noise changes little in this time.
constexpr double kShortestDays = 1e-4;

double brightness(const Target& target, double days) {
  const auto [directions, distance] = view_at(target, target.epoch + days);
  return kernel_sum(directions) / square(distance);
}

std::size_t counterpart(const Band& band, const std::vector<TelescopeBand>& bands) {
  auto found = std::ranges::find(bands, band.name, &TelescopeBand::name);
  if (found != bands.end()) return found - bands.begin();
  if (!band.center_um) {
    throw InvalidInput("telescope", "has no band named \"" + band.name +
                                        "\"; give that band its center_um in the target file");
  }
  found = std::ranges::min_element(bands, {}, [&](const TelescopeBand& other) {
    return std::abs(other.center_um - band.center_um.value_or(0));
  });
  return found - bands.begin();
}

}  // namespace

Instrument telescope_instrument(const Target& target, Simulation setup) {
  const Telescope given = setup.telescope;
  check_telescope(given);
  Telescope& telescope = setup.telescope;
  telescope.bands.clear();
  if (telescope.counts) telescope.counts->white_planet = telescope.counts->sky = {};
  for (const Band& band : target.bands) {
    const std::size_t index = counterpart(band, given.bands);
    const TelescopeBand& like = given.bands[index];
    const double width_um = band.width_um.value_or(like.width_um);
    telescope.bands.push_back(
        {band.name, band.center_um.value_or(like.center_um), width_um, like.transmission});
    if (!telescope.counts || !given.counts) continue;
    const double share = width_um / like.width_um;
    telescope.counts->white_planet.push_back(share * given.counts->white_planet[index]);
    telescope.counts->sky.push_back(share * given.counts->sky[index]);
  }
  return {std::move(setup)};
}

Instrument logged_instrument(const Target& target, const Series& log,
                             const std::vector<Block>& blocks, const Simulation& setup) {
  std::vector<double> exposure_days;
  std::vector<std::vector<double>> weights(target.bands.size());
  for (const Block& block : blocks) {
    if (block.observed_days < kShortestDays) continue;
    exposure_days.push_back(log.smear_days[block.samples.front()]);
    const double scale = block.observed_days * square(brightness(target, block.days));
    for (int band = 0; band < log.bands; ++band) {
      double weight = 0;
      for (const int i : block.samples) weight += log.weight[i * log.bands + band];
      if (weight > 0) weights[band].push_back(weight / scale);
    }
  }
  if (exposure_days.empty()) {
    throw InvalidInput("telescope", "is needed, since the log is too short to show its noise");
  }
  Instrument instrument{{.distance_pc = setup.distance_pc,
                         .inner_working_angle_mas = setup.inner_working_angle_mas,
                         .exposure_s = std::clamp(86400 * quantile(exposure_days, 0.5), 1.0, 1e7)}};
  for (const std::vector<double>& band : weights) {
    instrument.logged_weight_per_day.push_back(band.empty() ? 0 : quantile(band, 0.5));
  }
  return instrument;
}

Sensitivity::Sensitivity(const Target& target, const Instrument& instrument)
    : target_(target), instrument_(instrument) {
  Simulation setup = instrument.setup;
  if (!instrument.logged_weight_per_day.empty() && setup.inner_working_angle_mas == 0) return;
  if (!target.orbit.semi_major_axis_au) {
    throw InvalidInput("orbit.semi_major_axis_au",
                       "is needed in the target file to work out what a telescope sees");
  }
  setup.epoch = target.epoch;
  setup.orbit = target.orbit;
  photometer_.emplace(setup);
}

std::vector<double> Sensitivity::weights_per_day(double days) const {
  const double time = target_.epoch + days;
  std::vector<double> weights = instrument_.logged_weight_per_day;
  if (!weights.empty() || !photometer_) {
    const bool seen = !photometer_ || photometer_->sees_any(time);
    for (double& weight : weights) weight *= seen ? square(brightness(target_, days)) : 0;
    return weights;
  }
  const auto [directions, distance] = view_at(target_, time);
  const double white = contrast_per_albedo(target_, directions, distance);
  const double separation_mas = photometer_->separation_mas(time);
  const Telescope& telescope = instrument_.setup.telescope;
  const int bands = static_cast<int>(target_.bands.size());
  std::set<int> turns;
  for (int band = 0; band < bands; ++band) {
    if (photometer_->sees(band, separation_mas)) turns.insert(band % turns_of(telescope));
  }
  const double days_between = instrument_.setup.exposure_s / 86400 *
                              telescope.observing.overhead_factor *
                              static_cast<double>(turns.size());
  // Speckles that change in a time τ have the power 2 σ² τ / (1 + (2π τ / P)²) at the spin's
  // period.
  const double memory_days = telescope.coronagraph.contrast_noise_hours / 24;
  const double speckles = 2 * square(telescope.coronagraph.contrast_noise) * memory_days /
                          (1 + square(2 * kPi * memory_days * turns_per_day_of(target_)));
  for (int band = 0; band < bands; ++band) {
    const double error = photometer_->error(band, kTypicalAlbedo * white, time);
    weights.push_back(photometer_->sees(band, separation_mas)
                          ? square(white) / (square(error) * days_between + speckles)
                          : 0);
  }
  return weights;
}

Blocks Sensitivity::observe(const Interval& days) const {
  const double length = days.high - days.low, exposure_days = instrument_.setup.exposure_s / 86400;
  const Observing& observing = instrument_.setup.telescope.observing;
  const double open = std::max(0.0, 1 - observing.rolls * observing.overhead_s / 86400 / length);
  const double turns_per_day = turns_per_day_of(target_);
  const double wanted = std::max(kFewestSamples, length * turns_per_day * kSamplesPerTurn);
  const int samples =
      std::max(1, static_cast<int>(std::min(wanted, length / exposure_days + 1e-3)));
  const double step = length / samples;
  Series series{static_cast<int>(target_.bands.size())};
  std::vector<double> weights;
  double valid_until = -HUGE_VAL;
  for (int k = 0; k < samples; ++k) {
    const double day = days.low + (k + 0.5) * step;
    if (day > valid_until) {
      valid_until = std::min(days.high, day + kSteadyOrbits * target_.orbit.period_days);
      weights = weights_per_day((day + valid_until) / 2);
    }
    if (open == 0 || std::ranges::max(weights) == 0) continue;
    series.days.push_back(day);
    series.smear_days.push_back(exposure_days);
    for (const double weight : weights) series.add(kTypicalAlbedo, weight * step * open);
  }
  return series.size() == 0 ? Blocks() : reduce_to_blocks(target_, series, turns_per_day);
}

std::vector<Interval> Sensitivity::visible(const std::vector<Interval>& windows) const {
  return photometer_ ? photometer_->visible_days(windows) : windows;
}

}  // namespace palemap
