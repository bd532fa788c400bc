#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "palemap/core/paper_fit/spectrum.h"
#include "palemap/core/simulation/simulation.h"

// The experiments of Kawahara & Fujii (2010), on the simulated Earth.
namespace palemap::reproduce {

struct Settings {
  std::uint32_t seed = 1;
  int bootstrap = 1000;
  int eic_resamples = 500;
  int threads = 1;
  // Called before each step with what it does and the fraction that is done.
  std::function<void(const std::string&, double)> progress;
};

struct Run {
  Simulation simulation;
  double land_noise = 0;  // Of the mean land area, where the noise is added to that.
  Estimate estimate;
  double bvls_correlation = 0;  // Of the land map with the true one.
  double posterior_correlation = 0;
};

struct BandCounts {  // In a stack of 14 exposures.
  double signal_5pc = 0;
  double signal_10pc = 0;
  double exozodi = 0;
  double dark = 0;
  double read = 0;
};

struct Results {
  std::vector<Run> fixed_axis;  // §2.2: ζ = 90°, then 23.45°, each at 0, 1, 10 and 30 % noise.
  std::vector<Run> free_axis;   // §2.3: 10 and 30 % noise.
  std::vector<BandCounts> counts;
  std::vector<Run> photometry;  // §3: case A, then case B, each at ζ = 90°, 60°, 45° and 30°.
  DesignSpectrum spectrum;
};

// Throws InvalidInput for settings that cannot work, before the first experiment.
Results run_experiments(const Settings& settings);

}  // namespace palemap::reproduce
