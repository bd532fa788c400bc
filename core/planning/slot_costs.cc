#include "palemap/core/planning/slot_costs.h"

#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/planning/forecast.h"
#include "palemap/core/planning/whitening.h"
#include "palemap/core/posterior/report/axis_summary.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;

// The model takes its own faults as new in each block, and so rewards a second look from the same
// place. Views that are θ apart along the orbit count as correlated by exp(−(θ / this)²).
constexpr double kAlikeRadians = radians(20);
// A rival's fit is linear only over about this much of the axis, and of the turns in the whole
// span.
constexpr double kLinearRadians = radians(8), kLinearTurns = 0.1;
// How far a full solve's evidence for a lasting pattern scatters about a rehearsal's.
constexpr double kLastingScatter = 4;
// A rival that differs only in its count of turns spoils the period, and not the axis.
constexpr double kHarmOfCount = 0.25;

Hypothesis roughly(Hypothesis hypothesis) {
  hypothesis.features.rough = true;
  return hypothesis;
}

struct Minimum {
  double misfit = 0;  // Minus the log likelihood.
  MatrixXd covariance;
};

// Over the small changes of the parameters.
Minimum minimum_of(const MatrixXd& q, const Eigen::VectorXd& prior) {
  const Eigen::Index free = prior.size();
  if (free == 0) return {q(0, 0)};
  MatrixXd curvature = 2 * q.bottomRightCorner(free, free);
  curvature.diagonal() += prior + 1e-9 * curvature.diagonal();
  MatrixXd covariance = Cholesky(curvature).inverse();
  const Eigen::VectorXd pull = q.col(0).tail(free);
  return {q(0, 0) - 2 * pull.dot(covariance.lazyProduct(pull)), std::move(covariance)};
}

double chance_above(double mean, double deviation) {
  return std::erfc(-mean / deviation / std::numbers::sqrt2) / 2;
}

// Log odds whose mean is D scatter by √(2 D), and the misfit of real planets widens that too.
double chance_of_survival(double log_odds, double widening) {
  const double mean = kRivalShare * log_odds / square(widening);
  return chance_above(log_odds_needed() - mean, std::sqrt(2 * std::max(1.0, std::abs(mean))));
}

}  // namespace

SlotCosts::SlotCosts(const Outlook& outlook, Goal goal, const std::vector<Scenario>& scenarios,
                     const std::vector<Rehearsal>& rehearsals, std::span<const int> reference,
                     int threads)
    : outlook_(outlook), threads_(threads) {
  std::vector<std::vector<LinearPeak>> lists(scenarios.size());
  parallel_for(static_cast<int>(scenarios.size()), threads, [&](int k, int) {
    const Rehearsal& rehearsal = rehearsals[k];
    const auto add = [&](const Solution& peak, Kind kind) {
      LinearPeak& added = lists[k].emplace_back(linearised(scenarios[k], peak, kind, reference));
      added.widening = rehearsal.widening;
      const double apart = separation_deg(peak.peak.at.axis, rehearsal.truth.peak.at.axis);
      added.harm = apart > kConstrainedAngleDeg ? 1 : kHarmOfCount;
    };
    add(rehearsal.truth, Kind::kTrue);
    lists[k].front().lasting_offset = rehearsal.lasting_evidence;
    for (const Solution& rival : rehearsal.rivals) add(rival, Kind::kRival);
    if (goal == Goal::kGlint)
      add(rehearsal.without_sea.value_or(outlook.with_sea(rehearsal.truth, false)),
          Kind::kWithoutSea);
  });
  for (std::vector<LinearPeak>& list : lists) std::ranges::move(list, std::back_inserter(peaks_));

  const Observations& data = outlook.observations();
  for (const Block& block : data.blocks.list)
    stars_.push_back(view_at(data.target, data.target.epoch + block.days).directions.to_star);
  for (const LinearPeak& peak : peaks_) {
    const int sides = static_cast<int>(peak.prior.size()) + 1;
    log_alone_.leftovers.push_back({MatrixXd::Zero(sides, sides)});
    std::vector<RecursiveFit>& fits = log_alone_.fits.emplace_back();
    for (const int unknowns : peak.unknowns) fits.emplace_back(unknowns, sides);
  }
  add_rows(outlook.rows_of_log(), log_alone_);

  State state = log_alone_;
  for (const int slot : reference) add(slot, state);
  for (std::size_t p = 0; p < peaks_.size(); ++p) {
    if (auto& offset = peaks_[p].lasting_offset) *offset += state.leftovers[p].log_determinant;
  }
}

