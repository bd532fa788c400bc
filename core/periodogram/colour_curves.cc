#include "palemap/core/periodogram/colour_curves.h"

#include <numeric>

#include "palemap/core/folding/band_groups.h"
#include "palemap/core/folding/source_groups.h"
#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

constexpr int kMostGroups = 16;
constexpr int kSamplesToStandAlone = 12;
constexpr int kFewestSamples = 4;
constexpr int kStretchesInExcerpt = 5;
// No error counts as less than this albedo, which keeps the filter's variances within what double
// precision can subtract.
constexpr double kLeastError = 1e-5;

struct Span {
  int first = 0;
  int end = 0;
};

std::vector<Span> stretch_spans(const std::vector<double>& days, double gap_days,
                                double longest_days) {
  std::vector<Span> spans;
  const int count = static_cast<int>(days.size());
  for (int first = 0, end = 1; first < count; ++end) {
    const double pause = end < count ? days[end] - days[end - 1] : INFINITY;
    const bool stands_alone = end - first >= kSamplesToStandAlone;
    if (pause <= (stands_alone ? std::min(gap_days, longest_days) : longest_days)) continue;
    const double length = days[end - 1] - days[first];
    const int parts = 1 + static_cast<int>(length / longest_days);
    for (int part = 1, from = first; part <= parts; ++part) {
      int to = from;
      while (to < end && (part == parts || days[to] - days[first] < length * part / parts)) ++to;
      if (to - from >= kFewestSamples && days[to - 1] > days[from]) spans.push_back({from, to});
      from = to;
    }
    first = end;
  }
  return spans;
}

// For each group of bands and each sample, Σ w and Σ w r, with r an albedo less the line of its
// band and source.
struct Residuals {
  Eigen::MatrixXd weight;
  Eigen::MatrixXd weighted;
};

void add_residuals(const Series& series, const Span& span, double slowest_days,
                   const std::vector<int>& group_of, const KnownLight& taken_off,
                   Residuals& residuals) {
  struct Sums {
    double w = 0, t = 0, tt = 0, a = 0, at = 0;
  };
  std::vector<int> samples(span.end - span.first);
  std::iota(samples.begin(), samples.end(), span.first);
  const std::vector<int> sources = source_groups(series, samples, slowest_days / 2);
  const int lines = series.bands * (std::ranges::max(sources) + 1);
  const auto line_of = [&](int i, int band) {
    return sources[i - span.first] * series.bands + band;
  };
  std::vector<Sums> sums(lines);
  std::vector<double> known(samples.size() * series.bands);
  for (std::size_t k = 0; k < samples.size() && taken_off; ++k)
    taken_off(samples[k], {&known[k * series.bands], static_cast<std::size_t>(series.bands)});
  const auto each = [&](const auto& visit) {
    for (int i = span.first; i < span.end; ++i) {
      const double t = series.days[i] - series.days[span.first];
      for (int band = 0; band < series.bands; ++band) {
        const std::size_t k = static_cast<std::size_t>(i) * series.bands + band;
        const double w = std::min<double>(series.weight[k], 1 / square(kLeastError));
        if (w > 0)
          visit(i, band, t, series.albedo[k] - known[(i - span.first) * series.bands + band], w);
      }
    }
  };
  each([&](int i, int band, double t, double a, double w) {
    Sums& s = sums[line_of(i, band)];
    s = {s.w + w, s.t + w * t, s.tt + w * t * t, s.a + w * a, s.at + w * a * t};
  });
  std::vector<double> offset(lines), slope(lines);
  for (int line = 0; line < lines; ++line) {
    const Sums& s = sums[line];
    if (s.w <= 0) continue;
    const double spread = s.tt - s.t * s.t / s.w;
    if (spread > 1e-9 * s.tt) slope[line] = (s.at - s.a * s.t / s.w) / spread;
    offset[line] = (s.a - slope[line] * s.t) / s.w;
  }
  each([&](int i, int band, double t, double a, double w) {
    const int line = line_of(i, band);
    residuals.weight(group_of[band], i) += w;
    residuals.weighted(group_of[band], i) += w * (a - offset[line] - slope[line] * t);
  });
}

