#include "palemap/core/planning/assumed_planet.h"

#include "palemap/core/forward/lambert.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/random.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/effects/effects.h"
#include "palemap/core/simulation/planet_light.h"
#include "palemap/core/simulation/true_target.h"

namespace palemap {
namespace {

// The view reaches a thin crescent, and so shows the air and the glint.
constexpr double kInclinationDeg = 65;
constexpr Axis kAxis{45, 130};
// Visits of the usual length, since the model only roughly says how weather averages out.
constexpr int kVisitsInOrbit = 24, kSamplesInVisit = 60;
constexpr double kDayHours = 24, kStepDays = 1 / 14.7;
// Of a sample's albedo at half phase. Earth's ground and weather stand well above it in each visit.
constexpr double kNoise = 0.006;

// Chance must not give the planet a rare effect, which every forecast would then have.
const Effects& usual_effects() {
  static const Effects effects = [] {
    Effects all = all_effects();
    for (Effect& effect : all) effect.use = effect.use == Use::kRare ? Use::kRival : effect.use;
    return all;
  }();
  return effects;
}

// A band of unknown wavelength is placed between 0.4 and 0.9 µm by its turn in the list.
Telescope telescope_for(const std::vector<Band>& bands) {
  Telescope telescope = paper_telescope();
  telescope.counts.reset();
  telescope.bands.clear();
  for (const Band& band : bands) {
    const double place =
        (static_cast<double>(telescope.bands.size()) + 0.5) / static_cast<double>(bands.size());
    const double center_um =
        std::clamp(band.center_um.value_or(std::lerp(0.4, 0.9, place)), 0.2, 2.3);
    const double width_um = std::min(band.width_um.value_or(0.1), 0.2);
    telescope.bands.push_back({band.name, center_um, width_um});
  }
  return telescope;
}

Series clear_view(const Simulation& planet, const Target& target, int orbits) {
  PlanetLight light(planet, target);
  std::mt19937_64 random = random_stream(planet.seed, Stream::kNoise);
  std::normal_distribution<double> normal;
  Series series{static_cast<int>(target.bands.size())};
  const double flux_noise = kNoise * contrast_per_albedo(target, {{1, 0, 0}, {0, 1, 0}}, 1);
  for (int k = 0; k < orbits * kVisitsInOrbit * kSamplesInVisit; ++k) {
    const int visit = k / kSamplesInVisit;
    const double days =
        (visit + 0.5) * target.orbit.period_days / kVisitsInOrbit + k % kSamplesInVisit * kStepDays;
    const double time = target.epoch + days;
    const auto [directions, distance] = view_at(target, time);
    const double white = contrast_per_albedo(target, directions, distance);
    series.days.push_back(days);
    series.smear_days.push_back(0);
    for (const double contrast : light.mean_contrast({time, time + 1e-6})) {
      series.add((contrast + flux_noise * normal(random)) / white, square(white / flux_noise));
    }
  }
  return series;
}

}  // namespace

Simulation usual_planet(const Target& target, std::optional<double> cloud_cover) {
  Simulation planet = earth_preset();
  planet.seasons = planet.moon_radius_earth = 0;
  const bool clouds_expected =
      target.surfaces.empty() || std::ranges::count(target.surfaces, Role::kCloud, &Surface::role);
  planet.cloud_cover = cloud_cover.value_or(clouds_expected ? planet.cloud_cover : 0);
  return planet;
}

Inference fitted_in_clear_view(Simulation planet, const std::vector<Band>& bands, int orbits,
                               int threads) {
  planet.axis = kAxis;
  planet.deck_period_hours *= kDayHours / planet.spin_period_hours;
  planet.spin_period_hours = kDayHours;
  planet.orbit = {.period_days = 365, .semi_major_axis_au = 1, .inclination_deg = kInclinationDeg};
  planet.telescope = telescope_for(bands);
  planet.observer_orbit_au = planet.days = std::nullopt;
  planet.light_delay = false;
  planet.schedule.clear();
  Target target = true_target(planet);
  const Series series = clear_view(planet, target, orbits);
  target.planet.axis = kAxis;
  Inference fit = infer(target, series, usual_effects(), {.threads = threads});
  fit.selection.has_weather = planet.cloud_cover > 0;
  return fit;
}

}  // namespace palemap
