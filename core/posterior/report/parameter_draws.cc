#include "palemap/core/posterior/report/parameter_draws.h"

#include "palemap/core/infra/cholesky.h"
#include "palemap/core/infra/decompositions.h"
#include "palemap/core/infra/random.h"

namespace palemap {
namespace {

// The free x at a given axis: a Gaussian, whose mean moves with the axis.
struct Conditional {
  Eigen::MatrixXd slope;
  Eigen::MatrixXd spread;
};

Conditional conditional_of(const Peak& peak, bool has_axis) {
  Conditional conditional{Eigen::MatrixXd::Zero(peak.covariance.rows(), 2)};
  Eigen::MatrixXd covariance = peak.covariance;
  if (has_axis) {
    conditional.slope =
        Cholesky(peak.axis_covariance).solve(peak.with_axis.transpose()).transpose();
    covariance -= conditional.slope * peak.with_axis.transpose();
  }
  const SymmetricEigen eigen = symmetric_eigen(covariance);
  conditional.spread = eigen.vectors * eigen.values.cwiseMax(0).cwiseSqrt().asDiagonal();
  return conditional;
}

std::vector<double> solution_probabilities(const Inference& inference) {
  const std::vector<Solution>& solutions = inference.selection.solutions;
  const AxisPosterior& axis = inference.axis;
  std::vector<double> probabilities(solutions.size());
  for (std::size_t k = 0; k < axis.samples.size(); ++k) {
    probabilities[axis.solution_of[k]] += axis.samples[k].probability;
  }
  for (std::size_t k = 0; k < solutions.size() && axis.samples.empty(); ++k) {
    probabilities[k] = std::exp(solutions[k].log_evidence() - inference.best().log_evidence());
  }
  const double total = std::reduce(probabilities.begin(), probabilities.end());
  for (double& probability : probabilities) probability /= total;
  return probabilities;
}

}  // namespace

std::vector<ParameterDraw> draw_parameters(const Inference& inference, int count,
                                           std::uint32_t seed) {
  const std::vector<Solution>& solutions = inference.selection.solutions;
  const std::vector<AxisSample>& samples = inference.axis.samples;
  const bool has_axis = !samples.empty();
  std::vector<double> weights =
      has_axis ? std::vector<double>() : solution_probabilities(inference);
  for (const AxisSample& sample : samples) weights.push_back(sample.probability);
  std::discrete_distribution<int> choose(weights.begin(), weights.end());
  std::uniform_real_distribution<double> within(-0.5, 0.5);
  std::normal_distribution<double> normal;
  std::mt19937_64 random = random_stream(seed, Stream::kPosterior);
  std::vector<std::optional<Conditional>> conditionals(solutions.size());

  std::vector<ParameterDraw> draws;
  draws.reserve(count);
  while (std::ssize(draws) < count) {
    const int chosen = choose(random);
    const int solution = has_axis ? inference.axis.solution_of[chosen] : chosen;
    const Peak& peak = solutions[solution].peak;
    Parameters at = peak.at;
    Eigen::Vector2d step = Eigen::Vector2d::Zero();
    if (has_axis) {
      const AxisSample& box = samples[chosen];
      at.axis.obliquity_deg = box.axis.obliquity_deg + within(random) * box.size.obliquity_deg;
      at.axis.theta_s_deg = wrap_360(box.axis.theta_s_deg + within(random) * box.size.theta_s_deg);
      // The Gaussian says nothing of axes that are many of its widths away.
      step = step_between(peak.at.axis, at.axis);
      step /=
          std::max(1.0, std::sqrt(step.dot(Cholesky(peak.axis_covariance).solve(step).col(0))) / 4);
    }
    std::optional<Conditional>& conditional = conditionals[solution];
    if (!conditional) conditional = conditional_of(peak, has_axis);
    Eigen::VectorXd noise(peak.free.size());
    for (double& value : noise) value = normal(random);
    const Eigen::VectorXd change =
        conditional->slope * step + inference.selection.widening * (conditional->spread * noise);
    for (Eigen::Index i = 0; i < change.size(); ++i) at.x[peak.free[i]] += change[i];
    draws.push_back({solution, std::move(at)});
  }
  return draws;
}

}  // namespace palemap
