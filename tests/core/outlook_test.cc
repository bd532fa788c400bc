#include "palemap/core/planning/outlook.h"

#include <gtest/gtest.h>

#include "palemap/core/infra/statistics.h"
#include "palemap/core/planning/assumed_planet.h"
#include "palemap/core/planning/rehearsal.h"
#include "palemap/core/planning/sensitivity.h"
#include "palemap/core/posterior/gaussian/evidence.h"

namespace palemap {
namespace {

// A cloudless Earth in twelve visits.
struct Visits {
  Simulation setup;
  Target target = simulated_target(setup);
  Inference planet = fitted_in_clear_view(usual_planet(target, 0), target.bands, 1, 1);

  Outlook outlook() const {
    const Instrument instrument{setup};
    const Sensitivity sensitivity(target, instrument);
    std::vector<Block> blocks;
    blocks.reserve(12);
    for (int k = 0; k < 12; ++k)
      blocks.push_back(sensitivity.observe({30.4 * k, 30.4 * k + 3}).list.at(0));
    return {target, planet, blocks, {}};
  }
};

Visits seen_at(double inclination_deg) {
  return {
      {.orbit = {.period_days = 365, .semi_major_axis_au = 1, .inclination_deg = inclination_deg},
       .noise_scale = 0.2}};
}

TEST(Outlook, DrawsDataThatThePosteriorsEvidenceFindsTypical) {
  const Visits visits = seen_at(50);
  const Outlook outlook = visits.outlook();
  Moments power;
  int index = 0;
  for (const Solution& truth : outlook.truths(20, 1)) {
    const Observations data = outlook.observed(outlook.scenario(truth, 1, index++), {});
    Evidence evidence(data);
    ASSERT_TRUE(evidence.evaluate(outlook.model_on(data, truth.hypothesis).build(truth.peak.at)));
    for (int m = 1; m <= data.orders; ++m) {
      for (const Complex value : evidence.innovations(m, data.rows())) power.add(std::norm(value));
    }
  }
  EXPECT_NEAR(power.mean(), 1, 0.06);
}

TEST(Outlook, ItsPlanetsFollowTheOrbitsErrorsAndHaveAxesEverywhere) {
  Visits visits = seen_at(50);
  visits.target.orbit.inclination_error_deg = 4;
  const Outlook outlook = visits.outlook();
  Moments inclination, height;
  for (const Solution& truth : outlook.truths(300, 1)) {
    inclination.add(outlook.model_on(outlook.observations(), truth.hypothesis)
                        .orbit(truth.peak.at)
                        .inclination_deg);
    height.add(std::cos(radians(truth.peak.at.axis.obliquity_deg)));
  }
  EXPECT_NEAR(inclination.deviation(), 4, 0.5);
  EXPECT_NEAR(height.deviation(), std::numbers::inv_sqrt3, 0.01);
}

// Edge-on, the axis at Θs + 180° fits exactly as well.
TEST(Rehearsal, FindsTheMirrorAxisOfAnEdgeOnOrbitAndSoIsNotConstrained) {
  for (const double inclination_deg : {50, 90}) {
    const Visits visits = seen_at(inclination_deg);
    const Outlook outlook = visits.outlook();
    Solution truth = outlook.truths(1, 1).front();
    truth.peak.at.axis = {50, 70};
    const Rehearsal rehearsal = rehearse(outlook, outlook.scenario(truth, 1, 0), {}, false);
    EXPECT_EQ(rehearsal.axis.value().constrained, inclination_deg < 90);
    if (inclination_deg < 90) continue;
    EXPECT_LT(separation_deg(rehearsal.rivals.at(0).peak.at.axis, {50, 250}), 10);
  }
}

}  // namespace
}  // namespace palemap
