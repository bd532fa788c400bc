#include "palemap/core/posterior/planet_model.h"

#include <utility>

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

constexpr int kRoughOrders = 3;
constexpr int kRoughDegree = 6;
constexpr int kHalfYearDegree = 4;
// The least excess of a scan, which is 3 %. Its axes lie up to 10° from a peak.
constexpr double kScanExcess = 0.3;

// Weather that lasts τ keeps 1 / (1 + T / 2τ) of its variance in a mean over T. Only blocks of
// unequal length feel this choice of 2τ.
constexpr double kWeatherMemoryDays = 6;
// From some directions Lambert's kernel lacks an order of the spin altogether, and no real cloud's
// does. So this share of the weather's power is its mean over all axes. Of 0.1, 0.5 and 1, the
// middle gave the fewest wrong axes.
constexpr double kPowerFloor = 0.4;

int law_count(const Features& features) {
  if (features.seasons) return kLawsWithSeasons;
  return features.glint ? kLawCount : features.optics ? kCalmGlintLaw : 1;
}

// The phase angle from quadrature, in radians. The laws are not followed beyond 160°.
double from_quadrature(const Sightings::Place& place) {
  return std::min(place.phase_angle, radians(160)) - kPi / 2;
}

// How the air and the phase law change colours at each place. It works in the air's own colours,
// where that is a factor on each.
class Tints {
 public:
  Tints(const Observations& observations, const Traits& traits, const Sightings& sightings)
      : axes_(observations.air_colours),
        runs_{observations.colours(), sightings.run()},
        ground_(runs_.size * runs_.run),
        glint_(ground_.size()) {
    static const double quadrature_air_mass = mean_air_mass(kPi / 2);
    const Colour depths = observations.air_depths * traits.phase_air_bar;
    const Colour at_quadrature = (-quadrature_air_mass * depths.array()).exp().min(2);
    int row = 0;
    for (const Sightings::Place& place : sightings.places()) {
      const double x = from_quadrature(place);
      const auto [p1, p2, p3] = traits.phase_law;
      const double brightness = std::exp(std::min(5.0, x * (p1 + x * (p2 + x * p3))));
      for (int c = 0; c < runs_.size; ++c) {
        const double dimming =
            depths[c] == 0
                ? 1
                : std::exp(std::min(2.0, (quadrature_air_mass - place.air_mass) * depths[c]));
        ground_[c * runs_.run + row] = brightness * dimming;
        glint_[c * runs_.run + row] = at_quadrature[c] * dimming;
      }
      ++row;
    }
  }

  // Each sets a colour's runs at `out`.
  void of_ground(const Colour& colour, double* out) const { tint(ground_, colour, out); }
  void of_glint(const Colour& colour, double* out) const { tint(glint_, colour, out); }

 private:
  void tint(const std::vector<double>& factors, const Colour& colour, double* out) const {
    const int size = runs_.size, run = runs_.run;
    std::fill_n(out, size * run, 0);
    for (int e = 0; e < size; ++e) {
      const double part = axes_.col(e).dot(colour);
      for (int c = 0; c < size; ++c) {
        const double share = part * axes_(c, e);
#pragma omp simd
        for (int k = 0; k < run; ++k) out[c * run + k] += share * factors[e * run + k];
      }
    }
  }

  const ColourMatrix& axes_;
  Runs runs_;
  std::vector<double> ground_, glint_;
};

void add_scaled(const double* in, double factor, int count, double* out) {
#pragma omp simd
  for (int k = 0; k < count; ++k) out[k] += factor * in[k];
}

void multiply_runs(const std::vector<double>& factors, AlignedVector& values) {
  const std::size_t run = factors.size();
  for (std::size_t first = 0; first < values.size(); first += run) {
#pragma omp simd
    for (std::size_t k = 0; k < run; ++k) values[first + k] *= factors[k];
  }
}

// out += v vᵀ at each place.
void add_outer(Runs runs, const double* v, std::vector<double>& out) {
  const int size = runs.size, run = runs.run;
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < size; ++b) {
      double* entry = &out[(a * size + b) * run];
#pragma omp simd
      for (int k = 0; k < run; ++k) entry[k] += v[a * run + k] * v[b * run + k];
    }
  }
}

// The mean variance that a field of unit variance gives in the first colour, over that of the
// noise, for axes in general.
double typical_power(const Observations& observations, const Orbit& orbit) {
  const Sightings sightings(observations.target, orbit, stretches_of(observations.blocks), 1,
                            kMapDegree);
  Sightings::Workspace workspace;
  double sum = 0, count = 0;
  for (const Axis& axis : {Axis{55, 0}, Axis{55, 90}, Axis{55, 180}, Axis{55, 270}}) {
    const Basis basis = sightings.basis({axis, 0, 2.3, 1, kRoughOrders}, workspace);
    for (int m = 1; m <= kRoughOrders; ++m) {
      for (int row = 0; row < observations.rows(); ++row, ++count) {
        sum += basis.diffuse_power[m * sightings.run() + row] / observations.noise[m][row];
      }
    }
  }
  return std::max(sum / count, 1e-9);
}

}  // namespace

