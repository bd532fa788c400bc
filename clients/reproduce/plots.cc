#include "palemap/clients/reproduce/plots.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "palemap/clients/export/export.h"
#include "palemap/clients/export/panels.h"
#include "palemap/clients/reproduce/html.h"
#include "palemap/core/paper_fit/spectrum.h"
#include "palemap/proto/convert.h"

namespace palemap::reproduce {
namespace {

using exports::Curve;

std::string figure_of(const exports::Chart& chart, const std::string& caption, double columns = 1) {
  exports::Canvas canvas(columns * exports::kColumnWidth, 1.25 * exports::kTextSize);
  exports::add_chart(canvas, chart);
  return image_figure("svg+xml", canvas.render(exports::Format::kSvg, 1), caption);
}

// values[i] is drawn at x = i + 1.
Curve series(const std::vector<double>& values, Curve::Style style, exports::Colour colour) {
  Curve curve{.colour = colour, .style = style, .x = values, .y = values};
  std::iota(curve.x.begin(), curve.x.end(), 1);
  return curve;
}

}  // namespace

std::string surface_figure(const Fit& fit, const Axis& truth, const std::string& caption) {
  v1::Truth known;
  known.set_obliquity_deg(truth.obliquity_deg);
  known.set_theta_s_deg(truth.theta_s_deg);
  Fit axis_only;  // Its curves could not be converted without their target.
  axis_only.axis = fit.axis;
  axis_only.axis_surface = fit.axis_surface;
  return figure_of(exports::axis_chart(to_proto(Estimate{.bvls = axis_only}).bvls(), known),
                   caption);
}

std::string light_curve_figure(const Estimate& estimate, std::size_t band,
                               const std::string& caption) {
  std::vector<double> albedos;
  albedos.reserve(estimate.epochs.size());
  for (const Epoch& epoch : estimate.epochs) albedos.push_back(epoch.albedo[band]);
  const std::vector<double>& model = estimate.bvls.value().predicted_albedo[band];
  return figure_of({.x_label = "epoch: 23 turns of the planet, one for each phase of the orbit",
                    .y_label = "apparent albedo",
                    .curves = {series(albedos, Curve::Style::kDots, exports::kFaintInk),
                               series(model, Curve::Style::kLine, exports::kCurveInk)},
                    .x_step = 46},
                   caption, 4);
}

std::string singular_value_figure(const std::vector<double>& values, const std::string& caption) {
  std::vector<double> logarithms = values;
  for (double& value : logarithms) value = std::log10(std::max(value, 1e-8));
  const std::vector<double> threshold(values.size(), std::log10(kNullSingularValue));
  return figure_of({.x_label = "rank",
                    .y_label = "log₁₀ singular value",
                    .curves = {series(threshold, Curve::Style::kLine, exports::kWarningInk),
                               series(logarithms, Curve::Style::kDots, exports::kCurveInk)}},
                   caption, 1.4);
}

}  // namespace palemap::reproduce
