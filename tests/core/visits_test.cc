#include "palemap/core/simulation/visits.h"

#include <gmock/gmock.h>

#include "palemap/core/invalid_input.h"

namespace palemap {
namespace {

using testing::HasSubstr;

std::string refusal(const Simulation& simulation) {
  try {
    planned_exposures(simulation);
  } catch (const InvalidInput& error) {
    return error.what();
  }
  return "accepted";
}

// At 5 pc the separation is 200 mas · |sin λ|, so the planet shows from λ = 30° to 150°, and
// opposite. The orbit takes a day for each degree.
Simulation edge_on(int visits, double visit_days) {
  return {.orbit = {.period_days = 360, .semi_major_axis_au = 1, .inclination_deg = 90},
          .inner_working_angle_mas = 100,
          .exposure_s = 86400,
          .visits = visits,
          .visit_days = visit_days};
}

TEST(Visits, AreSpreadEvenlyOverTheTimesWhenThePlanetShows) {
  const Simulation simulation = edge_on(4, 1);
  const std::vector<PlannedExposure> exposures = planned_exposures(simulation);
  ASSERT_EQ(exposures.size(), 4U);
  constexpr std::array kDays{60, 120, 240, 300};
  for (int k = 0; k < 4; ++k) {
    EXPECT_NEAR(exposures[k].time - simulation.epoch, kDays[k], 0.1);
    EXPECT_EQ(exposures[k].visit, k);
  }
}

TEST(Visits, ThatDoNotFitAreRefusedWithTheRoomThatThereIs) {
  EXPECT_EQ(refusal(edge_on(4, 50)), "accepted");
  EXPECT_THAT(refusal(edge_on(5, 50)), HasSubstr("visits: 5 of 50 days do not fit"));
  EXPECT_THAT(refusal(edge_on(5, 50)), HasSubstr("room for 4"));
  EXPECT_THAT(refusal(edge_on(4, 0.5)), HasSubstr("visit_days: is shorter than one exposure"));
  EXPECT_THAT(refusal({.visits = 3}), HasSubstr("visit_days: is needed"));
}

TEST(Visits, AHiddenPlanetIsRefusedWithTheAngleThatHidesIt) {
  Simulation simulation{.days = 2};
  simulation.telescope.coronagraph.inner_working_angle = 3;  // λ/D is 87.94 mas at 469 nm.
  EXPECT_THAT(refusal(simulation), HasSubstr("never leaves the inner working angle. At these times "
                                             "it is at most 200 mas from its star, and no band "
                                             "sees within 263.8 mas"));
  simulation.telescope.coronagraph = {.outer_working_angle = 1};
  EXPECT_THAT(refusal(simulation), HasSubstr("always beyond the outer working angle"));
}

TEST(Visits, OfAScheduleAreSortedAndMustNotOverlap) {
  const double epoch = Simulation().epoch;
  Simulation simulation{.exposure_s = 43200,
                        .schedule = {{epoch + 10, epoch + 11}, {epoch + 2, epoch + 2.7}}};
  std::vector<double> days;
  for (const PlannedExposure& each : planned_exposures(simulation))
    days.push_back(each.time - epoch);
  EXPECT_THAT(days, testing::ElementsAre(2.25, 10.25, 10.75));
  simulation.schedule.push_back({epoch + 10.5, epoch + 12});
  EXPECT_THAT(refusal(simulation), HasSubstr("overlaps"));
  simulation.schedule = {{epoch - 1, epoch + 1}};
  EXPECT_THAT(refusal(simulation), HasSubstr("starts before the epoch"));
}

}  // namespace
}  // namespace palemap
