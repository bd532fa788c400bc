#include "palemap/core/surfaces/mixture_sampler.h"

#include <algorithm>
#include <numeric>

#include "palemap/core/infra/random.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// Neighbouring pixels share their errors and their continents, so the whole sphere counts as only
// this many independent ones. docs/surfaces.md has the measured coverage of the errors.
constexpr double kIndependentPixels = 30;
// The shares' prior is Dirichlet with this concentration, which makes a very rare surface unlikely.
constexpr double kShareConcentration = 2;
// The ln of the blending is Gaussian about 0. That keeps 5/8 of the surfaces' variance in the map.
constexpr double kBlendingWidth = 1;
// The elements' covariance is Wishart about the map's own, with this many degrees of freedom.
constexpr double kShapeFreedom = 6;
// How much the ln of a surface's albedo varies between broad bands. Leaves, at 0.55 from blue to
// near infrared, are the most coloured of Earth's common surfaces.
constexpr double kSpectrumWidth = 0.6;

constexpr int kChains = 4, kWarmUpSweeps = 150, kSweeps = 400, kSweepsPerDraw = 10;
// A chain whose mean log density is this far below the best one's sits in a mode of little weight.
constexpr double kLostChain = 4;

struct State {
  Eigen::VectorXd centre;
  Eigen::MatrixXd shape;
  Eigen::VectorXd log_weights;  // The shares are in proportion to these gamma variables.
  double log_blending = 0;

  Mixture mixture() const {
    const Eigen::VectorXd weights = log_weights.array().exp();
    return mixture_with_moments(centre, shape, weights / weights.sum(), std::exp(log_blending));
  }
};

// By Gram and Schmidt's method.
double log_volume(Eigen::MatrixXd sides) {
  double volume = 1;
  for (Eigen::Index k = 0; k < sides.cols(); ++k) {
    volume *= sides.col(k).norm();
    sides.col(k).normalize();
    for (Eigen::Index j = k + 1; j < sides.cols(); ++j) {
      sides.col(j) -= sides.col(j).dot(sides.col(k)) * sides.col(k);
    }
  }
  return std::log(volume);
}

// Albedos lie in 0–1, to within the error of the mean spectrum, and do not vary wildly.
double log_spectrum_prior(const MixtureData& data, const Eigen::VectorXd& colour) {
  Moments logs;
  double outside = 0;
  for (Eigen::Index band = 0; band < data.mean.size(); ++band) {
    const double albedo = data.mean[band] + data.to_bands.row(band).dot(colour);
    const double slack = std::max({data.mean_error[band], 0.02 * data.mean[band], 1e-6});
    const double ceiling = std::max(1.0, 2 * data.mean[band]);
    outside += square((albedo - std::clamp(albedo, 0.0, ceiling)) / slack);
    logs.add(std::log(std::max(albedo, slack)));
  }
  // A spectrum has about three free parts: a slope, a bend and an edge.
  const double freedom = std::min(3.0, static_cast<double>(data.mean.size()) - 1);
  return -(outside + freedom * square(logs.deviation() / kSpectrumWidth)) / 2;
}

class Chain {
 public:
  Chain(const MixtureData& data, std::mt19937_64 random)
      : data_(data),
        size_(static_cast<int>(data.to_bands.cols())),
        covers_(possible_covers(size_ + 1)),
        random_(random) {
    state_ = {Eigen::VectorXd::Zero(size_), 0.5 * Eigen::MatrixXd::Identity(size_, size_),
              Eigen::VectorXd::Zero(size_ + 1)};
    density_ = log_density(state_);
  }

  // Tries each kind of move. `coldness` below 1 flattens the density, to cross between its modes.
  void sweep(double coldness) {
    const auto move = [&](const auto& change) {
      State trial = state_;
      change(trial);
      const double density = log_density(trial);
      if (coldness * (density - density_) > std::log(uniform_(random_))) {
        state_ = std::move(trial);
        density_ = density;
      }
    };
    move([&](State& s) { jitter(s.centre.data(), size_, 0.3); });
    move([&](State& s) { jitter(s.shape.data(), size_ * size_, 0.3); });
    move([&](State& s) { jitter(s.log_weights.data(), size_ + 1, 0.9); });
    move([&](State& s) { jitter(&s.log_blending, 1, 1.5); });
    move([&](State& s) { turn(s.shape); });
  }

  const State& state() const { return state_; }
  double density() const { return density_; }

