#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "palemap/core/target.h"

// What the estimators return. proto/palemap/v1/estimate.proto documents the fields.
namespace palemap {

struct Layer {
  std::vector<double> value;
  std::vector<double> error;
};

struct SurfaceMap {
  std::vector<double> lat_deg;
  std::vector<double> lon_deg;
  std::vector<bool> seen;
  std::map<std::string, Layer> layers;
  int healpix_nside = 0;
  int sectors = 0;
  std::vector<double> ring_edges_lat_deg;
};

struct Epoch {
  int orbit = 0;
  int orbit_bin = 0;
  int spin_bin = 0;
  std::uint32_t exposures = 0;
  double time = 0;
  double spin_phase = 0;
  std::array<double, 3> to_star{};  // In the planet's frame, for geometry given per exposure.
  std::array<double, 3> to_observer{};
  std::vector<double> albedo;  // For each band; NaN where it was not measured.
  std::vector<double> albedo_error;
  std::vector<double> areas;  // For each surface; empty when the bands cannot separate them.
  double land = 0;
  double land_error = 0;
  std::optional<double> cloud;
};

struct AxisSurface {
  std::vector<double> obliquity_deg;
  std::vector<double> theta_s_deg;
  std::vector<double> delta_chi2;
};

struct Mode {
  Axis axis;
  double probability = 0;
};

struct Credible {
  Interval p68;
  Interval p95;
};

struct Eic {
  Axis axis;
  double value = 0;
  int resamples = 0;
};

struct Prior {
  std::map<std::string, double> amplitude;
  double slope = 0;
  double noise_scale = 0;
  double excess_noise = 0;
  double residual_correlation = 0;
  double log_evidence = 0;
};

struct Fit {
  bool constrained = false;
  std::string reason;
  std::vector<std::string> warnings;
  std::optional<Axis> axis;
  std::optional<double> obliquity_error_deg;
  std::optional<double> theta_s_error_deg;
  std::optional<double> chi2;
  std::optional<int> dof;
  SurfaceMap map;
  AxisSurface axis_surface;
  std::vector<double> predicted_land;
  std::vector<double> land_residual;
  std::vector<std::vector<double>> predicted_albedo;  // [band][epoch]
  std::vector<Mode> modes;
  std::optional<Credible> obliquity_interval_deg;
  std::optional<Credible> theta_s_interval_deg;

  // BVLS
  int bootstrap_resamples = 0;
  std::optional<bool> unique;
  std::optional<Eic> eic;
  std::vector<Axis> rival_minima;  // Where the bootstrap looks besides the best axis.

  // Posterior
  std::optional<Prior> prior;
};

struct SpinAlias {
  double period_hours = 0;
  double probability = 0;
};

struct SpinSearch {
  std::optional<double> period_hours;  // Absent while still searching.
  std::optional<double> error_hours;
  std::string reason;
  std::vector<SpinAlias> aliases;
  std::optional<Axis> axis_shift;  // How far the best axis moves for a 1σ change of the period.
};

struct Outlier {
  double time = 0;
  std::string source;
  std::string band;
  double albedo = 0;
};

struct Estimate {
  Target target;
  std::uint32_t seed = 0;
  std::uint32_t exposures = 0;
  int phases_complete = 0;
  std::optional<double> time;
  std::vector<Epoch> epochs;
  std::optional<Fit> bvls;
  std::optional<Fit> posterior;
  std::optional<SpinSearch> spin_search;
  std::optional<double> radius_earth;
  std::optional<double> radius_error_earth;
  std::vector<Outlier> outliers;
  std::vector<std::string> warnings;
};

// The last BVLS solution, from which the next one starts.
struct WarmStart {
  std::optional<Axis> axis;
  std::vector<double> land;
};

}  // namespace palemap
