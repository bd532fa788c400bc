#include "palemap/core/simulation/simulation.h"

#include "palemap/core/geometry/healpix.h"
#include "palemap/core/geometry/viewing.h"
#include "palemap/core/infra/checks.h"
#include "palemap/core/infra/random.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/infra/vector_kernels.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/limits.h"
#include "palemap/core/simulation/telescope.h"
#include "palemap/core/simulation/worlds.h"

namespace palemap {
namespace {

constexpr double kMaxExposures = 5e6;

// Round albedos, chosen so that Earth gives the paper's mean counts.
using Spectrum = std::array<double, kPaperBands>;
constexpr Spectrum kOceanAlbedo{0.1, 0.075, 0.055, 0.04};
constexpr Spectrum kVegetationAlbedo{0.095, 0.1, 0.07, 0.29};
constexpr Spectrum kSoilAlbedo{0.165, 0.235, 0.32, 0.36};
constexpr Spectrum kSnowAlbedo{0.85, 0.85, 0.82, 0.75};
constexpr Spectrum kCloudAlbedo{0.63, 0.63, 0.635, 0.64};

double exposure_count(const Simulation& simulation) {
  return std::floor(simulation.days.value_or(simulation.orbit.period_days) * 86400 /
                        simulation.exposure_s +
                    1e-3);
}

void check_simulation(const Simulation& simulation) {
  check_range("obliquity_deg", simulation.axis.obliquity_deg, 0, 180);
  check_range("theta_s_deg", simulation.axis.theta_s_deg, -360, 360);
  check_range("cloud_cover", simulation.cloud_cover, 0, 1);
  check_range("cloud_days", simulation.cloud_days, 0.1, 1e4);
  check_range("distance_pc", simulation.distance_pc, 0.01, 1e4);
  check_range("aperture_m", simulation.aperture_m, 0.01, 1e3);
  check_range("inner_working_angle_mas", simulation.inner_working_angle_mas, 0, 1e6);
  check_range("exposure_s", simulation.exposure_s, 1, 1e7);
  check_range("noise_scale", simulation.noise_scale, 1e-6, 1e6);
  check_range("days", simulation.days.value_or(simulation.orbit.period_days), 1e-5,
              kMaxDaysFromEpoch);
  if (exposure_count(simulation) > kMaxExposures) {
    throw InvalidInput("days", "and exposure_s give " + show(exposure_count(simulation)) +
                                   " exposures; the limit is " + show(kMaxExposures));
  }
}

// The target with its true period.
Target true_target(const Simulation& simulation) {
  const auto surface = [](const char* name, Role role, const Spectrum& albedo) {
    return Surface{name, role, {albedo.begin(), albedo.end()}};
  };
  Target target{.name = simulation.name,
                .epoch = simulation.epoch,
                .planet = {.spin_period_hours = simulation.spin_period_hours, .radius_earth = 1},
                .orbit = simulation.orbit,
                .bands = paper_bands()};
  target.surfaces = {surface("ocean", Role::kOcean, kOceanAlbedo),
                     surface("vegetation", Role::kLand, kVegetationAlbedo),
                     surface("soil", Role::kLand, kSoilAlbedo),
                     // Four bands cannot separate five surfaces, and snow looks like cloud.
                     simulation.cloud_cover > 0 ? surface("cloud", Role::kCloud, kCloudAlbedo)
                                                : surface("snow", Role::kLand, kSnowAlbedo)};
  check_target(target);
  check_simulation(simulation);
  return target;
}

struct View {
  double time;
  Directions directions;  // In the planet's frame.
  double contrast_per_albedo;
};

// The exposures that find the planet outside the inner working angle.
std::vector<View> views(const Simulation& simulation) {
  const Target target = true_target(simulation);
  const SpinFrame frame = spin_frame(target, simulation.axis);
  std::vector<View> result;
  const int count = static_cast<int>(exposure_count(simulation));
  for (int index = 0; index < count; ++index) {
    const double time = target.epoch + (index + 0.5) * simulation.exposure_s / 86400;
    const auto [directions, distance] = orbit_point(target, time);
    const double separation_mas =
        1000 * distance * target.orbit.semi_major_axis_au.value() / simulation.distance_pc *
        std::sin(angle_between(directions.to_star, directions.to_observer));
    if (separation_mas < simulation.inner_working_angle_mas) continue;
    const double spin = 2 * kPi * spin_phase(target, time), c = std::cos(spin), s = std::sin(spin);
    result.push_back({time,
                      {in_planet_frame(frame, c, s, directions.to_star),
                       in_planet_frame(frame, c, s, directions.to_observer)},
                      contrast_per_albedo(target, directions, distance)});
  }
  if (result.empty()) {
    throw InvalidInput(
        count > 0 ? "inner_working_angle_mas" : "days",
        count > 0 ? "hides the planet at every exposure" : "is shorter than one exposure");
  }
  return result;
}

}  // namespace

Target simulated_target(const Simulation& simulation) {
  Target target = true_target(simulation);
  if (simulation.spin_period_search_hours) {
    target.planet.spin_period_hours.reset();
    target.planet.spin_period_search_hours = simulation.spin_period_search_hours;
    check_target(target);
  }
  return target;
}

std::vector<Exposure> simulate(const Simulation& simulation) {
  const std::vector<View> schedule = views(simulation);
  const Columns points = healpix_points(kWorldNside);
  const Columns ground = ground_cover(simulation.world, simulation.seed);
  std::optional<Clouds> clouds;
  if (simulation.cloud_cover > 0) {
    clouds.emplace(simulation.cloud_cover, simulation.cloud_days, simulation.seed);
  }
  // The points, and the vegetation, soil and clear sky that can be seen at them.
  BasicColumns<float> visible(points.rows(), 6);
  const auto cover_up = [&](const double* clear) {
    for (int p = 0; p < points.rows(); ++p) {
      visible[5][p] = clear == nullptr ? 1 : static_cast<float>(clear[p]);
      visible[3][p] = visible[5][p] * static_cast<float>(ground[kVegetation][p]);
      visible[4][p] = visible[5][p] * static_cast<float>(ground[kSoil][p]);
    }
  };
  for (int i = 0; i < 3; ++i) std::copy_n(points[i], points.rows(), visible[i]);
  cover_up(nullptr);

  std::mt19937_64 random = random_stream(simulation.seed, Stream::kNoise);
  std::normal_distribution<double> normal;
  std::vector<Exposure> exposures;
  exposures.reserve(schedule.size());
  for (const View& view : schedule) {
    if (clouds && clouds->advance_to(view.time - simulation.epoch)) cover_up(clouds->clear_sky());
    const auto [whole, vegetation, soil, clear] =
        weigh_covers(visible, view.directions.to_star, view.directions.to_observer);
    Exposure exposure{.time = view.time, .exposure_s = simulation.exposure_s};
    for (int band = 0; band < kPaperBands; ++band) {
      const double light = vegetation * kVegetationAlbedo[band] + soil * kSoilAlbedo[band] +
                           (clear - vegetation - soil) * kOceanAlbedo[band] +
                           (whole - clear) * kCloudAlbedo[band];
      const double contrast = whole > 0 ? light / whole * view.contrast_per_albedo : 0;
      const Counts counts = expected_counts(simulation, band);
      const double error =
          simulation.noise_scale *
          std::sqrt(contrast * counts.star + counts.exozodi + counts.dark + counts.read) /
          counts.star;
      exposure.flux.push_back(contrast + error * normal(random));
      exposure.error.push_back(error);
    }
    exposures.push_back(std::move(exposure));
  }
  return exposures;
}

SurfaceMap true_map(const Simulation& simulation, int nside) {
  check_range("nside", nside, 1, kMaxNside);
  const Columns points = healpix_points(nside);
  Columns work(points.rows(), 2);
  double *kernel = work[0], *weight = work[1];
  const std::vector<View> schedule = views(simulation);
  for (int k = 0; k < 1000; ++k) {
    const View& view = schedule[even_sample(k, schedule.size())];
    kernel_at_points(points, view.directions.to_star, view.directions.to_observer, kernel);
    const double one = 1;
    add_columns(work.pointers(0, 1), &one, work.stride(), weight);
  }
  const double best = *std::max_element(weight, weight + work.rows());

  const Columns ground = ground_cover(simulation.world, simulation.seed, nside);
  SurfaceMap map = healpix_map(nside);
  for (int pixel = 0; pixel < points.rows(); ++pixel) {
    const double land = std::min(1.0, ground[kVegetation][pixel] + ground[kSoil][pixel]);
    map.seen.push_back(weight[pixel] >= 0.1 * best);
    map.layers["vegetation"].value.push_back(ground[kVegetation][pixel]);
    map.layers["soil"].value.push_back(ground[kSoil][pixel]);
    map.layers["land"].value.push_back(land);
    map.layers["ocean"].value.push_back(1 - land);
  }
  return map;
}

}  // namespace palemap
