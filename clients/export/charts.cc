// The charts of panels.h.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "palemap/clients/export/contents.h"
#include "palemap/clients/export/panels.h"
#include "palemap/clients/export/text.h"
#include "palemap/core/infra/text.h"

namespace palemap::exports {
namespace {

constexpr int kMostCurves = 8;

template <typename Numbers>
std::vector<double> doubles(const Numbers& numbers) {
  return {numbers.begin(), numbers.end()};
}

// A line through values with errors, which may be in any order of x.
template <typename Numbers>
Curve banded_line(Curve curve, const std::vector<double>& x, const Numbers& y,
                  const Numbers& error) {
  std::vector<int> order(std::min<std::size_t>(x.size(), y.size()));
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int i) { return x[i]; });
  for (const int i : order) {
    curve.x.push_back(x[i]);
    curve.y.push_back(y[i]);
    curve.error.push_back(i < error.size() ? error[i] : NAN);
  }
  return curve;
}

Chart spectra_chart(const v1::Estimate& estimate) {
  const auto& bands = estimate.settings().band();
  const bool by_wavelength = std::ranges::all_of(bands, &v1::Band::has_center_um);
  std::vector<double> places;
  for (const v1::Band& band : bands) {
    places.push_back(by_wavelength ? band.center_um() : static_cast<double>(places.size() + 1));
  }
  Chart chart{.title = "Found spectra, ± 1σ",
              .x_label = by_wavelength ? "wavelength (µm)" : "band, by number",
              .y_label = albedo_name(estimate.settings()),
              .caption = capitalised(estimate.posterior().surfaces_note())};
  const auto colours = surface_colours(estimate);
  for (const v1::FoundSurface& surface : estimate.posterior().surfaces()) {
    chart.curves.push_back(banded_line({surface.name(), colours.at(chart.curves.size()).colour},
                                       places, surface.albedo(), surface.albedo_error()));
  }
  return chart;
}

Chart longitudes_chart(const v1::Target& target, const v1::LongitudeMap& map) {
  Chart chart{.title = "Map in longitude, ± 1σ",
              .x_label = "longitude that faces the observer (degrees)",
              .y_label = apparent_albedo_name(target),
              .caption = words("longitudes"),
              .x_step = 90};
  std::vector<double> longitudes;
  for (const double lon_deg : map.lon_deg()) longitudes.push_back(std::remainder(lon_deg, 360));
  const auto groups = named_band_groups(target, kMostCurves);
  for (std::size_t k = 0; k < groups.size(); ++k) {
    const v1::Layer layer = mean_layer(map.layers(), groups[k].bands);
    if (layer.value().empty()) continue;
    chart.curves.push_back(banded_line({groups[k].name, band_colour(k, groups.size())}, longitudes,
                                       layer.value(), layer.error()));
  }
  return chart;
}

Chart photometry_chart(const v1::Estimate& estimate) {
  double origin = INFINITY;
  for (const v1::Photometry& band : estimate.photometry()) {
    for (const double time : band.time()) origin = std::min(origin, std::floor(time));
  }
  Chart chart{"Photometry, binned, ± 1σ", "days since JD " + fixed(origin, 0),
              apparent_albedo_name(estimate.settings())};
  for (const v1::Photometry& band : estimate.photometry()) {
    chart.curves.push_back(
        {band.band(), band_colour(chart.curves.size(), estimate.photometry().size()),
         Curve::Style::kDots, doubles(band.time()), doubles(band.albedo()), doubles(band.error())});
    for (double& time : chart.curves.back().x) time -= origin;
  }
  return chart;
}

Chart periodogram_chart(const v1::SpinSearch& spin) {
  Chart chart{.title = "Periodogram",
              .x_label = "trial period (hours)",
              .y_label = "power",
              .curves = {{.colour = kCurveInk,
                          .x = doubles(spin.periodogram().period_hours()),
                          .y = doubles(spin.periodogram().power())}},
              .log_x = true,
              .caption = "No period stands out."};
  if (spin.has_apparent_period_hours()) {
    chart.caption = "The light curve repeats every " +
                    measured_text(spin.apparent_period_hours(), spin.apparent_error_hours(), 2) +
                    " hours.";
    chart.marked_x = spin.apparent_period_hours();
  }
  return chart;
}

