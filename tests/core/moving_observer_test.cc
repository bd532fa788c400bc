#include <gtest/gtest.h>

#include <random>

#include "palemap/core/estimation/fit_details.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/invalid_input.h"
#include "simulated_years.h"

namespace palemap {
namespace {

Simulation seen_from_within() {
  Simulation planet = year({.axis = {55, 110}, .observer_orbit_au = 0.6, .noise_scale = 0.2});
  planet.orbit.inclination_deg = 25;
  return planet;
}

double degrees_apart(const Pole& a, const Pole& b) {
  return degrees(
      angle_between(unit_vector(a.lat_deg, a.lon_deg), unit_vector(b.lat_deg, b.lon_deg)));
}

TEST(MovingObserver, GivesTheAxisThePoleAndTheLongitudes) {
  Simulation planet = seen_from_within();
  planet.light_delay = true;
  const Estimate estimate = solved(planet);
  const Fit& fit = estimate.posterior.value();
  expect_within_its_errors(fit, planet.axis);
  EXPECT_LT(degrees_apart(fit.pole.value(), true_pole(planet).value()),
            3 * fit.pole->error_deg.value());
  EXPECT_LT(fit.pole->error_deg, 3);
  EXPECT_GT(correlation(true_map(planet, 16), "land", fit.ground, "land"), 0.7);
  EXPECT_TRUE(mentions(estimate.bvls.value().reason, "stands still"));
}

// An ellipsoid of dark dust, whose light has a closed form at full phase only, so it is summed over
// its surface. It is seen in parts of nights round eight oppositions, and each night has its own
// scale.
struct Asteroid {
  Pole pole{40, -35};
  double hours = 6.123456;
  Target target{.name = "rock",
                .epoch = 2450000,
                .flux_unit = FluxUnit::kRelative,
                .geometry = Geometry::kVectors,
                .planet = {.spin_period_search_hours = Interval{6.118, 6.129}},
                .orbit = {kDefaultPeriodDays},
                .bands = {{"V"}}};

  double light(double days, const Vectors& vectors) const {
    const Vec3 n = unit_vector(pole.lat_deg, pole.lon_deg), x = normalized(cross(n, {0, 0, 1}));
    const auto [s, o] = in_planet_frame({x, cross(n, x), n}, days * 24 / hours,
                                        {normalized(vectors.star), normalized(vectors.observer)});
    double sum = 0;
    for (int k = 0; k < 600; ++k) {
      const Vec3 face =
          unit_vector(degrees(std::asin((k + 0.5) / 300 - 1)), 360 * k / std::numbers::phi);
      const double area =
          1 / square(square(1.6 * face[0]) + square(1.1 * face[1]) + square(face[2]));
      const double lit = dot(face, s), seen = dot(face, o);
      if (lit > 0 && seen > 0) sum += area * lit * seen * (1 / (lit + seen) + 0.1);
    }
    return sum;
  }

