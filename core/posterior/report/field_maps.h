#pragma once

#include <random>

#include "palemap/core/posterior/gaussian/evidence.h"
#include "palemap/core/posterior/report/zonal_model.h"
#include "palemap/core/surfaces/coasts.h"

// The posterior of the model's fields that are maps, in the order of the zonal scene.
// Each has a prior variance of about 1. The steady ones are measured from what the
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

// The planet's axes in the orbit's frame, with the longitude 0 that the maps have.
SpinFrame map_frame(const Target& target, const Axis& axis);

class FieldMaps {
 public:
  // `peak` gives the errors. The mean is taken over it and `nearby`, which differ only in the axis,
  // and their scatter adds to the errors. Longitudes are those of the planet with `axis`.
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

  // The amplitude of the zonal term that must be positive, and its error.
  double amplitude() const { return amplitude_; }
  double amplitude_error() const { return amplitude_error_; }

 private:
  // One order of the spin: the field and degree of each unknown, and their covariance as harmonics.
  struct Order {
    std::vector<std::pair<int, int>> unknowns;
    Eigen::MatrixXd covariance;
    Eigen::MatrixXd ground_root;  // Of the fixed map's cosines and then sines.
  };
  void describe_order(int m, const Evidence& evidence, const std::vector<int>& places);
  void find_mean(const Observations& observations, const Evidence& zonal);
  Eigen::MatrixXd synthesise(const Columns& harmonics, const Eigen::MatrixXd& coefficients) const;

  int colours_;
  int fields_ = 0;
  std::vector<double> zonal_size_;  // For each field, as in SceneField.
  std::vector<bool> steady_;
  double amplitude_ = 0, amplitude_error_ = 1;
  std::vector<Eigen::MatrixXd> harmonics_;  // harmonics × fields, for the peak and each nearby.
  std::array<Order, kMapDegree + 1> orders_;
  std::array<double, kMapDegree + 1> mean_view_{};  // Of each zonal harmonic.
  std::vector<double> deviation_;                   // Of each degree's prior.
  Eigen::VectorXd mean_albedo_, mean_albedo_error_;
};

}  // namespace palemap
