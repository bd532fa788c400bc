#include "palemap/core/posterior/search/mistakes.h"

#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/parallel.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"

namespace palemap {
namespace {

// A right value loses by a log Bayes factor of B in at most exp(−B) of the runs, for each
// neighbour.
constexpr double kClearPreference = 6;
// The rough model is cheap, and decides which neighbours the full one tries.
constexpr double kWorthTrying = 1;
// How far the spin rate and the time of periastron are searched, in orbits.
constexpr double kRateReach = 2.5;
constexpr double kTimeWidth = 0.04;

struct Neighbour {
  Hypothesis hypothesis;
  // Whether its peaks may lie anywhere. Otherwise they are climbed to from the given values' own.
  bool far = true;
  std::function<std::string(const PlanetModel&, const Parameters&)> advice;
  bool frees_rate = false;
};

auto words(std::string text) {
  return [text = std::move(text)](const PlanetModel&, const Parameters&) { return text; };
}

void add_periods(const PlanetModel& model, std::vector<Neighbour>& neighbours) {
  const Target& target = model.observations().target;
  if (target.planet.spin_period_search_hours) return;
  const Blocks& blocks = model.observations().blocks;
  const double per_orbit =
      blocks.star_track ? blocks.star_track->turns_per_day : 1 / target.orbit.period_days;
  const double given = blocks.turns_per_day;
  const double reach = kRateReach * per_orbit;
  if (model.hypothesis().rate.error_per_day >= reach / 4) return;
  const auto advice = [=](const PlanetModel& other, const Parameters& at) {
    const double rate = other.turns_per_day(at);
    const bool solar = std::abs(std::abs(rate - given) / per_orbit - 1) < 0.15;
    return "try planet.spin_period_hours = " + show(24 / rate, 7) +
           (solar ? "; it must be the sidereal day, and the value given looks like the solar day"
                  : ", or give spin_period_error_hours");
  };
  neighbours.push_back({{model.hypothesis().orbit, {0, reach, reach}}, true, advice, true});
}

void add_orbits(const PlanetModel& model, std::vector<Neighbour>& neighbours) {
  const Target& target = model.observations().target;
  const Orbit& given = target.orbit;
  if (!given.samples.empty() || target.geometry != Geometry::kOrbit) return;
  const auto with = [&](const Orbit& orbit) {
    return Hypothesis{OrbitPrior(orbit, target.epoch), model.hypothesis().rate};
  };
  if (given.inclination_deg > 0 && given.inclination_deg <= kPi) {
    Orbit orbit = given;
    orbit.inclination_deg = degrees(given.inclination_deg);
    orbit.inclination_error_deg = std::min(10.0, degrees(given.inclination_error_deg));
    std::string advice = "try orbit.inclination_deg = " + show(orbit.inclination_deg, 4);
    if (given.periastron_deg != 0 && std::abs(given.periastron_deg) <= 2 * kPi) {
      orbit.periastron_deg = degrees(given.periastron_deg);
      orbit.periastron_error_deg = std::min(20.0, degrees(given.periastron_error_deg));
      advice += " and orbit.periastron_deg = " + show(orbit.periastron_deg, 4);
    }
    neighbours.push_back({with(orbit), true, words(advice + "; the angles look like radians")});
  }
  // Face-on, turning the orbit changes nothing that can be seen.
  if (given.inclination_deg > 0) {
    Orbit orbit = given;
    orbit.periastron_deg = wrap_360(given.periastron_deg + 180);
    neighbours.push_back(
        {with(orbit), true,
         words("try orbit.periastron_deg = " + show(orbit.periastron_deg, 5) +
               "; it must be the planet's ω, and the value given looks like the star's")});
  }
  const double width = kTimeWidth * given.period_days;
  if (given.periastron_time_error_days < width / 4 &&
      (given.inclination_deg > 0 || given.eccentricity > 0)) {
    Orbit orbit = given;
    orbit.periastron_time_error_days = width;
    neighbours.push_back({with(orbit), false, [](const PlanetModel& other, const Parameters& at) {
                            return "try orbit.periastron_time = " +
                                   fixed(other.orbit(at).periastron_time.value_or(0), 1) +
                                   ", or give the orbit's errors";
                          }});
  }
}

void add_obliquities(const PlanetModel& model, std::vector<Neighbour>& neighbours) {
  const Interval given = model.obliquity_range_deg();
  const auto advice = [](const PlanetModel&, const Parameters& at) {
    return "try planet.obliquity_range_deg = [0, 180]; an axis outside the range, at ζ = " +
           fixed(at.axis.obliquity_deg, 0) + "°, fits better";
  };
  for (const Interval outside : {Interval{0, given.low}, Interval{given.high, 180}}) {
    if (outside.low == outside.high) continue;
    Hypothesis hypothesis = model.hypothesis();
    hypothesis.obliquity_range_deg = outside;
    neighbours.push_back({std::move(hypothesis), true, advice});
  }
}

bool map_changes(const PlanetModel& model, const Selection& selection) {
  for (std::size_t e = 0; e < model.effects().size(); ++e) {
    if (model.effects()[e].changes_map && selection.log_bayes_factors[e] > kDetection) return true;
  }
  return false;
}

// Under a wrong period the map drifts, which passes for seasons and bends the other parameters. So
// this sets out afresh. The whole search is costly, and follows only if that finds another axis or
// count of turns than the given values do.
std::vector<Solution> rivals_in_rate(const PlanetModel& model, const Solution& given, int threads) {
  const Solution first = first_solution(model, threads);
  const double slip =
      model.turns_per_day(first.peak.at) - model.observations().blocks.turns_per_day;
  const bool as_given =
      std::abs(slip) * model.observations().span_days() < kSearch.same_count_turns &&
      separation_deg(first.peak.at.axis, given.peak.at.axis) < kSearch.known_deg;
  return as_given ? rival_solutions(model, first, true, threads)
                  : rough_solutions(model, first, threads);
}

// The first scan had the colours and the weather of a fit that the mistake had bent. If the
// neighbour leads by far, those of its own best peak may show a better one.
std::vector<Solution> full_peaks(const PlanetModel& model, const Neighbour& neighbour,
                                 std::vector<Solution> starts, const Solution& given, int threads) {
  if (neighbour.far && starts.front().log_evidence() > given.log_evidence() + kSearch.idle_gain) {
    const std::vector<Solution> again =
        rival_solutions(model.with(neighbour.hypothesis), starts.front(), true, threads);
    if (!again.empty() && again.front().log_evidence() > starts.front().log_evidence())
      starts.insert(starts.begin(), again.begin(), again.end());
  }
  StartQueue queue = refined(model, starts, {}, threads);
  queue.push_mirrors();
  return queue.climb_all();
}

}  // namespace

std::optional<Mistake> find_mistake(const PlanetModel& model, const std::vector<Solution>& rough,
                                    std::optional<Selection> selection, int threads) {
  std::vector<Neighbour> neighbours;
  add_periods(model, neighbours);
  add_orbits(model, neighbours);
  add_obliquities(model, neighbours);

  const bool drifts = selection && map_changes(model, *selection);
  std::vector<std::vector<Solution>> rivals(neighbours.size());
  parallel_for(static_cast<int>(neighbours.size()), threads, [&](int k, int) {
    const PlanetModel other = model.with(neighbours[k].hypothesis);
    rivals[k] = drifts && neighbours[k].frees_rate
                    ? rivals_in_rate(other, rough.front(), threads)
                    : rival_solutions(other, rough.front(), neighbours[k].far, threads);
  });

  std::optional<Mistake> mistake;
  double highest = kClearPreference;
  for (std::size_t k = 0; k < neighbours.size(); ++k) {
    const Neighbour& neighbour = neighbours[k];
    const std::vector<Solution>& starts = rivals[k];
    if (starts.empty() ||
        starts.front().log_evidence() < rough.front().log_evidence() + kWorthTrying) {
      continue;
    }
    if (!selection) {
      StartQueue queue = refined(model, rough, {}, threads);
      add_hidden_peaks(model, queue);
      selection = select_effects(model, queue.peaks(), threads);
    }
    const Solution& given = selection->fullest;
    const std::vector<Solution> peaks =
        full_peaks(model, neighbour, starts, rough.front(), threads);
    const Solution& rival = peaks.front();
    const double gain = rival.log_evidence() - given.log_evidence();
    if (gain <= highest) continue;
    // What the model leaves out can pass for a shift of the orbit, as it can for one of the axis.
    // But a mistake also passes for seasons, so the widening counts only if it outlasts the
    // correction.
    double widening = selection->widening;
    if (gain <= highest * square(widening))
      widening = std::min(widening, select_effects(model, peaks, threads).widening);
    const double lead = gain / square(widening);
    if (lead <= highest) continue;
    highest = lead;
    const Eigen::Vector2d step = step_between(given.peak.at.axis, rival.peak.at.axis);
    mistake = {"the data prefer another value than the target file's (log Bayes factor " +
                   fixed(lead, 0) +
                   "): " + neighbour.advice(model.with(rival.hypothesis), rival.peak.at),
               step.dot(Cholesky(given.peak.axis_covariance).solve(step).col(0)) > square(2)};
  }
  return mistake;
}

}  // namespace palemap
