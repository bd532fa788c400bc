#pragma once

namespace palemap {

// What is known of the spin rate before the turns are counted: a Gaussian in the rate beyond that
// at which the blocks were reduced.
struct RatePrior {
  double extra_turns_per_day = 0;
  double error_per_day = 0;
  double reach_per_day = 0;  // How far from its centre peaks are looked for.
  bool operator==(const RatePrior&) const = default;
};

}  // namespace palemap
