#include "palemap/core/simulation/simulated_views.h"

#include "palemap/core/simulation/true_target.h"

namespace palemap {

SimulatedViews::SimulatedViews(const Simulation& simulation)
    : target_(true_target(simulation)), observer_orbit_au_(simulation.observer_orbit_au) {
  const Vec3 first_star = orbit_point(target_, target_.epoch).directions.to_star;
  planet_ = observer_orbit_au_ ? frame_facing_star(first_star, simulation.axis)
                               : spin_frame(first_star, simulation.axis);
  const double tilt_deg = simulation.orbit.inclination_deg;
  log_ = {{1, 0, 0}, unit_vector(-tilt_deg, 90), unit_vector(90 - tilt_deg, 90)};
}

// At the epoch the observer is on the x axis. Its period follows from Kepler's third law.
Vectors SimulatedViews::vectors_from(double body_time) const {
  const double planet_au = target_.orbit.semi_major_axis_au.value(),
               au = observer_orbit_au_.value();
  const double period_days = target_.orbit.period_days * std::pow(au / planet_au, 1.5);
  const double angle = 2 * kPi * (body_time - target_.epoch) / period_days;
  const auto [directions, distance] = orbit_point(target_, body_time);
  const Vec3 star = added({}, planet_au * distance, directions.to_star);
  return {star, added(added(star, au * std::cos(angle), log_.x), au * std::sin(angle), log_.y)};
}

double SimulatedViews::body_time_of(double time) const {
  if (!observer_orbit_au_ || target_.clock.at != TimeAt::kEarth) {
    return time - clock_delay(target_, time);
  }
  double body_time = time;
  for (int pass = 0; pass < 2; ++pass) {
    body_time = time - kLightDaysPerAu * length_of(vectors_from(body_time).observer);
  }
  return body_time;
}

std::optional<Vectors> SimulatedViews::vectors_at(double time) const {
  if (!observer_orbit_au_) return std::nullopt;
  const auto [star, observer] = vectors_from(body_time_of(time));
  return Vectors{in_planet_frame(log_, 1, 0, star), in_planet_frame(log_, 1, 0, observer)};
}

View SimulatedViews::in_planet_frame_at(double time) const {
  const double body_time = body_time_of(time);
  auto [directions, distance] = orbit_point(target_, body_time);
  if (observer_orbit_au_) directions.to_observer = normalized(vectors_from(body_time).observer);
  const double turns =
      spin_phase(body_time - target_.epoch, target_.planet.spin_period_hours.value());
  return {in_planet_frame(planet_, turns, directions), distance};
}

Pole SimulatedViews::pole() const {
  const Vec3 n = in_planet_frame(log_, 1, 0, planet_.n);
  return {wrap_360(degrees(std::atan2(n[1], n[0]))),
          degrees(std::atan2(n[2], std::hypot(n[0], n[1])))};
}

std::optional<Pole> true_pole(const Simulation& simulation) {
  if (!simulation.observer_orbit_au) return std::nullopt;
  return SimulatedViews(simulation).pole();
}

}  // namespace palemap
