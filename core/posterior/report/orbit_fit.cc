#include "palemap/core/posterior/report/orbit_fit.h"

#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/report/parameter_draws.h"

namespace palemap {
namespace {

// The errors are then good to 2 %.
constexpr int kDraws = 1000;

std::map<std::string, double> given_errors(const Target& target) {
  const Orbit& orbit = target.orbit;
  std::map<std::string, double> errors{{"spin_period_hours", target.planet.spin_period_error_hours},
                                       {"period_days", orbit.period_error_days},
                                       {"inclination_deg", orbit.inclination_error_deg},
                                       {"eccentricity", orbit.eccentricity_error},
                                       {"periastron_deg", orbit.periastron_error_deg},
                                       {"periastron_time", orbit.periastron_time_error_days}};
  std::map<std::string, Moments> scatter;
  for (const OrbitSample& s : orbit.samples) {
    const Orbit drawn{.period_days = s.period_days,
                      .inclination_deg = s.inclination_deg,
                      .eccentricity = s.eccentricity,
                      .periastron_deg = s.periastron_deg,
                      .periastron_time = s.periastron_time};
    for (const auto& [key, value] : elements_of(target, drawn, 0)) scatter[key].add(value);
  }
  for (const auto& [key, moments] : scatter) errors[key] += moments.deviation();
  std::erase_if(errors, [&](const auto& entry) {
    return entry.second == 0 ||
           (target.geometry == Geometry::kVectors && entry.first != "spin_period_hours");
  });
  return errors;
}

}  // namespace

std::map<std::string, double> elements_of(const Target& target, const Orbit& orbit,
                                          double spin_period_hours) {
  const double given_time = target.orbit.periastron_time.value_or(target.epoch);
  const double time = orbit.periastron_time.value_or(target.epoch);
  const double given_angle = target.orbit.periastron_deg;
  return {{"spin_period_hours", spin_period_hours},
          {"period_days", orbit.period_days},
          {"inclination_deg", orbit.inclination_deg},
          {"eccentricity", orbit.eccentricity},
          {"periastron_deg", given_angle + wrap_180(orbit.periastron_deg - given_angle)},
          {"periastron_time", given_time + std::remainder(time - given_time, orbit.period_days)}};
}

OrbitFit orbit_fit_of(const Inference& inference, std::uint32_t seed) {
  const Target& target = inference.observations->target;
  OrbitFit fit{.exact = inference.model.hypothesis().orbit.dimensions() == 0};
  const std::map<std::string, double> errors = given_errors(target);
  if (errors.empty()) return fit;

  std::vector<PlanetModel> models;
  for (const Solution& solution : inference.selection.solutions) {
    models.push_back(inference.model.with(solution.hypothesis));
  }
  std::map<std::string, Moments> found;
  for (const auto& [solution, at] : draw_parameters(inference, kDraws, seed)) {
    const PlanetModel& model = models[solution];
    for (const auto& [key, value] :
         elements_of(target, model.orbit(at), 24 / model.turns_per_day(at))) {
      found[key].add(value);
    }
  }
  const auto given = elements_of(target, target.orbit, 24 / turns_per_day_of(target));
  for (const auto& [key, error] : errors) {
    fit.elements.push_back({key, given.at(key), error, found[key].mean(), found[key].deviation()});
  }
  return fit;
}

}  // namespace palemap