  std::vector<Exposure> observed() const {
    std::mt19937_64 random(1);
    std::normal_distribution<double> normal;
    std::vector<Exposure> exposures;
    for (int night = 0; night < 24; ++night) {
      const double scale = std::exp(normal(random)),
                   start = 479 * std::floor(night / 3.0) + 37.3 * (night % 3 - 1);
      for (int k = 0; k < 25; ++k) {
        const double days = start + k * 0.008, orbit = 2 * kPi * days / 1535;
        const Vec3 star{-2.6 * std::cos(orbit), -2.59 * std::sin(orbit), -0.23 * std::sin(orbit)};
        const Vectors vectors{star, added(star, 1, unit_vector(0, 360 * days / 365.25))};
        const double flux = scale * light(days, vectors);
        exposures.push_back({.time = target.epoch + days,
                             .flux = {flux * (1 + 0.01 * normal(random))},
                             .error = {0.01 * flux},
                             .vectors = vectors});
        exposures.back().source = std::to_string(night);
      }
    }
    return exposures;
  }
};

TEST(RelativeFluxes, GiveTheDayAndThePoleOfAnAsteroid) {
  const Asteroid asteroid;
  const std::vector<Exposure> exposures = asteroid.observed();
  const Estimate estimate = solve(asteroid.target, exposures, kPosterior);
  const Fit& fit = estimate.posterior.value();
  ASSERT_TRUE(fit.constrained) << fit.reason;
  EXPECT_LT(degrees_apart(fit.pole.value(), asteroid.pole), 5);
  EXPECT_NEAR(estimate.spin_search.value().period_hours.value(), asteroid.hours, 3e-5);
  EXPECT_FALSE(fit.glint.value().log_bayes_factor);
  EXPECT_TRUE(mentions(fit.ground_note, "One band"));

  // The model comes back on each night's own scale.
  Moments sigmas;
  for (const ModelPoint& point : FitDetails(estimate, exposures, 1).model()) {
    sigmas.add((exposures[point.exposure].flux[0] - point.model) / point.error);
  }
  EXPECT_LT(sigmas.deviation(), 1.5);
}

TEST(RelativeFluxes, NameASourceWhoseMeanWasTakenOff) {
  Asteroid asteroid;
  asteroid.target.planet = {.spin_period_hours = asteroid.hours};
  std::vector<Exposure> exposures = asteroid.observed();
  exposures.resize(50);
  for (int k = 25; k < 50; ++k) exposures[k].flux[0] *= -1;
  EXPECT_TRUE(warns(solve(asteroid.target, exposures, kPosterior).warnings,
                    "the source \"1\" is left out"));
}

TEST(MovingObserver, WhoHardlyMovesIsToldHowFarToGo) {
  Simulation planet = seen_from_within();
  planet.days = 12;
  const Fit fit = solved(planet, kPosterior).posterior.value();
  EXPECT_FALSE(fit.constrained);
  EXPECT_TRUE(mentions(fit.reason, "needs one of them to cover 90°")) << fit.reason;
}

TEST(MovingObserver, WithAReversedVectorIsRefusedOrDeclined) {
  Asteroid asteroid;
  asteroid.target.planet = {.spin_period_hours = asteroid.hours};
  std::vector<Exposure> exposures = asteroid.observed();
  for (Exposure& exposure : exposures)
    exposure.vectors->star = added({}, -1, exposure.vectors->star);
  EXPECT_THROW(check_exposure(asteroid.target, exposures[25]), InvalidInput);
  exposures.resize(25);
  EXPECT_TRUE(
      mentions(solve(asteroid.target, exposures, kPosterior).posterior.value().reason, "reversed"));
}

TEST(LightDelay, IsNamedWhereATargetLeavesItUnsaidAndItMatters) {
  Simulation planet = year({.visits = 3, .visit_days = 1});
  const auto is_noted = [&](double inclination_deg, std::optional<TimeAt> at) {
    planet.orbit.inclination_deg = inclination_deg;
    Target target = simulated_target(planet);
    target.clock.at = at;
    return warns(solve(target, simulate(planet), {.bvls = false, .posterior = false}).warnings,
                 "time_at");
  };
  EXPECT_TRUE(is_noted(60, {}));
  EXPECT_FALSE(is_noted(60, TimeAt::kBody));
  EXPECT_FALSE(is_noted(5, {}));
}

// In a day of 4 hours the delay turns the planet by ±11°.
TEST(LightDelay, IsTakenOffWithTheClockAtTheBarycentre) {
  Simulation planet{.spin_period_hours = 4,
                    .light_delay = true,
                    .exposure_s = 1300,
                    .noise_scale = 0.05,
                    .visits = 14,
                    .visit_days = 0.4};
  planet.orbit.inclination_deg = 60;
  Target target = simulated_target(planet);
  const std::vector<Exposure> exposures = simulate(planet);
  const Fit with = solve(target, exposures, kPosterior).posterior.value();
  expect_within_its_errors(with, planet.axis);
  target.clock.at = TimeAt::kBody;
  const Fit without = solve(target, exposures, kPosterior).posterior.value();
  EXPECT_GT(separation_deg(without.axis.value(), with.axis.value()), 2);
  EXPECT_GT(with.prior.value().log_evidence, without.prior.value().log_evidence + 5);
}

// Geometry per exposure, from a simulated planet's own sub-points.
Seasons seasons_per_exposure(const Simulation& planet) {
  Target target = simulated_target(planet);
  std::vector<Exposure> exposures = simulate(planet);
  for (Exposure& exposure : exposures) {
    const auto [s, o] =
        in_planet_frame(spin_frame(target, planet.axis), spin_phase(target, exposure.time),
                        view_at(target, exposure.time).directions);
    exposure.sub_points = {degrees(std::asin(o[2])), degrees(std::atan2(o[1], o[0])),
                           degrees(std::asin(s[2])), degrees(std::atan2(s[1], s[0]))};
  }
  target.geometry = Geometry::kPerExposure;
  return solve(target, exposures, kPosterior).posterior.value().seasons.value();
}

TEST(PerExposure, GetsAVerdictOnSeasonsOrAReason) {
  EXPECT_TRUE(seasons_per_exposure(year({.seasons = 1, .noise_scale = 0.05})).detected);
  EXPECT_LT(seasons_per_exposure(year({.noise_scale = 0.05})).log_bayes_factor.value(), 0);
  const Seasons brief = seasons_per_exposure(year({.seasons = 1, .days = 20, .noise_scale = 0.05}));
  EXPECT_FALSE(brief.log_bayes_factor);
  EXPECT_TRUE(mentions(brief.summary, "seasons need 90°")) << brief.summary;
}

TEST(Ground, ShowsTheLandBetterThanAnyBandOfACloudyPlanet) {
  Simulation planet = year(earth_preset());
  planet.no_spectra = true;
  planet.noise_scale = 0.2;
  planet.orbit.inclination_deg = 60;
  const Fit fit = solved(planet, kPosterior).posterior.value();
  const SurfaceMap truth = true_map(planet, 16);
  const double r = correlation(truth, "land", fit.ground, "land");
  EXPECT_GT(r, 0.5);
  for (const auto& [band, layer] : fit.albedo.layers)
    EXPECT_GT(r, correlation(truth, "land", fit.albedo, band)) << band;
  EXPECT_TRUE(mentions(fit.ground_note, "which the weather does not have")) << fit.ground_note;
  EXPECT_TRUE(mentions(fit.surfaces_note, "taken out first")) << fit.surfaces_note;
  // Without its mean cloud, the darkest surface is a sea.
  EXPECT_LT(fit.surfaces.front().albedo.back(), 0.12);
}

}  // namespace
}  // namespace palemap
