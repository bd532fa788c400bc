#include "palemap/core/unmixing/unmixing.h"

#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/random.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/solver/active_set.h"

namespace palemap {
namespace {

bool is_epoch(const CellKey& key, const Cell& cell) {
  return key.part == Part::kWindow && cell.weight > 0;
}

Epoch describe(const Target& target, const CellKey& key, const Cell& cell, double area_scale) {
  const int orbit = orbit_of(target, key.phase);
  Epoch epoch{.orbit = orbit,
              .orbit_bin = key.phase - orbit * target.stack.orbit_bins,
              .spin_bin = key.spin_bin,
              .exposures = cell.exposures,
              .time = phase_start(target, key.phase) + cell.days / cell.weight,
              .spin_phase = cell.turns / cell.weight,
              .to_star = normalized(cell.to_star),
              .to_observer = normalized(cell.to_observer)};
  for (const BandSums& band : cell.bands) {
    const bool measured = band.count > 0;
    epoch.albedo.push_back(measured ? band.albedo / band.weight / area_scale : NAN);
    epoch.albedo_error.push_back(measured ? 1 / std::sqrt(band.weight) / area_scale : NAN);
  }
  return epoch;
}

// The paper gives every epoch the mean scatter, since an area held at zero has almost none. Its
// epochs are equally deep; ours need not be, so the mean is taken of the scatter per unit of noise.
void share_land_error(const std::vector<double>& noise, std::vector<Epoch>& epochs) {
  Moments per_noise;
  for (std::size_t i = 0; i < epochs.size(); ++i) {
    if (!epochs[i].areas.empty()) per_noise.add(epochs[i].land_error / noise[i]);
  }
  // No albedo exceeds about 1, so an area is never known better than this.
  const double factor = std::max(per_noise.mean(), 0.5);
  for (std::size_t i = 0; i < epochs.size(); ++i) epochs[i].land_error = factor * noise[i];
}

}  // namespace

double area_of(Role role, const std::vector<Surface>& surfaces, const std::vector<double>& areas) {
  double area = 0;
  for (std::size_t k = 0; k < areas.size(); ++k) area += surfaces[k].role == role ? areas[k] : 0;
  return area;
}

int measured_bands(const std::vector<BandSums>& bands) {
  return static_cast<int>(std::ranges::count_if(bands, &BandSums::count));
}

Unmixed unmix(const std::vector<Surface>& surfaces, const std::vector<BandSums>& bands,
              std::optional<std::mt19937_64> random) {
  const int count = static_cast<int>(surfaces.size());
  if (count == 0 || measured_bands(bands) < count) return {};

  BoundedQuadratic problem{Columns(count, count), Columns(count, 1), std::vector<double>(count),
                           std::vector<double>(count), std::vector<double>(count, INFINITY)};
  double data_squared = 0;
  for (std::size_t b = 0; b < bands.size(); ++b) {
    if (bands[b].count == 0) continue;
    data_squared += square(bands[b].albedo) / bands[b].weight;
    for (int j = 0; j < count; ++j) {
      problem.descent[0][j] += surfaces[j].albedo[b] * bands[b].albedo;
      for (int i = 0; i < count; ++i) {
        problem.hessian[j][i] += surfaces[i].albedo[b] * surfaces[j].albedo[b] * bands[b].weight;
      }
    }
  }
  ActiveSetMethod method;
  const auto minimise = [&] {
    method.minimise(problem, 1e-12 * std::sqrt(1 + data_squared), 100 * count);
  };
  minimise();
  Unmixed result{problem.x};
  if (!random) return result;

  // New noise only moves the gradient, so each draw goes on from the last solution.
  std::normal_distribution<double> normal;
  std::vector<double> noise(bands.size());
  Moments land;
  for (int draw = 0; draw < kUnmixingResamples; ++draw) {
    for (std::size_t b = 0; b < bands.size(); ++b) {
      const double drawn = normal(*random) * std::sqrt(bands[b].weight);
      for (int j = 0; j < count; ++j) {
        problem.descent[0][j] += surfaces[j].albedo[b] * (drawn - noise[b]);
      }
      noise[b] = drawn;
    }
    minimise();
    land.add(area_of(Role::kLand, surfaces, problem.x));
  }
  result.land_scatter = land.deviation();
  return result;
}

void EpochUnmixer::unmix_changed(const Stacks& stacks, int threads) {
  std::vector<Stacks::const_iterator> changed;
  for (auto entry = stacks.begin(); entry != stacks.end(); ++entry) {
    const auto& [key, cell] = *entry;
    if (is_epoch(key, cell) && known_[key].bands != cell.bands) changed.push_back(entry);
  }
  unmixed_last_time_ = static_cast<int>(changed.size());
  parallel_for(unmixed_last_time_, threads, [&](int k, int) {
    const auto& [key, cell] = *changed[k];
    const auto index = static_cast<std::uint64_t>(key.phase) << 16 | key.spin_bin;
    known_.at(key) = {cell.bands,
                      unmix(surfaces_, cell.bands, random_stream(seed_, Stream::kUnmixing, index))};
  });
}

std::vector<Epoch> EpochUnmixer::epochs(const Target& target, const Stacks& stacks,
                                        std::uint32_t seed, double area_scale, int threads) {
  if (target.surfaces != surfaces_ || seed != seed_) known_.clear();
  surfaces_ = target.surfaces;
  seed_ = seed;
  unmix_changed(stacks, threads);
  std::vector<Epoch> epochs;
  std::vector<double> noise;
  for (const auto& [key, cell] : stacks) {
    if (!is_epoch(key, cell)) continue;
    const Known& known = known_.at(key);
    Epoch epoch = describe(target, key, cell, area_scale);
    for (const double area : known.unmixed.areas) epoch.areas.push_back(area / area_scale);
    epoch.land = area_of(Role::kLand, surfaces_, epoch.areas);
    epoch.land_error = known.unmixed.land_scatter / area_scale;
    if (!epoch.areas.empty() && std::ranges::count(surfaces_, Role::kCloud, &Surface::role) > 0) {
      epoch.cloud = std::min(1.0, area_of(Role::kCloud, surfaces_, epoch.areas));
    }
    noise.push_back(1 / std::sqrt(cell.weight) / area_scale);
    epochs.push_back(std::move(epoch));
  }
  share_land_error(noise, epochs);
  return epochs;
}

}  // namespace palemap
