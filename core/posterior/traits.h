#pragma once

#include <span>

#include "palemap/core/posterior/observations.h"

// The planet's traits besides its axis, orbit and maps, with their priors. docs/model.md gives
// the equations that they enter.
namespace palemap {

// The parts of the model that can be switched off. kExcess cannot, but a scan resets it.
enum class Feature { kAlways, kExcess, kOptics, kGlint, kWinter, kSeasons };

// A search sets out from three kinds of planet: bare, under thick air, and dusty.
inline constexpr int kGuesses = 3;

struct Traits {
  // The fixed map: the albedo that one standard deviation of each field adds.
  std::array<Colour, kMostColours> ground;
  double slope = 0;

  // Optics: how the ground departs from Lambert's law.
  std::array<double, kMostColours> limb{};  // For each field; 1 is Lommel and Seeliger's law.
  double air_bar = 0;                       // The air that darkens the limb,
  double phase_air_bar = 0;                 // and that which dims the crescent.
  double grey_depth = 0;
  std::array<double, 3> phase_law{};  // The log of the brightness is a cubic in the phase angle.
  std::array<double, kMostColours> lobe{};  // The grey albedo of each field that scatters forwards.
  double lobe_growth = 0;                   // Per radian of phase angle.

  // The clear sea that one standard deviation of each field adds, and the rough sea's share.
  std::array<double, kMostColours> glint{};
  double rough_share = 0;

  // Winter, as it follows the sunlight: the colour that one standard deviation of each field gains
  // for each unit of sunlight lost, how late it comes in radians of the orbit, and the share of P₂.
  std::array<Colour, kMostColours> winter;
  double winter_lag = 0;
  double solstice_share = 0;

  // Seasonal change that does not follow the map.
  std::array<Colour, 2> seasons;  // Snow-like and other, each with a cosine and a sine field.
  double half_year_share = 0;     // Of the first, at twice the orbital frequency.

  // What changes from block to block.
  Colour weather;
  double weather_air_bar = 0;  // The air that tints the weather towards the crescent.
  std::array<double, 2> weather_phase_law{};  // As phase_law, for its variance.
  double weather_order_growth = 0;            // Of its log variance, for each order.
  double glint_weather = 0;
  double glint_order_growth = 0;
  double excess = 0;  // As a fraction of the fixed map: what the model leaves out.
  double excess_order_growth = 0;
  double noise_variance = 1;  // A factor on that of the observations.
};

// Turns standard normals into traits. The scales come from the data's own power, and are broad.
class TraitPrior {
 public:
  // `power` is the mean variance that a field of unit variance gives, over that of the noise.
  TraitPrior(const Observations& observations, double power);

  Traits at(std::span<const double> x) const;

  // The feature that each x belongs to, and where a search should start.
  const std::vector<Feature>& features() const { return features_; }
  const std::vector<double>& start(int guess = 0) const { return starts_[guess]; }
  double albedo_scale() const { return sea_scale_; }

 private:
  template <class Source>
  Traits read(Source source) const;

  Colour amplitude_;
  Colour grey_;
  ColourMatrix about_grey_;  // An orthonormal basis that begins with grey.
  ColourMatrix about_restless_;
  double sea_scale_ = 1;
  std::vector<Feature> features_;
  std::array<std::vector<double>, kGuesses> starts_;
};

}  // namespace palemap