PlanetModel::PlanetModel(const Observations& observations, Hypothesis hypothesis)
    : observations_(&observations),
      hypothesis_(std::move(hypothesis)),
      prior_(std::make_shared<TraitPrior>(
          observations, typical_power(observations, observations.target.orbit))) {}

PlanetModel PlanetModel::with(Hypothesis hypothesis) const {
  PlanetModel other = *this;
  other.hypothesis_ = std::move(hypothesis);
  other.seen_ = {};
  return other;
}

PlanetModel PlanetModel::with(const Features& features) const {
  Hypothesis other = hypothesis_;
  other.features = features;
  return with(std::move(other));
}

Interval PlanetModel::obliquity_range_deg() const {
  return hypothesis_.obliquity_range_deg.value_or(observations_->target.planet.obliquity_range_deg);
}

Parameters PlanetModel::start(const Axis& axis, int guess) const {
  Parameters at{axis, prior_->start(guess)};
  at.x.resize(rate_index() + 1 + hypothesis_.orbit.dimensions());
  return at;
}

std::vector<Parameters> PlanetModel::guesses_from(const Parameters& tuned) const {
  std::vector<Parameters> guesses;
  for (int guess = 0; guess < kGuesses; ++guess) {
    guesses.push_back(start(tuned.axis, guess));
    for (const int index : indices_of(Feature::kAlways)) guesses.back().x[index] = tuned.x[index];
    const int excess = indices_of(Feature::kExcess).front();
    guesses.back().x[excess] = std::clamp(tuned.x[excess], kScanExcess, guesses.back().x[excess]);
  }
  return guesses;
}

std::vector<int> PlanetModel::indices_of(Feature feature) const {
  std::vector<int> indices;
  for (int index = 0; index < rate_index(); ++index) {
    if (prior_->features()[index] == feature) indices.push_back(index);
  }
  return indices;
}

Traits PlanetModel::traits(const Parameters& at) const {
  Traits traits = prior_->at(at.x);
  if (!hypothesis_.features.seasons) {
    for (Colour& colour : traits.winter) colour.setZero();
  }
  if (hypothesis_.features.optics) return traits;
  traits.limb = traits.lobe = {};
  traits.air_bar = traits.phase_air_bar = traits.grey_depth = traits.glint_weather =
      traits.weather_air_bar = 0;
  traits.phase_law = {};
  return traits;
}

Orbit PlanetModel::orbit(const Parameters& at) const {
  return hypothesis_.orbit.at(std::span(at.x).subspan(rate_index() + 1));
}

double PlanetModel::turns_per_day(const Parameters& at) const {
  const RatePrior& rate = hypothesis_.rate;
  return observations_->blocks.turns_per_day + rate.extra_turns_per_day +
         rate.error_per_day * at.x[rate_index()];
}

PeakSearch PlanetModel::search() const {
  PeakSearch search{.model = [own = *this](const Parameters& at) mutable { return own.build(at); }};
  const Features& on = hypothesis_.features;
  for (int index = 0; index < rate_index(); ++index) {
    const Feature feature = prior_->features()[index];
    if (feature == Feature::kAlways || feature == Feature::kExcess ||
        (feature == Feature::kOptics && on.optics) || (feature == Feature::kGlint && on.glint) ||
        (feature == Feature::kWinter && on.seasons) ||
        (feature == Feature::kSeasons && on.seasons && !on.rough)) {
      search.free.push_back(index);
    }
  }
  if (hypothesis_.rate.error_per_day > 0) search.free.push_back(rate_index());
  for (int k = 1; k <= hypothesis_.orbit.dimensions(); ++k) search.free.push_back(rate_index() + k);
  if (fits_axis(observations_->target) && on.ground)
    search.obliquity_range_deg = obliquity_range_deg();
  return search;
}

Sightings PlanetModel::sightings(const Parameters& at,
                                 const std::vector<Stretch>& stretches) const {
  const Features& features = hypothesis_.features;
  // The weather's share of the glint needs its kernels too.
  return {observations_->target, orbit(at), stretches,
          std::max<int>(features.optics ? kLawCount : 1, law_count(features)),
          features.rough ? kRoughDegree : kMapDegree};
}

BasisSettings PlanetModel::basis_settings(const Parameters& at, const Traits& traits) const {
  const RatePrior& rate = hypothesis_.rate;
  return {at.axis, rate.extra_turns_per_day + rate.error_per_day * at.x[rate_index()], traits.slope,
          1, hypothesis_.features.rough ? kRoughOrders : observations_->orders};
}

