#include "palemap/core/posterior/observations.h"

#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/vector_kernels.h"
#include "palemap/core/unmixing/unmixing.h"

namespace palemap {
namespace {

double spread(double sum, double squares, double weight) {
  return std::sqrt(std::max(0.0, squares / weight - square(sum / weight)));
}

}  // namespace

Observations observe(const Target& target, const Stacks& stacks, double area_scale, Orbits orbits) {
  Observations seen{.has_axis = target.geometry == Geometry::kOrbit,
                    .first_star = orbit_point(target, target.epoch).directions.to_star,
                    .ground = mean_ground(target, stacks)};
  const bool share = orbits == Orbits::kShareRows && seen.has_axis;
  std::map<std::pair<int, int>, Cell> merged;
  std::map<std::pair<int, int>, double> in_mean;
  for (const auto& [key, cell] : stacks) {
    if (cell.weight <= 0) continue;
    const int first = share ? orbit_of(target, key.phase) * target.stack.orbit_bins : 0;
    const std::pair row(key.phase - first, key.spin_bin);
    merge(cell, merged[row]);
    if (measured_bands(cell.bands) >= seen.ground.fewest_bands) in_mean[row] += cell.weight;
  }

  seen.kernels.reset(static_cast<int>(merged.size()), harmonic_count(kMapDegree));
  KernelHarmonics kernel(kMapDegree);
  std::vector<Cell> cells;
  for (auto& [key, cell] : merged) {
    const Row row{key.first,
                  cell.weight,
                  phase_start(target, key.first) - target.epoch + cell.days / cell.weight,
                  spread(cell.days, cell.days_squared, cell.weight),
                  cell.turns / cell.weight,
                  spread(cell.turns, cell.turns_squared, cell.weight),
                  in_mean[key],
                  {normalized(cell.to_star), normalized(cell.to_observer)}};
    const auto add = [&](const Directions& directions, double share_of_row) {
      const std::vector<double>& coefficients = kernel.of(directions);
      for (int j = 0; j < seen.kernels.columns(); ++j) {
        seen.kernels[j][seen.rows.size()] += share_of_row * coefficients[j];
      }
    };
    if (seen.has_axis) {
      // Two points with the exposures' mean and variance average any quadratic exactly.
      for (const double days : {row.days - row.days_spread, row.days + row.days_spread}) {
        add(orbit_point(target, target.epoch + days).directions, 0.5);
      }
    } else {
      add(row.directions, 1);
    }
    seen.rows.push_back(row);
    cells.push_back(std::move(cell));
  }
  if (!cells.empty()) seen.colours = colours_of(target, seen.ground, cells, area_scale);
  return seen;
}

HarmonicDesign::HarmonicDesign(const Observations& observations, int degree)
    : observations_(observations),
      degree_(degree),
      rotation_(degree),
      spin_(observations.kernels.rows(), 2 * degree) {
  set_extra_spin(0);
}

void HarmonicDesign::set_extra_spin(double turns_per_day) {
  if (turns_per_day == extra_spin_) return;
  extra_spin_ = turns_per_day;
  for (int i = 0; i < spin_.rows(); ++i) {
    const Row& row = observations_.rows[i];
    const double angle = 2 * kPi * (row.turns + turns_per_day * row.days);
    // The mean of exp(i m Φ) over phases that are spread evenly, with this scatter, is a sinc.
    const double half_width =
        2 * kPi *
        std::sqrt(3 * (square(row.turns_spread) + square(turns_per_day * row.days_spread)));
    for (int m = 1; m <= degree_; ++m) {
      const double smear = half_width > 0 ? std::sin(m * half_width) / (m * half_width) : 1;
      spin_[2 * m - 2][i] = smear * std::cos(m * angle);
      spin_[2 * m - 1][i] = -smear * std::sin(m * angle);
    }
  }
}

const Columns& HarmonicDesign::build(const SpinFrame& frame) {
  if (!observations_.has_axis) return observations_.kernels;
  rotation_.apply(frame, observations_.kernels, design_);
  for (int l = 1; l <= degree_; ++l) {
    for (int m = 1; m <= l; ++m) {
      rotate_elements(spin_[2 * m - 2], spin_[2 * m - 1], design_.stride(),
                      design_[harmonic_index(l, m)], design_[harmonic_index(l, -m)]);
    }
  }
  return design_;
}

}  // namespace palemap
