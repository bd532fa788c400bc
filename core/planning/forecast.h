#pragma once

#include <span>
#include <vector>

#include "palemap/core/planning/measurements.h"
#include "palemap/core/planning/sensitivity.h"
#include "palemap/core/planning/turn_count.h"

namespace palemap {

// What a plan starts from.
struct Knowledge {
  Target target;
  Estimate estimate;  // Of the log. It may be empty.
  Series series;
  std::vector<ObservedStretch> log;
};

// The Fisher information in the two kinds of field of measurements.h.
struct Information {
  Eigen::Matrix3d axis = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d glint = Eigen::Matrix3d::Zero();

  Eigen::Matrix3d& of_field(int field) { return field < kAxisFields ? axis : glint; }
};

// Scores sets of slots, which are the visits that could be made, by what they would add to the log.
class Forecaster {
 public:
  // The log and some slots together, in every scenario.
  struct State {
    std::vector<std::vector<FieldInformation>> fields;
    std::vector<Information> information;
    std::vector<Timing> timings;
    double rate_precision = 0;
    std::vector<Vec3> stars;  // Where the star stands in each stretch.
    double repeats = 0;       // The sum over their pairs of how alike the views are.
  };

  // `slots` are in days since the epoch. `assumed` is rescaled to the log, if that shows the spin.
  Forecaster(const Knowledge& knowledge, const Instrument& instrument, const PlanetSignal& assumed,
             Goal goal, const std::vector<Interval>& slots);

  int stretches_in_visit() const { return static_cast<int>(timings_.front().size()); }
  const State& log_alone() const { return log_alone_; }
  void add(int slot, State& state) const;

  // The cost with one more slot; lower is better. It is the mean log of the axis's error, and for
  // glint of that one's too, since a sea is found only on a map that holds still. To this come
  // penalties for repeating a view and for any chance of losing the count of turns.
  double cost(const State& state, int slot) const;

  Forecast forecast(std::span<const int> slots) const;

 private:
  Eigen::Matrix3d covariance(const Information& information) const;
  void add_view(const Timing& timing, std::vector<Vec3>& stars, double& repeats) const;
  void match_stated_error(const Fit& fit);

  Goal goal_;
  double orbit_days_;
  bool fits_axis_;
  bool fits_rate_ = false;
  Eigen::Vector3d prior_;  // The precision of the axis and the rate.
  double information_scale_ = 1;
  std::vector<Scenario> scenarios_;
  std::vector<std::vector<Measurement>> slots_;  // [scenario][slot]
  std::vector<std::vector<Timing>> timings_;     // [slot][stretch]
  Target target_;
  State log_alone_;
};

}  // namespace palemap
