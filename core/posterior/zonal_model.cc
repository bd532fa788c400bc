#include "palemap/core/posterior/zonal_model.h"

#include <numeric>

#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// The hyperparameters, each with a standard normal prior. The sizes are exponentials of them.
enum Size {
  kStrangeness,  // Raises all the others that a plain planet lacks.
  kSeasons,
  kBelts,
  kGreyPhase,
  kAirPhase,
  kMeanPhase,
  kDimmingPhase,
  kGlint,
  kWeather,
  kGain,
  kSpeckle,
  kSizeCount
};

// This share gave the best maps of simulated planets with air or seasons, among 0, 0.1, 0.2 and
// 0.3.
constexpr double kMisfit = 0.2;
constexpr double kLikePhases = radians(5);
// Frost lies mostly in rings of latitude, so it exceeds the seasons that turn with the planet. It
// is at most snow's contrast with the sea.
constexpr double kFrostOverSeasons = 15;
constexpr double kMostFrost = 0.7;

Features with_seasons(Features features) {
  features.seasons = true;
  return features;
}

double size_of(const std::vector<double>& x, Size size) {
  return std::exp(std::clamp(1.5 * x[kStrangeness] + 1.2 * x[size], -12.0, 6.0));
}

// A term that adds colour · shape(place) to the light curve.
template <class Shape>
Field term(const Sightings& sightings, const Colour& colour, Shape shape) {
  const int run = sightings.run();
  Field field{0, 0, 1, AlignedVector(colour.size() * run)};
  for (int row = 0; row < std::ssize(sightings.places()); ++row) {
    const double factor = shape(sightings.places()[row]);
    for (int c = 0; c < colour.size(); ++c) field.loads[c * run + row] = colour[c] * factor;
  }
  return field;
}

// A smooth function of the phase angle. The air mass grows towards the crescent as the air's own
// light and the clouds' forward scattering do.
void add_phase_curve(const Sightings& sightings, const Colour& colour, std::vector<Field>& fields) {
  for (int power = 1; power <= 4; ++power) {
    fields.push_back(term(sightings, colour, [&](const Sightings::Place& place) {
      return std::pow(place.phase_angle - kPi / 2, power) / power;
    }));
  }
  const double at_quadrature = mean_air_mass(kPi / 2);
  fields.push_back(term(sightings, colour, [&](const Sightings::Place& place) {
    return square(place.air_mass / at_quadrature) - 1;
  }));
}

// Frost, which covers high latitudes on land and sea alike, and is gone at midsummer:
// |x|³ sin ζ − x³ d, with x and d the sines of the latitude and of the star's declination some
// weeks before. Here the powers are in Legendre polynomials, up to the fourth and less the
// constant.
Field frost_term(const Sightings& sightings, const Basis& basis, const Colour& colour,
                 const Traits& traits, const Axis& axis) {
  const Complex summer = std::polar(std::sin(radians(axis.obliquity_deg)),
                                    radians(axis.theta_s_deg) - traits.winter_lag);
  return term(sightings, colour, [&](const Sightings::Place& place) {
    const auto legendre = [&](int l) {
      return basis.column(0, kLambertLaw, l)[&place - sightings.places().data()] /
             basis.deviation[l] * std::sqrt(4 * kPi / (2 * l + 1));
    };
    return std::abs(summer) * (5 * legendre(2) / 8 + 9 * legendre(4) / 64) -
           std::real(summer * place.season) * (3 * legendre(1) + 2 * legendre(3)) / 5;
  });
}

// Towards the crescent, air, glint and snow add far more light than the continents do. The terms
// for them are good only to a share of that light, and the maps must not take up the rest.
// Returns that variance at each block, from the blocks of about its phase angle.
std::vector<double> misfit_variances(const Observations& data, const Sightings& sightings) {
  const auto [colours, run] = data.runs;
  std::vector<double> departures(data.rows()), variances;
  for (int row = 0; row < data.rows(); ++row) {
    for (int c = 0; c < colours; ++c) {
      departures[row] += square(data.data.at(c * run + row, 0).real() - data.mean[c]);
    }
    // A block too faint to measure has a departure of noise, and tells nothing of the others.
    departures[row] = std::max(0.0, departures[row] - 4 * colours * data.noise[0][row]);
  }
  for (const Sightings::Place& place : sightings.places()) {
    double sum = 0, weights = 0;
    for (int row = 0; row < data.rows(); ++row) {
      const double apart = sightings.places()[row].phase_angle - place.phase_angle;
      const double weight = std::exp(-square(apart / kLikePhases) / 2);
      sum += weight * departures[row];
      weights += weight;
    }
    variances.push_back(square(kMisfit) * sum / weights);
  }
  return variances;
}

}  // namespace

struct ZonalModel::Parts {
  std::shared_ptr<const Basis> basis;
  std::vector<Field> fields;
  std::vector<std::optional<Size>> sizes;  // For each field.
  AlignedVector weather;
  std::vector<double> misfit;  // For each block; empty for a plain planet.
};

