#pragma once

#include <functional>
#include <span>
#include <vector>

#include "palemap/core/folding/series.h"

namespace palemap {

inline constexpr int kMostCurveColours = 3;

// A visit, or a part of a long one within which the view of the planet changes little.
struct CurveStretch {
  std::vector<double> days;
  std::vector<double> smear_days;
  // [colour][sample], less a straight line for each source, in units of a typical error. The
  // colours' errors are independent. A weight is 1/σ², and may be 0.
  std::vector<std::vector<double>> value;
  std::vector<std::vector<double>> weight;

  int size() const { return static_cast<int>(days.size()); }
  int colours() const { return static_cast<int>(value.size()); }
  double length_days() const { return days.back() - days.front(); }
};

using ColourCurves = std::vector<CurveStretch>;

// Adds to each band the light of a sample that is already explained.
using KnownLight = std::function<void(int sample, std::span<double> albedo)>;

// The series in the combinations of bands that vary most, strongest first. A stretch lasts at most
// `longest_days`, and also ends at a pause of `gap_days` once it has enough samples to stand alone.
// Stretches too short to show more than a straight line are dropped.
ColourCurves colour_curves(const Target& target, const Series& series, double gap_days,
                           double longest_days, const KnownLight& taken_off = {});

int sample_count(const ColourCurves& curves);

// About `samples` of them, from stretches that are spread over the whole time. A stretch may be cut
// short, but not to less than `least_days`. All of them, if there are not many more.
ColourCurves excerpt(const ColourCurves& curves, int samples, double least_days);

}  // namespace palemap
