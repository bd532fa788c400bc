#include "palemap/core/spin_period/periodogram.h"

#include <map>
#include <utility>

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"
#include "palemap/core/posterior/colours.h"

namespace palemap {
namespace {

constexpr int kOversampling = 4;
constexpr double kMostFrequencies = 2e5;
constexpr double kLeastSignificance = 5.5;

// Where the parabola through three neighbouring values peaks, from the middle one.
double vertex_offset(double below, double top, double above) {
  return (below - above) / (2 * (below - 2 * top + above));
}

struct Samples {
  std::vector<double> days;  // Since the epoch, in order.
  Colours colours;
};

// Exposures that are much closer than the shortest overtone are averaged first.
Samples sample(const Target& target, const std::vector<Exposure>& exposures, double step_days) {
  std::map<std::int64_t, std::pair<double, Cell>> bins;
  for (const Exposure& exposure : exposures) {
    const double days = exposure.time - target.epoch;
    auto& [weighted_days, cell] = bins[std::llround(days / step_days)];
    const double before = cell.weight;
    fold(target, exposure, cell);
    weighted_days += (cell.weight - before) * days;
  }
  Samples samples;
  std::vector<Cell> cells;
  Stacks all;
  for (auto& [index, bin] : bins) {
    if (bin.second.weight <= 0) continue;
    samples.days.push_back(bin.first / bin.second.weight);
    merge(bin.second, all[{}]);
    cells.push_back(std::move(bin.second));
  }
  if (!cells.empty()) samples.colours = colours_of(target, mean_ground(target, all), cells, 1);
  return samples;
}

// Adds the power of one stretch in each colour, scaled to 1 for noise of any level, and returns
// the number of spectra added.
int add_stretch(const Samples& samples, int first, int count, double frequency_step,
                std::vector<double>& power) {
  const Colours& colours = samples.colours;
  const int n = colours.count;
  Columns residuals(count, n);
  for (int j = 0; j < n; ++j) {
    const auto pull = [&](int i) { return colours.pull[(first + i) * n + j]; };
    const auto precision = [&](int i) { return colours.precision[((first + i) * n + j) * n + j]; };
    double pulls = 0, precisions = 0, squares = 0;
    for (int i = 0; i < count; ++i) {
      pulls += pull(i);
      precisions += precision(i);
    }
    if (precisions <= 0) continue;
    for (int i = 0; i < count; ++i) {
      squares += square(residuals[j][i] = pull(i) - precision(i) * pulls / precisions);
    }
    for (int i = 0; i < count && squares > 0; ++i) residuals[j][i] /= std::sqrt(squares);
  }
  Columns steps(count, 2), waves(count, 2);
  for (int i = 0; i < count; ++i) {
    const double angle = 2 * kPi * frequency_step * (samples.days[first + i] - samples.days[first]);
    steps[0][i] = std::cos(angle);
    steps[1][i] = std::sin(angle);
    waves[0][i] = 1;
  }
  const std::vector<const double*> series = residuals.pointers(), wave = waves.pointers();
  std::vector<double> amplitudes(2 * n);
  for (double& sum : power) {
    dot_columns(series, wave, waves.stride(), amplitudes.data(), n);
    for (const double amplitude : amplitudes) sum += square(amplitude);
    rotate_elements(steps[0], steps[1], waves.stride(), waves[0], waves[1]);
  }
  return n;
}

// Noise gives a gamma variable of shape `spectra`, whose cube root is nearly Gaussian. The level
// is taken from each side, and the higher one counts, since clouds make the noise red.
double significance(const std::vector<double>& power, int at, int spectra) {
  constexpr int kReach = 12 * kOversampling;
  const auto here = power.begin() + at;
  double level = quantile({here, here + std::min<std::ptrdiff_t>(kReach, power.end() - here)}, 0.5);
  if (at >= kReach / 3) level = std::max(level, quantile({here - std::min(kReach, at), here}, 0.5));
  return level > 0 ? (std::cbrt(*here / level) - 1) * 3 * std::sqrt(spectra) : 0;
}

}  // namespace

PeakList periodogram(const Target& target, const std::vector<Exposure>& exposures,
                        const Interval& turns_per_day) {
  const double highest = kSpinOvertones * turns_per_day.high;
  const Samples samples = sample(target, exposures, 1 / (6 * highest));
  if (samples.colours.count == 0 || samples.days.size() < 2) return {};
  const double orbit = target.orbit.period_days;
  const double stretch = std::min({std::clamp(3 / turns_per_day.low, orbit / 12, orbit / 3),
                                   1.001 * (samples.days.back() - samples.days.front()),
                                   kMostFrequencies / (kOversampling * highest)});
  const double step = 1 / (kOversampling * stretch);
  std::vector<double> power(static_cast<std::size_t>(highest / step) + 12 * kOversampling);
  int spectra = 0;
  for (auto first = samples.days.begin(); first != samples.days.end();) {
    const auto last = std::upper_bound(first, samples.days.end(), *first + stretch);
    if (last - first >= 8) {
      spectra += add_stretch(samples, static_cast<int>(first - samples.days.begin()),
                             static_cast<int>(last - first), step, power);
    }
    first = last;
  }

  PeakList result{.resolution_per_day = 1 / stretch};
  std::vector<std::pair<double, PeriodogramPeak>> found;
  for (int k = std::max(1, static_cast<int>(turns_per_day.low / step)); k * step < highest + step;
       ++k) {
    const double below = power[k - 1], top = power[k], above = power[k + 1];
    if (top <= below || top < above) continue;
    const double sigmas = significance(power, k, spectra);
    const double vertex = k + vertex_offset(below, top, above);
    // Of a peak and its copies beyond the cadence, the slowest should come first.
    if (sigmas > kLeastSignificance)
      found.push_back({top * std::pow(vertex, -0.1), {vertex * step, sigmas}});
  }
  std::ranges::stable_sort(found, std::greater(), [](const auto& peak) { return peak.first; });
  for (const auto& [top, peak] : found) result.peaks.push_back(peak);
  return result;
}

std::vector<double> cadence_frequencies(const std::vector<double>& times, double highest_per_day) {
  const double span = times.back() - times.front();
  const double step = std::max(0.1 / span, highest_per_day / (5 * kMostFrequencies));
  constexpr int kSamples = 256;
  Columns steps(kSamples, 2), waves(kSamples, 2), shares(kSamples, 1);
  for (int i = 0; i < kSamples; ++i) {
    const double angle = 2 * kPi * step * (times[even_sample(i, times.size())] - times.front());
    steps[0][i] = std::cos(angle);
    steps[1][i] = std::sin(angle);
    waves[0][i] = 1;
    shares[0][i] = 1.0 / kSamples;
  }
  std::vector<std::pair<double, double>> found;
  const std::vector<const double*> wave = waves.pointers(), share = shares.pointers();
  double below = 1, top = 1;
  for (int k = 0; k * step < highest_per_day; ++k) {
    rotate_elements(steps[0], steps[1], waves.stride(), waves[0], waves[1]);
    std::array<double, 2> mean{};
    dot_columns(wave, share, waves.stride(), mean.data(), 0);
    const double above = square(mean[0]) + square(mean[1]);
    if (top > 0.5 && top > below && top >= above)
      found.emplace_back(top, step * (k + vertex_offset(below, top, above)));
    below = std::exchange(top, above);
  }
  std::ranges::stable_sort(found, std::greater(), [](const auto& peak) { return peak.first; });
  std::vector<double> frequencies;
  frequencies.reserve(found.size());
  for (const auto& [strength, frequency] : found) frequencies.push_back(frequency);
  return frequencies;
}

}  // namespace palemap
