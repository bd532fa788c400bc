#pragma once

#include <map>

#include "palemap/core/folding/outliers.h"

namespace palemap {

// With flux_unit = "relative", each source has an unknown scale in each band. Its median flux is a
// first guess that brings all sources to about 1. The fit then finds a level in each of its blocks.
// For any other unit the scales are all 1. Safe to share between threads.
class SourceScales {
 public:
  // From the exposures that `read` gives between these times.
  SourceScales(const Target& target, const ExposureReader& read, const Interval& times);

  // NaN where the median is not positive.
  double of(const std::string& source, std::size_t band) const;
  // With its fluxes and errors divided by their scales.
  Exposure scaled(Exposure exposure) const;
  // A reader of scaled exposures. It refers to this object and to `read`.
  ExposureReader reader(const ExposureReader& read) const;
  // Names the first source and band that have no scale; empty if all have one.
  const std::string& warning() const { return warning_; }

 private:
  std::map<std::string, std::vector<double>> scales_;
  std::string warning_;
};

}  // namespace palemap
