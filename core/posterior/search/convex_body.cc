#include "palemap/core/posterior/search/convex_body.h"

#include "palemap/core/forward/harmonics.h"
#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"
#include "palemap/core/posterior/search/axis_posterior.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// The unknowns are these, and then the harmonics of the map's logarithm from degree 1 on. All but
// the axis's two steps have a standard normal prior.
enum Unknown { kTilt, kSeason, kRate, kLaw, kFirstHarmonic };
constexpr int kUnknowns = kFirstHarmonic + harmonic_count(kMapDegree) - 1;
constexpr int kNside = 8;  // Pixels of 7° resolve such a map.
// A harmonic of degree l has the prior deviation kRoughness / (1 + l). The faces' areas then vary
// by a factor of e² or so, as they do between a body's sides and its tips.
constexpr double kRoughness = 3;
// The share of Lambert's law. The rest is Lommel and Seeliger's, which dark dust follows.
constexpr double kLambertShare = 0.1, kLambertShareWidth = 0.2;
// Each night has a misfit of its own: each order m of the spin, with this share of the block's rms
// variation over m^¼. The share with the highest evidence is used.
constexpr std::array kMisfitShares{0.2, 0.1, 0.05, 0.025};
// The pixels' edges leave small kinks in the likelihood, at which the damping grows without bound.
// Such a point counts as the top if under this much more log evidence is expected.
constexpr double kDampingAtKink = 1e4, kMostLeftAtKink = 1;

struct ConvexEvidence {
  double log = -HUGE_VAL;  // If it has not settled, with the gain that is still expected.
  bool settled = false;
};

// The samples of one source in one block, with the flux over their mean.
struct Night {
  std::vector<int> samples;
  VectorXd flux, root_weight;
  double variation = 0;
};

std::vector<Night> nights_of(const Observations& seen, const Series& series) {
  VectorXd totals = VectorXd::Zero(series.bands);
  for (std::size_t k = 0; k < series.weight.size(); ++k)
    totals[k % series.bands] += series.weight[k];
  const auto band = std::ranges::max_element(totals) - totals.begin();
  std::vector<Night> nights;
  for (const Block& block : seen.blocks.list) {
    std::map<std::size_t, Night> of_source;
    for (const int i : block.samples) {
      if (series.weight[i * series.bands + band] > 0)
        of_source[series.sources[i]].samples.push_back(i);
    }
    const std::size_t first = nights.size();
    Moments variation;
    for (auto& [source, night] : of_source) {
      night.flux = night.root_weight = VectorXd(night.samples.size());
      for (int k = 0; k < night.flux.size(); ++k) {
        night.flux[k] = series.albedo[night.samples[k] * series.bands + band];
        night.root_weight[k] =
            std::sqrt(double{series.weight[night.samples[k] * series.bands + band]});
      }
      const double mean = night.flux.mean();
      if (!(mean > 0)) continue;
      night.flux /= mean;
      night.root_weight *= mean / seen.blocks.noise_scale;
      for (const double flux : night.flux) variation.add(flux);
      nights.push_back(std::move(night));
    }
    for (std::size_t k = first; k < nights.size(); ++k) nights[k].variation = variation.deviation();
  }
  return nights;
}

class ConvexFit {
 public:
  ConvexFit(const PlanetModel& model, const Series& series, const std::vector<Night>& nights,
            const Solution& solution)
      : series_(series),
        nights_(nights),
        orbit_(model.observations().blocks.star_track.value().frame),
        axis_(solution.peak.at.axis),
        turns_per_day_(model.with(solution.hypothesis).turns_per_day(solution.peak.at)),
        rate_error_(solution.hypothesis.rate.error_per_day),
        rate_offset_(solution.peak.at.x[model.rate_index()]),
        points_(healpix_points(kNside)) {
    evaluate_harmonics(points_, kMapDegree, harmonics_);
    for (int h = 1; h < harmonics_.columns(); ++h) {
      const double deviation = kRoughness / (1 + std::floor(std::sqrt(h)));
      for (int p = 0; p < points_.rows(); ++p) harmonics_[h][p] *= deviation;
    }
  }

