#include <cmath>

#include "palemap/clients/export/chart_panel.h"
#include "palemap/clients/export/detail_tables.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"

namespace palemap::exports {
namespace {

constexpr int kMostBands = 4;
constexpr double kHeightEms = 11, kModelPixelsPerPoint = 2;
constexpr double kCloseUpTurns = 3;
constexpr Colour kModelInk = rgb(0xd55e00);

struct BandCurves {
  Curve data{"data", kCurveInk, Curve::Style::kDots};
  Curve model{"model", kModelInk, Curve::Style::kDots};
  Curve residual{"", kFaintInk, Curve::Style::kDots};
  double chi2 = 0;
};

BandCurves curves_of(const std::vector<Exposure>& exposures, const std::vector<ModelPoint>& points,
                     int band, double origin) {
  BandCurves curves;
  for (const ModelPoint& point : points) {
    if (point.band != band || point.outlier) continue;
    const Exposure& exposure = exposures[point.exposure];
    curves.data.x.push_back(exposure.time - origin);
    curves.data.y.push_back(exposure.flux[band]);
    curves.data.error.push_back(point.error);
    curves.model.y.push_back(point.model);
    curves.residual.y.push_back((exposure.flux[band] - point.model) / point.error);
    curves.chi2 += square(curves.residual.y.back());
  }
  curves.model.x = curves.residual.x = curves.data.x;
  return curves;
}

// The points within `days` of the middle one.
Curve close_up(const Curve& curve, double days, Curve::Style style) {
  Curve part{curve.label, curve.colour, style};
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    if (std::abs(curve.x[i] - curve.x[curve.x.size() / 2]) > days) continue;
    part.x.push_back(curve.x[i]);
    part.y.push_back(curve.y[i]);
    if (!curve.error.empty()) part.error.push_back(curve.error[i]);
  }
  return part;
}

std::string unit_text(FluxUnit unit) {
  if (unit == FluxUnit::kCounts) return "counts";
  if (unit == FluxUnit::kRelative) return "relative flux";
  return unit == FluxUnit::kContrast ? "contrast" : "apparent albedo";
}

}  // namespace

std::string model_figure(const Estimate& estimate, const std::vector<Exposure>& exposures,
                         const std::vector<ModelPoint>& points, Format format,
                         const std::string& provenance) {
  const Target& target = estimate.target;
  const int bands = static_cast<int>(target.bands.size()), shown = std::min(bands, kMostBands);
  Canvas sheet(3 * kColumnWidth + 4 * kTextSize, kTextSize);
  sheet.add_space(kTextSize);
  sheet.add_paragraph(target.name + ": the model at each exposure", {1.5, kInk, Align::kCentre});
  if (shown < bands) {
    sheet.add_paragraph(show(shown) + " of " + show(bands) + " bands",
                        {1, kFaintInk, Align::kCentre});
  }
  if (const Fit& fit = estimate.posterior.value(); !fit.constrained) {
    sheet.add_paragraph("Not constrained: " + fit.reason, {1, kWarningInk, Align::kCentre});
  }
  sheet.add_space(kTextSize);
  const double origin = std::floor(exposures.front().time);
  const double half_days = kCloseUpTurns / 2 * target.planet.spin_period_hours.value_or(24) / 24;
  const std::string days = "days since JD " + fixed(origin, 0), unit = unit_text(target.flux_unit);
  for (int k = 0; k < shown; ++k) {
    const int band = shown > 1 ? k * (bands - 1) / (shown - 1) : 0;
    const BandCurves curves = curves_of(exposures, points, band, origin);
    if (curves.data.x.empty()) continue;
    const double per_point = curves.chi2 / static_cast<double>(curves.data.x.size());
    std::vector<Chart> charts{
        {target.bands[band].name, days, unit, {curves.data, curves.model}},
        {"Close up",
         days,
         unit,
         {close_up(curves.data, half_days, Curve::Style::kDots),
          close_up(curves.model, half_days, Curve::Style::kLine)}},
        {"Residuals: χ² a point " + fixed(per_point, 2), days, "residual (σ)", {curves.residual}}};
    std::vector<Canvas> row;
    for (Chart& chart : charts) {
      chart.height_ems = kHeightEms;
      add_chart(row.emplace_back(kColumnWidth, kTextSize), chart);
    }
    sheet.add_row(row);
  }
  return sheet.render(format, kModelPixelsPerPoint, provenance);
}

}  // namespace palemap::exports
