#pragma once

#include <optional>
#include <vector>

#include "palemap/core/exposure.h"

namespace palemap {

struct Albedo {
  double value = 0;
  double error = 0;
};

// An exposure's fluxes as apparent albedos. It refers to its arguments, which must outlive it.
class ApparentAlbedos {
 public:
  ApparentAlbedos(const Target& target, const Exposure& exposure);

  // Nothing for a band that was not measured.
  std::optional<Albedo> operator[](std::size_t band) const;

  // The flux, in the target's unit, that a unit of apparent albedo adds in a measured band.
  double flux_per_albedo(std::size_t band) const;

 private:
  const Target& target_;
  const Exposure& exposure_;
  double contrast_per_albedo_ = 1;
};

// Throws InvalidInput when the exposures, taken together, imply an albedo that no planet has, as
// they do when flux_unit is wrong. A few wild values among sound ones pass: those are outliers.
// Each exposure must have passed check_exposure.
void check_flux_scale(const Target& target, const std::vector<Exposure>& exposures);

}  // namespace palemap
