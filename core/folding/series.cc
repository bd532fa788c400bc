#include "palemap/core/folding/series.h"

#include <map>
#include <set>

#include "palemap/core/folding/albedo.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// Sums with the weight W of an exposure, which is the sum of its bands' weights w.
struct Bin {
  double weight = 0;
  double offset = 0;          // Σ W d, with d the days since the start of the bin
  double offset_squared = 0;  // Σ W (d² + T²/12), with T the exposure's length
  double delay = 0;           // Σ W clock_delay
  Directions directions;
  std::vector<double> band_weight;  // Σ w
  std::vector<double> band_albedo;  // Σ w a
};

void add(const Target& target, const Exposure& exposure, double offset_days, double delay_days,
         Bin& bin) {
  bin.band_weight.resize(target.bands.size());
  bin.band_albedo.resize(target.bands.size());
  const ApparentAlbedos albedos(target, exposure);
  double weight = 0;
  for (std::size_t band = 0; band < target.bands.size(); ++band) {
    const auto albedo = albedos[band];
    if (!albedo) continue;
    const double w = 1 / square(albedo->error);
    bin.band_weight[band] += w;
    bin.band_albedo[band] += w * albedo->value;
    weight += w;
  }
  bin.weight += weight;
  bin.offset += weight * offset_days;
  bin.offset_squared +=
      weight * (square(offset_days) + square(exposure.exposure_s.value_or(0) / 86400) / 12);
  bin.delay += weight * delay_days;
  if (target.geometry == Geometry::kOrbit) return;
  const auto [star, observer] = view_of(target, exposure).directions;
  bin.directions = {added(bin.directions.to_star, weight, star),
                    added(bin.directions.to_observer, weight, observer)};
}

// A log may name a source for each file or exposure. So many cannot each have a level, and keeping
// them apart would undo the averaging.
constexpr std::size_t kMostSources = 64;

}  // namespace

double usual_step_days(const std::vector<double>& days) {
  constexpr double kSimultaneousDays = 1e-7;
  std::vector<double> steps;
  for (std::size_t i = 1; i < days.size(); ++i) {
    if (days[i] - days[i - 1] > kSimultaneousDays) steps.push_back(days[i] - days[i - 1]);
  }
  return steps.empty() ? 0 : quantile(steps, 0.5);
}

void extend_series(const Target& target, const ExposureReader& read, const Interval& times,
                   const Binning& binning, Series& series) {
  std::set<std::pair<double, std::string>> left_out;
  for (const Outlier& outlier : binning.left_out) left_out.emplace(outlier.time, outlier.source);
  std::map<std::pair<std::int64_t, std::size_t>, Bin> bins;  // By index and source.
  std::map<std::size_t, std::string> names;
  const std::size_t most = target.flux_unit == FluxUnit::kRelative ? SIZE_MAX : kMostSources;
  const auto fill = [&](bool by_source) {
    bins.clear();
    names.clear();
    read(times.low, times.high, [&](const Exposure& exposure) {
      if (!left_out.empty() && left_out.contains({exposure.time, exposure.source})) return;
      const std::string& name = by_source ? exposure.source : std::string();
      const std::size_t source = source_key(name);
      if (names.size() > most) return;
      names.try_emplace(source, name);
      const double delay = clock_delay(target, exposure),
                   days = exposure.time - target.epoch - delay;
      const double index = std::floor(days / binning.bin_days);
      Bin& bin = bins.try_emplace(bins.end(), {static_cast<std::int64_t>(index), source})->second;
      add(target, exposure, days - index * binning.bin_days, delay, bin);
    });
  };
  fill(true);
  if (names.size() > most) fill(false);

  series.source_names.merge(names);
  series.bands = static_cast<int>(target.bands.size());
  std::multimap<double, decltype(bins)::const_pointer> in_time;
  for (const auto& entry : bins) {
    const auto& [key, bin] = entry;
    if (bin.weight <= 0) continue;
    const double days = static_cast<double>(key.first) * binning.bin_days + bin.offset / bin.weight;
    in_time.emplace_hint(in_time.end(), days, &entry);
  }
  for (const auto& [days, entry] : in_time) {
    const auto& [key, bin] = *entry;
    const double offset = bin.offset / bin.weight;
    const double variance = std::max(0.0, bin.offset_squared / bin.weight - square(offset));
    series.days.push_back(days);
    series.delay_days.push_back(bin.delay / bin.weight);
    series.sources.push_back(key.second);
    series.smear_days.push_back(std::sqrt(12 * variance));
    for (int band = 0; band < series.bands; ++band) {
      const double weight = bin.band_weight[band];
      series.add(weight > 0 ? bin.band_albedo[band] / weight / binning.area_scale : 0,
                 weight * square(binning.area_scale));
    }
    if (target.geometry != Geometry::kOrbit) {
      series.directions.push_back(
          {normalized(bin.directions.to_star), normalized(bin.directions.to_observer)});
    }
  }
}

}  // namespace palemap
