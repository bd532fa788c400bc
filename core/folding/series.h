#pragma once

#include <algorithm>
#include <map>
#include <numeric>
#include <vector>

#include "palemap/core/folding/outliers.h"
#include "palemap/core/geometry/viewing.h"

namespace palemap {

// Apparent albedos in order of time, with a source's exposures that are close together averaged.
struct Series {
  int bands = 0;
  std::vector<double> days;        // The weighted mean time at the body, since the target's epoch.
  std::vector<double> delay_days;  // How much later that is on the log's clock.
  // The length of one exposure that would blur the light curve as much as the sample's do together.
  std::vector<double> smear_days;
  // With many bands these two take most of a fit's memory. Seven digits are far below any noise.
  std::vector<float> albedo;           // [sample · bands + band]
  std::vector<float> weight;           // 1/σ², likewise; 0 where the band was not measured.
  std::vector<Directions> directions;  // Where the log gives them, in its frame.
  std::vector<std::size_t> sources;    // The source_key of each sample.
  std::map<std::size_t, std::string> source_names;
  // The orbit with which fluxes became these albedos, if it is not the target's own.
  std::optional<Orbit> orbit;

  int size() const { return static_cast<int>(days.size()); }
  double total_weight(int sample) const {
    return std::accumulate(weight.begin() + sample * bands, weight.begin() + (sample + 1) * bands,
                           0.0);
  }
  // Appends one band of a sample.
  void add(double its_albedo, double its_weight) {
    constexpr double kLargest = 1e30;
    albedo.push_back(static_cast<float>(std::clamp(its_albedo, -kLargest, kLargest)));
    weight.push_back(
        its_weight > 0 ? static_cast<float>(std::clamp(its_weight, 1 / kLargest, kLargest)) : 0);
  }
};

// The median step between these times, which are in order. Simultaneous ones count as one.
double usual_step_days(const std::vector<double>& days);

inline std::size_t source_key(const std::string& source) {
  return std::hash<std::string>()(source);
}

struct Binning {
  double bin_days = 0;
  double area_scale = 1;  // Divides the albedos.
  std::vector<Outlier> left_out;
};

// Appends the exposures with begin <= time < end, which must all be later than those already there.
// The result does not depend on the order in which they are read, beyond rounding.
void extend_series(const Target& target, const ExposureReader& read, const Interval& times,
                   const Binning& binning, Series& series);

}  // namespace palemap
