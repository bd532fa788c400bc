#include "palemap/core/folding/series_cache.h"

#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

Series read_phase(const Target& target, std::int32_t phase, const ExposureReader& read,
                  const Binning& binning) {
  Series series;
  extend_series(target, reader_of_phase(target, phase, read),
                {phase_start(target, phase), phase_start(target, phase + 1)},
                {binning.bin_days, 1, binning.left_out}, series);
  return series;
}

Series empty_series(const Target& target, std::size_t room) {
  Series series{.bands = static_cast<int>(target.bands.size())};
  series.albedo.reserve(room);
  series.weight.reserve(room);
  return series;
}

void append(const Series& part, double area_scale, Series& series) {
  const auto join = [&](auto member) {
    (series.*member).insert((series.*member).end(), (part.*member).begin(), (part.*member).end());
  };
  join(&Series::days);
  join(&Series::delay_days);
  join(&Series::smear_days);
  join(&Series::directions);
  join(&Series::sources);
  series.source_names.insert(part.source_names.begin(), part.source_names.end());
  for (std::size_t k = 0; k < part.albedo.size(); ++k)
    series.add(part.albedo[k] / area_scale, part.weight[k] * square(area_scale));
}

}  // namespace

Series series_of(const Target& target, const PhaseTotals& totals, const ExposureReader& read,
                 const Binning& binning) {
  std::size_t most_values = 0;
  for (const auto& [phase, total] : totals) most_values += total.exposures * target.bands.size();
  Series series = empty_series(target, most_values);
  for (const auto& [phase, total] : totals)
    append(read_phase(target, phase, read, binning), binning.area_scale, series);
  return series;
}

Series SeriesCache::update(const Target& target, const PhaseTotals& totals,
                           const ExposureReader& read, const Binning& binning) {
  if (target != target_ || binning.bin_days != bin_days_) phases_.clear();
  target_ = target;
  bin_days_ = binning.bin_days;
  std::erase_if(phases_, [&](const auto& entry) { return !totals.contains(entry.first); });

  std::size_t values = 0;
  for (const auto& [phase, total] : totals) {
    Phase& kept = phases_[phase];
    if (kept.total != total) kept = {total, read_phase(target, phase, read, binning)};
    values += kept.series.albedo.size();
  }
  Series series = empty_series(target, values);
  for (const auto& [phase, kept] : phases_) append(kept.series, binning.area_scale, series);
  return series;
}

}  // namespace palemap
