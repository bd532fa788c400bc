#include "palemap/core/posterior/data/blocks.h"

#include <Eigen/Core>

#include "palemap/core/folding/source_groups.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"
#include "palemap/core/posterior/data/block_cuts.h"
#include "palemap/core/posterior/data/neighbour_scatter.h"
#include "palemap/core/posterior/data/source_levels.h"

namespace palemap {
namespace {

// The terms of the fit: 1, u, u² − 1, the cosine and sine of each order, and those of the lowest
// orders times u. The last keep a coefficient's change within the block out of the other orders.
constexpr int kDriftingOrders = 3;
constexpr int kFirstDrift = 3 + 2 * kHighestOrder;
constexpr int kTerms = kFirstDrift + 2 * kDriftingOrders;
constexpr int cosine_term(int order) { return 1 + 2 * order; }

// Bands are fitted together while the ratio of their weights changes by less than this.
constexpr double kWeightRatio = 3;
// With k samples a turn, order m passes for k − m. Beyond this k the model has no such pair.
constexpr int kHighestAlias = 2 * kHighestOrder;

// Gauss–Newton steps for the levels of relative fluxes.
constexpr int kLevelRounds = 4;
// An order is larger from some directions than from others, so its prior is wider than its rms.
constexpr double kGenerosity = 1.5;
// In radians. It keeps a prior's width above 0 where the vectors do not move.
constexpr double kLeastArc = 1e-6;

// What is expected of a block before it is fitted.
struct Expected {
  std::array<double, kHighestOrder + 1>
      deviation{};  // Of each part of y_m, as a share of the albedo.
  double noise_scale = 1;
  double sharing = 1;  // As from blocks_sharing_aliases.
};

// The weighted least-squares problem that some bands share.
struct Fitter {
  std::vector<double> weights;
  Columns weighted;  // The terms times the weights.
  Eigen::MatrixXd covariance;
  // For each order: what takes the prior out of its posterior mean, and the variance then.
  std::array<Eigen::Matrix2d, kHighestOrder + 1> unshrink;
  std::array<double, kHighestOrder + 1> variance{};
  double lost_differences = 0;  // How many differences of neighbouring residuals the fit takes up.
};

void place_in_time(const Target& target, const Series& series, Block& block) {
  const double period = target.orbit.period_days, start = series.days[block.samples.front()];
  const bool joined = block.samples.back() - block.samples.front() >= std::ssize(block.samples) &&
                      target.geometry == Geometry::kOrbit;
  double weights = 0, first = 0, second = 0, orbits = 0;
  for (const int i : block.samples) {
    const double weight = series.total_weight(i);
    const double orbit = joined ? std::round((series.days[i] - start) / period) : 0;
    const double days = series.days[i] - start - orbit * period;
    weights += weight;
    first += weight * days;
    second += weight * (days * days + square(series.smear_days[i]) / 12);
    orbits += weight * orbit;
  }
  block.days = start + first / weights + std::round(orbits / weights) * period;
  block.spread_days = std::sqrt(std::max(1e-12, second / weights - square(first / weights)));
  const double visits =
      joined ? 1 + std::round((series.days[block.samples.back()] - start) / period) : 1;
  block.observed_days = std::sqrt(12) * block.spread_days * visits;
}

// The views that stand for the block's, where the log gives them.
void place_in_sky(const Target& target, const Series& series, const Blocks& blocks, Block& block) {
  if (blocks.star_track) {
    // The weighted straight line through the vectors, at u = ∓1.
    for (const int i : block.samples) {
      const double u = time_in_block(target, block, series.days[i]);
      const auto [star, observer] =
          in_planet_frame(blocks.star_track->frame, 0, series.directions[i]);
      for (int k = 0; k < 2; ++k) {
        const double share = series.total_weight(i) * (1 + (2 * k - 1) * u);
        Directions& view = block.views[k];
        view = {added(view.to_star, share, star), added(view.to_observer, share, observer)};
      }
    }
    for (Directions& view : block.views)
      view = {normalized(view.to_star), normalized(view.to_observer)};
  }
  if (target.geometry != Geometry::kPerExposure) return;
  for (int k = 0; k < 2; ++k) {
    const double days = block.days + (2 * k - 1) * block.spread_days;
    const int nearest =
        std::ranges::min(block.samples, {}, [&](int i) { return std::abs(series.days[i] - days); });
    block.views[k] = from_observers_meridian(series.directions[nearest]);
  }
}

Columns terms_of(const Target& target, const Series& series, const Block& block,
                 double turns_per_day) {
  Columns terms(static_cast<int>(block.samples.size()), kTerms);
  std::array<double, kHighestOrder + 1> damping{};
  double smear = -1;
  for (int k = 0; k < terms.rows(); ++k) {
    const int i = block.samples[k];
    if (std::abs(series.smear_days[i] - smear) * turns_per_day > 1e-6) {
      smear = series.smear_days[i];
      for (int m = 1; m <= kHighestOrder; ++m)
        damping[m] = exposure_damping(m, smear * turns_per_day);
    }
    const double u = time_in_block(target, block, series.days[i]);
    terms[0][k] = 1;
    terms[1][k] = u;
    terms[2][k] = u * u - 1;
    const Complex step = std::polar(1.0, spin_angle(target, series, i, turns_per_day));
    Complex wave = step;
    for (int m = 1; m <= kHighestOrder; ++m, wave *= step) {
      terms[cosine_term(m)][k] = damping[m] * wave.real();
      terms[cosine_term(m) + 1][k] = damping[m] * wave.imag();
      if (m > kDriftingOrders) continue;
      terms[kFirstDrift + 2 * m - 2][k] = u * damping[m] * wave.real();
      terms[kFirstDrift + 2 * m - 1][k] = u * damping[m] * wave.imag();
    }
  }
  return terms;
}

// Generous standard deviations of the terms, as fractions of the albedo. They matter only where
// the times cannot tell two terms apart, and then set how much of one is noise for the other.
Eigen::VectorXd prior_deviations(const Target& target, const Block& block,
                                 const Expected& expected) {
  const auto& [early, late] = block.views;
  const double arc = target.geometry == Geometry::kVectors
                         ? std::max(angle_between(early.to_star, late.to_star),
                                    angle_between(early.to_observer, late.to_observer)) /
                                   2 +
                               kLeastArc
                         : 2 * kPi * block.spread_days / target.orbit.period_days;
  const double weather = 0.02 * std::min(1.0, block.spread_days);
  Eigen::VectorXd deviations(kTerms);
  deviations.head<3>() << 100, arc + weather, 3 * arc * arc + weather / 3;
  for (int m = 1; m <= kHighestOrder; ++m) {
    const double deviation = expected.deviation[m];
    deviations.segment<2>(cosine_term(m)).setConstant(deviation);
    if (m > kDriftingOrders) continue;
    deviations.segment<2>(kFirstDrift + 2 * m - 2).setConstant(deviation * m * arc + weather / m);
  }
  return deviations;
}

// A fit with the covariance C takes dᵀ C d from the variance of a difference of residuals, where d
// is the difference of their terms.
double lost_differences(const Columns& terms, const Fitter& fitter) {
  Columns steps(terms.rows(), kTerms);
  for (int k = 1; k < terms.rows(); ++k) {
    const double root = std::sqrt(difference_weight(fitter.weights[k], fitter.weights[k - 1]));
    for (int j = 0; j < kTerms; ++j) steps[j][k] = root * (terms[j][k] - terms[j][k - 1]);
  }
  Eigen::MatrixXd products(kTerms, kTerms);
  dot_columns_symmetric(steps.pointers(), steps.pointers(), steps.stride(), products.data(),
                        kTerms);
  return products.cwiseProduct(fitter.covariance).sum();
}

// Where a block's times cannot tell two orders apart, each is noise for the other. If every block
// samples the same spin phases, as with three exposures a turn, that noise repeats and does not
// average out. Nor does it if the phases advance by a steady step, because it then turns steadily,
// as the map's own light does. Returns how many blocks share it, from the likeness of their
// neighbours' phases.
double blocks_sharing_aliases(const Target& target, const Series& series,
                              const std::vector<std::vector<int>>& cuts, double turns_per_day) {
  std::array<Complex, kHighestAlias> last{};
  std::array<Complex, kHighestAlias> likeness{};
  for (const std::vector<int>& samples : cuts) {
    std::array<Complex, kHighestAlias> window{};
    for (const int i : samples) {
      const Complex step = std::polar(1.0, spin_angle(target, series, i, turns_per_day));
      Complex wave = step / static_cast<double>(samples.size());
      for (int k = 0; k < kHighestAlias; ++k, wave *= step) window[k] += wave;
    }
    for (int k = 0; k < kHighestAlias; ++k) likeness[k] += window[k] * conj(last[k]);
    last = window;
  }
  return 1 + std::abs(std::ranges::max(likeness, {}, [](Complex sum) { return std::norm(sum); }));
}

Fitter make_fitter(const Columns& terms, std::vector<double> weights,
                   const Eigen::VectorXd& deviations, double sharing) {
  Fitter fitter{std::move(weights), terms};
  for (int j = 0; j < kTerms; ++j) {
    for (int k = 0; k < terms.rows(); ++k) fitter.weighted[j][k] *= fitter.weights[k];
  }
  Eigen::MatrixXd normal(kTerms, kTerms);
  dot_columns_symmetric(fitter.weighted.pointers(), terms.pointers(), terms.stride(), normal.data(),
                        kTerms);
  // The floor keeps the matrix definite where very small errors leave terms undetermined.
  const Eigen::VectorXd prior = deviations.array().square().inverse().max(1e-11 * normal(0, 0));
  normal.diagonal() += prior;
  fitter.covariance = Cholesky(normal).inverse();
  fitter.lost_differences = lost_differences(terms, fitter);
  fitter.variance[0] = fitter.covariance(0, 0);
  for (int m = 1; m <= kHighestOrder; ++m) {
    // With posterior covariance P and prior precision p, the data alone give the estimate
    // (1 − p P)⁻¹ × the posterior mean, with the covariance (1 − p P)⁻¹ P.
    const Eigen::Matrix2d posterior = fitter.covariance.block<2, 2>(cosine_term(m), cosine_term(m));
    const Eigen::Matrix2d kept = Eigen::Matrix2d::Identity() - prior[cosine_term(m)] * posterior;
    const double determinant = kept(0, 0) * kept(1, 1) - kept(0, 1) * kept(1, 0);
    const bool measured = determinant > 1e-8 * kept.trace() && kept.trace() > 1e-12;
    fitter.unshrink[m] << kept(1, 1), -kept(0, 1), -kept(1, 0), kept(0, 0);
    fitter.unshrink[m] *= measured ? 1 / determinant : 0;
    // The part of that covariance that comes from the other terms' priors.
    Eigen::Matrix<double, 2, Eigen::Dynamic> leaks =
        fitter.unshrink[m] * fitter.covariance.middleRows<2>(cosine_term(m));
    leaks.middleCols<2>(cosine_term(m)).setZero();
    const double aliased = leaks.colwise().squaredNorm().dot(prior);
    fitter.variance[m] =
        measured ? (fitter.unshrink[m] * posterior).trace() + (sharing - 1) * aliased : HUGE_VAL;
  }
  return fitter;
}

// The variance of a mean with the fitter's weights, over what those weights would give if they
// were the band's own. Nothing if the band should not share them.
std::optional<double> variance_ratio(const Fitter& fitter, const std::vector<double>& weights) {
  double least = HUGE_VAL, most = 0, sum = 0, spread = 0;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    if ((weights[k] > 0) != (fitter.weights[k] > 0)) return std::nullopt;
    if (weights[k] == 0) continue;
    const double ratio = fitter.weights[k] / weights[k];
    least = std::min(least, ratio);
    most = std::max(most, ratio);
    sum += fitter.weights[k];
    spread += fitter.weights[k] * ratio;
  }
  return most > kWeightRatio * least ? std::nullopt : std::optional(spread / sum);
}

Eigen::VectorXd fitted_terms(const Fitter& fitter, const Columns& albedo) {
  Eigen::VectorXd projections(kTerms);
  dot_columns(fitter.weighted.pointers(), albedo.pointers(), albedo.stride(), projections.data(),
              0);
  return fitter.covariance * projections;
}

void fit_block(const Target& target, const Series& series, const Expected& expected,
               const Blocks& blocks, Block& block, NeighbourScatter& scatter) {
  const int bands = series.bands;
  const Columns shared_terms = terms_of(target, series, block, blocks.turns_per_day);
  Columns own_terms = shared_terms;  // With each source's level taken out.
  const Eigen::VectorXd deviations =
      prior_deviations(target, block, expected) / expected.noise_scale;
  const double sharing = expected.sharing;
  block.coefficient.assign((kHighestOrder + 1) * bands, 0);
  block.variance.assign((kHighestOrder + 1) * bands, HUGE_VAL);
  block.slope.assign(bands, 0);
  block.curvature.assign(bands, 0);
  scatter.begin_block(shared_terms.rows());
  std::optional<Fitter> fitter;
  std::vector<double> weights(shared_terms.rows());
  Columns albedo(shared_terms.rows(), 1);
  for (int band = 0; band < bands; ++band) {
    double total = 0;
    for (int k = 0; k < albedo.rows(); ++k) {
      weights[k] = series.weight[block.samples[k] * bands + band];
      albedo[0][k] = series.albedo[block.samples[k] * bands + band];
      total += weights[k];
    }
    if (total == 0) continue;
    std::optional<SourceLevels> levels;
    if (target.flux_unit == FluxUnit::kRelative) {
      levels.emplace(series, block.samples, band, shared_terms);
      Eigen::VectorXd turning = Eigen::VectorXd::Zero(kTerms);
      for (int round = 0; round < kLevelRounds; ++round) {
        levels->linearise({turning.data(), kTerms}, albedo[0], weights);
        fitter = make_fitter(levels->terms(), weights, deviations, sharing);
        turning = fitted_terms(*fitter, albedo);
      }
      if (std::ranges::max(weights) == 0) continue;
    }
    const Columns& terms = levels ? levels->terms() : own_terms;
    if (!block.groups.empty()) level_out(block.groups, weights, albedo[0]);
    std::optional<double> shared;
    if (fitter) shared = variance_ratio(*fitter, weights);
    if (!shared) {
      for (int j = 1; j < kTerms && !block.groups.empty(); ++j) {
        std::copy_n(shared_terms[j], shared_terms.rows(), own_terms[j]);
        level_out(block.groups, weights, own_terms[j]);
      }
      const double scale = std::abs(blocks.mean_albedo[band]) + 1 / std::sqrt(total);
      fitter = make_fitter(terms, weights, scale * deviations, sharing);
    }
    const double ratio = shared.value_or(1);
    const Eigen::VectorXd mean = fitted_terms(*fitter, albedo);
    block.coefficient[band] = mean[0];
    block.slope[band] = mean[1];
    block.curvature[band] = mean[2];
    for (int m = 0; m <= kHighestOrder; ++m) {
      block.variance[m * bands + band] = fitter->variance[m] * ratio;
      if (m == 0) continue;
      const Eigen::Vector2d y = fitter->unshrink[m] * mean.segment<2>(cosine_term(m));
      block.coefficient[m * bands + band] = {y[0], y[1]};
    }
    const Eigen::VectorXd opposite = -mean;
    add_columns(terms.pointers(), opposite.data(), terms.stride(), albedo[0]);
    if (std::ranges::count_if(weights, [](double w) { return w > 0; }) >= 2 * kTerms) {
      scatter.add_band(band, albedo[0], weights, fitter->lost_differences);
    }
  }
  scatter.end_block();
}

void note_sources(const Series& series, Blocks& blocks) {
  if (series.source_names.size() < 2) return;
  std::map<std::size_t, double> weights;
  for (int i = 0; i < series.size(); ++i) weights[series.sources[i]] += series.total_weight(i);
  std::vector<std::size_t> keys;
  keys.reserve(weights.size());
  for (const auto& [key, weight] : weights) keys.push_back(key);
  std::ranges::stable_sort(keys, std::greater(), [&](std::size_t key) { return weights[key]; });
  keys.resize(std::min(keys.size(), kMostGains + 1));
  for (const std::size_t key : keys) blocks.sources.push_back(series.source_names.at(key));
  for (Block& block : blocks.list) {
    block.groups = source_groups(series, block.samples, 0.5 / blocks.turns_per_day);
    if (std::ranges::max(block.groups) == 0) block.groups.clear();
    double total = 0;
    weights.clear();
    for (const int i : block.samples) {
      weights[series.sources[i]] += series.total_weight(i);
      total += series.total_weight(i);
    }
    for (const std::size_t key : keys) block.source_shares.push_back(weights[key] / total);
  }
}

std::vector<double> mean_albedos(const Series& series) {
  std::vector<double> sums(series.bands), weights(series.bands);
  for (int i = 0; i < series.size(); ++i) {
    for (int band = 0; band < series.bands; ++band) {
      const double weight = series.weight[i * series.bands + band];
      sums[band] += weight * series.albedo[i * series.bands + band];
      weights[band] += weight;
    }
  }
  for (int band = 0; band < series.bands; ++band)
    sums[band] /= weights[band] > 0 ? weights[band] : 1;
  return sums;
}

// The standard deviation of each part of y_m that makes the blocks' coefficients likeliest, in the
// band where it is the largest share of the albedo. It is found by expectation–maximisation.
double measured_deviation(const Blocks& blocks, int m) {
  double largest = 0;
  for (int band = 0; band < blocks.bands; ++band) {
    const double unit = square(blocks.mean_albedo[band]);
    double power = 2 * square(order_deviation(m)) * unit;
    for (int round = 0; round < 20 && unit > 0; ++round) {
      Moments implied;
      for (const Block& block : blocks.list) {
        const double kept =
            power / (power + square(blocks.noise_scale) * block.variance[m * blocks.bands + band]);
        implied.add(square(kept) * std::norm(block.coefficient[m * blocks.bands + band]) +
                    (1 - kept) * power);
      }
      power = implied.mean();
    }
    if (unit > 0) largest = std::max(largest, std::sqrt(power / unit / 2));
  }
  return largest > 0 ? largest : order_deviation(m);
}

}  // namespace