// All of a scenario's peaks have its true noise, so that their misfits can be compared.
SlotCosts::LinearPeak SlotCosts::linearised(const Scenario& scenario, const Solution& peak,
                                            Kind kind, std::span<const int> reference) const {
  const Observations& data = outlook_.observations();
  const PlanetModel planet = outlook_.model_on(data, roughly(peak.hypothesis));
  const Objective objective = planet.spin_objective();
  const LinearModel model = planet.build(peak.peak.at);
  const LinearModel truth = kind == Kind::kTrue
                                ? model
                                : outlook_.model_on(data, roughly(scenario.truth.hypothesis))
                                      .build(scenario.truth.peak.at);
  const std::map<int, LinearModel> tangents = objective.tangents(peak.peak.at);

  LinearPeak linear{.kind = kind, .has_axis = objective.obliquity_range_deg.has_value()};
  linear.prior.setOnes(static_cast<Eigen::Index>(tangents.size()));
  const bool near = kind == Kind::kRival;
  if (linear.has_axis)
    linear.prior.tail<2>().setConstant(1 / square(near ? kLinearRadians : kBlindAxisRadians));
  if (near && tangents.contains(planet.rate_index()))
    linear.prior[0] += square(peak.hypothesis.rate.error_per_day * data.span_days() / kLinearTurns);

  linear.alone.resize(data.rows());
  for (int m = 1; m <= model.highest_order; ++m) {
    const Whitening whitening(data, truth, m);
    FitRows rows{whitening.design(model.fields, *model.basis),
                 whitening.whitened(scenario.signal.col(m))};
    linear.unknowns.push_back(unknowns_at(model.fields, m));
    RecursiveFit map(linear.unknowns.back(), 1);
    for (int block = 0; block < data.rows() && kind == Kind::kTrue; ++block)
      linear.alone[block] += map.gain(rows, {block * colours(), colours()}).log_determinant;
    map.add(rows, outlook_.rows_of_log());
    for (const int slot : reference) map.add(rows, outlook_.rows_of(slot));
    const auto light = [&](const std::vector<Field>& fields, const Basis& basis) {
      return predicted(whitening.design(fields, basis), map.solution().view());
    };
    rows.sides.conservativeResize(Eigen::NoChange, linear.prior.size() + 1);
    int side = 1;
    for (const auto& [index, tangent] : tangents) {
      rows.sides.col(side) = light(tangent.fields, *model.basis);
      if (tangent.basis) rows.sides.col(side) += light(model.fields, *tangent.basis);
      ++side;
    }
    linear.orders.push_back(std::move(rows));
  }
  return linear;
}

double SlotCosts::log_determinant_alone(const LinearPeak& peak, RowRange rows) const {
  const auto first = peak.alone.begin() + rows.first / colours();
  return std::reduce(first, first + rows.count / colours());
}

void SlotCosts::add_views(RowRange rows, std::vector<Vec3>& stars, double& repeats) const {
  for (int row = rows.first; row < rows.first + rows.count; row += colours()) {
    const Vec3& star = stars_[row / colours()];
    for (const Vec3& other : stars)
      repeats += std::exp(-square(angle_between(star, other) / kAlikeRadians));
    stars.push_back(star);
  }
}

void SlotCosts::add_rows(RowRange rows, State& state) const {
  parallel_for(static_cast<int>(peaks_.size()), threads_, [&](int p, int) {
    for (std::size_t m = 0; m < peaks_[p].orders.size(); ++m)
      state.leftovers[p] += state.fits[p][m].add(peaks_[p].orders[m], rows);
    state.leftovers[p].log_determinant -= log_determinant_alone(peaks_[p], rows);
  });
  add_views(rows, state.stars, state.repeats);
}

double SlotCosts::cost(const State& state, int slot) const {
  const RowRange rows = outlook_.rows_of(slot);
  double sum = 0, true_misfit = 0, success = 1, scenarios = 0;
  for (std::size_t p = 0; p < peaks_.size(); ++p) {
    const LinearPeak& peak = peaks_[p];
    Leftover left = state.leftovers[p];
    for (std::size_t m = 0; m < peak.orders.size(); ++m)
      left += state.fits[p][m].gain(peak.orders[m], rows);
    const auto [misfit, covariance] = minimum_of(left.products, peak.prior);
    if (peak.kind == Kind::kTrue) {
      ++scenarios;
      true_misfit = misfit;
      const double shared = log_determinant_alone(peak, rows) - left.log_determinant;
      success = peak.lasting_offset
                    ? chance_above(*peak.lasting_offset + shared - kDetection, kLastingScatter)
                    : 1;
      sum += kCostOfFailure * (1 - success);
      if (peak.has_axis) sum += std::log(covariance.diagonal().tail<2>().sum()) / 2;
    } else if (peak.kind == Kind::kRival) {
      const double lost =
          success * peak.harm * chance_of_survival(misfit - true_misfit, peak.widening);
      sum += kCostOfFailure * lost;
      success -= lost;
    } else {
      // A sea is found only on a map that holds still, so the axis counts too, but for less.
      sum -= std::log1p(std::max(0.0, misfit - true_misfit));
    }
  }
  std::vector<Vec3> stars = state.stars;
  double repeats = state.repeats;
  add_views(rows, stars, repeats);
  // The variance of a mean of n correlated values is 1 + 2 Σρ / n times that of independent ones.
  return sum / scenarios + std::log1p(2 * repeats / static_cast<double>(stars.size())) / 2;
}

}  // namespace palemap
