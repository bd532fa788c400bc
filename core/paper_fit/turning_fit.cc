#include "palemap/core/paper_fit/turning_fit.h"

#include <numeric>

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/paper_fit/design_matrix.h"
#include "palemap/core/paper_fit/phase_means.h"
#include "palemap/core/paper_fit/stacked_orbits.h"
#include "palemap/core/solver/axis_search.h"
#include "palemap/core/solver/updated_cholesky.h"

namespace palemap {
namespace {

// The epochs' albedos less their phase's weighted mean, and the weights 1/σ², by [band][epoch].
struct Departures {
  std::vector<std::vector<double>> value, weight;
};

Departures departures_of(const std::vector<Epoch>& epochs) {
  const std::vector zeros(epochs.front().albedo.size(), std::vector<double>(epochs.size()));
  Departures result{zeros, zeros};
  for (const auto& [first, end] : phases_of(epochs)) {
    for (std::size_t band = 0; band < zeros.size(); ++band) {
      std::vector<double>&value = result.value[band], &weight = result.weight[band];
      double weights = 0, sum = 0;
      for (int i = first; i < end; ++i) {
        if (std::isnan(epochs[i].albedo[band])) continue;
        weight[i] = 1 / square(epochs[i].albedo_error[band]);
        weights += weight[i];
        sum += weight[i] * epochs[i].albedo[band];
      }
      for (int i = first; i < end; ++i) {
        if (weight[i] > 0) value[i] = epochs[i].albedo[band] - sum / weights;
      }
    }
  }
  return result;
}

struct Curve {
  std::vector<double> value, weight;
};

// The least-squares amount of `colour` in each epoch.
Curve amounts_of(const std::vector<double>& colour, const Departures& data) {
  const std::size_t count = data.value.front().size();
  Curve curve{std::vector<double>(count), std::vector<double>(count)};
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t band = 0; band < colour.size(); ++band) {
      curve.value[i] += colour[band] * data.weight[band][i] * data.value[band][i];
      curve.weight[i] += square(colour[band]) * data.weight[band][i];
    }
    if (curve.weight[i] > 0) curve.value[i] /= curve.weight[i];
  }
  return curve;
}

// The amounts of the one colour that explains the departures best, by alternating least squares.
// Any colour gives a valid curve, so a few rounds from the band that varies most are enough.
Curve leading_curve(const Departures& data) {
  std::vector<double> colour(data.value.size());
  for (std::size_t band = 0; band < colour.size(); ++band) {
    for (std::size_t i = 0; i < data.value[band].size(); ++i) {
      colour[band] += data.weight[band][i] * square(data.value[band][i]);
    }
  }
  const double most = std::ranges::max(colour);
  for (double& value : colour) value = value == most ? 1 : 0;
  Curve curve = amounts_of(colour, data);
  for (int round = 0; round < 10; ++round) {
    for (std::size_t band = 0; band < colour.size(); ++band) {
      double product = 0, squares = 0;
      for (std::size_t i = 0; i < curve.value.size(); ++i) {
        product += data.weight[band][i] * curve.value[i] * data.value[band][i];
        squares += data.weight[band][i] * square(curve.value[i]);
      }
      colour[band] = squares > 0 ? product / squares : 0;
    }
    curve = amounts_of(colour, data);
  }
  return curve;
}

// L on a grid of sectors and rings: mᵀ L m = Σ area m² + Σ link (m − m of the neighbour)².
class Roughness {
 public:
  explicit Roughness(const SurfaceMap& grid)
      : sectors_(grid.sectors), rings_(static_cast<int>(grid.ring_edges_lat_deg.size()) - 1) {
    const double width = 2 * kPi / sectors_;
    for (int ring = 0; ring < rings_; ++ring) {
      const double north = radians(grid.ring_edges_lat_deg[ring]);
      const double south = radians(grid.ring_edges_lat_deg[ring + 1]);
      const double lat = radians(grid.lat_deg[ring]);
      east_.push_back((north - south) / (width * std::cos(lat)));
      south_.push_back(ring + 1 < rings_
                           ? width * std::cos(south) / (lat - radians(grid.lat_deg[ring + 1]))
                           : 0);
      diagonal_.push_back(width * (std::sin(north) - std::sin(south)) + 2 * east_[ring] +
                          south_[ring] + (ring > 0 ? south_[ring - 1] : 0));
    }
  }

  // Adds λ times column `pixel` of L, from its top down to the diagonal.
  void add_upper_column(int pixel, double strength, double* column) const {
    const int sector = pixel / rings_, ring = pixel % rings_;
    column[pixel] += strength * diagonal_[ring];
    if (ring > 0) column[pixel - 1] -= strength * south_[ring - 1];
    if (sector > 0) column[pixel - rings_] -= strength * east_[ring];
    if (sector == sectors_ - 1) column[ring] -= strength * east_[ring];
  }

  // A Fourier transform in longitude leaves one tridiagonal matrix for each order.
  double log_determinant(double strength) const {
    double sum = 0;
    for (int order = 0; order < sectors_; ++order) {
      const double cosine = std::cos(2 * kPi * order / sectors_);
      double pivot = 1;
      for (int ring = 0; ring < rings_; ++ring) {
        const double above = ring > 0 ? square(south_[ring - 1]) / pivot : 0;
        pivot = diagonal_[ring] - 2 * east_[ring] * cosine - above;
        sum += std::log(strength * pivot);
      }
    }
    return sum;
  }

 private:
  int sectors_, rings_;
  std::vector<double> diagonal_, east_, south_;
};

