#include "palemap/core/posterior/data/source_levels.h"

#include <map>

#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// A level known to a fifth scales the coefficients by no more than their own noise does.
constexpr double kLeastSigmas = 5;
// Bounds a source's mean over its level, which a wild fit could make negative.
constexpr Interval kMeanOverLevel{0.3, 3};

}  // namespace

SourceLevels::SourceLevels(const Series& series, const std::vector<int>& samples, int band,
                           const Columns& terms)
    : series_(series), terms_(terms), linear_(terms) {
  std::map<std::size_t, int> index_of;
  for (int row = 0; row < terms.rows(); ++row) {
    entries_.push_back(static_cast<std::size_t>(samples[row]) * series.bands + band);
    const double weight = series.weight[entries_.back()];
    if (weight == 0) continue;
    const auto [known, is_new] =
        index_of.try_emplace(series.sources[samples[row]], sources_.size());
    if (is_new) sources_.push_back({.mean_terms = std::vector<double>(terms.columns())});
    Source& source = sources_[known->second];
    source.rows.push_back(row);
    source.weight += weight;
    const double share = weight / source.weight;
    source.mean += share * (series.albedo[entries_.back()] - source.mean);
    for (int j = 1; j < terms.columns(); ++j) {
      source.mean_terms[j] += share * (terms[j][row] - source.mean_terms[j]);
    }
  }
}

void SourceLevels::linearise(std::span<const double> coefficients, double* values,
                             std::vector<double>& weights) {
  for (const Source& source : sources_) {
    const double mean_over_level =
        std::clamp(std::transform_reduce(coefficients.begin(), coefficients.end(),
                                         source.mean_terms.begin(), 1.0),
                   kMeanOverLevel.low, kMeanOverLevel.high);
    const double level = source.mean / mean_over_level;
    const bool measured = source.mean * std::sqrt(source.weight) > kLeastSigmas;
    for (const int row : source.rows) {
      double expected = 1;  // The flux over the source's mean.
      for (int j = 1; j < terms_.columns(); ++j) {
        expected += coefficients[j] * (terms_[j][row] - source.mean_terms[j]) / mean_over_level;
      }
      for (int j = 1; j < terms_.columns(); ++j)
        linear_[j][row] = terms_[j][row] - expected * source.mean_terms[j];
      values[row] =
          measured ? expected + (series_.albedo[entries_[row]] - expected * source.mean) / level
                   : 1;
      weights[row] = measured ? series_.weight[entries_[row]] * square(level) : 0;
    }
  }
}

}  // namespace palemap
