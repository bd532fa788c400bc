#include "palemap/core/posterior/model/planet_model.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

constexpr int kRoughOrders = 3;
constexpr int kRoughDegree = 6;
// Where the radius is not given the albedos have no scale, and this is taken for their mean.
constexpr double kTypicalAlbedo = 0.2;
// The prior of the slope of the fields' power.
constexpr double kTypicalSlope = 2.3;
constexpr double kSlopeWidth = 0.6;
constexpr int kMostAfterSlope = 8;  // Parameters: the rate, the orbit's five and the axis's two.

std::vector<TimeSpan> spans_of(const Observations& data) {
  return {data.blocks.list.begin(), data.blocks.list.end()};
}

// The mean variance that a field of unit variance gives in the first colour, over that of the
// noise, for axes in general.
double typical_power(const Observations& data) {
  const OrbitPrior prior(data.target.orbit, data.target.epoch);
  const Elements elements = prior.at(std::vector<Jet>(prior.dimensions()));
  const KernelShapes shapes(views_of(data.folded, prior, elements, spans_of(data)), {Kernel()},
                            kMapDegree);
  Moments power;
  for (const double theta_s_deg : {0, 90, 180, 270}) {
    const Kernels kernels =
        shapes.kernels({radians(55), radians(theta_s_deg), 0, kTypicalSlope, 1, kRoughOrders});
    for (int m = 1; m <= kRoughOrders; ++m) {
      const Jet variance = kernels.power(Kernel(), m);
      for (int row = 0; row < data.rows(); ++row) power.add(variance[row] / data.noise[m][row]);
    }
  }
  return std::max(power.mean(), 1e-9);
}

Scales scales_of(const Observations& data) {
  Scales scales{(data.signal / typical_power(data)).cwiseSqrt(), data.grey};
  // One colour alone can be blind to grey.
  if (scales.grey.norm() < 1e-9) scales.grey[0] = 1e-9;
  if (!data.target.planet.radius_earth && data.target.flux_unit != FluxUnit::kApparentAlbedo) {
    scales.albedo = data.mean_albedo / kTypicalAlbedo;
  }
  if (data.target.flux_unit == FluxUnit::kRelative) scales.albedo = 1 / kTypicalAlbedo;
  return scales;
}

RatePrior given_rate(const Target& target) {
  const double hours =
      target.geometry == Geometry::kPerExposure ? 0 : target.planet.spin_period_error_hours;
  const double error = hours * square(turns_per_day_of(target)) / 24;
  return {0, error, 4 * error};
}

Jet parameter_at(const Parameters& at, int index, bool differentiate) {
  return differentiate ? Jet::parameter(at.x[index], index) : at.x[index];
}

}  // namespace

PlanetModel::PlanetModel(const Observations& observations, const Effects& effects,
                         const std::optional<RatePrior>& searched)
    : observations_(&observations),
      effects_(&effects),
      hypothesis_{orbit_priors(observations.target).front().prior,
                  searched.value_or(given_rate(observations.target))} {
  // Until the effects have asked for their parameters, x holds only the slope and what follows it.
  Layout layout{scales_of(observations)};
  layout_ = std::make_shared<Layout>(Layout{layout.scales, {Start()}, {0}});
  Scene scene = empty_scene(start({}), false, false);
  for (const Effect& effect : effects) {
    layout.first.push_back(static_cast<int>(layout.starts.size()));
    effect.add(scene, Draws(layout.starts));
    for (auto own = layout.starts.begin() + layout.first.back(); own != layout.starts.end();
         ++own) {
      if (effect.use != Use::kTested && !own->kept) own->kept = {-HUGE_VAL, HUGE_VAL};
      own->follow_width(effect.prior_width);
    }
  }
  layout.first.push_back(static_cast<int>(layout.starts.size()));
  layout.starts.push_back({.kept = Interval{-HUGE_VAL, HUGE_VAL}});
  if (std::ssize(layout.starts) + kMostAfterSlope > Jet::kMostParameters)
    throw std::logic_error("the effects ask for more parameters than a Jet can differentiate");
  layout_ = std::make_shared<Layout>(std::move(layout));
}

PlanetModel PlanetModel::with(Hypothesis hypothesis) const {
  PlanetModel other = *this;
  other.hypothesis_ = std::move(hypothesis);
  other.shapes_ = {};
  other.kernels_ = {};
  return other;
}

