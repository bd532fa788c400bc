#include "palemap/core/planning/forecast.h"

#include <Eigen/LU>

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

constexpr int kScenarios = 24;
constexpr int kMostStretchesInVisit = 8;

// A Gaussian of this width in each direction misses by a median 90°, as a blind guess does.
constexpr double kBlindAxisRadians = kPi / 2 / 1.1774;

// A lost count turns an error of some 5° into one of 90°, which is a factor of e³.
constexpr double kCostOfLostCount = 3;

// The Fisher information is local, and takes the model's faults as new in each visit. So it rewards
// a second look from the same place, which shares those faults and rules out no distant axis. Views
// that are θ apart along the orbit count as correlated by exp(−(θ / this)²).
constexpr double kAlikeRadians = radians(20);

// In a thinner crescent, glint and forward scattering outshine the ground, and would pass for land.
constexpr double kLargestFittedPhase = radians(110);

PlanetSignal signal_of(const Knowledge& knowledge, const std::vector<Scenario>& scenarios,
                       const PlanetSignal& assumed) {
  const std::optional<KnownRate> rate = known_rate(knowledge.target, knowledge.estimate);
  const Target& target = knowledge.target;
  std::vector<ObservedStretch> log = knowledge.log;
  std::erase_if(log, [&](const ObservedStretch& stretch) {
    const auto [star, observer] = view_at(target, target.epoch + stretch.days).directions;
    return angle_between(star, observer) > kLargestFittedPhase;
  });
  if (!rate || log.empty()) return assumed;
  std::vector<OrderPower> mean(log.size());
  for (const Scenario& scenario : scenarios) {
    const std::vector<OrderPower> powers = order_powers(scenario, log);
    for (std::size_t k = 0; k < mean.size(); ++k) {
      for (int m = 0; m < kPlannedOrders; ++m) mean[k][m] += powers[k][m] / kScenarios;
    }
  }
  return fitted_signal(assumed, knowledge.series, log, mean, rate->per_day);
}

// The log's stretches, and then `parts` for each slot.
std::vector<ObservedStretch> with_slots(std::vector<ObservedStretch> stretches,
                                        const Sensitivity& sensitivity,
                                        const std::vector<Interval>& slots, int parts) {
  for (const auto& [start, end] : slots) {
    const double days = (end - start) / parts;
    for (int k = 0; k < parts; ++k) {
      stretches.push_back(sensitivity.observe({start + k * days, start + (k + 1) * days}));
    }
  }
  return stretches;
}

Measurement combined(std::span<const Measurement> parts) {
  Measurement all;
  for (const Measurement& part : parts) {
    for (int field = 0; field < kPlannedFields; ++field) {
      all.rows[field].insert(all.rows[field].end(), part.rows[field].begin(),
                             part.rows[field].end());
    }
  }
  return all;
}

void add_to(std::vector<FieldInformation>& fields, const Measurement& measurement,
            Information& information) {
  for (int field = 0; field < kPlannedFields; ++field) {
    information.of_field(field) += fields[field].add(measurement.rows[field]);
  }
}

double glint_variance(const Information& information) {
  const Eigen::Matrix3d prior = Eigen::Vector3d{1e-9, 1, 1}.asDiagonal();
  return (information.glint + prior).inverse()(0, 0);
}

// The lengths of points that are spread evenly under a Gaussian of two dimensions.
void append_misses(const Eigen::Matrix2d& covariance, std::vector<double>& misses) {
  constexpr int kPoints = 200;
  for (int k = 0; k < kPoints; ++k) {
    const double angle = 2 * kPi * std::numbers::phi * k;
    const Eigen::Vector2d direction{std::cos(angle), std::sin(angle)};
    const double radius_squared = -2 * std::log((k + 0.5) / kPoints);
    misses.push_back(std::sqrt(radius_squared * direction.dot(covariance * direction)));
  }
}

}  // namespace

