#include "palemap/clients/reproduce/plots.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "palemap/clients/reproduce/html.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/paper_fit/spectrum.h"

namespace palemap::reproduce {
namespace {

struct Scale {
  std::string label;
  double low, high, tick;
};

std::string attribute(const char* name, double value) {
  return std::string(name) + "=\"" + show(std::round(10 * value) / 10) + "\" ";
}

// Marks in data coordinates, inside a frame with two labelled axes.
class Plot {
 public:
  Plot(Scale x, Scale y, double width = 320) : x_(std::move(x)), y_(std::move(y)), width_(width) {}

  void box(double x0, double x1, double y0, double y1, const std::string& colour) {
    marks_ +=
        element("rect", "",
                attribute("x", px(x0)) + attribute("y", py(y1)) +
                    attribute("width", px(x1) - px(x0)) + attribute("height", py(y0) - py(y1)) +
                    "fill=" + colour + " shape-rendering=crispEdges");
  }

  // `path` is SVG path data, relative to the point.
  void mark(double x, double y, const std::string& path, const std::string& style) {
    marks_ += element("path", "", "d=\"M" + point(x, y) + path + "\" fill=none " + style);
  }

  // values[i] is drawn at x = i + 1.
  void series(const std::vector<double>& values, bool joined, const std::string& colour) {
    std::string path;
    for (std::size_t i = 0; i < values.size(); ++i) {
      path += (joined && i > 0 ? "L" : "M") + point(static_cast<double>(i + 1), values[i]);
      if (!joined) path += "h0";
    }
    marks_ += element("path", "",
                      "d=\"" + path + "\" fill=none stroke-linecap=round stroke=" + colour +
                          " stroke-width=" + (joined ? "1.2" : "3"));
  }

  std::string figure(const std::string& caption) const {
    std::string svg =
        marks_ + element("rect", "",
                         attribute("x", kLeft) + attribute("y", kTop) +
                             attribute("width", px(x_.high) - kLeft) +
                             attribute("height", kBottom - kTop) + "fill=none stroke=#46505e");
    const auto text = [&](const std::string& words, double x, double y, const std::string& more) {
      svg += element("text", words, attribute("x", x) + attribute("y", y) + "text-anchor=" + more);
    };
    for (const double x : ticks(x_)) text(show(x, 4), px(x), kBottom + 15, "middle");
    for (const double y : ticks(y_)) text(show(y, 4), kLeft - 5, py(y) + 4, "end");
    text(x_.label, (kLeft + px(x_.high)) / 2, kBottom + 33, "middle");
    text(y_.label, -(kTop + kBottom) / 2, 12, "middle transform=rotate(-90)");
    return element("figure", element("svg", svg,
                                     "role=img aria-label=\"" + caption + "\" viewBox=\"0 0 " +
                                         show(width_) + " " + show(kBottom + 40) + "\"") +
                                 element("figcaption", caption));
  }

 private:
  static constexpr double kLeft = 48, kTop = 8, kBottom = 190;

  static std::vector<double> ticks(const Scale& scale) {
    std::vector<double> values;
    for (auto k = std::lround(std::ceil(scale.low / scale.tick));
         static_cast<double>(k) * scale.tick <= scale.high + 1e-9; ++k) {
      values.push_back(static_cast<double>(k) * scale.tick);
    }
    return values;
  }
  static double along(const Scale& scale, double value) {
    return std::clamp((value - scale.low) / (scale.high - scale.low), 0.0, 1.0);
  }
  double px(double x) const { return std::lerp(kLeft, width_ - 14, along(x_, x)); }
  double py(double y) const { return std::lerp(kBottom, kTop, along(y_, y)); }
  std::string point(double x, double y) const { return show(px(x), 5) + " " + show(py(y), 4); }

  Scale x_, y_;
  double width_;
  std::string marks_;
};

}  // namespace

std::string surface_figure(const Fit& fit, const Axis& truth, const std::string& caption) {
  constexpr std::array<std::pair<double, const char*>, 5> kShades{
      {{3, "#08306b"}, {10, "#2171b5"}, {30, "#6baed6"}, {100, "#bdd7e7"}, {300, "#e6eef7"}}};
  const auto& [tilts, turns, delta] = fit.axis_surface;
  const double half_tilt = (tilts[1] - tilts[0]) / 2, half_turn = (turns[1] - turns[0]) / 2;
  Plot plot({"Θs (°)", 0, 360, 90}, {"ζ (°)", tilts.front(), tilts.back(), 30});
  for (std::size_t i = 0; i < tilts.size(); ++i) {
    for (std::size_t j = 0; j <= turns.size(); ++j) {  // The first column shows again at 360°.
      const double value = delta[i * turns.size() + j % turns.size()];
      const auto* shade =
          std::ranges::find_if(kShades, [&](const auto& s) { return value < s.first; });
      if (shade == kShades.end()) continue;
      const double turn = j < turns.size() ? turns[j] : 360;
      plot.box(turn - half_turn, turn + half_turn, tilts[i] - half_tilt, tilts[i] + half_tilt,
               shade->second);
    }
  }
  const Axis found = fit.axis.value();
  plot.mark(found.theta_s_deg, found.obliquity_deg, "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
            "stroke=#ffb000 stroke-width=2");
  plot.mark(truth.theta_s_deg, truth.obliquity_deg, "m-5-5l10 10m0-10l-10 10",
            "stroke=#e0301e stroke-width=2");
  return plot.figure(caption);
}

std::string light_curve_figure(const Estimate& estimate, std::size_t band,
                               const std::string& caption) {
  std::vector<double> albedos;
  albedos.reserve(estimate.epochs.size());
  for (const Epoch& epoch : estimate.epochs) albedos.push_back(epoch.albedo[band]);
  Plot plot(
      {"epoch: 23 turns of the planet, one for each phase of the orbit", 0,
       static_cast<double>(albedos.size()), 46},
      {"apparent albedo", std::min(0.0, std::ranges::min(albedos)), std::ranges::max(albedos), 0.1},
      1100);
  plot.series(albedos, false, "#9aa5b1");
  plot.series(estimate.bvls.value().predicted_albedo[band], true, "#08519c");
  return plot.figure(caption);
}

std::string singular_value_figure(const std::vector<double>& values, const std::string& caption) {
  std::vector<double> logarithms = values;
  for (double& value : logarithms) value = std::log10(std::max(value, 1e-8));
  Plot plot({"rank", 0, static_cast<double>(values.size() + 5), 50},
            {"log₁₀ singular value", -8, 1, 2});
  plot.series(std::vector<double>(values.size(), std::log10(kNullSingularValue)), true, "#9a4a00");
  plot.series(logarithms, false, "#08519c");
  return plot.figure(caption);
}

}  // namespace palemap::reproduce
