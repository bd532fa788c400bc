#pragma once

#include <span>

#include "palemap/core/planning/recursive_fit.h"
#include "palemap/core/posterior/search/inference.h"

// The posterior's model of a planet, laid over the visits that were made and those that could be.
namespace palemap {

// One planet that agrees with what is known, and what it would give in every block.
struct Scenario {
  Solution truth;  // Its rate is the centre of its hypothesis.
  // [block · colours + colour, order]. The first has neither noise nor weather in the slots.
  Eigen::MatrixXcd signal, data;
};

class Outlook {
 public:
  // Each slot is the blocks of a visit that could be made. The target must have a spin period, and
  // the planet must outlive this.
  //
  // The planet is the log's own fit. Scenarios follow its posterior, and keep its data.
  Outlook(const Target& target, const Inference& planet, const std::vector<Blocks>& slots);
  // The planet is an assumed one, because the log shows too little. So the log is drawn anew too.
  Outlook(const Target& target, const Inference& planet, const std::vector<Block>& log,
          const std::vector<Blocks>& slots);

  bool follows_log() const { return follows_log_; }
  const Selection& selection() const { return planet_.selection; }
  // Every block: the log's, and then each slot's.
  const Observations& observations() const { return all_; }
  RowRange rows_of_log() const { return {0, first_blocks_.front() * all_.colours()}; }
  RowRange rows_of(int slot) const;
  PlanetModel model_on(const Observations& data, const Hypothesis& hypothesis) const;

  // Equally likely planets, the same for each seed. The axes are even over the sphere and the
  // orbits follow the target's errors, unless the log says more. Each has the planet's own sea or
  // lack of one.
  std::vector<Solution> truths(int count, std::uint32_t seed) const;
  // The same planet with no sea, or with one of the prior's typical strength.
  Solution with_sea(Solution truth, bool sea) const;

  // Draws its map, weather and noise. `index` tells apart those of one seed.
  Scenario scenario(Solution truth, std::uint32_t seed, int index) const;

  // The log and these slots, with the scenario's data.
  Observations observed(const Scenario& scenario, std::span<const int> slots) const;

 private:
  const Inference& planet_;
  bool follows_log_ = false;
  std::vector<int> first_blocks_;  // Of each slot, and then the number of blocks.
  Observations all_;
};

}  // namespace palemap