Forecaster::Forecaster(const Knowledge& knowledge, const Instrument& instrument,
                       const PlanetSignal& assumed, Goal goal, const std::vector<Interval>& slots)
    : goal_(goal),
      orbit_days_(knowledge.target.orbit.period_days),
      fits_axis_(fits_axis(knowledge.target)),
      scenarios_(draw_scenarios(knowledge.target, knowledge.estimate, kScenarios)),
      target_(knowledge.target) {
  const std::optional<KnownRate> rate = known_rate(knowledge.target, knowledge.estimate);
  const bool given = knowledge.target.planet.spin_period_hours.has_value();
  fits_rate_ = !given || (rate && rate->error_per_day > 0);
  const double stated = rate && rate->error_per_day > 0 ? 1 / square(rate->error_per_day) : 0;
  // A rate that came from the log is no prior: the log's own rows hold it.
  const double axis_prior = fits_axis_ ? 1 / square(kBlindAxisRadians) : 1e12;
  prior_ = {axis_prior, axis_prior, given && fits_rate_ ? stated : 1e-3};

  const PlanetSignal signal = signal_of(knowledge, scenarios_, assumed);
  const double orbits = (slots.front().high - slots.front().low) / orbit_days_;
  const int parts = static_cast<int>(
      std::clamp<double>(std::ceil(orbits / kLongestStretchOrbits), 1, kMostStretchesInVisit));
  const std::size_t past = knowledge.log.size();
  std::vector<ObservedStretch> stretches;
  std::vector<std::vector<double>> phase_precisions(past + parts * slots.size());
  for (const Scenario& scenario : scenarios_) {
    stretches = with_slots(knowledge.log, Sensitivity(scenario.target, instrument), slots, parts);
    const std::vector<Measurement> measured = measure(scenario, signal, goal, stretches);
    for (std::size_t k = 0; k < measured.size(); ++k) {
      phase_precisions[k].push_back(measured[k].phase_precision);
    }
    std::vector<FieldInformation>& fields =
        log_alone_.fields.emplace_back(kAxisFields, FieldInformation(fits_rate_ ? 3 : 2));
    fields.resize(kPlannedFields, FieldInformation(3));
    add_to(fields, combined(std::span(measured).first(past)),
           log_alone_.information.emplace_back());
    slots_.emplace_back();
    for (std::size_t first = past; first < measured.size(); first += parts) {
      slots_.back().push_back(combined(std::span(measured).subspan(first, parts)));
    }
  }

  timings_.resize(slots.size());
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    (k < past ? log_alone_.timings : timings_[(k - past) / parts])
        .push_back({stretches[k].days, stretches[k].length_days / std::sqrt(12),
                    quantile(phase_precisions[k], 0.5)});
  }
  log_alone_.rate_precision = stated;
  for (const Timing& timing : log_alone_.timings) {
    if (given || !rate) log_alone_.rate_precision += rate_precision(timing, orbit_days_);
    add_view(timing, log_alone_.stars, log_alone_.repeats);
  }
  if (fits_axis_ && knowledge.estimate.posterior) {
    match_stated_error(*knowledge.estimate.posterior);
  }
}

// The posterior knows more of the planet than this model does, so its error sets the scale.
void Forecaster::match_stated_error(const Fit& fit) {
  if (!fit.constrained || !fit.axis || !fit.obliquity_error_deg || !fit.theta_s_error_deg) return;
  const double across = *fit.theta_s_error_deg * std::sin(radians(fit.axis->obliquity_deg));
  const double stated = square(radians(*fit.obliquity_error_deg)) + square(radians(across));
  std::vector<double> modelled;
  for (const Information& information : log_alone_.information) {
    modelled.push_back(covariance(information).diagonal().head<2>().sum());
  }
  if (stated > 0) information_scale_ = quantile(modelled, 0.5) / stated;
}

