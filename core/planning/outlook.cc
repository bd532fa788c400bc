#include "palemap/core/planning/outlook.h"

#include <utility>

#include "palemap/core/infra/random.h"
#include "palemap/core/planning/whitening.h"
#include "palemap/core/posterior/report/parameter_draws.h"

namespace palemap {
namespace {

// A Fibonacci lattice, turned by the seed.
Axis even_axis(const Interval& obliquity_deg, int k, int count, std::uint32_t seed) {
  const double height = std::lerp(std::cos(radians(obliquity_deg.low)),
                                  std::cos(radians(obliquity_deg.high)), (k + 0.5) / count);
  return {degrees(std::acos(height)),
          wrap_360(360 * (std::numbers::phi * k + std::numbers::sqrt2 * seed))};
}

Eigen::VectorXcd circular_normals(Eigen::Index count, std::mt19937_64& random) {
  std::normal_distribution<double> normal(0, std::sqrt(0.5));
  Eigen::VectorXcd values(count);
  for (Complex& value : values) value = {normal(random), normal(random)};
  return values;
}

}  // namespace

Outlook::Outlook(const Target& target, const Inference& planet, const std::vector<Blocks>& slots)
    : Outlook(target, planet, planet.observations->blocks.list, slots) {
  follows_log_ = true;
}

Outlook::Outlook(const Target& target, const Inference& planet, const std::vector<Block>& log,
                 const std::vector<Blocks>& slots)
    : planet_(planet), first_blocks_{static_cast<int>(log.size())} {
  std::vector<Block> blocks = log;
  for (const Blocks& slot : slots) {
    blocks.insert(blocks.end(), slot.list.begin(), slot.list.end());
    first_blocks_.push_back(static_cast<int>(blocks.size()));
  }
  for (Block& block : blocks) block.samples = block.groups = {};
  all_ = observe_like(*planet.observations, target, std::move(blocks));
}

RowRange Outlook::rows_of(int slot) const {
  return {first_blocks_[slot] * all_.colours(),
          (first_blocks_[slot + 1] - first_blocks_[slot]) * all_.colours()};
}

PlanetModel Outlook::model_on(const Observations& data, const Hypothesis& hypothesis) const {
  return planet_.model.seeing(data).with(hypothesis);
}

// The effects' parameters stay at their peak. Their priors are far wider than any planet differs.
std::vector<Solution> Outlook::truths(int count, std::uint32_t seed) const {
  const int rate = planet_.model.rate_index();
  std::vector<Solution> truths;
  if (follows_log_) {
    for (const auto& [index, at] : draw_parameters(planet_, count, seed)) {
      Solution& truth = truths.emplace_back(planet_.selection.solutions[index]);
      truth.peak.at.axis = at.axis;
      std::copy(at.x.begin() + rate, at.x.end(), truth.peak.at.x.begin() + rate);
      RatePrior& prior = truth.hypothesis.rate;
      prior.extra_turns_per_day += prior.error_per_day * std::exchange(truth.peak.at.x[rate], 0);
    }
    return truths;
  }
  const Planet& given = all_.target.planet;
  const std::vector<WeightedOrbitPrior> orbits = orbit_priors(all_.target);
  std::mt19937_64 random = random_stream(seed, Stream::kPosterior);
  std::normal_distribution<double> normal;
  const Solution blank{planet_.model.seeing(all_).hypothesis()};
  for (int k = 0; k < count; ++k) {
    Solution& truth = truths.emplace_back(blank);
    const bool first = std::generate_canonical<double, 53>(random) < orbits.front().probability;
    truth.hypothesis.orbit = (first ? orbits.front() : orbits.back()).prior;
    Parameters& at = truth.peak.at =
        model_on(all_, truth.hypothesis)
            .start(given.axis.value_or(even_axis(given.obliquity_range_deg, k, count, seed)));
    std::copy_n(planet_.best().peak.at.x.begin(), rate, at.x.begin());
    std::generate(at.x.begin() + rate + 1, at.x.end(), [&] { return normal(random); });
  }
  return truths;
}

Solution Outlook::with_sea(Solution truth, bool sea) const {
  const PlanetModel& model = planet_.model;
  const int glint = model.index_of("glint");
  EffectSet& off = truth.hypothesis.features.off;
  off[glint] = !sea;
  if (!sea || !follows_log_) return truth;
  off[model.index_of(model.effects()[glint].needs)] = false;
  for (int k = model.first_parameter(glint); k < model.first_parameter(glint + 1); ++k)
    truth.peak.at.x[k] = model.starts()[k].value;
  return truth;
}

// A map from the prior, plus the fit to what it leaves of the log, is a map from the posterior.
Scenario Outlook::scenario(Solution truth, std::uint32_t seed, int index) const {
  std::mt19937_64 random = random_stream(seed, Stream::kDrawnPlanet, index);
  const LinearModel model = model_on(all_, truth.hypothesis).build(truth.peak.at);
  const auto [colours, run] = all_.runs;
  const int rows = all_.rows() * colours, logged = rows_of_log().count;
  Scenario scenario{std::move(truth), Eigen::MatrixXcd::Zero(rows, all_.orders + 1)};
  scenario.data = scenario.signal;
  for (int m = 1; m <= all_.orders; ++m) {
    const Whitening whitening(all_, model, m);
    FitRows fit_rows{whitening.design(model.fields, *model.basis)};
    const int unknowns = unknowns_at(model.fields, m);
    const Eigen::VectorXcd drawn = circular_normals(unknowns, random);
    ComplexColumns map(unknowns, 1);
    for (int j = 0; j < unknowns; ++j) map.set(j, 0, drawn[j]);
    Eigen::VectorXcd signal = predicted(fit_rows.design, map.view());
    const Eigen::VectorXcd noise = circular_normals(rows, random);
    Eigen::VectorXcd log(rows);
    if (follows_log_) {
      for (int i = 0; i < rows; ++i) log[i] = all_.data.at(i % colours * run + i / colours, m);
      fit_rows.sides = whitening.whitened(log) - signal - noise;
      RecursiveFit fit(unknowns, 1);
      fit.add(fit_rows, rows_of_log());
      signal += predicted(fit_rows.design, fit.solution().view());
    }
    scenario.signal.col(m) = whitening.coloured(signal);
    scenario.data.col(m) = whitening.coloured(signal + noise);
    if (follows_log_)
      scenario.signal.col(m).head(logged) = scenario.data.col(m).head(logged) = log.head(logged);
  }
  return scenario;
}

Observations Outlook::observed(const Scenario& scenario, std::span<const int> slots) const {
  std::vector<int> chosen(first_blocks_.front());
  std::iota(chosen.begin(), chosen.end(), 0);
  for (const int slot : slots) {
    for (int k = first_blocks_[slot]; k < first_blocks_[slot + 1]; ++k) chosen.push_back(k);
  }
  std::vector<Block> blocks;
  blocks.reserve(chosen.size());
  for (const int k : chosen) blocks.push_back(all_.blocks.list[k]);
  Observations data = observe_like(all_, all_.target, std::move(blocks));
  const auto [colours, run] = data.runs;
  for (int m = 1; m <= data.orders; ++m) {
    for (int row = 0; row < data.rows(); ++row) {
      for (int c = 0; c < colours; ++c)
        data.data.set(c * run + row, m, scenario.data(chosen[row] * colours + c, m));
    }
  }
  return data;
}

}  // namespace palemap
