#include "palemap/core/periodogram/power_spectrum.h"

#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"

namespace palemap {
namespace {

constexpr int kOversampling = 4;
constexpr double kFewestRates = 1200;  // So that a short visit's broad peaks are drawn smoothly.
constexpr double kMostRates = 2e5;
constexpr int kMostPoints = 600;
// A line only proposes a rate, so this saves time and decides nothing.
constexpr double kLeastSigmas = 3;

// |Σ w y exp(2πi f t)|² / Σ w for each colour, added to `spectra`.
void add_power(const CurveStretch& stretch, std::vector<PowerSpectrum>& spectra) {
  const int count = stretch.size(), colours = stretch.colours();
  Columns weighted(count, colours), steps(count, 2), waves(count, 2);
  for (int c = 0; c < colours; ++c) {
    double total = 0;
    for (const double weight : stretch.weight[c]) total += weight;
    if (total <= 0) continue;
    ++spectra[c].spectra;
    for (int i = 0; i < count; ++i) {
      weighted[c][i] = stretch.weight[c][i] * stretch.value[c][i] / std::sqrt(total);
    }
  }
  for (int i = 0; i < count; ++i) {
    const double angle = 2 * kPi * spectra[0].step_per_day * (stretch.days[i] - stretch.days[0]);
    steps[0][i] = std::cos(angle);
    steps[1][i] = std::sin(angle);
    waves[0][i] = 1;
  }
  const std::vector<const double*> curves = weighted.pointers(), wave = waves.pointers();
  std::vector<double> amplitudes(2 * colours);
  for (std::size_t k = 0; k < spectra[0].power.size(); ++k) {
    dot_columns(curves, wave, waves.stride(), amplitudes.data(), colours);
    for (int c = 0; c < colours; ++c) {
      spectra[c].power[k] += square(amplitudes[c]) + square(amplitudes[colours + c]);
    }
    rotate_elements(steps[0], steps[1], waves.stride(), waves[0], waves[1]);
  }
}

// Noise gives a gamma variable of shape `spectra`, whose cube root is nearly Gaussian. The level is
// the median on each side, and the higher one counts, since weather makes the noise red.
double sigmas_above_surroundings(const PowerSpectrum& spectrum, std::ptrdiff_t at) {
  constexpr std::ptrdiff_t kReach = 12 * kOversampling;
  const auto here = spectrum.power.begin() + at;
  const double above = quantile({here, here + std::min(kReach, spectrum.power.end() - here)}, 0.5);
  const double below = quantile({here - std::min(kReach, at), here}, 0.5);
  const double level = std::max(above, below);
  return level > 0 ? (std::cbrt(*here / level) - 1) * 3 * std::sqrt(spectrum.spectra) : 0;
}

}  // namespace

std::vector<PowerSpectrum> power_spectra(const ColourCurves& curves, double highest_per_day,
                                         int threads) {
  double longest = 0;
  for (const CurveStretch& stretch : curves) longest = std::max(longest, stretch.length_days());
  const double rates =
      std::clamp(kOversampling * longest * highest_per_day, kFewestRates, kMostRates);
  std::vector spectra(
      curves.front().colours(),
      PowerSpectrum{.step_per_day = highest_per_day / rates,
                    .power = std::vector<double>(static_cast<std::size_t>(rates) + 2)});
  // Sums over fixed groups of stretches do not depend on the number of threads.
  constexpr int kGroups = 6;
  std::vector groups(kGroups, spectra);
  parallel_for(kGroups, threads, [&](int group, int) {
    for (std::size_t k = group; k < curves.size(); k += kGroups)
      add_power(curves[k], groups[group]);
  });
  for (const std::vector<PowerSpectrum>& group : groups) {
    for (std::size_t c = 0; c < spectra.size(); ++c) {
      spectra[c].spectra += group[c].spectra;
      std::ranges::transform(spectra[c].power, group[c].power, spectra[c].power.begin(),
                             std::plus());
    }
  }
  for (PowerSpectrum& spectrum : spectra) {
    for (double& power : spectrum.power) power /= std::max(1, spectrum.spectra);
  }
  return spectra;
}

PowerSpectrum mean_spectrum_of(const std::vector<PowerSpectrum>& spectra) {
  PowerSpectrum mean{.step_per_day = spectra[0].step_per_day,
                     .power = std::vector<double>(spectra[0].power.size())};
  for (const PowerSpectrum& spectrum : spectra) mean.spectra += spectrum.spectra;
  for (const PowerSpectrum& spectrum : spectra) {
    const double share = spectrum.spectra / std::max(1.0, 1.0 * mean.spectra);
    for (std::size_t k = 0; k < mean.power.size(); ++k) mean.power[k] += share * spectrum.power[k];
  }
  return mean;
}

std::vector<SpectralLine> spectral_lines(const PowerSpectrum& spectrum, double lowest_per_day) {
  const std::vector<double>& power = spectrum.power;
  std::vector<SpectralLine> lines;
  const auto first = static_cast<std::ptrdiff_t>(lowest_per_day / spectrum.step_per_day);
  for (std::ptrdiff_t k = first + 1; k + 1 < std::ssize(power); ++k) {
    const double below = power[k - 1], top = power[k], above = power[k + 1];
    if (top <= below || top < above) continue;
    const double sigmas = sigmas_above_surroundings(spectrum, k);
    const double vertex =
        static_cast<double>(k) + (below - above) / (2 * (below - 2 * top + above));
    if (sigmas > kLeastSigmas) lines.push_back({vertex * spectrum.step_per_day, sigmas});
  }
  std::ranges::sort(lines, std::greater(), &SpectralLine::sigmas);
  return lines;
}

Periodogram periodogram_to_draw(const PowerSpectrum& spectrum, const Interval& turns_per_day) {
  Periodogram drawn;
  const double width = std::log(turns_per_day.high / turns_per_day.low) / (kMostPoints - 1);
  double last_point = -1;
  for (std::size_t k = spectrum.power.size(); k-- > 1;) {
    const double rate = static_cast<double>(k) * spectrum.step_per_day;
    if (rate < turns_per_day.low || rate > turns_per_day.high) continue;
    const double point = std::floor(std::log(turns_per_day.high / rate) / width);
    if (point != last_point) {
      drawn.period_hours.push_back(24 / rate);
      drawn.power.push_back(spectrum.power[k]);
    } else if (spectrum.power[k] > drawn.power.back()) {
      drawn.period_hours.back() = 24 / rate;
      drawn.power.back() = spectrum.power[k];
    }
    last_point = point;
  }
  return drawn;
}

}  // namespace palemap