  // By Laplace's approximation, after Gauss–Newton steps from where the last call ended.
  ConvexEvidence evidence(double misfit_share) {
    Linearised now = linearised(x_, misfit_share);
    double damping = 1;
    for (int steps = 0;; ++steps) {
      const Cholesky curvature(now.curvature);
      const double expected = now.gradient.dot(curvature.solve(now.gradient).col(0)) / 2;
      const double reached = now.log_density - curvature.log_determinant() / 2;
      if (expected < (damping > kDampingAtKink ? kMostLeftAtKink : kSearch.rough.climb.tolerance))
        return {reached, true};
      if (steps == kSearch.full.climb.most_steps) return {reached + expected, false};
      MatrixXd damped = now.curvature;
      damped.diagonal().array() += damping;
      const VectorXd tried = x_ + Cholesky(damped).solve(now.gradient);
      Linearised next = linearised(tried, misfit_share);
      const bool better = next.log_density > now.log_density;
      damping *= better ? 0.4 : 5;
      if (better) std::tie(x_, now) = std::pair(tried, std::move(next));
    }
  }

 private:
  struct Linearised {
    double log_density = 0;
    VectorXd gradient;
    MatrixXd curvature;
  };

  // The kernel of one sample at each pixel.
  void kernel_at(const VectorXd& x, int sample, double* out) const {
    const SpinFrame frame = spin_frame(Vec3{1, 0, 0}, moved_axis(axis_, x.head<2>()));
    const double turns =
        spin_phase(series_.days[sample], 24 / (turns_per_day_ + rate_error_ * x[kRate]));
    const Directions view =
        in_planet_frame(frame, turns, in_planet_frame(orbit_, 0, series_.directions[sample]));
    const double *px = points_[0], *py = points_[1], *pz = points_[2];
    const double share = kLambertShare + kLambertShareWidth * x[kLaw];
    const Vec3 &s = view.to_star, &o = view.to_observer;
#pragma omp simd
    for (int p = 0; p < points_.rows(); ++p) {
      const double star = px[p] * s[0] + py[p] * s[1] + pz[p] * s[2],
                   observer = px[p] * o[0] + py[p] * o[1] + pz[p] * o[2];
      const double lit = (star + std::abs(star)) / 2, seen = (observer + std::abs(observer)) / 2;
      out[p] = lit * seen * (share + 2 * (1 - share) / (lit + seen + 1e-12));
    }
  }

  // A row for each sample: the derivative of its flux for each unknown, and last the flux itself.
  // The first unknowns move the kernel's edge across pixels, so they take differences over a finite
  // step.
  MatrixXd fluxes(const VectorXd& x, const Columns& maps, const Night& night) const {
    const std::array<double, kFirstHarmonic> steps{1e-5, 1e-5,
                                                   1e-10 / std::max(rate_error_, 1e-300), 1e-3};
    Columns kernels(points_.rows(), kFirstHarmonic + 1);
    const std::vector<const double*> of_maps = maps.pointers(), of_kernels = kernels.pointers();
    MatrixXd rows(night.samples.size(), kUnknowns + 1);
    VectorXd sums(maps.columns());
    for (int k = 0; k < rows.rows(); ++k) {
      for (int j = 0; j <= kFirstHarmonic; ++j) {
        VectorXd moved = x.head(kFirstHarmonic);
        if (j < kFirstHarmonic) moved[j] += steps[j];
        kernel_at(moved, night.samples[k], kernels[j]);
      }
      dot_columns(of_maps, {&of_kernels.back(), 1}, maps.stride(), sums.data(), 0);
      rows.row(k).tail(sums.size()) << sums.tail(sums.size() - 1).transpose(), sums[0];
      dot_columns(of_kernels, {of_maps.data(), 1}, maps.stride(), sums.data(), 0);
      for (int j = 0; j < kFirstHarmonic; ++j)
        rows(k, j) = (sums[j] - sums[kFirstHarmonic]) / steps[j];
    }
    return rows;
  }

  // The night's misfit, and a change of its level, as columns of unit prior variance.
  MatrixXd misfits(const Night& night, double share) const {
    MatrixXd columns = MatrixXd::Ones(night.samples.size(), 2 * kMapDegree + 1);
    for (int k = 0; k < columns.rows(); ++k) {
      const Complex step = std::polar(
          1.0, 2 * kPi * spin_phase(series_.days[night.samples[k]], 24 / turns_per_day_));
      Complex wave = share * night.variation;
      for (int m = 1; m <= kMapDegree; ++m) {
        wave *= step;
        columns.row(k).segment<2>(2 * m - 1) << wave.real(), wave.imag();
        columns.row(k).segment<2>(2 * m - 1) /= std::sqrt(std::sqrt(m));
      }
    }
    return night.root_weight.asDiagonal() * columns;
  }

