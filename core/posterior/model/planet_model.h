#pragma once

#include "palemap/core/posterior/model/effect.h"
#include "palemap/core/posterior/model/parameters.h"
#include "palemap/core/posterior/model/rate_prior.h"

namespace palemap {

struct Features {
  EffectSet off;
  bool lasting = true;  // Without it nothing on the planet lasts from one block to the next.
  bool rough = false;   // Only low orders and degrees: faster.
  bool operator==(const Features&) const = default;
};
inline constexpr Features kRoughFeatures{.rough = true};

struct Hypothesis {
  OrbitPrior orbit;
  RatePrior rate;
  Features features;
  std::optional<Interval> obliquity_range_deg;  // In place of the target's.
};

// From parameters to a scene. x holds each effect's parameters in turn, then the slope of the
// fields' power, the spin rate, and the orbit.
//
// It remembers the last orbit and axis, so it is not thread-safe; copy it for another thread. The
// observations and the effects must outlive it.
class PlanetModel {
 public:
  // With the target's own orbit and errors, and no rare effect. `searched` is for a spin period
  // that was searched for.
  PlanetModel(const Observations& observations, const Effects& effects,
              const std::optional<RatePrior>& searched = {});

  // The same priors, with other features or another hypothesis.
  PlanetModel with(Hypothesis hypothesis) const;
  PlanetModel with(const Features& features) const;
  // The same planet in other observations, which have the same colours: its parameters keep their
  // meaning. The orbit and the rate are those of the other target.
  PlanetModel seeing(const Observations& other) const;
  // With these rare or rival effects too. Every model that is made from it keeps them.
  PlanetModel including(const EffectSet& effects) const;
  const EffectSet& included() const { return included_; }
  bool is_on(int effect) const;
  // Whether no effect that can be left out is on.
  bool is_plain() const;

  const Observations& observations() const { return *observations_; }
  const Effects& effects() const { return *effects_; }
  const Hypothesis& hypothesis() const { return hypothesis_; }
  Interval obliquity_range_deg() const;

  Parameters start(const Axis& axis) const;
  // Where a scan sets out: each kind of planet, with what Start keeps of `tuned`.
  std::vector<Parameters> guesses_from(const Parameters& tuned, bool without_weather = false) const;
  int rate_index() const { return static_cast<int>(layout_->starts.size()); }
  int index_of(std::string_view effect) const;
  const std::vector<Start>& starts() const { return layout_->starts; }
  // Where one effect's parameters begin in x. They end where the next one's begin.
  int first_parameter(int effect) const { return layout_->first[effect]; }
  // One effect's parameters.
  Draws draws(int effect, const Parameters& at, bool differentiate = false) const;

  Orbit orbit(const Parameters& at) const;
  double turns_per_day(const Parameters& at) const;

  // The orders above 0.
  Scene scene(const Parameters& at, bool differentiate = false) const;
  LinearModel build(const Parameters& at) const { return linear_model(scene(at)); }
  Objective objective() const;
  // The same with only the axis, the rate and the orbit free, which is several times faster.
  Objective spin_objective() const;
  // The same at other times.
  Scene scene_in(const std::vector<TimeSpan>& spans, const Parameters& at) const;
  // Order 0, with its maps first. `favoured` is for each effect, and `sizes` are as in Zonal.
  Scene zonal_scene(const Parameters& at, const std::vector<bool>& favoured, Draws sizes) const;

 private:
  struct Layout {
    Scales scales;
    std::vector<Start> starts;
    std::vector<int> first;  // For each effect, and then the slope's index.
  };

  std::vector<Jet> orbit_draws(const Parameters& at, bool differentiate) const;
  std::shared_ptr<const KernelShapes> shapes_in(const std::vector<TimeSpan>& spans,
                                                const Parameters& at, bool differentiate) const;
  KernelSettings settings_at(const Parameters& at, bool differentiate) const;
  Scene empty_scene(const Parameters& at, bool differentiate, bool zonal) const;
  Scene filled(Scene scene, const Parameters& at, bool differentiate) const;

  const Observations* observations_;
  const Effects* effects_;
  Hypothesis hypothesis_;
  EffectSet included_;
  std::shared_ptr<const Layout> layout_;

  // The last of each, and the numbers that it was made from.
  template <class Value>
  struct Memo {
    std::vector<double> key;
    std::shared_ptr<const Value> value;
  };
  mutable Memo<KernelShapes> shapes_;
  mutable Memo<Kernels> kernels_;
};

// The rate at which the target's exposures are reduced to blocks.
inline double turns_per_day_of(const Target& target) {
  return 24 / target.planet.spin_period_hours.value_or(24);
}

}  // namespace palemap