Eigen::Matrix3d Forecaster::covariance(const Information& information) const {
  return (information_scale_ * information.axis + prior_.asDiagonal().toDenseMatrix()).inverse();
}

void Forecaster::add_view(const Timing& timing, std::vector<Vec3>& stars, double& repeats) const {
  const Vec3 star = view_at(target_, target_.epoch + timing.days).directions.to_star;
  for (const Vec3& other : stars) {
    repeats += std::exp(-square(angle_between(star, other) / kAlikeRadians));
  }
  stars.push_back(star);
}

void Forecaster::add(int slot, State& state) const {
  for (int k = 0; k < kScenarios; ++k) {
    add_to(state.fields[k], slots_[k][slot], state.information[k]);
  }
  for (const Timing& timing : timings_[slot]) {
    state.timings.push_back(timing);
    state.rate_precision += rate_precision(timing, orbit_days_);
    add_view(timing, state.stars, state.repeats);
  }
}

double Forecaster::cost(const State& state, int slot) const {
  double log_variances = 0;
  for (int k = 0; k < kScenarios; ++k) {
    Information information = state.information[k];
    for (int field = 0; field < kPlannedFields; ++field) {
      const std::vector<KernelRow>& rows = slots_[k][slot].rows[field];
      if (!rows.empty()) information.of_field(field) += state.fields[k][field].gain(rows);
    }
    log_variances += std::log(covariance(information).diagonal().head<2>().sum());
    if (goal_ == Goal::kGlint) log_variances += std::log(glint_variance(information));
  }
  std::vector<Timing> timings = state.timings;
  std::vector<Vec3> stars = state.stars;
  double precision = state.rate_precision, repeats = state.repeats;
  for (const Timing& timing : timings_[slot]) {
    timings.push_back(timing);
    precision += rate_precision(timing, orbit_days_);
    add_view(timing, stars, repeats);
  }
  // The variance of a mean of n correlated values is 1 + 2 Σρ / n times that of independent ones.
  const double crowding = std::log1p(2 * repeats / static_cast<double>(stars.size()));
  const double cost = (log_variances / kScenarios + crowding) / 2;
  if (!fits_rate_) return cost;
  return cost -
         kCostOfLostCount * log_probability_of_counts(std::move(timings), precision, orbit_days_);
}

Forecast Forecaster::forecast(std::span<const int> slots) const {
  State state = log_alone_;
  for (const int slot : slots) add(slot, state);
  std::vector<double> misses, obliquity, theta_s, period_hours, glint;
  for (int k = 0; k < kScenarios; ++k) {
    const Eigen::Matrix3d errors = covariance(state.information[k]);
    const double sine = std::sin(radians(scenarios_[k].axis.obliquity_deg));
    const double hours = scenarios_[k].target.planet.spin_period_hours.value();
    append_misses(errors.topLeftCorner<2, 2>(), misses);
    glint.push_back(0.5 / glint_variance(state.information[k]));
    obliquity.push_back(std::sqrt(errors(0, 0)));
    theta_s.push_back(std::min(kPi, std::sqrt(errors(1, 1)) / sine));
    period_hours.push_back(std::sqrt(errors(2, 2)) * square(hours) / 24);
  }
  Forecast forecast;
  if (fits_rate_) {
    forecast.turn_count_probability =
        std::exp(log_probability_of_counts(state.timings, state.rate_precision, orbit_days_));
  }
  if (goal_ == Goal::kGlint) forecast.glint_log_bayes_factor = quantile(glint, 0.5);
  if (fits_rate_) forecast.spin_period_error_hours = quantile(period_hours, 0.5);
  if (!fits_axis_) return forecast;
  forecast.axis_error_deg = degrees(quantile(misses, 0.5));
  forecast.obliquity_error_deg = degrees(quantile(obliquity, 0.5));
  forecast.theta_s_error_deg = degrees(quantile(theta_s, 0.5));
  return forecast;
}

}  // namespace palemap
