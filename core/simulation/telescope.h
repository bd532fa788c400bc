#pragma once

#include <vector>

#include "palemap/core/simulation/simulation.h"

// The instrument of Kawahara & Fujii (2010), tables 1 to 3.
namespace palemap {

inline constexpr int kPaperBands = 4;

std::vector<Band> paper_bands();

// In one exposure and one band. The planet's counts are its contrast times the star's.
struct Counts {
  double star = 0;
  double exozodi = 0;
  double dark = 0;
  double read = 0;
};

Counts expected_counts(const Simulation& simulation, int band);

}  // namespace palemap
