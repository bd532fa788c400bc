#include "palemap/core/planning/scenarios.h"

#include <numeric>

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/random.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

constexpr double kMostEccentricity = 0.97;

// A Fibonacci lattice.
Axis even_axis(const Interval& obliquity_deg, int k, int count) {
  const double height = std::lerp(std::cos(radians(obliquity_deg.low)),
                                  std::cos(radians(obliquity_deg.high)), (k + 0.5) / count);
  return {degrees(std::acos(height)), wrap_360(360 * std::numbers::phi * k)};
}

// Systematic sampling, with each node of the grid weighted by its area on the sphere.
std::vector<Axis> likely_axes(const AxisSurface& surface, int count) {
  constexpr double kPoleCapDeg = 1;
  const std::size_t columns = surface.theta_s_deg.size();
  const double least = std::ranges::min(surface.delta_chi2);
  std::vector<double> below(surface.delta_chi2.size());
  for (std::size_t node = 0; node < below.size(); ++node) {
    const double tilt =
        std::clamp(surface.obliquity_deg[node / columns], kPoleCapDeg, 180 - kPoleCapDeg);
    below[node] = std::sin(radians(tilt)) * std::exp((least - surface.delta_chi2[node]) / 2);
  }
  std::partial_sum(below.begin(), below.end(), below.begin());
  std::vector<Axis> axes;
  for (int k = 0; k < count; ++k) {
    const std::size_t node =
        std::ranges::lower_bound(below, (k + 0.5) / count * below.back()) - below.begin();
    axes.push_back({surface.obliquity_deg[node / columns], surface.theta_s_deg[node % columns]});
  }
  return axes;
}

Orbit drawn_orbit(const Target& target, int k) {
  const Orbit& given = target.orbit;
  OrbitSample drawn;
  if (given.samples.empty()) {
    std::mt19937_64 random = random_stream(1, Stream::kResample, k);
    std::normal_distribution<double> normal;
    drawn = {given.period_days + given.period_error_days * normal(random),
             given.inclination_deg + given.inclination_error_deg * normal(random),
             given.eccentricity + given.eccentricity_error * normal(random),
             given.periastron_deg + given.periastron_error_deg * normal(random),
             given.periastron_time.value_or(target.epoch) +
                 given.periastron_time_error_days * normal(random)};
  } else {
    drawn = given.samples[even_sample(k, given.samples.size())];
  }
  const double most = std::max(kMostEccentricity, given.eccentricity);
  return {.period_days = std::max(drawn.period_days, given.period_days / 10),
          .semi_major_axis_au = given.semi_major_axis_au,
          .inclination_deg = drawn.inclination_deg,
          .eccentricity = std::min(std::abs(drawn.eccentricity), most),
          .periastron_deg = drawn.periastron_deg,
          .periastron_time = drawn.periastron_time};
}

double probability_of_sea(const Estimate& estimate) {
  if (!estimate.posterior || !estimate.posterior->glint) return 0.5;
  return 1 / (1 + std::exp(-estimate.posterior->glint->log_bayes_factor.value_or(0)));
}

}  // namespace

std::optional<KnownRate> known_rate(const Target& target, const Estimate& estimate) {
  const auto rate = [](double hours, double error_hours) {
    return KnownRate{24 / hours, 24 * error_hours / square(hours)};
  };
  const Planet& planet = target.planet;
  if (planet.spin_period_hours) {
    return rate(*planet.spin_period_hours, planet.spin_period_error_hours);
  }
  const SpinSearch search = estimate.spin_search.value_or(SpinSearch{});
  if (search.period_hours && search.error_hours) {
    return rate(*search.period_hours, *search.error_hours);
  }
  if (search.apparent_period_hours && search.apparent_error_hours) {
    return rate(*search.apparent_period_hours, *search.apparent_error_hours);
  }
  return std::nullopt;
}

std::vector<Scenario> draw_scenarios(const Target& target, const Estimate& estimate, int count) {
  const std::optional<KnownRate> rate = known_rate(target, estimate);
  std::vector<Axis> axes;
  if (target.planet.axis) {
    axes.assign(count, *target.planet.axis);
  } else if (estimate.posterior && !estimate.posterior->axis_surface.delta_chi2.empty()) {
    axes = likely_axes(estimate.posterior->axis_surface, count);
  }
  const double sea = probability_of_sea(estimate);
  std::vector<Scenario> scenarios;
  for (int k = 0; k < count; ++k) {
    Scenario scenario{
        target, axes.empty() ? even_axis(target.planet.obliquity_range_deg, k, count) : axes[k]};
    scenario.target.orbit = drawn_orbit(target, k);
    scenario.has_sea = std::fmod((k + 0.5) * std::numbers::sqrt3, 1) < sea;
    if (rate) {
      scenario.target.planet.spin_period_hours = 24 / rate->per_day;
    } else {
      const auto [low, high] = target.planet.spin_period_search_hours.value();
      const double share = std::fmod((k + 0.5) * std::numbers::sqrt2, 1);
      scenario.target.planet.spin_period_hours = low * std::pow(high / low, share);
    }
    scenarios.push_back(std::move(scenario));
  }
  return scenarios;
}

}  // namespace palemap
