#include "palemap/clients/reproduce/report.h"

#include <span>

#include "palemap/clients/export/map_image.h"
#include "palemap/clients/reproduce/html.h"
#include "palemap/clients/reproduce/plots.h"
#include "palemap/clients/reproduce/published.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/proto/convert.h"

namespace palemap::reproduce {
namespace {

using Rows = std::vector<std::vector<std::string>>;

constexpr int kMapWidthPx = 720;
constexpr const char* kSurfaceKey =
    "From dark to light, the shades reach 3, 10, 30, 100 and 300 above the least value. The red "
    "cross is the true axis and the amber ring the fitted one.";

std::string paragraph(const std::string& text) { return element("p", text); }
std::string row_of(const std::string& figures) { return element("div", figures, "class=row"); }
std::string wide_row_of(const std::string& figures) {
  return element("div", figures, "class=\"row wide\"");
}

std::string pairs_of(const std::string& figures) {
  return element("div", figures, "class=\"row pair\"");
}

std::string angle(double value, double error) {
  return fixed(value, 1) + "° ± " + fixed(error, 1) + "°";
}
std::string obliquity_of(const Fit& fit) {
  return angle(fit.axis.value().obliquity_deg, fit.obliquity_error_deg.value());
}
std::string theta_s_of(const Fit& fit) {
  return angle(fit.axis.value().theta_s_deg, fit.theta_s_error_deg.value());
}
std::string obliquity_of(const published::AxisResult& r) {
  return from_paper(angle(r.obliquity_deg, r.obliquity_error_deg));
}
std::string theta_s_of(const published::AxisResult& r) {
  return from_paper(angle(r.theta_s_deg, r.theta_s_error_deg));
}
std::string reduced_chi2(const Fit& fit) { return fixed(fit.chi2.value() / fit.dof.value(), 2); }
std::string noise_of(const Run& run) { return show(100 * run.land_noise) + " % noise"; }

std::string case_of(const Run& run) {
  return std::string(run.simulation.distance_pc == 5 ? "A" : "B") +
         ", ζ = " + show(run.simulation.axis.obliquity_deg) + "°";
}

std::string land_figure(const SurfaceMap& map, const std::string& caption) {
  return image_figure("png",
                      exports::layer_png(to_proto(map), "land",
                                         {.label = "land fraction", .width_px = kMapWidthPx}),
                      caption);
}

std::string composite_figure(const SurfaceMap& map, const Target& target,
                             const std::string& caption) {
  return image_figure(
      "png", exports::composite_png(to_proto(map), to_proto(target), {.width_px = kMapWidthPx}),
      caption);
}

// The rms error of ζ in case A and in case B. `found` takes the index of a run.
std::vector<std::string> rms_row(const std::string& name, const Results& results,
                                 const std::function<double(std::size_t)>& found,
                                 bool paper = false) {
  std::vector<std::string> row{paper ? from_paper(name) : name};
  const std::size_t half = results.photometry.size() / 2;
  for (const std::size_t first : {std::size_t{0}, half}) {
    Moments squares;
    for (std::size_t k = first; k < first + half; ++k) {
      squares.add(square(found(k) - results.photometry[k].simulation.axis.obliquity_deg));
    }
    const std::string text = fixed(std::sqrt(squares.mean()), 1) + "°";
    row.push_back(paper ? from_paper(text) : text);
  }
  return row;
}

std::string summary(const Results& results, const Settings& settings) {
  const auto estimate = [&](std::size_t k) -> const Estimate& {
    return results.photometry[k].estimate;
  };
  return paragraph(
             "The experiments of <i>Global Mapping of Earth-like Exoplanets from Scattered Light "
             "Curves</i> (ApJ 720, 1333; arXiv:1004.5152), run again on a simulated Earth by "
             "palemap " +
             version() + " with seed " + std::to_string(settings.seed) + ", " +
             std::to_string(settings.bootstrap) + " bootstrap resamples and " +
             std::to_string(settings.eic_resamples) +
             " for the extended information criterion (EIC). " +
             from_paper("Published numbers look like this.")) +
         table({{"rms error of ζ over four obliquities", "case A (5 pc)", "case B (10 pc)"},
                rms_row(
                    "paper, χ²", results,
                    [](std::size_t k) { return published::kCases.at(k).fit.obliquity_deg; }, true),
                rms_row("palemap, χ²", results,
                        [&](std::size_t k) {
                          return estimate(k).bvls.value().axis.value().obliquity_deg;
                        }),
                rms_row(
                    "paper, EIC", results,
                    [](std::size_t k) { return published::kCases.at(k).eic_obliquity_deg; }, true),
                rms_row("palemap, EIC", results,
                        [&](std::size_t k) {
                          return estimate(k).bvls.value().eic.value().axis.obliquity_deg;
                        }),
                rms_row("palemap, posterior", results, [&](std::size_t k) {
                  return estimate(k).posterior.value().axis.value().obliquity_deg;
                })});
}

std::string differences() {
  std::string items;
  for (const char* item :
       {"<b>Another draw of the noise.</b> Each entry, ours and the paper's, is one simulated "
        "year. They can agree within their errors, not digit for digit. In case B the scatter from "
        "year to year is tens of degrees.",
        "<b>Another Earth.</b> The paper's MODIS reflectances and wavy ocean are not available. "
        "Ours is a Lambertian planet of ocean, vegetation and soil, model-labelled from NASA's "
        "Blue Marble, with round albedos chosen to give the paper's mean counts. It has no "
        "reflection that the fit leaves out, which removes one source of the paper's χ² and bias.",
        "<b>Snow is ocean</b> throughout. The paper does that for its photometry, but its first "
        "maps include Antarctica.",
        "<b>Real stacks.</b> Even our noiseless epochs are folded from 14 days of exposures, so "
        "they are slightly smeared. The paper computes them at single instants.",
        "<b>Misprints.</b> We use 23 sectors by 9 rings, as its Appendix B does; the exozodiacal "
        "counts of its table, which its formula does not give; and twice the bias term in the EIC, "
        "as in its definition. That doubles the correction of the bias, so the two can differ by "
        "more than the noise."}) {
    items += element("li", item);
  }
  return element("h2", "Where we differ, and why") + element("ul", items);
}

std::string fixed_axis_maps(const Results& results) {
  std::string html =
      element("h2", "Maps with the axis known (§2.2)") +
      paragraph(
          "Gaussian noise is added to the true land area, as a share of its mean. r is the "
          "correlation with the true map, in 7° pixels, where that is well seen. " +
          from_paper("The paper finds the continents recovered at both obliquities, and each map "
                     "at ζ = 90° unique under its bounds."));
  const std::span<const Run> runs = results.fixed_axis;
  html += pairs_of(land_figure(true_map(runs.front().simulation), "The true land."));
  for (const std::span<const Run> group :
       {runs.first(runs.size() / 2), runs.last(runs.size() / 2)}) {
    std::string figures;
    for (const Run& run : group) {
      const Fit& fit = run.estimate.bvls.value();
      figures +=
          land_figure(fit.map, "ζ = " + show(run.simulation.axis.obliquity_deg) + "°, " +
                                   noise_of(run) + ": r = " + fixed(run.bvls_correlation, 2) +
                                   (fit.unique.value() ? ", unique." : ", not unique."));
    }
    html += pairs_of(figures);
  }
  return html;
}

std::string free_axis_fits(const Results& results) {
  Rows rows{{"true ζ = 45°, Θs = 180°", "ζ", from_paper("paper"), "Θs", from_paper("paper")}};
  std::string figures;
  for (std::size_t k = 0; k < results.free_axis.size(); ++k) {
    const Run& run = results.free_axis[k];
    const Fit& fit = run.estimate.bvls.value();
    const published::AxisResult& paper = published::kFreeAxis.at(k);
    rows.push_back({noise_of(run), obliquity_of(fit), obliquity_of(paper), theta_s_of(fit),
                    theta_s_of(paper)});
    figures += surface_figure(fit, run.simulation.axis, "χ² with " + noise_of(run) + ".");
  }
  return element("h2", "The axis from the land area (§2.3)") + table(rows) +
         paragraph(kSurfaceKey) + row_of(figures);
}

std::string counts_table(const Results& results) {
  Rows rows{{"in one epoch, at ζ = 90°", "0.469 µm", "0.555 µm", "0.645 µm", "0.8585 µm"}};
  const auto add = [&](const std::string& name,
                       const std::function<double(const BandCounts&)>& ours,
                       const published::ByBand& paper, int decimals) {
    rows.push_back({name});
    for (std::size_t band = 0; band < paper.size(); ++band) {
      rows.back().push_back(fixed(ours(results.counts[band]), decimals) + " " +
                            from_paper("(" + show(paper[band]) + ")"));
    }
  };
  const auto signal_to_noise = [](double BandCounts::*signal) {
    return [signal](const BandCounts& c) {
      return c.*signal / std::sqrt(c.*signal + c.exozodi + c.dark + c.read);
    };
  };
  add("planet, case A", &BandCounts::signal_5pc, published::kSignal5pc, 0);
  add("planet, case B", &BandCounts::signal_10pc, published::kSignal10pc, 0);
  add("exozodiacal light", &BandCounts::exozodi, published::kExozodi, 0);
  add("dark current", &BandCounts::dark, published::kDark, 0);
  add("read noise", &BandCounts::read, published::kRead, 0);
  add("S/N, case A", signal_to_noise(&BandCounts::signal_5pc), published::kSignalToNoise5pc, 2);
  add("S/N, case B", signal_to_noise(&BandCounts::signal_10pc), published::kSignalToNoise10pc, 2);
  return element("h2", "Counts and S/N (table 3)") +
         paragraph(
             "The albedos and the exozodiacal counts were set from this table, so it shows that "
             "the simulator is calibrated. It is no independent test.") +
         table(rows);
}

std::string obliquity_tables(const Results& results) {
  const std::string paper_heading = from_paper("paper");
  Rows chi2{
      {"case", "ζ", paper_heading, "Θs", paper_heading, "χ²/dof", paper_heading, "constrained"}};
  Rows eic{{"case", "ζ", paper_heading, "Θs", paper_heading}};
  Rows posterior{{"case", "ζ, posterior", "ζ, χ²", "Θs, posterior", "Θs, χ²", "map r, posterior",
                  "map r, χ²", "constrained"}};
  for (std::size_t k = 0; k < results.photometry.size(); ++k) {
    const Run& run = results.photometry[k];
    const Fit &fit = run.estimate.bvls.value(), &bayes = run.estimate.posterior.value();
    const published::Case& paper = published::kCases.at(k);
    chi2.push_back({case_of(run), obliquity_of(fit), obliquity_of(paper.fit), theta_s_of(fit),
                    theta_s_of(paper.fit), reduced_chi2(fit),
                    from_paper(fixed(paper.reduced_chi2, 2)), fit.constrained ? "yes" : "no"});
    const Axis& chosen = fit.eic.value().axis;
    eic.push_back({case_of(run), fixed(chosen.obliquity_deg, 0) + "°",
                   from_paper(fixed(paper.eic_obliquity_deg, 1) + "°"),
                   fixed(chosen.theta_s_deg, 0) + "°",
                   from_paper(fixed(paper.eic_theta_s_deg, 1) + "°")});
    posterior.push_back({case_of(run), obliquity_of(bayes), obliquity_of(fit), theta_s_of(bayes),
                         theta_s_of(fit), fixed(run.posterior_correlation, 2),
                         fixed(run.bvls_correlation, 2), bayes.constrained ? "yes" : "no"});
  }
  return element("h2", "The axis from photometry (table 4)") +
         paragraph("The true Θs is 180°, and ζ is searched from 0° to 90°. " +
                   from_paper("The paper's method works in case A and fails in case B, where χ² is "
                              "drawn towards ζ = 90°.") +
                   " The last column is palemap's own verdict, made without the truth.") +
         element("h3", "By χ², with bootstrap errors") + table(chi2) + element("h3", "By the EIC") +
         table(eic) + element("h3", "The posterior beside the paper's method") +
         paragraph(
             "The posterior is not in the paper. It fits the same photons without clipping each "
             "epoch at zero. At ζ = 90° the truth is the end of the range, so its median lies "
             "below.") +
         table(posterior);
}

std::string photometry_figures(const Results& results) {
  const std::span<const Run> runs = results.photometry;
  std::string html = element("h3", "The surfaces over the axis") + paragraph(kSurfaceKey), maps;
  for (const std::span<const Run> group :
       {runs.first(runs.size() / 2), runs.last(runs.size() / 2)}) {
    std::string chi2, posterior;
    for (const Run& run : group) {
      chi2 += surface_figure(run.estimate.bvls.value(), run.simulation.axis,
                             "Case " + case_of(run) + ": χ².");
      posterior += surface_figure(run.estimate.posterior.value(), run.simulation.axis,
                                  "Case " + case_of(run) + ": −2 ln(evidence).");
    }
    html += row_of(chi2) + row_of(posterior);
    const Run& run = group.front();
    const Target& target = run.estimate.target;
    const std::string name = "Case " + case_of(run) + ": ";
    maps += wide_row_of(
        composite_figure(true_map(run.simulation), target, "The truth.") +
        composite_figure(run.estimate.bvls.value().map, target, name + "the paper's method.") +
        composite_figure(run.estimate.posterior.value().map, target, name + "the posterior."));
  }
  const Run& tilted = runs[2];
  return html + element("h3", "Ocean, soil and vegetation") + maps +
         element("h3", "A light curve") +
         light_curve_figure(
             tilted.estimate, tilted.estimate.target.bands.size() - 1,
             "Case " + case_of(tilted) +
                 " at 0.8585 µm: the epochs, and the prediction of the paper's method.");
}

std::string null_space(const DesignSpectrum& spectrum) {
  const std::vector<double>& values = spectrum.singular_values;
  const std::size_t count = spectrum.null_vectors.layers.size();
  std::string figures =
      singular_value_figure(values, "The singular values, and the threshold of 10⁻⁴.");
  for (const auto& [name, layer] : spectrum.null_vectors.layers) {
    figures += image_figure(
        "png",
        exports::layer_png(
            to_proto(spectrum.null_vectors), name,
            {.label = "component", .scale = exports::Scale::kDiverging, .width_px = kMapWidthPx}),
        "Null vector " + name.substr(name.find('_') + 1) + ".");
  }
  return element("h2", "Null vectors at 23 × 9 pixels, ζ = 90° (Appendix B)") +
         paragraph("We find " + std::to_string(count) + " " +
                   from_paper("(paper: " + std::to_string(published::kNullVectors) + ")") +
                   ". The next singular value is " + show(values[values.size() - count - 1], 2) +
                   " and the largest " + show(values.front(), 4) +
                   ". Any rotation of null vectors among themselves serves as well, so they need "
                   "not look like the paper's one by one.") +
         pairs_of(figures);
}

}  // namespace

std::string report_html(const Results& results, const Settings& settings) {
  return document("Kawahara &amp; Fujii (2010), reproduced",
                  summary(results, settings) + differences() + fixed_axis_maps(results) +
                      free_axis_fits(results) + counts_table(results) + obliquity_tables(results) +
                      photometry_figures(results) + null_space(results.spectrum));
}

}  // namespace palemap::reproduce