PlanetModel PlanetModel::with(const Features& features) const {
  Hypothesis other = hypothesis_;
  other.features = features;
  return with(std::move(other));
}

PlanetModel PlanetModel::seeing(const Observations& other) const {
  PlanetModel model = with(Hypothesis{orbit_priors(other.target).front().prior,
                                      given_rate(other.target), hypothesis_.features});
  model.observations_ = &other;
  return model;
}

PlanetModel PlanetModel::including(const EffectSet& effects) const {
  PlanetModel other = with(hypothesis_);
  other.included_ |= effects;
  return other;
}

bool PlanetModel::is_on(int effect) const {
  const Use use = (*effects_)[effect].use;
  return !hypothesis_.features.off[effect] &&
         (use == Use::kAlways || use == Use::kTested || included_[effect]);
}

bool PlanetModel::is_plain() const {
  for (int e = 0; e < std::ssize(*effects_); ++e) {
    if ((*effects_)[e].use != Use::kAlways && is_on(e)) return false;
  }
  return true;
}

Interval PlanetModel::obliquity_range_deg() const {
  return hypothesis_.obliquity_range_deg.value_or(observations_->target.planet.obliquity_range_deg);
}

Parameters PlanetModel::start(const Axis& axis) const {
  Parameters at{axis, std::vector<double>(rate_index() + 1 + hypothesis_.orbit.dimensions())};
  std::ranges::transform(layout_->starts, at.x.begin(), &Start::value);
  return at;
}

std::vector<Parameters> PlanetModel::guesses_from(const Parameters& tuned,
                                                  bool without_weather) const {
  std::vector<Parameters> guesses(kGuesses, start(tuned.axis));
  for (int index = 0; index < rate_index(); ++index) {
    const Start& own = layout_->starts[index];
    const std::array<std::optional<double>, kGuesses> kinds{own.value, own.under_thick_air,
                                                            own.dusty};
    for (int guess = 0; guess < kGuesses; ++guess) {
      double& x = guesses[guess].x[index];
      x = own.kept ? std::clamp(tuned.x[index], own.kept->low, own.kept->high)
                   : kinds[guess].value_or(x);
      if (without_weather) x = own.without_weather.value_or(x);
    }
  }
  return guesses;
}

int PlanetModel::index_of(std::string_view effect) const {
  return static_cast<int>(std::ranges::find(*effects_, effect, &Effect::name) - effects_->begin());
}

Draws PlanetModel::draws(int effect, const Parameters& at, bool differentiate) const {
  return {at.x, layout_->first[effect], differentiate, (*effects_)[effect].prior_width};
}

std::vector<Jet> PlanetModel::orbit_draws(const Parameters& at, bool differentiate) const {
  std::vector<Jet> x(hypothesis_.orbit.dimensions());
  for (int k = 0; k < std::ssize(x); ++k)
    x[k] = parameter_at(at, rate_index() + 1 + k, differentiate);
  return x;
}

Orbit PlanetModel::orbit(const Parameters& at) const {
  return hypothesis_.orbit.orbit_of(hypothesis_.orbit.at(orbit_draws(at, false)));
}

double PlanetModel::turns_per_day(const Parameters& at) const {
  return observations_->blocks.turns_per_day + settings_at(at, false).extra_turns_per_day.value();
}

std::shared_ptr<const KernelShapes> PlanetModel::shapes_in(const std::vector<TimeSpan>& spans,
                                                           const Parameters& at,
                                                           bool differentiate) const {
  std::vector<Kernel> list{Kernel()};
  for (int e = 0; e < std::ssize(*effects_); ++e) {
    for (const Kernel& kernel : (*effects_)[e].kernels) {
      if (is_on(e) && std::ranges::count(list, kernel) == 0) list.push_back(kernel);
    }
  }
  const Elements elements = hypothesis_.orbit.at(orbit_draws(at, differentiate));
  return std::make_shared<KernelShapes>(
      views_of(observations_->folded, hypothesis_.orbit, elements, spans), std::move(list),
      hypothesis_.features.rough ? kRoughDegree : kMapDegree);
}