const PlanetModel::Seen& PlanetModel::seen_at(const Parameters& at, const BasisSettings& settings) {
  Seen wanted{{at.x.begin() + rate_index() + 1, at.x.end()}, nullptr, settings};
  for (int k = 0; k < 2; ++k) {
    if (!seen_[k].sightings || seen_[k].orbit != wanted.orbit) continue;
    wanted.sightings = seen_[k].sightings;
    if (seen_[k].settings != settings) continue;
    std::swap(seen_[0], seen_[k]);
    return seen_[0];
  }
  if (!wanted.sightings) {
    wanted.sightings =
        std::make_shared<Sightings>(sightings(at, stretches_of(observations_->blocks)));
  }
  thread_local Sightings::Workspace workspace;  // Not a member, so that a model is cheap to copy.
  wanted.basis = std::make_shared<Basis>(wanted.sightings->basis(settings, workspace));
  seen_[1] = std::exchange(seen_[0], std::move(wanted));
  return seen_[0];
}

// The daily mean of the sunlight is about ¼ + ½ [P₁(x) P₁(d) + ⅝ P₂(x) P₂(d)], with x and d the
// sines of the latitude and of the star's declination. The bracket's change over the orbit drives
// winter.
void PlanetModel::add_winter(const Colour& change, const Traits& traits, const Axis& axis,
                             const Sightings& sightings, Field& field) const {
  const int run = sightings.run(), length = observations_->colours() * run;
  const double tilt = std::sin(radians(axis.obliquity_deg));
  const Complex summer = std::polar(tilt, radians(axis.theta_s_deg) - traits.winter_lag);
  int row = 0;
  for (const Sightings::Place& place : sightings.places()) {
    const double d = summer.real() * place.season.real() - summer.imag() * place.season.imag();
    const double second = 1.5 * traits.solstice_share * (d * d - tilt * tilt / 2);
    for (int c = 0; c < change.size(); ++c) {
      field.loads[kWinterLaw * length + c * run + row] = -d * change[c];
      field.loads[kSolsticeLaw * length + c * run + row] = -second * change[c];
    }
    ++row;
  }
}

std::vector<Field> PlanetModel::fields(const Traits& traits, const Axis& axis,
                                       const Sightings& sightings) const {
  const Features& features = hypothesis_.features;
  const Observations& data = *observations_;
  const int colours = data.colours(), run = sightings.run(), length = colours * run;
  const Tints tints(data, traits, sightings);
  const auto at_places = [&](const auto& function) {
    std::vector<double> values(run);
    std::ranges::transform(sightings.places(), values.begin(), function);
    return values;
  };
  const auto diffuse = [&](const Colour& colour, double limb, int laws, int degree) {
    Field field{1, degree, laws, AlignedVector(laws * length)};
    tints.of_ground(colour, field.loads.data());
    if (!features.optics) return field;
    add_scaled(field.loads.data(), limb, length, &field.loads[kLimbLaw * length]);
    const Colour depths = (traits.air_bar * data.air_depths).array() + traits.grey_depth;
    const Colour dimmed =
        data.air_colours * depths.cwiseProduct(data.air_colours.transpose() * colour);
    tints.of_ground(dimmed, &field.loads[kAirLaw * length]);
    return field;
  };

  std::vector<Field> fields;
  std::vector<double> glint(length), lobe(run);
  if (features.glint) tints.of_glint(data.grey, glint.data());
  if (features.optics) {
    lobe =
        at_places([&](const auto& p) { return std::exp(traits.lobe_growth * from_quadrature(p)); });
  }
  for (int f = 0; f < colours && features.ground; ++f) {
    Field field = diffuse(traits.ground[f], traits.limb[f], law_count(features),
                          features.rough ? kRoughDegree : kMapDegree);
    for (int c = 0; c < colours && features.optics; ++c) {
      const double albedo = traits.lobe[f] * data.grey[c];
      for (std::size_t row = 0; row < sightings.places().size(); ++row) {
        field.loads[c * run + row] += albedo * (lobe[row] - 1);
        field.loads[kLimbLaw * length + c * run + row] += albedo * lobe[row];
      }
    }
    if (features.glint) {
      const double rough = traits.glint[f] * traits.rough_share;
      add_scaled(glint.data(), traits.glint[f] - rough, length,
                 &field.loads[kCalmGlintLaw * length]);
      add_scaled(glint.data(), rough, length, &field.loads[kRoughGlintLaw * length]);
    }
    if (features.seasons) add_winter(traits.winter[f], traits, axis, sightings, field);
    fields.push_back(std::move(field));
  }

  const auto add_seasonal = [&](const Colour& colour, int cycles, int degree) {
    const Field steady =
        diffuse(colour, traits.limb[0], features.optics ? kCalmGlintLaw : 1, degree);
    for (const bool sine : {false, true}) {
      fields.push_back(steady);
      multiply_runs(at_places([&](const auto& p) {
                      const Complex wave = cycles == 1 ? p.season : p.season * p.season;
                      return sine ? wave.imag() : wave.real();
                    }),
                    fields.back().loads);
    }
  };
  if (features.seasons && features.ground && !features.rough) {
    for (const Colour& colour : traits.seasons) add_seasonal(colour, 1, kSeasonDegree);
    add_seasonal(traits.half_year_share * traits.seasons[0], 2, kHalfYearDegree);
  }
  return fields;
}