  Linearised linearised(const VectorXd& x, double misfit_share) const {
    Columns maps(points_.rows(), harmonics_.columns());  // The map, and its derivatives.
    add_columns(harmonics_.pointers(1), &x[kFirstHarmonic], maps.stride(), maps[0]);
    for (int p = 0; p < maps.rows(); ++p) maps[0][p] = std::exp(std::min(maps[0][p], 50.0));
    for (int h = 1; h < maps.columns(); ++h)
      multiply_elements(maps[0], harmonics_[h], maps.stride(), maps[h]);
    MatrixXd products = MatrixXd::Zero(kUnknowns + 1, kUnknowns + 1);
    double log_determinant = 0;
    for (const Night& night : nights_) {
      MatrixXd rows = fluxes(x, maps, night);
      rows /= rows.col(kUnknowns).mean();
      const VectorXd model = rows.col(kUnknowns);
      rows -= model * rows.colwise().mean().eval();
      rows.col(kUnknowns) = night.flux - model;
      rows = night.root_weight.asDiagonal() * rows;
      const MatrixXd own = misfits(night, misfit_share), shared = own.transpose() * rows;
      const Cholesky inner(own.transpose() * own + MatrixXd::Identity(own.cols(), own.cols()));
      products += rows.transpose() * rows - shared.transpose() * inner.solve(shared);
      log_determinant += inner.log_determinant();
    }
    VectorXd from_prior = x;
    from_prior.head<2>().setZero();
    from_prior[kRate] += rate_offset_;
    return {
        -(products(kUnknowns, kUnknowns) + log_determinant + from_prior.squaredNorm()) / 2,
        products.col(kUnknowns).head(kUnknowns) - from_prior,
        products.topLeftCorner(kUnknowns, kUnknowns) + MatrixXd::Identity(kUnknowns, kUnknowns)};
  }

  const Series& series_;
  const std::vector<Night>& nights_;
  SpinFrame orbit_;
  Axis axis_;
  double turns_per_day_, rate_error_, rate_offset_;
  Columns points_, harmonics_;
  VectorXd x_ = VectorXd::Zero(kUnknowns);
};

bool is_rigid(const PlanetModel& model, const Selection& selection) {
  for (std::size_t e = 0; e < model.effects().size(); ++e) {
    if (model.effects()[e].changes_map && selection.log_bayes_factors[e] >= kDetection)
      return false;
  }
  return !selection.has_weather;
}

}  // namespace

void weigh_as_convex_bodies(const PlanetModel& model, const Series& series, Selection& selection,
                            int threads) {
  const Observations& seen = model.observations();
  std::vector<Solution>& solutions = selection.solutions;
  const double floor =
      solutions.front().log_evidence() - kNegligiblePeak * square(selection.widening);
  const auto rivals =
      std::ranges::count_if(solutions, [&](const Solution& s) { return s.log_evidence() > floor; });
  if (!may_have_any_shape(seen.target) || !fits_axis(seen.target) || rivals < 2 ||
      rivals > kSearch.most_convex_rivals || series.size() > kSearch.most_convex_samples ||
      !is_rigid(model, selection)) {
    return;
  }
  const std::vector<Night> nights = nights_of(seen, series);
  std::vector<ConvexEvidence> evidences(rivals);
  parallel_for(static_cast<int>(rivals), threads, [&](int k, int) {
    ConvexFit fit(model, series, nights, solutions[k]);
    for (const double share : kMisfitShares) {
      const ConvexEvidence own = fit.evidence(share);
      if (own.log < evidences[k].log) break;
      evidences[k] = own;
    }
  });
  // A fit that did not settle would count against its pole for no reason, so then none is used.
  if (!std::ranges::all_of(evidences, &ConvexEvidence::settled)) return;
  const auto best =
      std::ranges::max_element(evidences, {}, &ConvexEvidence::log) - evidences.begin();
  const double offset = solutions[best].log_evidence() - evidences[best].log;
  for (int k = 0; k < rivals; ++k)
    solutions[k].log_correction = evidences[k].log + offset - solutions[k].log_evidence();
  std::ranges::stable_sort(solutions, std::greater(), &Solution::log_evidence);
}

}  // namespace palemap