// Each cell goes to the first shade whose level is above it. Θs is periodic, so the cells at each
// end show again at the other.
std::vector<Shade> axis_shades(const v1::AxisSurface& surface) {
  constexpr std::array<float, 5> kLevels = {3, 10, 30, 100, 300};
  std::vector<Shade> shades = {{"under 3", rgb(0x08306b)}, {"10", rgb(0x2171b5)},
                               {"30", rgb(0x6baed6)},      {"100", rgb(0xbdd7e7)},
                               {"300", rgb(0xe6eef7)},     {"", kPaper}};
  const auto& tilts = surface.obliquity_deg();
  const int rows = tilts.size(), columns = surface.theta_s_deg_size();
  for (int cell = 0; cell < std::min(rows * columns, surface.delta_chi2_size()); ++cell) {
    const int row = cell / columns;
    const double low = (tilts[std::max(row - 1, 0)] + tilts[row]) / 2;
    const double high = (tilts[std::min(row + 1, rows - 1)] + tilts[row]) / 2;
    const auto level =
        std::ranges::upper_bound(kLevels, surface.delta_chi2(cell)) - kLevels.begin();
    for (const double turn : {-360, 0, 360}) {
      const double centre = surface.theta_s_deg(cell % columns) + turn, half = 180.0 / columns;
      const double left = std::max(centre - half, 0.0), right = std::min(centre + half, 360.0);
      if (left < right)
        shades[level].boxes.push_back(rectangle({left, low}, right - left, high - low));
    }
  }
  return shades;
}

}  // namespace

Chart axis_chart(const v1::Fit& fit, const std::optional<v1::Truth>& truth) {
  Chart chart{
      .x_label = "season Θₛ (degrees)",
      .y_label = "obliquity ζ (degrees)",
      .curves =
          {{"", rgb(0xffb000), Curve::Style::kRings, {fit.theta_s_deg()}, {fit.obliquity_deg()}}},
      .shades = axis_shades(fit.axis_surface()),
      .x_step = 90,
      .y_step = 30};
  if (truth) {
    chart.curves.push_back({"",
                            rgb(0xe0301e),
                            Curve::Style::kCrosses,
                            {truth->theta_s_deg()},
                            {truth->obliquity_deg()}});
  }
  return chart;
}

std::vector<Panel> chart_panels(const v1::Estimate& estimate,
                                const std::optional<v1::Truth>& truth) {
  std::vector<Panel> panels;
  for (const auto& [method, fit] : methods_of(estimate)) {
    if (!fit.constrained() || fit.axis_surface().delta_chi2().empty()) continue;
    const bool bvls = method == "bvls";
    Chart chart = axis_chart(fit, truth);
    chart.title = std::string("How well each axis fits") + (bvls ? ", by BVLS" : "");
    chart.caption = std::string(bvls ? "χ²" : "−2 ln evidence") +
                    " above its least value. The ring is the best axis" +
                    (truth ? ", and the cross the true one." : ".");
    panels.push_back({bvls ? "axis-bvls" : "axis", std::move(chart)});
  }
  if (!quotable_posterior(estimate).surfaces().empty()) {
    panels.push_back({"spectra", spectra_chart(estimate)});
  }
  if (const v1::Fit& fit = estimate.posterior(); fit.has_longitude_map()) {
    panels.push_back({"longitudes", longitudes_chart(estimate.settings(), fit.longitude_map())});
  }
  if (!estimate.photometry().empty()) panels.push_back({"photometry", photometry_chart(estimate)});
  if (estimate.spin_search().has_periodogram()) {
    panels.push_back({"periodogram", periodogram_chart(estimate.spin_search())});
  }
  return panels;
}

}  // namespace palemap::exports
