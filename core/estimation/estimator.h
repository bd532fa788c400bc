#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <vector>

#include "palemap/core/estimate.h"
#include "palemap/core/exposure.h"
#include "palemap/core/folding/outliers.h"
#include "palemap/core/folding/stacks.h"
#include "palemap/core/posterior/model/prior_widths.h"

// From stacks to an estimate. The daemon and `palemap solve` both come through here.
namespace palemap {

struct SolveOptions {
  bool bvls = true;
  bool posterior = true;
  std::uint32_t seed = 1;
  int threads = 1;  // Changes the time taken, never the result.
  // Lets an Estimator's posterior set out from its last peak. That is quicker, and moves the answer
  // by a small part of its error.
  bool follow_posterior = false;
  PriorWidths prior_widths;
};

// Finds the sidereal period of a target that has spin_period_search_hours. The caller then sets
// planet.spin_period_hours in its copy of the target and folds again. The result depends only on
// the set of exposures.
SpinSearch search_spin_period(const Target& target, const std::vector<Exposure>& exposures,
                              const SolveOptions& options);

// Follows one target. It remembers each epoch's unmixing, and repeats it only for cells that have
// changed. Not thread-safe.
class Estimator {
 public:
  Estimator();
  ~Estimator();

  // `target` is the one that the stacks were folded with; it may differ from call to call.
  // `spin` is the latest search, for a target that needs one. Too little data is no error: the
  // fits then say why they are not constrained.
  Estimate update(const Target& target, Stacks stacks, const ExposureReader& read,
                  const SolveOptions& options, const WarmStart& warm = {},
                  const std::optional<SpinSearch>& spin = {});

 private:
  struct Memory;
  std::unique_ptr<Memory> memory_;
};

// Search, fold and update in one step, for distinct exposures that have passed check_exposure.
Estimate solve(const Target& target, const std::vector<Exposure>& exposures,
               const SolveOptions& options);

struct Resampling {
  int resamples = 1000;
  int threads = 1;
  std::stop_token stop;
  std::function<void(int done, int total)> progress;  // Called from one thread at a time.
};

// Whether the estimate has a BVLS fit with enough epochs to resample.
bool can_resample(const Estimate& estimate);

// Adds bootstrap errors to estimate.bvls, seeded by estimate.seed. Returns false, and changes
// nothing, when stopped. Throws InvalidInput when the request cannot work.
bool add_bootstrap_errors(Estimate& estimate, const Resampling& resampling);

// Adds the axis of least extended information criterion to estimate.bvls, on the same terms.
inline constexpr int kEicResamples = 500;
bool add_eic(Estimate& estimate, const Resampling& resampling);

}  // namespace palemap
