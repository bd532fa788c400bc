#include "palemap/core/posterior/search/rate_trial.h"

#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;

std::unique_ptr<const Observations> observed_at(Target target, const Series& series,
                                                double turns_per_day) {
  target.planet.spin_period_hours = 24 / turns_per_day;
  return std::make_unique<const Observations>(observe(target, series, turns_per_day));
}

// The log likelihood of one order if the blocks are independent, and share a covariance besides
// their noise. That is found by expectation–maximisation.
double without_pattern(const Observations& data, int order) {
  constexpr int kRounds = 12;
  const auto [colours, run] = data.runs;
  MatrixXd shared = data.signal.asDiagonal(), noise(colours, colours), y(colours, 2);
  double log_likelihood = 0;
  for (int round = 0; round < kRounds; ++round) {
    MatrixXd pull = MatrixXd::Zero(colours, colours);
    log_likelihood = 0;
    for (int row = 0; row < data.rows(); ++row) {
      for (int k = 0; k < colours * colours; ++k)
        noise.data()[k] = data.noise[order][k * run + row];
      for (int c = 0; c < colours; ++c) {
        const Complex value = data.data.at(c * run + row, order);
        y.row(c) << value.real(), value.imag();
      }
      const Cholesky total(shared + noise);
      const MatrixXd inverse = total.inverse(), weighted = inverse * y;
      log_likelihood -= weighted.cwiseProduct(y).sum() + total.log_determinant();
      pull += weighted * weighted.transpose() - inverse;
    }
    shared += shared * pull * shared / data.rows();
  }
  return log_likelihood;
}

}  // namespace

RateTrial::RateTrial(Target target, const Series& series, const Effects& effects,
                     double turns_per_day, const RatePrior& prior, int threads)
    : observations_(observed_at(std::move(target), series, turns_per_day)),
      model_(*observations_, effects, prior),
      threads_(threads),
      solutions_{first_solution(model_, threads)} {}

void RateTrial::refine() {
  solutions_ = refined(model_, rough_solutions(model_, best(), threads_), {}, threads_).peaks();
}

void RateTrial::add_hidden_counts() {
  if (!may_hide_peaks(model_, best())) return;
  StartQueue queue = refined(model_, solutions_, {}, threads_);
  add_hidden_peaks(model_, queue);
  solutions_ = queue.peaks();
}

double RateTrial::pattern_gain() const {
  double gain = best().log_evidence();
  const int orders = model().build(best().peak.at).highest_order;
  for (int m = 1; m <= orders; ++m) gain -= without_pattern(*observations_, m);
  return gain;
}

double RateTrial::weather_widening() const {
  if (!has_weather(model_, best())) return 1;
  Selection selection;
  selection.solutions = solutions_;
  selection.log_bayes_factors.resize(model_.effects().size());
  selection.has_weather = true;
  return usual_widening(model_, selection);
}

// The solutions that count alike differ in their axes, and make one count.
std::vector<TurnCount> RateTrial::counts(double widening) const {
  std::vector<TurnCount> counts;
  std::vector<const Solution*> leaders;
  const double highest = gain_over_noise(model_, best());
  for (const Solution& solution : solutions_) {
    const Peak& peak = solution.peak;
    const TurnCount own{
        model_.turns_per_day(peak.at),
        widening * model_.hypothesis().rate.error_per_day * peak.deviation(model_.rate_index()),
        highest + (solution.log_evidence() - best().log_evidence()) / square(widening),
        peak.stop != PeakStop::kOutOfSteps && peak.stop != PeakStop::kStalled};
    const auto leader = std::ranges::find_if(leaders, [&](const Solution* known) {
      return count_turns_alike(model_, *known, solution);
    });
    if (leader == leaders.end()) {
      leaders.push_back(&solution);
      counts.push_back(own);
      continue;
    }
    TurnCount& count = counts[leader - leaders.begin()];
    const double share = 1 / (1 + std::exp(count.log_weight - own.log_weight));
    const double own_variance =
        square(own.error_per_day) + square(own.turns_per_day - count.turns_per_day);
    count.error_per_day = std::sqrt(std::lerp(square(count.error_per_day), own_variance, share));
    count.log_weight -= std::log1p(-share);
  }
  std::ranges::stable_sort(counts, std::greater(), &TurnCount::log_weight);
  return counts;
}

}  // namespace palemap
