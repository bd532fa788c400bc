#include "palemap/core/posterior/search/axis_posterior.h"

#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/posterior/gaussian/evidence.h"
#include "palemap/core/solver/axis_search.h"

namespace palemap {
namespace {

Eigen::MatrixXd matrix_power(const Eigen::MatrixXd& matrix, double exponent) {
  const SymmetricEigen eigen = symmetric_eigen(matrix);
  return eigen.vectors * eigen.values.array().pow(exponent).matrix().asDiagonal() *
         eigen.vectors.transpose();
}

// Takes an axis to the one that is as likely with the other parameters held.
class Rescaling {
 public:
  explicit Rescaling(const Peak& peak) : centre_(peak.at.axis) {
    // The symmetric S with S Σ Sᵀ = Σ_held, which moves points least.
    const Eigen::MatrixXd root = matrix_power(peak.axis_covariance, 0.5);
    const Eigen::MatrixXd inverse_root = matrix_power(peak.axis_covariance, -0.5);
    shrink_ =
        inverse_root * matrix_power(root * peak.held_axis_covariance * root, 0.5) * inverse_root;
    reach_ = std::clamp(6 * std::sqrt(peak.axis_covariance.trace()), radians(40), radians(100));
  }

  Axis operator()(const Axis& axis) const {
    const Eigen::Vector2d step = step_between(centre_, axis);
    const double share = std::exp(-square(step.squaredNorm() / square(reach_)));
    return share < 1e-4 ? axis : moved_axis(centre_, step + share * (shrink_ * step - step));
  }

 private:
  Axis centre_;
  Eigen::Matrix2d shrink_;
  double reach_;
};

AxisDistribution map_solution(const PlanetModel& model, const Solution& solution, double widening,
                              std::size_t most_evaluations, int threads) {
  const Observations& observations = model.observations();
  std::vector<PlanetModel> models(threads, model.with(solution.hypothesis));
  std::vector<Evidence> evidences(threads, Evidence(observations));
  const Peak& peak = solution.peak;
  const Rescaling rescaling(peak);
  double offset = solution.log_prior + solution.log_correction + peak.log_volume;
  for (const int index : peak.free) offset -= square(peak.at.x[index]) / 2;
  return explore_axes(
      [&](const Axis& axis, int worker) {
        const LinearModel linear = models[worker].build({rescaling(axis), peak.at.x});
        return (offset + evidences[worker].evaluate(linear).value_or(NAN)) / square(widening);
      },
      observations.target.planet.obliquity_range_deg, threads, most_evaluations, peak.at.axis);
}

}  // namespace

AxisPosterior axis_posterior(const PlanetModel& model, const std::vector<Solution>& solutions,
                             double widening, std::size_t most_evaluations, int threads) {
  const double best = solutions.front().log_evidence();
  const auto count = static_cast<int>(std::ranges::count_if(solutions, [&](const Solution& s) {
    return s.log_evidence() > best - kNegligiblePeak * square(widening);
  }));
  AxisPosterior posterior;
  std::vector<double> log_density;
  double total = 0, reference = 0;
  for (int k = 0; k < count; ++k) {
    const AxisDistribution part =
        map_solution(model, solutions[k], widening, most_evaluations, threads);
    std::vector<Axis> rivals;
    for (int other = 0; other < count; ++other) {
      if (other != k && count_turns_alike(model, solutions[k], solutions[other])) {
        rivals.push_back(solutions[other].peak.at.axis);
      }
    }
    const auto owns = [&](const Axis& axis) {
      return std::ranges::all_of(rivals, [&](const Axis& rival) {
        return separation_deg(axis, solutions[k].peak.at.axis) <= separation_deg(axis, rival);
      });
    };
    if (k == 0) {
      reference = part.log_mean;
      posterior.surface = part.surface;
      log_density.assign(part.surface.delta_chi2.size(), -HUGE_VAL);
    }
    if (part.stop != LatticeStop::kResolved) posterior.stop = part.stop;
    for (AxisSample sample : part.samples) {
      if (!owns(sample.axis)) continue;
      sample.probability *= std::exp(std::min(100.0, part.log_mean - reference));
      total += sample.probability;
      posterior.samples.push_back(sample);
      posterior.solution_of.push_back(k);
    }
    for (std::size_t node = 0; node < log_density.size(); ++node) {
      if (!owns(axis_at(part.surface, node))) continue;
      log_density[node] =
          std::max(log_density[node], part.highest - part.surface.delta_chi2[node] / 2);
    }
  }
  for (AxisSample& sample : posterior.samples) sample.probability /= total;
  const double highest =
      std::ranges::max(posterior.samples, {}, &AxisSample::log_density).log_density;
  for (std::size_t node = 0; node < log_density.size(); ++node) {
    posterior.surface.delta_chi2[node] = std::max(0.0, 2 * (highest - log_density[node]));
  }
  return posterior;
}

}  // namespace palemap
