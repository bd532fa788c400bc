#pragma once

#include <random>

#include "palemap/core/posterior/zonal_model.h"
#include "palemap/core/surfaces/coasts.h"

// The posterior of the model's fields: the fixed map's, the seasons' and the belts', in the order
// of ZonalModel. Each has a prior variance of about 1. The fixed ones are measured from what the
// observations see on average, which is known far better than the mean over the sphere.
namespace palemap {

// At the centres of HEALPix pixels.
struct PixelFields {
  int nside = 0;
  Eigen::MatrixXd value;       // fields × pixels
  Eigen::MatrixXd covariance;  // fields² × pixels

  // The sum of the first fields with these weights.
  Layer layer(const Eigen::VectorXd& weights, double mean = 0, double mean_error = 0) const;
};

class FieldMaps {
 public:
  // `peak` gives the errors. The mean is taken over it and `nearby`, which have its traits, and
  // their scatter adds to the errors. Longitudes are those of the planet with `axis`.
  FieldMaps(const PlanetModel& planet, const ZonalModel& zonal, const Parameters& peak,
            const std::vector<Parameters>& nearby, const Axis& axis);

  int fields() const { return fields_; }
  PixelFields on_grid(int nside) const;

  // A draw of the fixed map's fields, colours × pixels. `harmonics` is from evaluate_harmonics.
  Eigen::MatrixXd draw(const Columns& harmonics, std::mt19937_64& random) const;

  // The posterior and the prior of the sum of the fixed map's fields with these weights.
  LandHarmonics harmonics_of(const Eigen::VectorXd& weights) const;

  // The mean albedo in each band as the observations see it, and its error. NaN for a band that was
  // never measured.
  const Eigen::VectorXd& mean_albedo() const { return mean_albedo_; }
  const Eigen::VectorXd& mean_albedo_error() const { return mean_albedo_error_; }

  // The amplitude of ZonalModel's frost, and its error.
  double frost() const { return frost_; }
  double frost_error() const { return frost_error_; }

 private:
  // One order of the spin: the field and degree of each unknown, and their covariance as harmonics.
  struct Order {
    std::vector<std::pair<int, int>> unknowns;
    Eigen::MatrixXd covariance;
    Eigen::MatrixXd ground_root;  // Of the fixed map's cosines and then sines.
  };
  void describe_order(int m, const Evidence& evidence, const std::vector<double>& deviation);
  void find_mean(const Observations& observations, const Evidence& zonal);
  Eigen::MatrixXd synthesise(const Columns& harmonics, const Eigen::MatrixXd& coefficients) const;

  int colours_;
  int fields_;
  double season_factor_;
  double frost_ = 0, frost_error_ = 1;
  std::vector<Eigen::MatrixXd> harmonics_;  // harmonics × fields, for the peak and each nearby.
  std::array<Order, kMapDegree + 1> orders_;
  std::array<double, kMapDegree + 1> mean_view_{};  // Of each zonal harmonic.
  std::vector<double> deviation_;                   // Of each degree's prior.
  Eigen::VectorXd mean_albedo_, mean_albedo_error_;
};

}  // namespace palemap
