#include "palemap/core/paper_fit/land_fitter.h"

namespace palemap {

AreaData area_data(const Target& target, const std::vector<Epoch>& epochs) {
  AreaData data;
  data.surfaces.resize(target.surfaces.size());
  for (int i = 0; i < std::ssize(epochs); ++i) {
    const Epoch& epoch = epochs[i];
    if (epoch.areas.empty()) continue;
    const double weight = 1 / epoch.land_error;
    data.epoch.push_back(i);
    data.weight.push_back(weight);
    data.rows.push_back(design_row(target, epoch));
    data.rows.back().scale *= weight;
    data.land.push_back(epoch.land * weight);
    for (std::size_t k = 0; k < epoch.areas.size(); ++k) {
      data.surfaces[k].push_back(epoch.areas[k] * weight);
    }
  }
  return data;
}

AreaData resampled(const AreaData& data, const std::vector<int>& counts) {
  AreaData drawn;
  drawn.surfaces.resize(data.surfaces.size());
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] == 0) continue;
    const double factor = std::sqrt(counts[i]);
    drawn.epoch.push_back(data.epoch[i]);
    drawn.weight.push_back(data.weight[i] * factor);
    drawn.rows.push_back(data.rows[i]);
    drawn.rows.back().scale *= factor;
    drawn.land.push_back(data.land[i] * factor);
    for (std::size_t k = 0; k < data.surfaces.size(); ++k) {
      drawn.surfaces[k].push_back(data.surfaces[k][i] * factor);
    }
  }
  return drawn;
}

LandFitter::LandFitter(const Target& target, const AreaData& data)
    : data_(data),
      design_(target),
      lower_(target.map.sectors * target.map.rings, 0),
      upper_(lower_.size(), 1) {}

BvlsResult LandFitter::fit(std::span<const double> areas, std::span<const double> start) {
  BvlsResult result = converged(solver_.solve({design_.matrix(), areas, lower_, upper_}, start));
  ++solves_;
  steps_ += result.steps;
  return result;
}

double LandFitter::chi2(const Axis& axis) {
  design_.build(data_.rows, axis);
  BvlsResult result = fit(data_.land, land_);
  land_ = std::move(result.x);
  return result.residual_squared;
}

}  // namespace palemap