KernelSettings PlanetModel::settings_at(const Parameters& at, bool differentiate) const {
  const RatePrior& rate = hypothesis_.rate;
  KernelSettings settings{
      radians(at.axis.obliquity_deg),
      radians(at.axis.theta_s_deg),
      rate.extra_turns_per_day +
          rate.error_per_day *
              parameter_at(at, rate_index(), differentiate && rate.error_per_day > 0),
      kTypicalSlope + kSlopeWidth * Draws(at.x, rate_index() - 1, differentiate).normal(),
      1,
      hypothesis_.features.rough ? kRoughOrders : observations_->orders};
  if (differentiate && fits_axis(observations_->target) && hypothesis_.features.lasting) {
    const int index = static_cast<int>(at.x.size());
    settings.theta_s += Jet::parameter(0, index + 1) / std::sin(settings.obliquity.value());
    settings.obliquity += Jet::parameter(0, index);
  }
  return settings;
}

Scene PlanetModel::empty_scene(const Parameters& at, bool differentiate, bool zonal) const {
  std::vector<double> key(at.x.begin() + rate_index() + 1, at.x.end());
  key.push_back(differentiate && !key.empty() ? 1 : 0);
  if (key != shapes_.key) shapes_ = {key, shapes_in(spans_of(*observations_), at, differentiate)};
  key.insert(key.end(), {at.axis.obliquity_deg, at.axis.theta_s_deg, at.x[rate_index() - 1],
                         at.x[rate_index()], differentiate ? 1.0 : 0.0, zonal ? 1.0 : 0.0});
  if (key != kernels_.key) {
    KernelSettings settings = settings_at(at, differentiate);
    if (zonal) settings.lowest_order = settings.highest_order = 0;
    kernels_ = {key, std::make_shared<Kernels>(shapes_.value->kernels(settings))};
  }
  return {*observations_, layout_->scales, shapes_.value, kernels_.value,
          hypothesis_.features.rough};
}

Scene PlanetModel::filled(Scene scene, const Parameters& at, bool differentiate) const {
  for (int e = 0; e < std::ssize(*effects_); ++e) {
    if (is_on(e)) (*effects_)[e].add(scene, draws(e, at, differentiate));
  }
  if (!hypothesis_.features.lasting) scene.fields.clear();
  return scene;
}

Scene PlanetModel::scene(const Parameters& at, bool differentiate) const {
  return filled(empty_scene(at, differentiate, false), at, differentiate);
}

Scene PlanetModel::scene_in(const std::vector<TimeSpan>& spans, const Parameters& at) const {
  const std::shared_ptr<const KernelShapes> shapes = shapes_in(spans, at, false);
  return filled({*observations_, layout_->scales, shapes,
                 std::make_shared<Kernels>(shapes->kernels(settings_at(at, false))),
                 hypothesis_.features.rough},
                at, false);
}

Scene PlanetModel::zonal_scene(const Parameters& at, const std::vector<bool>& favoured,
                               Draws sizes) const {
  const bool plain = is_plain();
  const Jet strangeness = sizes.normal({plain ? 0 : 0.7});
  Scene scene = empty_scene(at, false, true);
  for (int e = 0; e < std::ssize(*effects_); ++e) {
    const Effect& effect = (*effects_)[e];
    if (is_on(e)) effect.add(scene, draws(e, at));
    if (effect.add_zonal)
      effect.add_zonal(scene, draws(e, at), {sizes, strangeness, plain, is_on(e), favoured[e]});
  }
  std::stable_partition(scene.fields.begin(), scene.fields.end(),
                        [](const SceneField& field) { return field.degree > 0; });
  return scene;
}

Objective PlanetModel::objective() const {
  const auto own = std::make_shared<PlanetModel>(*this);
  Objective objective{[own](const Parameters& at) { return own->build(at); },
                      [own](const Parameters& at) { return tangent_models(own->scene(at, true)); }};
  if (fits_axis(observations_->target) && hypothesis_.features.lasting) {
    objective.obliquity_range_deg = obliquity_range_deg();
  }
  return objective;
}

Objective PlanetModel::spin_objective() const {
  Objective spin = objective();
  spin.tangents = [own = *this](const Parameters& at) {
    auto tangents = tangent_models(own.filled(own.empty_scene(at, true, false), at, false));
    tangents.erase(own.rate_index() - 1);
    return tangents;
  };
  return spin;
}

}  // namespace palemap
