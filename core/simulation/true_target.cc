#include "palemap/core/simulation/true_target.h"

#include "palemap/core/checks.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/simulation/own_planet.h"
#include "palemap/core/simulation/photometer.h"
#include "palemap/core/simulation/spectra.h"

namespace palemap {
namespace {

// Land may have taken the place of the surface that an option needs.
void check_own_planet(const Simulation& simulation) {
  const auto own = surfaces_by_cover(*simulation.own);
  if (simulation.wind_m_per_s > 0 && (!own[kSea] || own[kSea]->kind != OwnSurface::Kind::kOcean)) {
    throw InvalidInput("wind_m_per_s", "needs a surface with kind = \"ocean\"");
  }
  if (std::max(simulation.seasons, simulation.morning_frost) > 0 &&
      (!own[kSnow] || own[kSnow]->kind != OwnSurface::Kind::kIce)) {
    throw InvalidInput(simulation.seasons > 0 ? "seasons" : "morning_frost",
                       "needs a surface with kind = \"ice\"");
  }
}

// Those that an observer is told of. None where they could not be told apart.
std::vector<Surface> known_surfaces(const Simulation& simulation, const std::vector<Band>& bands) {
  const bool cloudy = std::max({simulation.cloud_cover, simulation.afternoon_clouds,
                                simulation.deck_cover, simulation.storm_cover}) > 0;
  std::vector<Surface> surfaces = cover_spectra(simulation, bands);
  // Four bands cannot separate Earth's five surfaces, and snow looks like cloud.
  surfaces.erase(surfaces.begin() + (cloudy ? kSnow : kCloud));
  if (simulation.own) surfaces = surfaces_present(simulation, bands, cloudy, false);
  const bool told_apart = std::ranges::all_of(surfaces, [&](const Surface& surface) {
    return std::ranges::max(surface.albedo) >= 1e-6 &&
           std::ranges::count(surfaces, surface.albedo, &Surface::albedo) == 1;
  });
  const bool fit = surfaces.size() <= bands.size() && surfaces.size() >= (cloudy ? 3U : 2U);
  return told_apart && fit ? surfaces : std::vector<Surface>();
}

void check_simulation(const Simulation& simulation) {
  check_range("obliquity_deg", simulation.axis.obliquity_deg, 0, 180);
  check_range("theta_s_deg", simulation.axis.theta_s_deg, -360, 360);
  check_range("cloud_cover", simulation.cloud_cover, 0, 1);
  check_range("cloud_days", simulation.cloud_days, 0.1, 1e4);
  check_range("cloud_belts", simulation.cloud_belts, 0, 10);
  check_range("cloud_decks", simulation.cloud_decks, 0, 10);
  check_range("cloud_lobe", simulation.cloud_lobe, 0, 0.95);
  check_range("pressure_bar", simulation.pressure_bar, 0, 100);
  check_range("cloud_top_bar", simulation.cloud_top_bar.value_or(0), 0, simulation.pressure_bar);
  check_range("radius_earth", simulation.radius_earth, 0.01, 30);
  if (simulation.own) check_own_planet(simulation);
  check_range("wind_m_per_s", simulation.wind_m_per_s, 0, 30);
  check_range("seasons", simulation.seasons, 0, 1);
  check_range("regolith", simulation.regolith, 0, 1);
  check_range("moon_radius_earth", simulation.moon_radius_earth, 0, 1);
  check_range("afternoon_clouds", simulation.afternoon_clouds, 0, 1);
  check_range("morning_frost", simulation.morning_frost, 0, 1);
  check_range("deck_cover", simulation.deck_cover, 0, 1);
  check_range("deck_period_hours", simulation.deck_period_hours, 0.1, 1e5);
  check_range("storm_cover", simulation.storm_cover, 0, 1);
  check_range("storm_days", simulation.storm_days, 0.1, 1e4);
  check_telescope(telescope_of(simulation));
  check_range("throughput_drift", simulation.throughput_drift, 0, 1);
  check_range("speckle_drift", simulation.speckle_drift, 0, 100);
  check_range("speckle_noise", simulation.speckle_noise, 0, 100);
  check_range("speckle_hours", simulation.speckle_hours, 0.01, 1e4);
  check_range("sources", simulation.sources, 1, 1000);
  check_range("source_hours", simulation.source_hours.value_or(1), 0.01, 1e6);
  check_range("source_gain", simulation.source_gain, 0, 1);
  check_range("source_offset", simulation.source_offset, 0, 100);
  if (!simulation.observer_orbit_au) return;
  check_range("observer_orbit_au", *simulation.observer_orbit_au, 1e-3, 1e4);
  const double planet_au = simulation.orbit.semi_major_axis_au.value_or(1);
  if (std::abs(*simulation.observer_orbit_au / planet_au - 1) <
      simulation.orbit.eccentricity + 0.01) {
    throw InvalidInput("observer_orbit_au",
                       "crosses the planet's orbit; make it smaller or larger");
  }
  if (simulation.inner_working_angle_mas > 0 ||
      simulation.telescope.coronagraph.inner_working_angle > 0) {
    throw InvalidInput("observer_orbit_au", "needs a telescope with no inner working angle");
  }
}

}  // namespace

Target true_target(const Simulation& simulation) {
  check_simulation(simulation);
  Target target{.name = simulation.name,
                .epoch = simulation.epoch,
                .planet = {.spin_period_hours = simulation.spin_period_hours,
                           .radius_earth = simulation.radius_earth},
                .orbit = simulation.orbit};
  if (simulation.observer_orbit_au) target.geometry = Geometry::kVectors;
  if (simulation.light_delay) {
    target.clock.at = simulation.observer_orbit_au ? TimeAt::kEarth : TimeAt::kBarycentre;
  }
  for (const TelescopeBand& band : simulation.telescope.bands) {
    target.bands.push_back({band.name, band.center_um, band.width_um});
  }
  target.surfaces = known_surfaces(simulation, target.bands);
  check_target(target);
  return target;
}

}  // namespace palemap
