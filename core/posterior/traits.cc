#include "palemap/core/posterior/traits.h"

namespace palemap {
namespace {

// Where the radius is not given the albedos have no scale, and this is taken for their mean.
constexpr double kTypicalAlbedo = 0.2;

// A prior with the width `scale` near 0, and long tails: 4.6 times that at 2σ, and 15 times at 3σ.
double long_tailed(double x, double scale) { return scale * std::sinh(1.2 * x) / 1.2; }

ColourMatrix basis_beginning_with(const Colour& first) {
  // A Householder reflection that takes the first axis to `first`, up to its sign.
  Colour normal = first.normalized();
  const double sign = normal[0] < 0 ? -1 : 1;
  normal[0] += sign;
  const Eigen::Index size = first.size();
  return -sign * (ColourMatrix::Identity(size, size) -
                  2 * normal * normal.transpose() / normal.squaredNorm());
}

}  // namespace

// `next(feature, start, others)` gives the next x. The order of the calls is the layout of x.
template <class Source>
Traits TraitPrior::read(Source source) const {
  using Guesses = std::array<double, kGuesses - 1>;
  const auto next = [&](Feature feature, double start, std::optional<Guesses> others = {}) {
    return source(feature, start, others.value_or(Guesses{start, start}));
  };
  const int colours = static_cast<int>(amplitude_.size());
  const auto direction = [&](const ColourMatrix& basis, Feature feature, int main, double spread) {
    Colour colour = basis.col(main);
    for (int c = 0; c < colours; ++c) {
      if (c != main) colour += long_tailed(next(feature, 0), spread) * basis.col(c);
    }
    return Colour(colour.normalized());
  };
  Traits traits;
  using enum Feature;

  // The covariance of the ground's colours is L D Lᵀ, so a field that is absent has one parameter.
  for (int f = 0; f < colours; ++f) {
    Colour colour = Colour::Unit(colours, f);
    for (int c = f + 1; c < colours; ++c) {
      colour[c] = long_tailed(next(kAlways, 0), std::max(0.15, amplitude_[c] / amplitude_[f]));
    }
    traits.ground[f] = amplitude_[f] * std::exp(1.2 * next(kAlways, -0.15)) * colour;
  }
  traits.slope = 2.3 + 0.6 * next(kAlways, 0);

  const double limb = long_tailed(next(kOptics, 0, Guesses{0.8, 1.5}), 0.35);
  for (int f = 0; f < colours; ++f) traits.limb[f] = limb + long_tailed(next(kOptics, 0), 0.1);
  traits.air_bar = 0.3 + long_tailed(next(kOptics, -0.4, Guesses{1.3, -0.4}), 0.6);
  traits.phase_air_bar = traits.air_bar + 0.25 * next(kOptics, 0);
  traits.grey_depth = long_tailed(next(kOptics, 0), 0.04);
  traits.phase_law = {long_tailed(next(kOptics, 0), 0.25), long_tailed(next(kOptics, 0), 0.15),
                      long_tailed(next(kOptics, 0), 0.08)};
  for (int f = 0; f < colours; ++f) {
    traits.lobe[f] = long_tailed(next(kOptics, 0), 0.1) * amplitude_[f] / grey_.norm();
  }
  traits.lobe_growth = 2 + 0.7 * next(kOptics, 0);

  // A sea is darker than land and cloud, so it is expected where the fields make the planet dark.
  // Its clear share of the ground varies by 0.5 at the very most.
  Eigen::Matrix<double, kMostColours, 1> brightness =
      Eigen::Matrix<double, kMostColours, 1>::Zero();
  for (int f = 0; f < colours; ++f) brightness[f] = traits.ground[f].dot(grey_);
  brightness.normalize();
  const double sea = 0.17 * sea_scale_ * std::exp(0.5 * next(kGlint, 0));
  for (int f = 0; f < colours; ++f) {
    traits.glint[f] = -sea * brightness[f] + 0.08 * sea_scale_ * next(kGlint, 0);
  }
  traits.rough_share = 0.6 + 0.35 * next(kGlint, 0);

  std::array<Colour, 2> kinds;
  for (int k = 0; k < 2; ++k) {
    const int main = std::min(k, colours - 1);
    kinds[k] = direction(about_grey_, kWinter, main, k == 0 ? 0.15 : 0.8);
    traits.seasons[k] = 0.1 * amplitude_[main] * std::exp(1.3 * next(kSeasons, 0)) * kinds[k];
  }
  // Snow can cover any ground, while leaves change only the second and fainter colour.
  for (int f = 0; f < colours; ++f) {
    traits.winter[f] =
        long_tailed(next(kWinter, 0), f == 0 ? 0.5 : 0.25) * amplitude_[0] * kinds[0];
    if (colours > 1 && f < 2)
      traits.winter[f] += long_tailed(next(kWinter, 0), 0.4) * amplitude_[1] * kinds[1];
  }
  traits.winter_lag = 0.5 + 0.4 * next(kWinter, 0);
  traits.solstice_share = 0.6 + 0.5 * next(kWinter, 0);
  traits.half_year_share = 0.4 * std::exp(0.5 * next(kSeasons, 0));

  const double weather = 0.1 * amplitude_[0] * std::exp(2 * next(kAlways, 0.8));
  traits.weather = weather * direction(about_restless_, kAlways, 0, 0.05);
  traits.weather_air_bar = long_tailed(next(kOptics, 0), 0.3);
  traits.weather_phase_law = {0.3 + 0.8 * next(kAlways, 0), 0.2 + 0.5 * next(kAlways, 0)};
  traits.weather_order_growth = 0.4 * next(kAlways, 0);
  traits.glint_weather = 0.02 * sea_scale_ * std::exp(1.5 * next(kOptics, 0));
  traits.glint_order_growth = 0.2 + 0.3 * next(kOptics, 0);
  traits.excess = 0.02 * std::exp(1.5 * next(kExcess, 1.8));
  traits.excess_order_growth = 0.4 + 0.4 * next(kExcess, 0);
  traits.noise_variance = 1 + 0.03 * std::exp(1.5 * next(kAlways, 0));
  return traits;
}

TraitPrior::TraitPrior(const Observations& observations, double power)
    : amplitude_((observations.signal / power).cwiseSqrt()), grey_(observations.grey) {
  // One colour alone can be blind to grey.
  if (grey_.norm() < 1e-9) grey_[0] = 1e-9;
  about_grey_ = basis_beginning_with(grey_);
  about_restless_ = basis_beginning_with(observations.restless);
  const Target& target = observations.target;
  if (!target.planet.radius_earth && target.flux_unit != FluxUnit::kApparentAlbedo) {
    sea_scale_ = observations.mean_albedo / kTypicalAlbedo;
  }
  read([&](Feature feature, double start, const auto& others) {
    features_.push_back(feature);
    starts_[0].push_back(start);
    for (int guess = 1; guess < kGuesses; ++guess) starts_[guess].push_back(others[guess - 1]);
    return start;
  });
}

Traits TraitPrior::at(std::span<const double> x) const {
  std::size_t index = 0;
  // Far beyond any prior, the exponentials would overflow.
  return read([&](Feature, double, const auto&) { return std::clamp(x[index++], -8.0, 8.0); });
}

}  // namespace palemap
