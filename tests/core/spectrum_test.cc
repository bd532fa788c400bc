#include "palemap/core/paper_fit/spectrum.h"

#include <gtest/gtest.h>

#include "palemap/core/invalid_input.h"
#include "palemap/core/simulation/simulation.h"

namespace palemap {
namespace {

TEST(Spectrum, HasThePapersThreeNullVectors) {
  Target target = simulated_target({});
  const DesignSpectrum spectrum = design_spectrum(target, {90, 0});
  EXPECT_EQ(spectrum.null_vectors.layers.size(), 3U);
  EXPECT_NEAR(spectrum.singular_values.front(), 1.615, 2e-3);
  EXPECT_NEAR(spectrum.singular_values[203], 4.3e-4, 2e-5);
  target.map.rings = 1000;
  EXPECT_THROW(design_spectrum(target, {90, 0}), InvalidInput);
}

}  // namespace
}  // namespace palemap
