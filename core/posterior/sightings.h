#pragma once

#include "palemap/core/posterior/linear_model.h"

namespace palemap {

// A stretch of time over which the kernels are averaged.
struct Stretch {
  double days = 0;
  double spread_days = 0;
  std::array<Directions, 2> views{};  // For geometry per exposure, as in Block.
};

std::vector<Stretch> stretches_of(const Blocks& blocks);

// What sets a Basis, besides the orbit.
struct BasisSettings {
  Axis axis;
  double extra_turns_per_day = 0;  // Beyond the rate at which the blocks were reduced.
  double slope = 0;                // The fields' power falls as (1 + l)^−slope.
  int lowest_order = 1;
  int highest_order = 0;
  bool operator==(const BasisSettings&) const = default;
};

// How the planet is seen in each stretch, on one trial orbit. Safe to share between threads.
class Sightings {
 public:
  // The albedos were worked out with the target's own orbit, so the kernels are scaled by the ratio
  // of the two orbits' fluxes.
  Sightings(const Target& target, const Orbit& orbit, const std::vector<Stretch>& stretches,
            int laws, int degree);

  struct Workspace {
    HarmonicRotation rotation;
    Columns rotated;
  };
  Basis basis(const BasisSettings& settings, Workspace& workspace) const;

  // At the middle of a stretch.
  struct Place {
    double phase_angle = 0;
    double air_mass = 0;
    Complex season;  // exp(i s), with s the star's longitude from where it stood at the epoch.
  };
  const std::vector<Place>& places() const { return places_; }
  int run() const { return run_; }

  // The planet's axes; for geometry per exposure, those of the views' own frame.
  SpinFrame frame(const Axis& axis) const;

 private:
  struct Nodes;
  Sightings(Nodes nodes, int laws, int degree);

  int laws_;
  int degree_;
  int run_;
  std::optional<Vec3> first_star_;
  std::vector<Place> places_;
  std::vector<double> node_days_;  // [node · stretches + stretch]
  std::vector<double> node_weights_;
  HarmonicKernels kernels_;
  std::vector<double> mean_power_;  // [l · run + stretch]: of a harmonic, over all axes.
};

}  // namespace palemap