class TurningEvidence {
 public:
  TurningEvidence(const Target& target, const std::vector<Epoch>& epochs)
      : design_(with_papers_grid(target)), phases_(phases_of(epochs)) {
    const Curve curve = leading_curve(departures_of(epochs));
    data_.reset(static_cast<int>(epochs.size()), 1);
    for (std::size_t i = 0; i < epochs.size(); ++i) {
      rows_.push_back(design_row(target, epochs[i]));
      inverse_error_.push_back(std::sqrt(curve.weight[i]));
    }
    remove_means(curve.value.data(), data_[0]);
    data_squared_ = std::inner_product(data_[0], data_[0] + data_.rows(), data_[0], 0.0);
    for (const auto& [first, end] : phases_) {
      const auto measured = std::count_if(&inverse_error_[first], &inverse_error_[end - 1] + 1,
                                          [](double value) { return value > 0; });
      dof_ += std::max(0, static_cast<int>(measured) - 1);
    }
  }

  int dof() const { return dof_; }
  double data_squared() const { return data_squared_; }
  double misfit() const { return misfit_; }  // Q, at the last evaluation.
  double mean_curvature() const {
    double trace = 0;
    for (int j = 0; j < gram_.columns(); ++j) trace += gram_[j][j];
    return trace / gram_.columns();
  }

  void turn_to(const Axis& axis) {
    const Columns& design = design_.build(rows_, axis);
    const int pixels = design.columns();
    turning_.reshape(design.rows(), pixels);
    for (int j = 0; j < pixels; ++j) remove_means(design[j], turning_[j]);
    const std::vector<const double*> columns = turning_.pointers();
    gram_.reshape(pixels, pixels);
    dot_columns_symmetric(columns, columns, turning_.stride(), gram_[0], gram_.stride());
    projection_.resize(pixels);
    dot_columns(columns, data_.pointers(), turning_.stride(), projection_.data(), pixels);
    grid_ = design_.empty_map();
  }

  // −2 ln evidence at the last axis, for this λ.
  double deviance(double strength) {
    const Roughness roughness(grid_);
    std::vector<double> column(gram_.columns());
    factor_.clear();
    for (int j = 0; j < gram_.columns(); ++j) {
      std::copy_n(gram_[j], j + 1, column.begin());
      roughness.add_upper_column(j, strength, column.data());
      if (!factor_.append(column.data(), column[j])) return INFINITY;
    }
    std::vector<double> map = projection_;
    factor_.solve(map.data());
    const double explained = std::inner_product(map.begin(), map.end(), projection_.begin(), 0.0);
    misfit_ = std::max(data_squared_ - explained, 1e-12 * data_squared_);
    return dof_ * std::log(misfit_) + factor_.log_determinant() -
           roughness.log_determinant(strength);
  }

 private:
  // out = (values − their phase's weighted mean) / σ
  void remove_means(const double* values, double* out) const {
    for (const auto& [first, end] : phases_) {
      double weights = 0, sum = 0;
      for (int i = first; i < end; ++i) {
        weights += square(inverse_error_[i]);
        sum += square(inverse_error_[i]) * values[i];
      }
      const double mean = weights > 0 ? sum / weights : 0;
      for (int i = first; i < end; ++i) out[i] = (values[i] - mean) * inverse_error_[i];
    }
  }

  DesignMatrix design_;
  std::vector<EpochRange> phases_;
  std::vector<DesignRow> rows_;
  std::vector<double> inverse_error_, projection_;
  Columns data_, turning_, gram_;
  SurfaceMap grid_;
  UpdatedCholesky factor_;
  double data_squared_ = 0, misfit_ = 0;
  int dof_ = 0;
};

// The λ of greatest evidence at the last axis, to a factor of 1.4, which is all that it needs.
double best_strength(TurningEvidence& evidence) {
  const double unit = evidence.mean_curvature();
  const auto deviance = [&](std::span<const double> x) {
    return evidence.deviance(unit * std::exp(std::clamp(x[0], -15.0, 15.0)));
  };
  const LocalMinimum best = nelder_mead(deviance, {.start = {-2}, .step = {2}, .tolerance = 0.17});
  return unit * std::exp(std::clamp(best.x[0], -15.0, 15.0));
}

}  // namespace

std::optional<TurningFit> fit_turning(const Target& target, const std::vector<Epoch>& epochs,
                                      const Axis& start) {
  if (epochs.empty()) return std::nullopt;
  TurningEvidence evidence(target, epochs);
  evidence.turn_to(start);
  if (evidence.dof() == 0 || !(evidence.data_squared() * evidence.mean_curvature() > 0)) {
    return std::nullopt;
  }
  const double strength = best_strength(evidence);
  const double at_start = evidence.deviance(strength);
  const auto deviance = [&](TurningEvidence& of, const Axis& axis) {
    of.turn_to(axis);
    return of.deviance(strength);
  };
  TurningFit fit{
      .axis = start, .signal = evidence.data_squared() / evidence.dof(), .dof = evidence.dof()};
  if (fits_axis(target)) {
    TurningEvidence stacked(target, stacked_orbits(target, epochs));
    const AxisMinimum best = refine_axis([&](const Axis& axis) { return deviance(stacked, axis); },
                                         target.planet.obliquity_range_deg, start, 3, 0.2);
    fit.axis = best.axis;
    fit.gain = at_start - deviance(evidence, best.axis);
    fit.stop = best.stop;
  }
  fit.variance = evidence.misfit() / evidence.dof();
  return fit;
}

}  // namespace palemap
