#pragma once

#include <vector>

#include "palemap/core/periodogram/colour_curves.h"

namespace palemap {

// The Fourier power at the rates k · step_per_day, averaged over stretches. White noise
// of the stated errors gives 1.
struct PowerSpectrum {
  double step_per_day = 0;
  int spectra = 0;  // How many were averaged.
  std::vector<double> power;
};

struct SpectralLine {
  double turns_per_day = 0;
  double sigmas = 0;  // Above its surroundings.
};

// One for each colour.
std::vector<PowerSpectrum> power_spectra(const ColourCurves& curves, double highest_per_day,
                                         int threads = 1);

PowerSpectrum mean_spectrum_of(const std::vector<PowerSpectrum>& spectra);

// The narrow peaks that stand above their surroundings, most significant first.
std::vector<SpectralLine> spectral_lines(const PowerSpectrum& spectrum, double lowest_per_day);

// At most 600 points in order of period. Where several rates share a point, it is the strongest.
Periodogram periodogram_to_draw(const PowerSpectrum& spectrum, const Interval& turns_per_day);

}  // namespace palemap
