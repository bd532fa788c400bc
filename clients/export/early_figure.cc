#include <algorithm>
#include <cmath>

#include "palemap/clients/export/chart_panel.h"
#include "palemap/clients/export/contents.h"
#include "palemap/clients/export/figure_parts.h"
#include "palemap/clients/export/text.h"
#include "palemap/core/infra/text.h"

namespace palemap::exports {
namespace {

template <typename Numbers>
std::vector<double> doubles(const Numbers& numbers) {
  return {numbers.begin(), numbers.end()};
}

Chart photometry_chart(const v1::Estimate& estimate) {
  double origin = INFINITY;
  for (const v1::Photometry& band : estimate.photometry()) {
    for (const double time : band.time()) origin = std::min(origin, std::floor(time));
  }
  Chart chart{"Apparent albedo, binned", "days since JD " + fixed(origin, 0)};
  for (const v1::Photometry& band : estimate.photometry()) {
    chart.curves.push_back(
        {band.band(), band_colour(chart.curves.size(), estimate.photometry().size()),
         Curve::Style::kDots, doubles(band.time()), doubles(band.albedo()), doubles(band.error())});
    for (double& time : chart.curves.back().x) time -= origin;
  }
  return chart;
}

Chart periodogram_chart(const v1::SpinSearch& spin) {
  Chart chart{.title = "Periodogram's power: no period stands out",
              .x_label = "trial period (hours)",
              .curves = {{.colour = kCurveInk,
                          .x = doubles(spin.periodogram().period_hours()),
                          .y = doubles(spin.periodogram().power())}},
              .log_x = true};
  if (spin.has_apparent_period_hours()) {
    chart.title = "Periodogram's power: the light curve repeats every " +
                  measured_text(spin.apparent_period_hours(), spin.apparent_error_hours(), 2) +
                  " hours";
    chart.marked_x = spin.apparent_period_hours();
  }
  return chart;
}

Chart longitudes_chart(const v1::Target& target, const v1::LongitudeMap& map) {
  Chart chart{"Apparent albedo by longitude, ± 1σ: no latitudes and no axis",
              "longitude that faces the observer (degrees)"};
  const auto groups = named_band_groups(target, 8);
  for (std::size_t k = 0; k < groups.size(); ++k) {
    const v1::Layer layer = mean_layer(map.layers(), groups[k].bands);
    if (layer.value().empty()) continue;
    chart.curves.push_back({groups[k].name, band_colour(k, groups.size()), Curve::Style::kLine,
                            doubles(map.lon_deg()), doubles(layer.value()),
                            doubles(layer.error())});
  }
  return chart;
}

}  // namespace

double draw_early_results(Canvas& canvas, const Slot& slot, const v1::Estimate& estimate) {
  double y = slot.top;
  const auto add = [&](const Chart& chart) { y = draw_chart(canvas, slot.at(y), chart); };
  if (estimate.posterior().has_longitude_map()) {
    add(longitudes_chart(estimate.settings(), estimate.posterior().longitude_map()));
  }
  if (!estimate.photometry().empty()) add(photometry_chart(estimate));
  if (estimate.spin_search().has_periodogram()) add(periodogram_chart(estimate.spin_search()));
  return y;
}

}  // namespace palemap::exports