 private:
  double log_density(const State& state) {
    const Mixture mixture = state.mixture();
    double sum = kIndependentPixels * cover_odds(mixture, covers_, data_.likelihoods, odds_).mean();
    sum -= (state.centre.squaredNorm() + square(state.log_blending / kBlendingWidth)) / 2;
    sum += (kShapeFreedom - size_) * log_volume(state.shape) -
           kShapeFreedom * state.shape.squaredNorm() / 2;
    for (int k = 0; k <= size_; ++k) {
      sum += kShareConcentration * state.log_weights[k] - std::exp(state.log_weights[k]);
      sum += log_spectrum_prior(data_, mixture.corners.col(k));
    }
    return sum;
  }

  // Steps of many lengths suit faint and bright planets alike.
  void jitter(double* values, int count, double length) {
    const double step = length / std::sqrt(count) * std::exp(1 - 2 * uniform_(random_));
    for (int k = 0; k < count; ++k) values[k] += step * normal_(random_);
  }

  // The moments do not fix the simplex's orientation. In one dimension it can only flip.
  void turn(Eigen::MatrixXd& shape) {
    const auto i = static_cast<int>(random_() % size_);
    if (size_ == 1 || uniform_(random_) < 0.1) {
      shape.row(i) *= -1;
      return;
    }
    const auto j = static_cast<int>((i + 1 + random_() % (size_ - 1)) % size_);
    double angle = 0;
    jitter(&angle, 1, 0.7);
    const Eigen::VectorXd first = shape.col(i), second = shape.col(j);
    shape.col(i) = std::cos(angle) * first + std::sin(angle) * second;
    shape.col(j) = std::cos(angle) * second - std::sin(angle) * first;
  }

  const MixtureData& data_;
  int size_;
  Eigen::MatrixXd covers_;
  std::mt19937_64 random_;
  std::uniform_real_distribution<double> uniform_;
  std::normal_distribution<double> normal_;
  Eigen::ArrayXXf odds_;
  State state_;
  double density_ = 0;
};

void reorder(const std::vector<int>& order, Mixture& mixture) {
  const Mixture before = mixture;
  for (int k = 0; k < std::ssize(order); ++k) {
    mixture.corners.col(k) = before.corners.col(order[k]);
    mixture.shares[k] = before.shares[order[k]];
  }
}

std::vector<int> nearest_order(const Eigen::MatrixXd& corners, const Eigen::MatrixXd& reference) {
  std::vector<int> order(corners.cols()), best;
  std::iota(order.begin(), order.end(), 0);
  double least = INFINITY;
  do {
    double distance = 0;
    for (int k = 0; k < corners.cols(); ++k) {
      distance += (corners.col(order[k]) - reference.col(k)).squaredNorm();
    }
    if (best.empty() || distance < least) {
      least = distance;
      best = order;
    }
  } while (std::ranges::next_permutation(order).found);
  return best;
}

// The posterior is the same for any numbering of the surfaces, so the draws' have to be matched.
void match_surfaces(const MixtureData& data, std::vector<Mixture>& draws) {
  Eigen::MatrixXd reference = draws.front().corners;
  for (int round = 0; round < 4; ++round) {
    Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(reference.rows(), reference.cols());
    for (Mixture& draw : draws) {
      reorder(nearest_order(draw.corners, reference), draw);
      sum += draw.corners;
    }
    reference = sum / static_cast<double>(draws.size());
  }
  std::vector<int> order(reference.cols());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int k) {
    const Eigen::VectorXd albedos = data.to_bands.lazyProduct(reference.col(k));
    return data.reddest ? albedos[*data.reddest] : albedos.sum();
  });
  for (Mixture& draw : draws) reorder(order, draw);
}

}  // namespace

std::vector<Mixture> sample_mixtures(const MixtureData& data, std::uint32_t seed) {
  std::vector<std::vector<Mixture>> chains(kChains);
  std::vector<double> densities(kChains);
  for (int c = 0; c < kChains; ++c) {
    Chain chain(data, random_stream(seed, Stream::kMeanSpectrum, ~std::uint64_t{0} - c));
    for (int sweep = 1; sweep <= kWarmUpSweeps; ++sweep) {
      chain.sweep(std::min(1.0, 0.2 + static_cast<double>(sweep) / kWarmUpSweeps));
    }
    for (int sweep = 1; sweep <= kSweeps; ++sweep) {
      chain.sweep(1);
      densities[c] += chain.density() / kSweeps;
      if (sweep % kSweepsPerDraw == 0) chains[c].push_back(chain.state().mixture());
    }
  }
  const double best = std::ranges::max(densities);
  std::vector<Mixture> draws;
  for (int c = 0; c < kChains; ++c) {
    if (densities[c] < best - kLostChain) continue;
    draws.insert(draws.end(), chains[c].begin(), chains[c].end());
  }
  match_surfaces(data, draws);
  return draws;
}

}  // namespace palemap
