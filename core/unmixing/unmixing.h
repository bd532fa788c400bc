#pragma once

#include <map>
#include <optional>
#include <random>
#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/folding/stacks.h"

// Splitting a spectrum into the weighted areas A_k >= 0 of the surfaces that minimise
// Σ_b ((albedo_b − Σ_k a_kb A_k) / σ_b)².
namespace palemap {

inline constexpr int kUnmixingResamples = 100;

struct Unmixed {
  std::vector<double> areas;  // Empty with no surfaces, or fewer measured bands than surfaces.
  double land_scatter = 0;    // Of the land area, when the noise is drawn again.
};

int measured_bands(const std::vector<BandSums>& bands);

// Without a generator, the scatter is left at zero.
Unmixed unmix(const std::vector<Surface>& surfaces, const std::vector<BandSums>& bands,
              std::optional<std::mt19937_64> random = {});

double area_of(Role role, const std::vector<Surface>& surfaces, const std::vector<double>& areas);

// Turns stacks into epochs, unmixing only the cells that differ from those of the last call.
// Not thread-safe.
class EpochUnmixer {
 public:
  // Albedos and areas are divided by `area_scale`: the squared radius, where that is estimated.
  std::vector<Epoch> epochs(const Target& target, const Stacks& stacks, std::uint32_t seed,
                            double area_scale = 1, int threads = 1);

  int unmixed_last_time() const { return unmixed_last_time_; }

 private:
  struct Known {
    std::vector<BandSums> bands;
    Unmixed unmixed;
  };

  void unmix_changed(const Stacks& stacks, int threads);

  std::vector<Surface> surfaces_;
  std::uint32_t seed_ = 0;
  std::map<CellKey, Known> known_;
  int unmixed_last_time_ = 0;
};

}  // namespace palemap
