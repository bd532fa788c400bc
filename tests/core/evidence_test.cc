#include "palemap/core/posterior/gaussian/evidence.h"

#include <gtest/gtest.h>

#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/effects/effects.h"
#include "palemap/core/posterior/model/planet_model.h"
#include "simulated_years.h"

namespace palemap {
namespace {

using Matrix = std::vector<std::vector<Complex>>;

// −yᴴ K⁻¹ y − ln det K, by elimination.
double log_gaussian(Matrix k, std::vector<Complex> y) {
  double sum = 0;
  for (std::size_t j = 0; j < y.size(); ++j) {
    sum += std::norm(y[j]) / k[j][j].real() + std::log(k[j][j].real());
    for (std::size_t i = j + 1; i < y.size(); ++i) {
      const Complex factor = k[i][j] / k[j][j];
      y[i] -= factor * y[j];
      for (std::size_t c = j; c < y.size(); ++c) k[i][c] -= factor * k[j][c];
    }
  }
  return -sum;
}

// One order of the model written out as a covariance between all colours of all blocks.
double dense_evidence(const Observations& seen, const LinearModel& model, int m) {
  const int rows = seen.rows(), colours = seen.colours(), run = seen.runs.run,
            size = rows * colours;
  Matrix covariance(size, std::vector<Complex>(size));
  std::vector<Complex> y(size), column(size);
  for (int i = 0; i < size; ++i) {
    y[i] = seen.data.at(i / rows * run + i % rows, m);
    for (int c = 0; c < colours; ++c) {
      covariance[i][c * rows + i % rows] =
          model.noise[m][(i / rows * colours + c) * run + i % rows];
    }
  }
  for (const Field& field : model.fields) {
    for (int l = field.first_degree(m); l <= field.degree; ++l) {
      std::ranges::fill(column, 0);
      for (int k = 0; k < std::ssize(field.kernels) * size; ++k) {
        const int law = k / size, i = k % size;
        const double* kernel = model.basis->column(m, field.kernels[law], l);
        column[i] += field.loads[(law * colours + i / rows) * run + i % rows] *
                     Complex(kernel[i % rows], kernel[run + i % rows]);
      }
      for (int k = 0; k < size * size; ++k)
        covariance[k / size][k % size] += column[k / size] * std::conj(column[k % size]);
    }
  }
  return log_gaussian(covariance, y);
}

class EvidenceTest : public testing::Test {
 protected:
  static Observations observed() {
    Simulation simulation =
        year({.cloud_cover = 0.3, .pressure_bar = 1, .days = 200, .noise_scale = 0.3});
    simulation.orbit.inclination_deg = 50;
    const Target target = simulated_target(simulation);
    return observe(target, series_of(target, simulate(simulation)), 1);
  }

  Observations seen_ = observed();
  PlanetModel model_{seen_, all_effects(), RatePrior{0, 0.003, 0.003}};
  Parameters at_ = [this] {
    Parameters at = model_.start({70, 200});
    for (std::size_t k = 0; k < at.x.size(); ++k)
      at.x[k] += 0.3 * std::sin(static_cast<double>(k * k));
    return at;
  }();
  Evidence evidence_{seen_};
};

TEST_F(EvidenceTest, IsThatOfTheFullCovariance) {
  const LinearModel model = model_.build(at_);
  double expected = 0;
  for (int m = 1; m <= model.highest_order; ++m) expected += dense_evidence(seen_, model, m);
  EXPECT_NEAR(evidence_.evaluate(model).value(), expected, 1e-6);
}

TEST_F(EvidenceTest, GainsFromAPhaseWhatTurningTheDataGains) {
  const LinearModel model = model_.build(at_);
  const double before = evidence_.evaluate(model).value();
  constexpr int kTrials = 11;  // More than a vector holds.
  const auto phase = [](int m, int row, int trial) {
    return std::polar(1.0, 0.01 * trial * m * row);
  };
  std::vector phases(seen_.orders + 1, PhaseTable(seen_.rows(), kTrials));
  for (int m = 1; m <= seen_.orders; ++m) {
    for (int k = 0; k < seen_.rows() * kTrials; ++k)
      phases[m].set(k / kTrials, k % kTrials, phase(m, k / kTrials, k % kTrials));
  }
  const PhasedSums gains = evidence_.gains_with_phases(phases);
  for (int trial = 1 - kTrials; trial < kTrials; ++trial) {
    Observations turned = seen_;
    for (int m = 1; m <= seen_.orders; ++m) {
      for (int k = 0; k < seen_.rows() * seen_.colours(); ++k) {
        const int row = k % seen_.rows(), place = k / seen_.rows() * seen_.runs.run + row;
        turned.data.set(place, m, seen_.data.at(place, m) * phase(m, row, trial));
      }
    }
    EXPECT_NEAR(trial < 0 ? gains.backwards[-trial] : gains.forwards[trial],
                Evidence(turned).evaluate(model).value() - before, 1e-6);
  }
}

}  // namespace
}  // namespace palemap
