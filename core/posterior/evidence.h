#pragma once

#include <vector>

#include "palemap/core/posterior/observations.h"

// The Gaussian model of the maps, and its evidence: the likelihood with the maps integrated out.
//
// Mapped surface k departs from its mean by a field with the standard deviation amplitude_k and
// the power spectrum (1 + l)^−slope. A row's variance is noise_scale² times the stated one, plus
// (excess_noise · amplitude_k)² in each surface for what the model leaves out. A constant offset in
// each colour is free, so a mistake in the spectra or the radius does not pull on the axis.
namespace palemap {

struct Hyperparameters {
  std::vector<double> amplitude;
  double slope = 2.5;
  double noise_scale = 1;
  double excess_noise = 0.1;
};

// The model in the colours that make the prior diagonal. Where the noise is diagonal in them too,
// each is a group by itself and is solved alone.
struct GaussianModel {
  struct Group {
    int first = 0;  // Its colours.
    int count = 0;
    Columns weight;  // The precision with all noise included: count² columns.
    Columns pull;    // That times the data: count columns.
    // Positive where the weights are this multiple of those of the last group where it is 0.
    double weight_ratio = 0;
  };
  std::vector<Group> groups;
  std::vector<double> variance;  // Of each colour's field.
  std::vector<double> power;     // Of each harmonic, for a field of unit variance.
  double offset_variance = 0;
  std::vector<double> to_colours;   // colours × colours: from these to those of Colours.
  std::vector<double> to_surfaces;  // mapped surfaces × colours
  std::vector<double> amplitude;
  double log_evidence_of_no_map = 0;
  // The part of that which comes from the cells' own χ², and so changes with the folding.
  double log_evidence_of_noise = 0;
};

GaussianModel gaussian_model(const Observations& observations, const Hyperparameters& hyper);

// Rounds weights that are proportional to within a tenth to ones that are exactly so. Each row
// keeps its data. Evidences are then comparable between axes, but not between hyperparameters.
GaussianModel with_shared_weights(GaussianModel model);

// The posterior of the coefficients, colour after colour; harmonic 0 holds the offset.
struct Coefficients {
  std::vector<double> mean;
  std::vector<double> covariance;  // Column-major, and empty unless asked for.
  std::vector<double> parameters;  // With the covariance: how far the data fix each, from 0 to 1.
};

// Keeps its memory between calls. Not thread-safe.
class EvidenceSolver {
 public:
  // Uses as many harmonics as the design has. Minus infinity if rounding defeats it.
  double log_evidence(const GaussianModel& model, const Columns& design);

  Coefficients coefficients(const GaussianModel& model, const Columns& design, bool covariance);

 private:
  double factorise(const GaussianModel& model, const GaussianModel::Group& group,
                   const Columns& design);

  Columns weighted_;
  Columns gram_;  // Of the last group that had weights of its own.
  Columns factor_;
  std::vector<double> prior_, solved_;
};

}  // namespace palemap