double spin_angle(const Target& target, double days, const Directions& directions,
                  double turns_per_day) {
  if (target.geometry != Geometry::kPerExposure)
    return 2 * kPi * spin_phase(days, 24 / turns_per_day);
  return -std::atan2(directions.to_observer[1], directions.to_observer[0]);
}

double spin_angle(const Target& target, const Series& series, int sample, double turns_per_day) {
  return spin_angle(target, series.days[sample],
                    series.directions.empty() ? Directions() : series.directions[sample],
                    turns_per_day);
}

double time_in_block(const Target& target, const Block& block, double days) {
  const double period = target.orbit.period_days, offset = days - block.days;
  const bool other_orbit = block.spread_days < period / 12 && std::abs(offset) > period / 2;
  return (other_orbit ? std::remainder(offset, period) : offset) / block.spread_days;
}

double exposure_damping(int order, double smear_turns) {
  const double angle = order * kPi * smear_turns;
  return angle > 1e-8 ? std::sin(angle) / angle : 1;
}

Blocks reduce_to_blocks(const Target& target, const Series& series, double turns_per_day) {
  Blocks blocks{series.bands, turns_per_day, {}, mean_albedos(series)};
  if (target.geometry == Geometry::kVectors) {
    blocks.star_track = sky_track(series.days, series.directions, &Directions::to_star);
  }
  const bool relative = target.flux_unit == FluxUnit::kRelative;
  if (relative) {
    for (double& mean : blocks.mean_albedo) mean = mean == 0 ? 0 : 1;
  }
  std::vector<std::vector<int>> cuts = cut_into_blocks(target, series, turns_per_day);
  Expected expected{.sharing = blocks_sharing_aliases(target, series, cuts, turns_per_day)};
  for (int m = 1; m <= kHighestOrder; ++m) expected.deviation[m] = order_deviation(m);
  for (std::vector<int>& samples : cuts) {
    Block& block = blocks.list.emplace_back(Block{{}, std::move(samples)});
    place_in_time(target, series, block);
    place_in_sky(target, series, blocks, block);
  }
  if (!relative) note_sources(series, blocks);
  // A night often holds part of a turn, and what it says of one order then depends on how large the
  // others may be. The usual sizes are those of planets, so for other bodies they are measured.
  const int passes = target.geometry == Geometry::kVectors || relative ? 3 : 1;
  for (int pass = 1;; ++pass) {
    NeighbourScatter scatter(series.bands);
    for (Block& block : blocks.list) fit_block(target, series, expected, blocks, block, scatter);
    blocks.noise_scale = scatter.noise_scale();
    if (pass == passes) break;
    expected.noise_scale = blocks.noise_scale;
    for (int m = 1; m <= kHighestOrder; ++m)
      expected.deviation[m] = kGenerosity * measured_deviation(blocks, m);
  }
  return blocks;
}

}  // namespace palemap
