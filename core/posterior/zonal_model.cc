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

}  // namespace

struct ZonalModel::Parts {
  std::shared_ptr<const Basis> basis;
  std::vector<Field> fields;
  std::vector<std::optional<Size>> sizes;  // For each field.
  AlignedVector weather;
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

  fields.push_back(
      {0, 0, kLawsWithSeasons, AlignedVector(kLawsWithSeasons * fields.back().loads.size())});
  planet_.add_winter(mean_winter_colour(), traits_, at.axis, sightings, fields.back());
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
  return model;
}

ZonalModel::ZonalModel(const PlanetModel& planet, const Parameters& at)
    : planet_(planet.with(with_seasons(planet.hypothesis().features))),
      fitted_(planet.hypothesis().features),
      traits_(planet.traits(at)) {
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

// Ground that covers a third of a planet has a mean about as large as the scatter of its smoothed
// map.
Colour ZonalModel::mean_winter_colour() const {
  const int colours = planet_.observations().colours();
  return std::ranges::max(std::span(traits_.winter).first(colours), {},
                          [](const Colour& c) { return c.squaredNorm(); });
}

double ZonalModel::season_factor() const { return size_of(x_, kSeasons); }

}  // namespace palemap