ZonalModel::Parts ZonalModel::parts_at(const Parameters& at) const {
  const Observations& data = planet_.observations();
  const Sightings sightings = planet_.sightings(at, stretches_of(data.blocks));
  BasisSettings settings = planet_.basis_settings(at, traits_);
  settings.lowest_order = settings.highest_order = 0;
  Sightings::Workspace workspace;
  Parts parts{std::make_shared<Basis>(sightings.basis(settings, workspace)),
              planet_.fields(traits_, at.axis, sightings)};
  std::vector<Field>& fields = parts.fields;
  const auto sized = [&](std::optional<Size> size) { parts.sizes.resize(fields.size(), size); };
  parts.sizes.resize(data.colours());
  sized(kSeasons);

  const auto constant = [](const Sightings::Place&) { return 1.0; };
  fields.push_back(term(sightings, traits_.weather, constant));
  fields.back().lowest_degree = 1;
  fields.back().highest_degree = kMapDegree;
  sized(kBelts);

  fields.push_back(frost_term(sightings, *parts.basis, frost_colour(), traits_, at.axis));
  sized(std::nullopt);

  const Colour grey = data.mean_albedo * data.grey;
  for (int c = 0; c < data.colours(); ++c) {
    fields.push_back(term(sightings, grey.norm() * Colour::Unit(data.colours(), c), constant));
  }
  sized(std::nullopt);

  const auto through_air = [&](const Colour& colour) {
    return Colour(data.air_colours *
                  data.air_depths.cwiseProduct(data.air_colours.transpose() * colour));
  };
  for (const auto& [size, colour] : {std::pair<Size, Colour>{kGreyPhase, 0.03 * grey},
                                     {kAirPhase, 0.3 * through_air(grey)},
                                     {kMeanPhase, 0.02 * data.mean},
                                     {kDimmingPhase, 0.1 * through_air(data.mean)}}) {
    add_phase_curve(sightings, colour, fields);
    sized(size);
  }
  if (fitted_.optics) {
    const Field sea = term(sightings, 0.2 * data.grey, constant);
    for (const Law law : {kCalmGlintLaw, kRoughGlintLaw}) {
      fields.push_back({0, 0, kLawCount, AlignedVector(kLawCount * sea.loads.size())});
      std::ranges::copy(sea.loads, &fields.back().loads[law * sea.loads.size()]);
    }
    sized(kGlint);
  }

  std::vector<AlignedVector> weather{AlignedVector(data.noise[0].size())};
  planet_.add_weather(traits_, sightings, *parts.basis, weather);
  parts.weather = std::move(weather[0]);
  if (fitted_.optics || fitted_.seasons) parts.misfit = misfit_variances(data, sightings);
  return parts;
}

LinearModel ZonalModel::assemble(const Parts& parts, const std::vector<double>& x) const {
  const Observations& data = planet_.observations();
  LinearModel model{0, 0, parts.basis, parts.fields, {data.noise[0]}};
  for (std::size_t f = 0; f < model.fields.size(); ++f) {
    const std::optional<Size> size = parts.sizes[f];
    if (!size) continue;
    const double factor = size_of(x, *size);
    for (double& load : model.fields[f].loads) load *= factor;
  }
  const double speckle =
      traits_.noise_variance + 0.05 * std::exp(std::min(20.0, 3.5 * x[kSpeckle]));
  const double weather = std::exp(x[kWeather]);
  const double gain = square(0.001 * std::exp(std::min(7.0, 2 * x[kGain])));
  const auto [colours, run] = data.runs;
  for (int entry = 0; entry < colours * colours; ++entry) {
    const double of_gain = gain * data.mean[entry / colours] * data.mean[entry % colours];
    for (int k = entry * run; k < entry * run + data.rows(); ++k) {
      model.noise[0][k] = speckle * model.noise[0][k] + weather * parts.weather[k] + of_gain;
    }
  }
  for (int c = 0; c < colours; ++c) {
    double* diagonal = &model.noise[0][(c * colours + c) * run];
    for (const double variance : parts.misfit) *diagonal++ += variance;
  }
  return model;
}

ZonalModel::ZonalModel(const PlanetModel& planet, const Parameters& at, bool has_frost)
    : planet_(planet.with(with_seasons(planet.hypothesis().features))),
      fitted_(planet.hypothesis().features),
      traits_(planet.traits(at)),
      has_frost_(has_frost) {
  const Parts parts = parts_at(at);
  belt_field_ = static_cast<int>(std::ranges::find(parts.sizes, kBelts) - parts.sizes.begin());
  PeakSearch search{.model = [&](const Parameters& sizes) { return assemble(parts, sizes.x); },
                    .free = std::vector<int>(kSizeCount),
                    .tolerance = 0.1};
  std::iota(search.free.begin(), search.free.end(), 0);
  Parameters start{at.axis, std::vector<double>(kSizeCount)};
  start.x[kStrangeness] = fitted_.optics || fitted_.seasons ? 0.7 : 0;
  Evidence evidence(planet.observations());
  x_ = find_peak(evidence, search, start).at.x;
}

LinearModel ZonalModel::build(const Parameters& at) const { return assemble(parts_at(at), x_); }

Colour ZonalModel::belt_colour() const { return size_of(x_, kBelts) * traits_.weather; }

Colour ZonalModel::frost_colour() const {
  const Observations& data = planet_.observations();
  if (!has_frost_) return Colour::Zero(data.colours());
  double variance = traits_.seasons[0].squaredNorm();
  for (int f = 0; f < data.colours(); ++f) variance += traits_.winter[f].squaredNorm();
  const double albedo = kFrostOverSeasons * std::sqrt(variance) / std::max(1e-9, data.grey.norm());
  return std::min(albedo, kMostFrost * planet_.albedo_scale()) * data.grey;
}

double ZonalModel::season_factor() const { return size_of(x_, kSeasons); }

}  // namespace palemap