// The principal components of the residuals over their errors, as columns of albedos.
Eigen::MatrixXd principal_colours(const Residuals& residuals) {
  const Eigen::Index groups = residuals.weight.rows();
  const Eigen::MatrixXd scaled =
      residuals.weighted.array() / residuals.weight.array().sqrt().max(1e-150);
  const SymmetricEigen eigen = symmetric_eigen(scaled.lazyProduct(scaled.transpose()));
  const Eigen::Index count = std::min<Eigen::Index>(groups, kMostCurveColours);
  Eigen::MatrixXd colours = eigen.vectors.rightCols(count).rowwise().reverse();
  const auto samples = static_cast<double>((residuals.weight.colwise().sum().array() > 0).count());
  for (Eigen::Index group = 0; group < groups; ++group) {
    const double weight = residuals.weight.row(group).sum();
    colours.row(group) *= weight > 0 ? std::sqrt(samples / weight) : 0;
  }
  return colours;
}

// Each colour is fitted to what the ones before it leave. That keeps their errors independent when
// a sample lacks some bands, so that no measurement counts twice.
void append_sample(const Residuals& residuals, int sample, Eigen::MatrixXd colours,
                   CurveStretch& stretch) {
  const auto weights = residuals.weight.col(sample);
  double first_weight = 0;
  for (int c = 0; c < colours.cols(); ++c) {
    const double weight = colours.col(c).cwiseAbs2().dot(weights);
    first_weight = std::max(first_weight, weight);
    const bool measured = weight > 1e-9 * first_weight;
    stretch.weight[c].push_back(measured ? weight : 0);
    stretch.value[c].push_back(
        measured ? colours.col(c).dot(residuals.weighted.col(sample)) / weight : 0);
    for (int later = c + 1; measured && later < colours.cols(); ++later) {
      const double overlap = colours.col(later).cwiseProduct(colours.col(c)).dot(weights);
      colours.col(later) -= overlap / weight * colours.col(c);
    }
  }
}

}  // namespace

ColourCurves colour_curves(const Target& target, const Series& series, double gap_days,
                           double longest_days, const KnownLight& taken_off) {
  const std::vector<Span> spans = stretch_spans(series.days, gap_days, longest_days);
  if (spans.empty()) return {};
  const std::vector<std::vector<int>> groups = band_groups(target, kMostGroups);
  const int group_count = static_cast<int>(groups.size());
  std::vector<int> group_of(series.bands);
  for (int group = 0; group < group_count; ++group) {
    for (const int band : groups[group]) group_of[band] = group;
  }
  Residuals residuals{Eigen::MatrixXd::Zero(group_count, series.size()),
                      Eigen::MatrixXd::Zero(group_count, series.size())};
  for (const Span& span : spans)
    add_residuals(series, span, gap_days, group_of, taken_off, residuals);
  const Eigen::MatrixXd colours = principal_colours(residuals);

  ColourCurves curves;
  for (const auto& [first, end] : spans) {
    CurveStretch& stretch = curves.emplace_back();
    stretch.days.assign(series.days.begin() + first, series.days.begin() + end);
    stretch.smear_days.assign(series.smear_days.begin() + first, series.smear_days.begin() + end);
    stretch.value.resize(colours.cols());
    stretch.weight.resize(colours.cols());
    for (int i = first; i < end; ++i) append_sample(residuals, i, colours, stretch);
  }
  return curves;
}

int sample_count(const ColourCurves& curves) {
  int count = 0;
  for (const CurveStretch& stretch : curves) count += stretch.size();
  return count;
}

ColourCurves excerpt(const ColourCurves& curves, int samples, double least_days) {
  if (sample_count(curves) <= samples * 3 / 2) return curves;
  std::vector<int> order(curves.size());
  std::iota(order.begin(), order.end(), 0);
  // Steps of the golden ratio spread every beginning of this order evenly.
  std::ranges::sort(order, {}, [](int k) { return std::fmod(k * std::numbers::phi, 1); });
  const int share = samples / std::min(kStretchesInExcerpt, static_cast<int>(curves.size()));
  ColourCurves result;
  for (const int k : order) {
    if (samples <= 0) break;
    CurveStretch& stretch = result.emplace_back(curves[k]);
    int size = std::min(share, stretch.size());
    while (size < stretch.size() && stretch.days[size - 1] - stretch.days[0] < least_days) ++size;
    stretch.days.resize(size);
    stretch.smear_days.resize(size);
    for (std::vector<double>& value : stretch.value) value.resize(size);
    for (std::vector<double>& weight : stretch.weight) weight.resize(size);
    samples -= size;
  }
  return result;
}

}  // namespace palemap
