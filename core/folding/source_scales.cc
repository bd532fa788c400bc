#include "palemap/core/folding/source_scales.h"

#include "palemap/core/infra/statistics.h"

namespace palemap {

SourceScales::SourceScales(const Target& target, const ExposureReader& read,
                           const Interval& times) {
  if (target.flux_unit != FluxUnit::kRelative) return;
  std::map<std::string, std::vector<std::vector<double>>> fluxes;
  read(times.low, times.high, [&](const Exposure& exposure) {
    auto& of_source = fluxes.try_emplace(exposure.source, target.bands.size()).first->second;
    for (std::size_t band = 0; band < of_source.size(); ++band) {
      if (!std::isnan(exposure.flux[band])) of_source[band].push_back(exposure.flux[band]);
    }
  });
  for (const auto& [source, bands] : fluxes) {
    for (std::size_t band = 0; band < bands.size(); ++band) {
      const double median = bands[band].empty() ? 1 : quantile(bands[band], 0.5);
      scales_[source].push_back(median > 0 ? median : NAN);
      if (median > 0 || !warning_.empty()) continue;
      warning_ = "the source \"" + source + "\" is left out in the band " +
                 target.bands[band].name +
                 ", as is any other whose median flux is not positive; relative fluxes must keep "
                 "their mean, and not be magnitudes";
    }
  }
}

double SourceScales::of(const std::string& source, std::size_t band) const {
  const auto found = scales_.find(source);
  return found == scales_.end() ? 1 : found->second[band];
}

Exposure SourceScales::scaled(Exposure exposure) const {
  for (std::size_t band = 0; band < exposure.flux.size(); ++band) {
    const double scale = of(exposure.source, band);
    exposure.flux[band] /= scale;
    exposure.error[band] /= scale;
  }
  return exposure;
}

ExposureReader SourceScales::reader(const ExposureReader& read) const {
  if (scales_.empty()) return read;
  return [this, &read](double begin, double end, const auto& visit) {
    read(begin, end, [&](const Exposure& exposure) { visit(scaled(exposure)); });
  };
}

}  // namespace palemap
