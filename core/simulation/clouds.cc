#include "palemap/core/simulation/clouds.h"

#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/random.h"
#include "palemap/core/simulation/worlds.h"

namespace palemap {
namespace {

// The probability that a unit Gaussian exceeds this level.
double exceedance(double level) { return std::erfc(level / std::numbers::sqrt2) / 2; }

// The belts and the decks. The belts are cloudy at the equator and at ±60°, and clear at ±30°.
std::vector<double> fixed_fields(const Simulation& simulation, const Columns& waves) {
  std::mt19937_64 random = random_stream(simulation.seed, Stream::kClouds, 1);
  Columns decks(waves.rows(), 1);
  draw_field(waves, random, decks[0]);
  const Columns points = healpix_points(kWorldNside);
  std::vector<double> sum(waves.rows());
  for (int p = 0; p < waves.rows(); ++p) {
    const double belts = std::numbers::sqrt2 * std::cos(6 * std::asin(points[2][p]));
    sum[p] = simulation.cloud_belts * belts + simulation.cloud_decks * decks[0][p];
  }
  return sum;
}

// Finds by bisection the level at which the mean cover is that asked for.
std::vector<double> thresholds(const Simulation& simulation, const Columns& waves) {
  constexpr std::size_t kSampleStep = 7;  // In step with no ring of pixels.
  std::vector<double> fields = fixed_fields(simulation, waves);
  double low = -100, high = 100;
  for (int halving = 0; halving < 45; ++halving) {
    const double level = (low + high) / 2;
    double excess = 0;
    for (std::size_t p = 0; p < fields.size(); p += kSampleStep) {
      excess += exceedance(level - fields[p]) - simulation.cloud_cover;
    }
    (excess > 0 ? low : high) = level;
  }
  for (double& field : fields) field = low - field;
  return fields;
}

}  // namespace

Clouds::Clouds(const Simulation& simulation)
    : days_(simulation.cloud_days),
      random_(random_stream(simulation.seed, Stream::kClouds)),
      waves_(random_waves(random_)),
      patterns_(waves_.rows(), 2),
      thresholds_(thresholds(simulation, waves_)) {
  draw_field(waves_, random_, patterns_[0]);
  draw_field(waves_, random_, patterns_[1]);
}

void Clouds::advance_to(double days_since_epoch, float* cover) {
  constexpr int kStepsPerPattern = 12;
  const auto step = static_cast<long>(days_since_epoch / days_ * kStepsPerPattern);
  if (step <= step_) return;
  step_ = step;
  // After a gap, patterns that were never seen need not be drawn.
  pattern_index_ = std::max(pattern_index_, step / kStepsPerPattern - 2);
  for (; pattern_index_ < step / kStepsPerPattern; ++pattern_index_) {
    draw_field(waves_, random_, patterns_[static_cast<int>(pattern_index_ % 2)]);
  }
  const double* from = patterns_[static_cast<int>(pattern_index_ % 2)];
  const double* to = patterns_[static_cast<int>((pattern_index_ + 1) % 2)];
  const double angle = kPi / 2 * static_cast<double>(step % kStepsPerPattern) / kStepsPerPattern;
  const double fading = std::cos(angle), forming = std::sin(angle);
  const double* threshold = thresholds_.data();
  const int pixels = patterns_.rows();
#pragma omp simd
  for (int p = 0; p < pixels; ++p) {
    const auto excess = static_cast<float>(fading * from[p] + forming * to[p] - threshold[p]);
    cover[p] = 0.5F + std::copysign(0.5F, excess);
  }
}

std::vector<double> Clouds::mean_cover() const {
  std::vector<double> cover(thresholds_.size());
  std::ranges::transform(thresholds_, cover.begin(), exceedance);
  return cover;
}

}  // namespace palemap
