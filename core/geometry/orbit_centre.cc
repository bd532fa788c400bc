#include "palemap/core/geometry/orbit_centre.h"

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// The longitude with the most others near it, by a triangular kernel that ends at 90°.
double densest_deg(const std::vector<double>& longitudes_deg) {
  double densest = 0;
  double most = 0;
  for (const double candidate : longitudes_deg) {
    double density = 0;
    for (const double other : longitudes_deg) {
      density += std::max(0.0, 90 - std::abs(wrap_180(other - candidate)));
    }
    if (density > most) {
      most = density;
      densest = candidate;
    }
  }
  return densest;
}

}  // namespace

OrbitSample orbit_centre(const std::vector<OrbitSample>& samples, double epoch) {
  std::vector<double> longitudes;
  longitudes.reserve(samples.size());
  for (const OrbitSample& sample : samples) {
    const double orbits = (epoch - sample.periastron_time) / sample.period_days;
    longitudes.push_back(wrap_180(sample.periastron_deg + 360 * orbits));
  }
  const double mode = densest_deg(longitudes);

  std::vector<double> periods, inclinations, e_cos, e_sin, offsets;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double offset = wrap_180(longitudes[i] - mode);
    if (std::abs(offset) > 90) continue;
    const OrbitSample& sample = samples[i];
    periods.push_back(sample.period_days);
    inclinations.push_back(sample.inclination_deg);
    e_cos.push_back(sample.eccentricity * std::cos(radians(sample.periastron_deg)));
    e_sin.push_back(sample.eccentricity * std::sin(radians(sample.periastron_deg)));
    offsets.push_back(offset);
  }
  const double x = quantile(e_cos, 0.5);
  const double y = quantile(e_sin, 0.5);
  OrbitSample centre{.period_days = quantile(periods, 0.5),
                     .inclination_deg = quantile(inclinations, 0.5),
                     .eccentricity = std::hypot(x, y),
                     .periastron_deg = wrap_360(degrees(std::atan2(y, x)))};
  const double mean_anomaly_deg = wrap_180(mode + quantile(offsets, 0.5) - centre.periastron_deg);
  centre.periastron_time = epoch - centre.period_days * mean_anomaly_deg / 360;
  return centre;
}

}  // namespace palemap
