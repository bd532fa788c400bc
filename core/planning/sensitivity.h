#pragma once

#include <optional>
#include <vector>

#include "palemap/core/posterior/data/blocks.h"
#include "palemap/core/simulation/photometer.h"

// How well the visits to come will measure a planet.
namespace palemap {

struct Instrument {
  // Only its telescope, scene, distance, exposure, working angle and noise scale are read.
  Simulation setup;
  // If not empty, the noise is that of the log and not the telescope's: for each band, 1/σ² of a
  // day's apparent albedo where N(α) / (relative distance)² is 1.
  std::vector<double> logged_weight_per_day;
};

// The setup with the target's bands. Each takes the throughput of the telescope's band of the same
// name, or else of the nearest one. Throws InvalidInput for a band that has neither.
Instrument telescope_instrument(const Target& target, Simulation setup);

// `blocks` are the log's. Assumes that the error of a flux stays as it has been, as it
// does where the background rules it. Of `setup`, only the distance and the inner working angle in
// mas count. Throws InvalidInput if the log is too short to tell its cadence.
Instrument logged_instrument(const Target& target, const Series& log,
                             const std::vector<Block>& blocks, const Simulation& setup);

// An instrument pointed at a planet on the target's orbit. Both must outlive it.
class Sensitivity {
 public:
  Sensitivity(const Target& target, const Instrument& instrument);

  // The blocks of a visit, in days since the epoch, with their errors and no signal. The target
  // must have a spin period.
  Blocks observe(const Interval& days) const;

  // The parts of the windows, in days since the epoch, in which some band sees the planet. Throws
  // InvalidInput, with the angle that hides it, if there is none.
  std::vector<Interval> visible(const std::vector<Interval>& windows) const;

 private:
  // For each band, 1/σ² of a day's apparent albedo.
  std::vector<double> weights_per_day(double days) const;

  const Target& target_;
  const Instrument& instrument_;
  std::optional<Photometer> photometer_;  // Absent where nothing can hide the planet.
};

}  // namespace palemap
