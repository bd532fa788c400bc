#include "palemap/core/planning/rehearsal.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/planning/whitening.h"
#include "palemap/core/posterior/gaussian/evidence.h"
#include "palemap/core/posterior/report/axis_summary.h"
#include "palemap/core/posterior/search/peak_scan.h"
#include "palemap/core/spin_period/candidates.h"

namespace palemap {
namespace {

using Eigen::MatrixXd;

// The search for a period asks for log odds of 7. Its range of rates costs about 4 more, and the
// sizes that it fits about 3.
constexpr double kGainForPeriod = 14;
// Of a cloudy planet's turning light. It gives a day of 24 h the error of about 2 % that full
// solves of faint planets state.
constexpr double kWeatherShare = 0.8;
// A full solve must also fit the size and the colours of the map. In 60 rehearsals of 30 cloudy
// planets with eight visits, that took about this from the evidence for a pattern that lasts, give
// or take 4.
constexpr double kCostOfFittedMap = 9.5;
// A scan costs as much as its turns times its blocks. Many blocks leave no distant count open.
constexpr double kScannedTurnsTimesBlocks = 160, kFewestScannedTurns = 1.5;
constexpr int kManyBlocks = 24;
constexpr std::size_t kScanStarts = 3, kMostRivals = 3;
constexpr double kRivalDepth = 50;
constexpr ClimbOptions kQuickClimb{.tolerance = 0.2, .most_steps = 10, .axis_reach = radians(20)};

constexpr ClimbOptions kGlintClimb{.tolerance = 0.5, .most_steps = 3};

// What the blocks show if nothing is known to last from one to the next.
struct Unlinked {
  double log_likelihood = 0;
  double gain_over_noise = 0;
  double rate_error_per_day = 0;
};

double log_likelihood(const Cholesky& covariance, const MatrixXd& y) {
  return -covariance.solve(y).cwiseProduct(y).sum() - covariance.log_determinant();
}

// A wave of covariance S in noise N gives its phase the information 2 tr[N⁻¹ S (S + N)⁻¹ S], and
// the phase of order m drifts by 2π m δ a day if the rate is off by δ.
Unlinked unlinked(const Observations& data, const LinearModel& model, bool cloudy) {
  const auto [colours, run] = data.runs;
  Unlinked result;
  double rate_precision = 0;
  MatrixXd y(colours, 2);
  for (int m = 1; m <= model.highest_order; ++m) {
    const Whitening whitening(data, model, m);
    const ComplexColumns design = whitening.design(model.fields, *model.basis);
    for (int row = 0; row < data.rows(); ++row) {
      for (int a = 0; a < colours; ++a) {
        const Complex value = data.data.at(a * run + row, m);
        y.row(a) << value.real(), value.imag();
      }
      const MatrixXd shared = real_products(design.view(row * colours, colours));
      const MatrixXd root = whitening.root(row),
                     stated = covariance_at(data.noise[m], data.runs, row);
      const MatrixXd lasting = root.lazyProduct(shared).eval().lazyProduct(root.transpose());
      const MatrixXd signal = lasting + covariance_at(model.noise[m], data.runs, row) - stated;
      const Cholesky noise(stated), total(signal + stated);
      const double own = log_likelihood(total, y);
      result.log_likelihood += own;
      result.gain_over_noise += own - log_likelihood(noise, y);
      const MatrixXd over_noise = noise.solve(signal), seen = total.solve(signal);
      rate_precision += 2 * square(2 * kPi * m * data.blocks.list[row].spread_days) *
                        over_noise.cwiseProduct(seen.transpose()).sum();
    }
  }
  result.rate_error_per_day =
      apparent_error_per_day(1 / std::sqrt(std::max(rate_precision, 1.0)),
                             1 / data.target.orbit.period_days, cloudy ? kWeatherShare : 0);
  return result;
}

bool covers_orbit(const Observations& data) {
  std::vector<double> times;
  for (const Block& block : data.blocks.list) {
    for (const double u : {-std::numbers::sqrt3, std::numbers::sqrt3})
      times.push_back(data.target.epoch + block.days + u * block.spread_days);
  }
  std::ranges::sort(times);
  return coverage_shortfall(data.target, times, kLeastArcDeg).empty();
}

// The axes that fit as well as the true one edge-on or face-on, and the best of a coarse scan. Each
// comes with the rate that suits it best.
std::vector<Parameters> rival_starts(const PlanetModel& rough, const Parameters& truth) {
  const Observations& data = rough.observations();
  const std::vector<Parameters> guess{rough.guesses_from(truth).front()};
  const int nside = data.rows() < kManyBlocks ? 2 : 1;
  std::vector<Parameters> starts =
      scan_for_peaks(rough, grid_axes(rough, truth.axis, nside), guess, kScanStarts, 1);
  const auto [tilt, theta_s] = truth.axis;
  std::vector<Axis> images{truth.axis};
  if (fits_axis(data.target)) {
    images.insert(images.end(),
                  {{tilt, theta_s + 180}, {180 - tilt, theta_s}, {180 - tilt, theta_s + 180}});
  }
  for (const Axis& image : images) {
    // At the true axis the best rate is the true one, and the rival is the next.
    const std::size_t skipped = image == truth.axis ? 1 : 0;
    const std::vector<Parameters> found = scan_for_peaks(rough, {image}, guess, skipped + 1, 1);
    if (found.size() > skipped) starts.push_back(found.back());
  }
  for (Parameters& start : starts) {
    const double rate = start.x[rough.rate_index()];
    start.x = truth.x;
    start.x[rough.rate_index()] = rate;
    start.axis.theta_s_deg = wrap_360(start.axis.theta_s_deg);
  }
  return starts;
}

// The peak that the truth climbs to, and then its rivals, best first.
std::vector<Solution> peaks_from(const PlanetModel& model, const Solution& truth,
                                 const std::vector<Parameters>& starts) {
  const Objective objective = model.spin_objective();
  const auto climbed = [&](const Parameters& start, double floor) {
    return Solution{model.hypothesis(),
                    find_peak(model.observations(), objective, start, kQuickClimb, floor)};
  };
  std::vector<Solution> peaks{climbed(truth.peak.at, -HUGE_VAL)};
  const double floor = peaks.front().peak.log_density - kRivalDepth;
  for (const Parameters& start : starts) {
    Solution found = climbed(start, floor);
    const auto same = [&](const Solution& known) { return same_peak(model, known, found); };
    if (found.peak.log_density > floor && std::ranges::none_of(peaks, same))
      peaks.push_back(std::move(found));
  }
  std::stable_sort(peaks.begin() + 1, peaks.end(), [](const Solution& a, const Solution& b) {
    return a.log_evidence() > b.log_evidence();
  });
  peaks.resize(std::min(peaks.size(), kMostRivals + 1));
  return peaks;
}

std::vector<Solution> peaks_of(const PlanetModel& model, const Solution& truth) {
  Features features = model.hypothesis().features;
  features.rough = true;
  const PlanetModel rough = model.with(features);
  const std::vector<Solution> found = peaks_from(rough, truth, rival_starts(rough, truth.peak.at));
  std::vector<Parameters> starts;
  for (std::size_t k = 1; k < found.size(); ++k) starts.push_back(found[k].peak.at);
  return peaks_from(model, truth, starts);
}

std::vector<double> probabilities_of(const std::vector<Solution>& peaks, double widening) {
  const double highest = std::ranges::max(peaks, {}, &Solution::log_evidence).log_evidence();
  std::vector<double> weights;
  weights.reserve(peaks.size());
  for (const Solution& peak : peaks)
    weights.push_back(std::exp(kRivalShare * (peak.log_evidence() - highest) / square(widening)));
  const double total = std::reduce(weights.begin(), weights.end());
  for (double& weight : weights) weight /= total;
  return weights;
}

bool is_constrained(const Rehearsal::FoundAxis& found, const std::vector<Solution>& peaks,
                    const std::vector<double>& probabilities) {
  double distant = 0;
  for (std::size_t k = 0; k < peaks.size(); ++k) {
    if (separation_deg(peaks[k].peak.at.axis, found.axis) > kConstrainedAngleDeg)
      distant += probabilities[k];
  }
  const double near =
      -std::expm1(-square(radians(kConstrainedAngleDeg)) / found.covariance.trace());
  return distant <= kMostInDistantMode && (1 - distant) * near >= kConstrainedProbability;
}

Rehearsal::FoundPeriod period_of(const PlanetModel& model, const Solution& truth, const Peak& best,
                                 const std::vector<Solution>& peaks,
                                 const std::vector<double>& probabilities) {
  const double rate = model.turns_per_day(best.at);
  double variance =
      square(truth.hypothesis.rate.error_per_day * best.deviation(model.rate_index()));
  double right = 0;
  for (std::size_t k = 0; k < peaks.size(); ++k) {
    variance += probabilities[k] * square(model.turns_per_day(peaks[k].peak.at) - rate);
    if (count_turns_alike(model, peaks[k], peaks.front())) right += probabilities[k];
  }
  return {model.turns_per_day(truth.peak.at) / rate - 1, std::sqrt(variance) / rate, right};
}

// Forward scattering and air can pass for glint, so the parameters are freed. That is costly, and
// can only weaken the case for a sea.
void weigh_glint(const Outlook& outlook, const PlanetModel& model, Solution with,
                 Rehearsal& result) {
  Solution without = outlook.with_sea(with, false);
  Evidence evidence(model.observations());
  const auto held = [&](const Solution& planet) {
    return evidence.evaluate(model.with(planet.hypothesis).build(planet.peak.at)).value_or(0);
  };
  result.glint_log_bayes_factor = held(with) - held(without);
  if (result.glint_log_bayes_factor >= kDetection) {
    for (Solution* planet : {&with, &without}) {
      planet->peak = find_peak(model.observations(), model.with(planet->hypothesis).objective(),
                               planet->peak.at, kGlintClimb);
    }
    result.glint_log_bayes_factor = with.log_evidence() - without.log_evidence();
  }
  result.without_sea = std::move(without);
}

}  // namespace

double log_odds_needed() { return std::log(1 / kMostInDistantMode - 1); }

Rehearsal rehearse(const Outlook& outlook, const Scenario& scenario, std::span<const int> slots,
                   bool weigh_sea) {
  const Observations data = outlook.observed(scenario, slots);
  Rehearsal result{scenario.truth};
  Solution& truth = result.truth;
  const Unlinked blocks =
      unlinked(data, outlook.model_on(data, truth.hypothesis).build(truth.peak.at),
               outlook.selection().has_weather);
  RatePrior& rate = truth.hypothesis.rate;
  const bool searches = data.target.planet.spin_period_search_hours && !outlook.follows_log();
  if (searches) rate = prior_about(data.target, 0, blocks.rate_error_per_day);
  const double turns = std::max(kFewestScannedTurns, kScannedTurnsTimesBlocks / data.rows());
  rate.reach_per_day = std::min(rate.reach_per_day, turns / data.span_days());
  const PlanetModel model = outlook.model_on(data, truth.hypothesis);
  result.widening = usual_widening(model, outlook.selection());
  if (searches && blocks.gain_over_noise < kGainForPeriod) return result;
  if (searches) result.period = {0, blocks.rate_error_per_day / data.blocks.turns_per_day, 0};
  if (fits_axis(data.target) && !covers_orbit(data)) return result;

  const std::vector<Solution> peaks = peaks_of(model, truth);
  result.rivals.assign(peaks.begin() + 1, peaks.end());
  const std::vector<double> probabilities = probabilities_of(peaks, result.widening);
  const auto chosen = std::ranges::max_element(probabilities) - probabilities.begin();
  const Solution& best = peaks[chosen];
  const double over_unlinked = best.log_evidence() - blocks.log_likelihood;
  result.lasting_evidence = over_unlinked - kCostOfFittedMap;
  const bool lasts = data.rows() < kBlocksToTellWeather
                         ? over_unlinked + blocks.gain_over_noise >= kDetection
                         : *result.lasting_evidence >= kDetection;
  if (searches && !lasts) return result;

  // With few blocks the errors grow much when every parameter is free.
  const Peak peak = data.rows() >= kManyBlocks
                        ? best.peak
                        : find_peak(data, model.objective(), best.peak.at, {.most_steps = 0});
  if (rate.error_per_day > 0) result.period = period_of(model, truth, peak, peaks, probabilities);
  if (weigh_sea && lasts) weigh_glint(outlook, model, best, result);
  if (!fits_axis(data.target)) return result;
  result.axis = {peak.at.axis, square(result.widening) * peak.axis_covariance, chosen == 0};
  result.axis->constrained = lasts && is_constrained(*result.axis, peaks, probabilities);
  return result;
}

}  // namespace palemap
