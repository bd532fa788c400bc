#pragma once

#include "palemap/core/geometry/viewing.h"

// When the light of an exposure left the body, where the star and the observer then stood, and how
// far the body had turned. Folding, both fits, the simulator and the planner all ask here.
//
// A `time` is a Julian date on the log's clock. A `body_time` is one on a clock at the body that
// keeps Barycentric Dynamical Time (TDB) and agrees with the log's scale at the target's epoch.
namespace palemap {

inline constexpr double kLightDaysPerAu = 499.004784 / 86400;

struct View {
  // In the orbit's frame, in the vectors' frame, or in the planet's for geometry per exposure.
  Directions directions;
  double relative_distance = 1;  // To the star, in semi-major axes, or in au if none is given.
};

// From Kepler's laws, for an observer who stands still.
View orbit_point(const Target& target, double body_time);

// time − body_time, in days. Without an exposure, the part that needs its vectors is left out.
double clock_delay(const Target& target, double time);
double clock_delay(const Target& target, const Exposure& exposure);

inline View view_at(const Target& target, double time) {
  return orbit_point(target, time - clock_delay(target, time));
}

// The exposure must have passed check_exposure.
View view_of(const Target& target, const Exposure& exposure);

// The days by which the light of the body arrives later than light that left the star with it.
double delay_across_orbit(const Target& target, const View& view);

// The turns made in `days` at the body, less the whole ones: in [0, 1).
double spin_phase(double days, double spin_period_hours);
// The same since the target's epoch; 0 while the period is unknown.
double spin_phase(const Target& target, double time);

// For geometry given by an orbit.
SpinFrame spin_frame(const Target& target, const Axis& axis);

}  // namespace palemap
