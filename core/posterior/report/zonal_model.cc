#include "palemap/core/posterior/report/zonal_model.h"

#include "palemap/core/posterior/search/peak.h"

namespace palemap {

ZonalModel::ZonalModel(PlanetModel planet, const Parameters& at,
                       const std::vector<double>& log_bayes_factors)
    : planet_(std::move(planet)) {
  for (const double evidence : log_bayes_factors) favoured_.push_back(evidence > 0);
  std::vector<Start> starts;
  planet_.zonal_scene(at, favoured_, Draws(starts));
  for (const Start& start : starts) sizes_.push_back(start.value);
  const auto scene_with = [&](const Parameters& sizes, bool differentiate) {
    return planet_.zonal_scene(at, favoured_, {sizes.x, 0, differentiate});
  };
  const Objective objective{
      [&](const Parameters& sizes) { return linear_model(scene_with(sizes, false)); },
      [&](const Parameters& sizes) { return tangent_models(scene_with(sizes, true)); }};
  sizes_ = find_peak(planet_.observations(), objective, {at.axis, sizes_}, kSearch.zonal).at.x;
}

}  // namespace palemap
