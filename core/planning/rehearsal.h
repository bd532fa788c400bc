#pragma once

#include "palemap/core/planning/outlook.h"

// A quick solve of a scenario's data. It climbs the posterior's evidence from the true axis and
// from the likely rivals, with the effects' parameters held at the truth, and judges the peaks by
// the posterior's rules. docs/missions.md compares it with full solves.
namespace palemap {

struct Rehearsal {
  struct FoundAxis {
    Axis axis;
    Eigen::Matrix2d covariance;  // Widened, in the steps of moved_axis.
    bool is_true_peak = false;
    bool constrained = false;
  };
  // Shares of the period, for one that is not given as exact. It is the apparent period if no
  // pattern lasts.
  struct FoundPeriod {
    double miss = 0;
    double error = 0;
    double right_count_probability = 0;
  };

  Solution truth;  // With the prior of the rate that these data would give.
  double widening = 1;
  std::optional<double> lasting_evidence;  // As in Selection. Absent where no peak was looked for.
  std::optional<FoundAxis> axis;
  std::optional<FoundPeriod> period;
  std::vector<Solution> rivals;         // The other peaks that come near the true one, best first.
  std::optional<Solution> without_sea;  // These two only if a sea was weighed.
  double glint_log_bayes_factor = 0;
};

Rehearsal rehearse(const Outlook& outlook, const Scenario& scenario, std::span<const int> slots,
                   bool weigh_sea);

// The log odds against a distant rival that a constrained fit needs, before any widening.
double log_odds_needed();

// A rehearsal's rival has the true planet's parameters. In a full solve it has its own, which leave
// it about this share of its distance from the true peak in log evidence. That is from 60
// rehearsals of 30 cloudy planets with eight visits, and scatters widely.
inline constexpr double kRivalShare = 0.6;

}  // namespace palemap
