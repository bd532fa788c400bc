#pragma once

#include "palemap/core/posterior/evidence_peak.h"
#include "palemap/core/posterior/orbit_prior.h"
#include "palemap/core/posterior/rate_prior.h"
#include "palemap/core/posterior/sightings.h"
#include "palemap/core/posterior/traits.h"

namespace palemap {

// The highest degree of the maps, which resolves about 20°. The kernel is as broad as a hemisphere,
// so finer features leave little trace in the light curve.
inline constexpr int kMapDegree = 8;
inline constexpr int kSeasonDegree = 6;

struct Features {
  bool ground = true;  // Without it nothing on the planet lasts from one block to the next.
  bool optics = true;
  bool glint = true;
  bool seasons = true;
  bool rough = false;  // Only low orders and degrees, and seasons only as winter: faster.
  bool operator==(const Features&) const = default;
};

inline constexpr Features kRoughFeatures{.rough = true};

struct Hypothesis {
  OrbitPrior orbit;
  RatePrior rate;
  Features features;
  std::optional<Interval> obliquity_range_deg;  // In place of the target's.
};

// From parameters to the linear model of the orders above 0. x holds the traits, then the rate,
// then the orbit.
//
// It remembers the last orbit and axis, so it is not thread-safe; copy it for another thread. The
// observations must outlive it.
class PlanetModel {
 public:
  PlanetModel(const Observations& observations, Hypothesis hypothesis);

  // The same priors, with other features or another hypothesis.
  PlanetModel with(Hypothesis hypothesis) const;
  PlanetModel with(const Features& features) const;

  const Observations& observations() const { return *observations_; }
  const Hypothesis& hypothesis() const { return hypothesis_; }

  Interval obliquity_range_deg() const;

  Parameters start(const Axis& axis, int guess = 0) const;
  // Where a scan sets out: each guess at the optics, with the colours and the weather of `tuned`.
  std::vector<Parameters> guesses_from(const Parameters& tuned) const;
  int rate_index() const { return static_cast<int>(prior_->start().size()); }
  std::vector<int> indices_of(Feature feature) const;
  // The albedos over a real planet's; not 1 where the radius is not known.
  double albedo_scale() const { return prior_->albedo_scale(); }
  Traits traits(const Parameters& at) const;
  Orbit orbit(const Parameters& at) const;
  double turns_per_day(const Parameters& at) const;

  // A search over all that the hypothesis leaves free.
  PeakSearch search() const;

  LinearModel build(const Parameters& at);

  // For other stretches of time or other orders, and without the noise.
  Sightings sightings(const Parameters& at, const std::vector<Stretch>& stretches) const;
  BasisSettings basis_settings(const Parameters& at, const Traits& traits) const;

  // The fixed map's fields come first, one for each colour. Then, with seasons, a cosine and a sine
  // for each of Traits::seasons, and a pair for the half year.
  std::vector<Field> fields(const Traits& traits, const Axis& axis,
                            const Sightings& sightings) const;

  // Adds winter to a field, whose colour it changes by `change` for each unit of sunlight lost.
  void add_winter(const Colour& change, const Traits& traits, const Axis& axis,
                  const Sightings& sightings, Field& field) const;

  // The covariance at each block of what changes from one to the next, added to `noise`.
  void add_weather(const Traits& traits, const Sightings& sightings, const Basis& basis,
                   std::vector<AlignedVector>& noise) const;

 private:
  const Observations* observations_;
  Hypothesis hypothesis_;
  std::shared_ptr<const TraitPrior> prior_;

  // A derivative alternates between a point and its neighbours, so the last two of each are kept.
  struct Seen {
    std::vector<double> orbit;
    std::shared_ptr<const Sightings> sightings;
    BasisSettings settings;
    std::shared_ptr<const Basis> basis;
  };
  const Seen& seen_at(const Parameters& at, const BasisSettings& settings);
  std::array<Seen, 2> seen_;
};

}  // namespace palemap
