#include "palemap/core/folding/band_merge.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace palemap {
namespace {

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

// Doubles near today's Julian date are 2⁻³¹ d (40 µs) apart. Saving a date in another form and
// converting it back can each cost one such step.
constexpr double kTimeRoundingDays = 0x1p-30;

// Fifteen digits, which is what spreadsheets keep, round a value by up to 5e-15 of itself. In a
// contrast of 25 magnitudes they round it by 0.4 ln 10 × 5e-14 = 5e-14.
constexpr double kValueRounding = 1e-13;

bool agree(double a, double b) {
  if (std::isnan(a) || std::isnan(b)) return std::isnan(a) && std::isnan(b);
  return std::abs(a - b) <= kValueRounding * std::abs(a);
}

bool is_measured(const Exposure& exposure, std::size_t band) {
  return !std::isnan(exposure.flux[band]);
}

// The column in which a band that both have measured differs, or nothing.
std::string band_conflict(const Target& target, const Exposure& a, const Exposure& b,
                          std::size_t band) {
  if (!agree(a.flux[band], b.flux[band])) return target.bands[band].name;
  if (!agree(a.error[band], b.error[band])) return target.bands[band].name + "_err";
  const std::optional<double> length_a = exposure_s_of(a, band);
  const std::optional<double> length_b = exposure_s_of(b, band);
  return length_a && length_b && !agree(*length_a, *length_b) ? "exposure_s" : "";
}

std::string geometry_conflict(const SubPoints& a, const SubPoints& b) {
  if (!agree(a.observer_lat_deg, b.observer_lat_deg)) return "sub_observer_lat_deg";
  if (!agree(a.observer_lon_deg, b.observer_lon_deg)) return "sub_observer_lon_deg";
  if (!agree(a.stellar_lat_deg, b.stellar_lat_deg)) return "sub_stellar_lat_deg";
  if (!agree(a.stellar_lon_deg, b.stellar_lon_deg)) return "sub_stellar_lon_deg";
  return "";
}

std::string geometry_conflict(const Vectors& a, const Vectors& b) {
  for (int k = 0; k < 3; ++k) {
    if (!agree(a.star[k], b.star[k])) return std::string("star_") + "xyz"[k];
    if (!agree(a.observer[k], b.observer[k])) return std::string("observer_") + "xyz"[k];
  }
  return "";
}

// The first column of the geometry in which two rows differ; empty if there is none.
std::string geometry_conflict(const Exposure& a, const Exposure& b) {
  if (a.vectors && b.vectors) return geometry_conflict(*a.vectors, *b.vectors);
  return a.sub_points && b.sub_points ? geometry_conflict(*a.sub_points, *b.sub_points) : "";
}

// `lengths` has NaN for a band that was not measured, or whose length is unknown.
void set_lengths(std::vector<double> lengths, Exposure& exposure) {
  double longest = kNaN;
  for (const double seconds : lengths) longest = std::fmax(longest, seconds);
  bool all_alike = true;
  for (std::size_t band = 0; band < lengths.size(); ++band) {
    if (is_measured(exposure, band) && !agree(lengths[band], longest)) all_alike = false;
  }
  exposure.exposure_s = std::isnan(longest) ? std::nullopt : std::optional(longest);
  if (all_alike) lengths.clear();
  exposure.band_exposure_s = std::move(lengths);
}

}  // namespace

bool same_instant(double a, double b) {
  return time_ms(a) == time_ms(b) || std::abs(a - b) <= kTimeRoundingDays;
}

std::optional<std::int64_t> neighbouring_ms(double time) {
  for (const double near : {time - kTimeRoundingDays, time + kTimeRoundingDays}) {
    if (time_ms(near) != time_ms(time)) return time_ms(near);
  }
  return std::nullopt;
}

BandMerge merge_bands(const Target& target, const Exposure& row, Exposure& exposure) {
  if (same_measurement(row, exposure)) return {BandMerge::kDuplicate};
  if (std::string column = geometry_conflict(row, exposure); !column.empty()) {
    return {BandMerge::kConflict, std::move(column)};
  }
  const std::size_t bands = target.bands.size();
  bool adds = false;
  for (std::size_t band = 0; band < bands; ++band) {
    if (!is_measured(row, band)) continue;
    if (!is_measured(exposure, band)) {
      adds = true;
    } else if (std::string column = band_conflict(target, row, exposure, band); !column.empty()) {
      return {BandMerge::kConflict, std::move(column), band};
    }
  }
  if (!adds) return {BandMerge::kDuplicate};

  std::vector<double> lengths(bands, kNaN);
  for (std::size_t band = 0; band < bands; ++band) {
    if (is_measured(exposure, band)) {
      lengths[band] = exposure_s_of(exposure, band).value_or(kNaN);
    } else if (is_measured(row, band)) {
      lengths[band] = exposure_s_of(row, band).value_or(kNaN);
      exposure.flux[band] = row.flux[band];
      exposure.error[band] = row.error[band];
    }
  }
  set_lengths(std::move(lengths), exposure);
  if (!exposure.sub_points) exposure.sub_points = row.sub_points;
  if (!exposure.vectors) exposure.vectors = row.vectors;
  return {BandMerge::kAdded};
}

// Every sum of a cell but its count of exposures is a sum over bands.
void fold_added_bands(const Target& target, const Exposure& before, const Exposure& after,
                      Cell& cell) {
  Exposure added = after;
  for (std::size_t band = 0; band < added.flux.size(); ++band) {
    if (is_measured(before, band)) added.flux[band] = kNaN;
  }
  fold(target, added, cell);
  --cell.exposures;
}

}  // namespace palemap
