#pragma once

#include <cstddef>

#include "palemap/core/geometry/sphere.h"

// Every number that steers the search. "Depths" and "gains" are in the natural log of the evidence.
// None of them sets an error bar: they trade time against the chance of missing a peak.
namespace palemap {

struct ClimbOptions {
  // Stops when the next step is expected to gain less, which is within √(2 × this) standard
  // deviations of the top.
  double tolerance = 0.05;
  int most_steps = 60;  // Several times what a climb usually takes.
  // Steps that gain nothing mean a flat top only if less than this many tolerances were expected.
  double flat_tolerances = 40;
  // A climb gives up if so many times the expected gain, plus a margin, would not reach the floor.
  // Later steps have been seen to add a few times what the next one is expected to.
  double hopeful_factor = 8;
  double hopeful_margin = 3;
  // A step may move the axis this far, and any other parameter by a standard deviation of its
  // prior. The evidence is not quadratic beyond that.
  double axis_reach = radians(12);
  double curvature_memory = 0.85;  // The share of a learnt curvature that each step keeps.
};

// The peaks are first found with a rough model, which has only low orders, and then with the full
// one.
struct StageOptions {
  ClimbOptions climb;
  double depth = 0;         // How far below the best a peak may lie and still be climbed or kept.
  std::size_t guesses = 0;  // How many kinds of planet a scan of the axes tries.
  std::size_t scan_starts = 0;  // How many of the scan's maxima are climbed.
  std::size_t mirrored = 0;     // How many of the best peaks are tried at Θs + 180°.
};

struct SearchOptions {
  // The rough model can misjudge a peak by tens, so it need not be climbed closely.
  StageOptions rough{
      .climb = {.tolerance = 0.3}, .depth = 40, .guesses = 3, .scan_starts = 6, .mirrored = 1};
  // A peak 14 below the best has under 1 % of the probability even when errors are widened most.
  StageOptions full{.depth = 14, .guesses = 2, .scan_starts = 4, .mirrored = 3};
  ClimbOptions polish{.tolerance = 0.003, .most_steps = 8};  // For the peak that is quoted.
  ClimbOptions zonal{.tolerance = 0.1};  // The maps hardly feel the sizes of the terms of order 0.

  std::size_t starts_over_rates = 18;  // Where the turns are not counted, each count has its peaks.
  std::size_t rivals_retried = 5;      // Of those peaks, again from the best one's parameters.
  std::size_t starts_for_rival = 4;    // A mistake in the target file is found by a wide margin.
  std::size_t most_refined = 16;       // Bounds the time on data that have no clear peak.

  // A scan's axes are HEALPix pixels 15° apart, about the width of a peak of the rough model.
  int scan_nside = 4;
  double scan_neighbour_deg = 19;
  // Between neighbouring rates of a scan, the last block turns this far against the first.
  double scan_step_turns = 0.1;
  double most_scan_steps = 4000;  // To each side. It bounds the memory at about 100 MB.

  // The full model is scanned too if the weather or the seasons exceed these shares of the fixed
  // map, since the rough model then hides peaks.
  double strong_weather = 0.4;
  double strong_seasons = 0.2;
  // A misfit of this share of the map is taken for cloud. Cloudless planets have a few per cent.
  double cloudy_excess = 0.2;
  double known_deg = 12;  // A start this close to a known peak would only climb to that.
  double ring_deg = 25;   // The radius of the starts round a peak. Anything from 15° to 30° does.
  double slip_turns = 0.35;  // The same for the rate, over all the data. Tops lie 0.3 to 0.5 apart.

  // Two climbs have found the same peak if their axes are this close, or within √2 standard
  // deviations and the second angle; and if their counts of turns differ by less than the third.
  double same_axis_deg = 2;
  double same_wide_axis_deg = 30;
  double same_count_turns = 0.4;

  // The map of the axes holds the best peak's other parameters, so another peak shows in it as a
  // mere bump. So many are climbed, if their Δχ² is below this. So is any point that lies above
  // every peak.
  std::size_t most_bumps = 2;
  double bump_delta_chi2 = 24;
  double above_peaks = 2;
  int most_rounds = 3;  // Of climbing and mapping.
  std::size_t map_evaluations = 5000;
  // Too few data leave long thin ridges, which are costly to follow and will not be quoted.
  std::size_t map_evaluations_if_hopeless = 500;

  // A convex body costs about a second for each thousand samples of each rival pole. Beyond these
  // numbers the rivals keep the odds of the Gaussian map.
  int most_convex_rivals = 4;
  int most_convex_samples = 5000;

  double rejection = 2;  // An effect is left out when the evidence is this much higher without it.
  // A rare effect joins the search when it gains this much. That is short of a detection, since the
  // search may then find it a better peak.
  double rare_gain = 3;
  // A time of day gains up to about this much where there is none: from snow, which the model
  // follows only roughly, and in the rough model from a wrong axis. A true one mostly gains 40 to
  // 250.
  double idle_gain = 22;
};

inline constexpr SearchOptions kSearch;

}  // namespace palemap