void PlanetModel::add_weather(const Traits& traits, const Sightings& sightings, const Basis& basis,
                              std::vector<AlignedVector>& noise) const {
  const Observations& data = *observations_;
  const Runs runs = data.runs;
  const int run = runs.run, entries = runs.size * runs.size;
  const Tints tints(data, traits, sightings);
  std::vector<double> colour(runs.size * run), ground(entries * run), glint(entries * run);
  for (int f = 0; f < runs.size; ++f) {
    tints.of_ground(traits.ground[f], colour.data());
    add_outer(runs, colour.data(), ground);
  }
  tints.of_glint(traits.glint_weather * data.grey, colour.data());
  add_outer(runs, colour.data(), glint);
  const Colour reddening =
      traits.weather_air_bar * data.air_colours *
      data.air_depths.cwiseProduct(data.air_colours.transpose() * traits.weather);
  static const double quadrature_air_mass = mean_air_mass(kPi / 2);
  for (int row = 0; row < data.rows(); ++row) {
    const double air_mass = sightings.places()[row].air_mass - quadrature_air_mass;
    for (int c = 0; c < runs.size; ++c)
      colour[c * run + row] = traits.weather[c] - air_mass * reddening[c];
  }
  std::vector<double> clouds(entries * run);
  add_outer(runs, colour.data(), clouds);

  std::vector<double> kept(run), cloud_kept(run), of_ground(run), of_glint(run), of_clouds(run);
  for (int row = 0; row < data.rows(); ++row) {
    const double x = from_quadrature(sightings.places()[row]);
    const auto [p1, p2] = traits.weather_phase_law;
    kept[row] = 1 / (1 + data.blocks.list[row].observed_days / kWeatherMemoryDays);
    cloud_kept[row] = kept[row] * std::exp(x * (p1 + x * p2));
  }
  for (int m = 0; m < std::ssize(noise); ++m) {
    if (noise[m].empty()) continue;
    const double excess = square(traits.excess) * std::exp(traits.excess_order_growth * (m - 1));
    const double weather = std::exp(traits.weather_order_growth * (m - 1));
    const double sparkle = std::exp(traits.glint_order_growth * (m - 1));
    for (int k = 0; k < run; ++k) {
      // With the axis's own power, an excess that is too large would favour the axes that have
      // least.
      const double typical = basis.typical_power[m * run + k];
      of_ground[k] = excess * typical;
      of_clouds[k] = weather * cloud_kept[k] *
                     ((1 - kPowerFloor) * basis.diffuse_power[m * run + k] + kPowerFloor * typical);
      of_glint[k] = sparkle * kept[k] * basis.glint_power[m * run + k];
    }
    for (int e = 0; e < entries; ++e) {
      double* out = &noise[m][e * run];
#pragma omp simd
      for (int k = 0; k < run; ++k) {
        out[k] += of_ground[k] * ground[e * run + k] + of_clouds[k] * clouds[e * run + k] +
                  of_glint[k] * glint[e * run + k];
      }
    }
  }
}

LinearModel PlanetModel::build(const Parameters& at) {
  const Traits now = traits(at);
  const Seen& seen = seen_at(at, basis_settings(at, now));
  LinearModel model{1, seen.settings.highest_order, seen.basis,
                    fields(now, at.axis, *seen.sightings)};
  model.noise.resize(model.highest_order + 1);
  for (int m = 1; m <= model.highest_order; ++m) {
    const AlignedVector& stated = observations_->noise[m];
    model.noise[m].resize(stated.size());
    add_scaled(stated.data(), now.noise_variance, static_cast<int>(stated.size()),
               model.noise[m].data());
    // The padding must add nothing to the evidence.
    const auto [size, run] = observations_->runs;
    for (int c = 0; c < size; ++c) {
      double* diagonal = &model.noise[m][(c * size + c) * run];
      std::fill(diagonal + observations_->rows(), diagonal + run, 1);
    }
  }
  add_weather(now, *seen.sightings, *seen.basis, model.noise);
  return model;
}

}  // namespace palemap
