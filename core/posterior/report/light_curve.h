#pragma once

#include <span>

#include "palemap/core/posterior/gaussian/evidence.h"
#include "palemap/core/posterior/model/planet_model.h"

namespace palemap {

// The light curve of the model that was scored: the maps as they turn, each block's mean weather,
// and each block's own mean and trend, which the fit leaves free. The observations must outlive it.
class LightCurve {
 public:
  // `above` is the curve of a deck of cloud, whose light was taken out of the observations but not
  // out of the series.
  LightCurve(const PlanetModel& planet, const Parameters& at, const Series& series,
             const LightCurve* above = nullptr);

  // Gives the maps other harmonics, z[order] as in Evidence::mean, under a model with the same
  // observations. The levels stay.
  using Harmonics = std::vector<std::vector<Complex>>;
  void set_maps(const PlanetModel& planet, const Parameters& at, const LinearModel& model,
                const Harmonics& z);
  void leave_out_deck() { above_ = nullptr; }

  struct Moment {
    int sample = 0;  // The nearest, whose block and level it has.
    double days = 0;
    double smear_days = 0;
    double spin_angle = 0;
  };
  Moment of_sample(int sample) const;
  // `days` are at the body. `directions` is needed where the geometry is given per exposure, and
  // `source` for its level.
  Moment at_time(double days, double smear_days, const Directions& directions,
                 std::optional<std::size_t> source = {}) const;

  // Sets the apparent albedo in each band. Without `weather`, only the maps turn.
  void albedo(const Moment& moment, bool weather, std::span<double> out) const;

  // Adds only the part that turns.
  void add_turning(const Moment& moment, bool weather, std::span<double> out) const;

  // The series less the turning of the maps.
  Series taken_from(Series series) const;

  // How many numbers the data decide.
  double fitted_parameters() const { return fitted_parameters_ + map_parameters_; }

 private:
  // For one block, order and colour: the maps give steady + slope u + curvature (u² − 1).
  struct Coefficient {
    Complex steady, slope, curvature, weather;
  };
  Coefficient& coefficient(int block, int order, int colour);
  void add_drifts(const PlanetModel& planet, const Parameters& at, const Harmonics& z);
  void fit_levels();
  void fit_gains();

  const Observations& observations_;
  const Series& series_;
  const LightCurve* above_;
  std::vector<int> block_of_;  // For each sample.
  std::vector<Coefficient> coefficients_;
  // Each source's own factor if the fluxes are relative, and else its offset. They are laid out as
  // the series' albedos are. Empty for one source.
  std::vector<double> levels_;
  // Likewise, the factor on the turning light. Empty unless sources take turns within a block.
  std::vector<double> gains_;
  double map_parameters_ = 0;
  double fitted_parameters_ = 0;  // Besides those.
};

// The model folded as the epochs are: [band][epoch].
std::vector<std::vector<double>> folded_albedo(const Target& target, const Series& series,
                                               const LightCurve& curve,
                                               const std::vector<Epoch>& epochs);

struct Misfit {
  double chi2 = 0;  // With the stated errors.
  double dof = 0;
};
Misfit misfit_of(const Series& series, const LightCurve& curve);

}  // namespace palemap
