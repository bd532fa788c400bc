#include <cstdlib>
#include <map>
#include <random>

#include "running_pipeline.h"

namespace palemap::daemon {
namespace {

// Sends, merged bands, replacements, retractions, undos, corrections and restarts, in an order that
// a seed chooses. Solves run meanwhile, as they fall due.
class AnyOrderTest : public PipelineTest, public testing::WithParamInterface<int> {
 protected:
  static constexpr int kDays = 14;

  int below(int count) { return static_cast<int>(random() % count); }

  Exposures some_days() {
    const int first = below(kDays);
    Exposures exposures = days(first, std::min(kDays, first + 1 + below(8)));
    const char* source = below(4) == 0 ? "other" : "";
    const unsigned bands = below(2) == 0 ? 0b1111 : 1 + below(15);
    for (v1::Exposure& exposure : exposures) {
      exposure = with_bands(exposure, bands);
      exposure.set_source(source);
    }
    return exposures;
  }

  std::uint32_t retractions() { return Snapshot(*store).progress("p").retractions(); }

  // Half of the time it is undone at once, which must leave no trace.
  void take_out(const std::function<void()>& change) {
    const Exposures before = exported();
    const std::uint32_t number = retractions() + 1;
    change();
    if (retractions() < number || below(2) == 0) return;
    EXPECT_EQ(undo(number).refused(), 0);
    EXPECT_TRUE(same(exported(), before));
  }

  void correct() {
    target = below(4) == 0 ? quick_target() : searched_target();
    target.mutable_stack()->set_window_days(6 + below(3));
    pipeline->register_target(registration(target, true));
  }

  void step() {
    const Exposures some = some_days();
    switch (below(10)) {
      case 0:
      case 1:
        return take_out(
            [&] { replace(*pipeline, shifted(some, 69 * below(2), 1 + below(2) / 50.0)); });
      case 2:
        return take_out(
            [&] { retract(some.front().time(), some.back().time(), some[0].source()); });
      case 3:
        if (retractions() > 0) undo(1 + below(static_cast<int>(retractions())));
        return;
      case 4:
        return correct();
      case 5:
        return restart();
      default:
        send(some);
    }
  }

  std::mt19937 random{static_cast<unsigned>(GetParam())};
  v1::Target target = searched_target();
};

TEST_P(AnyOrderTest, AFlushGivesWhatSolveGivesForTheExportedLogAndKeepsThatLog) {
  if (GetParam() % 2 == 0) bulk_bytes = 2000;
  restart();
  pipeline->register_target(registration(target, true));
  send(some_days());
  std::map<std::uint32_t, Exposures> logs;
  for (int round = 0; round < 5; ++round) {
    SCOPED_TRACE(round);
    for (int steps = 1 + below(10); steps > 0; --steps) step();
    if (exported().empty()) continue;
    const v1::Estimate found = flush();
    expect_period(found, target, logs[found.revision()] = exported());
    EXPECT_EQ(pipeline->verify({}).targets(0).problems_size(), 0);
  }
  EXPECT_GT(logs.size(), 1);
  for (std::uint32_t revision = 1; revision <= latest().revision(); ++revision) {
    const Exposures behind = exported(revision);
    EXPECT_EQ(behind.size(), pipeline->estimate("p", revision).value().exposures());
    if (logs.contains(revision)) {
      EXPECT_TRUE(same(behind, logs[revision])) << revision;
    }
  }
}

// PALEMAP_SEEDS asks for a longer run.
int seeds() {
  const char* asked = std::getenv("PALEMAP_SEEDS");  // NOLINT(concurrency-mt-unsafe)
  return asked != nullptr ? std::stoi(asked) : 2;
}

INSTANTIATE_TEST_SUITE_P(Seeds, AnyOrderTest, testing::Range(3, 3 + seeds()));

}  // namespace
}  // namespace palemap::daemon
