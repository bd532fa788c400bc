#include "palemap/daemon/pipeline/refold.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "palemap/core/invalid_input.h"
#include "palemap/core/limits.h"
#include "palemap/daemon/pipeline/refused.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

constexpr int kMaxCellsListed = 10;

struct Folded {
  Stacks stacks;
  std::uint64_t exposures = 0;
  std::int64_t latest_ms = 0;
};

using Filter = std::function<bool(const ExposureId&, const Exposure&)>;

Folded fold_stored(const Snapshot& snapshot, const Target& target, const Filter& keep = {}) {
  Folded folded;
  snapshot.visit_exposures(target.name, {}, [&](const ExposureId& id, const v1::Exposure& stored) {
    const Exposure exposure = from_proto(stored);
    if (keep && !keep(id, exposure)) return true;
    try {
      check_exposure(target, exposure);
    } catch (const InvalidInput& error) {
      throw Refused(v1::Error::INVALID, "the stored exposure at " + std::to_string(exposure.time) +
                                            " does not fit these settings: " + error.what());
    }
    fold(target, exposure, folded.stacks[cell_key(target, exposure.time)]);
    ++folded.exposures;
    folded.latest_ms = id.time_ms;
    return true;
  });
  return folded;
}

void put(Transaction& transaction, Stream& stream, const Folded& folded) {
  stream.progress.set_exposures(folded.exposures);
  stream.progress.set_latest_ms(folded.latest_ms);
  transaction.replace_stacks(stream.target.name, folded.stacks);
  transaction.put_progress(stream.target.name, stream.progress);
}

// The last phase that holds exposures and has ended by `time`.
std::optional<std::int32_t> last_phase_held(const Target& target, const Stacks& stacks,
                                            double time) {
  const auto held = std::find_if(stacks.rbegin(), stacks.rend(), [&](const auto& entry) {
    return entry.first.part != Part::kAfterWindow && window_end(target, entry.first.phase) <= time;
  });
  if (held == stacks.rend()) return {};
  return held->first.phase;
}

// Carries the marks of completed and revised phases over to new stacks, by their times.
void move_marks(const Target& before, Stream& stream, const Stacks& stacks) {
  v1::StoredProgress& progress = stream.progress;
  double completed = progress.has_observation_time() ? progress.observation_time() : -HUGE_VAL;
  if (progress.has_complete_phase()) {
    completed = std::max(completed, window_end(before, progress.complete_phase()));
  }
  double revised = -HUGE_VAL;
  if (progress.has_revised_phase()) {
    const bool caught_up = progress.revised_phase() == progress.complete_phase();
    revised = caught_up ? completed : window_end(before, progress.revised_phase());
  }
  progress.clear_complete_phase();
  progress.clear_revised_phase();
  if (const auto phase = last_phase_held(stream.target, stacks, completed)) {
    progress.set_complete_phase(*phase);
  }
  if (const auto phase = last_phase_held(stream.target, stacks, revised)) {
    progress.set_revised_phase(*phase);
  }
}

// Sums that were taken in another order differ by rounding, in proportion to their terms.
bool agree(const Cell& a, const Cell& b, double phase_days) {
  const auto near = [](double x, double y, double scale) {
    return x == y || std::abs(x - y) <= 1e-9 * scale;
  };
  const auto near_direction = [&](double x, double y) { return near(x, y, a.weight); };
  const auto near_band = [&](const BandSums& x, const BandSums& y) {
    const double albedo_scale = std::sqrt(x.weight * x.albedo_squared);
    return x.count == y.count && near(x.weight, y.weight, x.weight) &&
           near(x.albedo, y.albedo, albedo_scale) &&
           near(x.albedo_squared, y.albedo_squared, x.albedo_squared) &&
           near(x.highest_floor, y.highest_floor, 1 + std::abs(x.highest_floor)) &&
           near(x.lowest_ceiling, y.lowest_ceiling, 1 + std::abs(x.lowest_ceiling));
  };
  return a.exposures == b.exposures && near(a.weight, b.weight, a.weight) &&
         near(a.days, b.days, a.weight * phase_days) &&
         near(a.days_squared, b.days_squared, a.weight * phase_days * phase_days) &&
         near(a.turns, b.turns, a.weight) && near(a.turns_squared, b.turns_squared, a.weight) &&
         std::ranges::equal(a.to_star, b.to_star, near_direction) &&
         std::ranges::equal(a.to_observer, b.to_observer, near_direction) &&
         std::ranges::equal(a.bands, b.bands, near_band);
}

void compare(const Target& target, const Stacks& stored, const Stacks& expected,
             v1::Verification& result) {
  int wrong = 0;
  const auto report = [&](const CellKey& key, const char* problem) {
    if (++wrong > kMaxCellsListed) return;
    const char* part = key.part == Part::kWindow         ? "in"
                       : key.part == Part::kBeforeWindow ? "before"
                                                         : "after";
    result.add_problems("the cell of spin bin " + std::to_string(key.spin_bin) + ", " + part +
                        " the window of phase " + std::to_string(key.phase) + ", " + problem);
  };
  const double phase_days = target.orbit.period_days / target.stack.orbit_bins;
  for (const auto& [key, cell] : expected) {
    const auto found = stored.find(key);
    if (found == stored.end()) {
      report(key, "is missing");
    } else if (!agree(cell, found->second, phase_days)) {
      report(key, "differs from its exposures");
    }
  }
  for (const auto& [key, cell] : stored) {
    if (!expected.contains(key)) report(key, "has no exposures behind it");
  }
  if (wrong > kMaxCellsListed) {
    result.add_problems(std::to_string(wrong - kMaxCellsListed) + " more cells are wrong");
  }
}

struct Span {
  std::int64_t first_ms = 0;
  std::int64_t last_ms = 0;
  std::optional<std::string> source;

  bool holds(const ExposureId& id) const {
    return id.time_ms >= first_ms && id.time_ms <= last_ms && (!source || *source == id.source);
  }
};

Span span_of(const Target& target, const v1::RetractRequest& request) {
  if (!request.has_first_time() || !request.has_last_time() ||
      !(request.first_time() <= request.last_time())) {
    throw Refused(v1::Error::INVALID,
                  "a retraction needs first_time and last_time, as Julian dates in that order");
  }
  const auto bounded_ms = [&](double time) {
    constexpr double kReach = kMaxDaysFromEpoch + 1;
    return time_ms(std::clamp(time, target.epoch - kReach, target.epoch + kReach));
  };
  Span span{bounded_ms(request.first_time()), bounded_ms(request.last_time())};
  if (request.has_source()) span.source = request.source();
  return span;
}

// Counts the span's exposures, and shows each to `visit` if there is one.
v1::RetractReply visit_span(
    const Snapshot& snapshot, const Stream& stream, const Span& span,
    const std::function<void(const ExposureId&, const v1::Exposure&)>& visit) {
  v1::RetractReply reply;
  const auto count = [&](const ExposureId& id, const v1::Exposure& exposure) {
    if (!span.holds(id)) return id.time_ms <= span.last_ms;
    if (reply.retracted() == 0) reply.set_first_time(exposure.time());
    reply.set_last_time(exposure.time());
    reply.set_retracted(reply.retracted() + 1);
    if (visit) visit(id, exposure);
    return true;
  };
  snapshot.visit_exposures(stream.target.name, {span.first_ms, ""}, count);
  const std::uint64_t stored = stream.progress.exposures();
  reply.set_remaining(stored - std::min(stored, reply.retracted()));
  return reply;
}

}  // namespace

void refold(Transaction& transaction, Stream& stream) {
  put(transaction, stream, fold_stored(transaction, stream.target));
}

void correct(Transaction& transaction, Stream& stream, const Target& corrected) {
  v1::StoredProgress& progress = stream.progress;
  const bool same_bands =
      std::ranges::equal(stream.target.bands, corrected.bands, {}, &Band::name, &Band::name);
  if (progress.exposures() > 0 && !same_bands) {
    throw Refused(v1::Error::INVALID,
                  "band: the stored exposures hold their fluxes in the order of the registered "
                  "bands, so the bands' names and order cannot change; use a new target name");
  }
  if (progress.retracted() > 0 && !same_bands) {
    // Brought back, their fluxes would be taken for those of the new bands.
    transaction.remove_all_retracted(corrected.name);
    progress.clear_retracted();
  }
  const Folded folded = fold_stored(transaction, corrected);
  const Target before = std::exchange(stream.target, corrected);
  move_marks(before, stream, folded.stacks);
  progress.set_changes(progress.changes() + 1);
  progress.set_settings_at(progress.changes());
  progress.clear_spin_search();
  progress.clear_searched_exposures();
  transaction.put_settings(to_proto(corrected));
  put(transaction, stream, folded);
}

v1::RetractReply preview_retraction(const Snapshot& snapshot, const Stream& stream,
                                    const v1::RetractRequest& request) {
  return visit_span(snapshot, stream, span_of(stream.target, request), {});
}

v1::RetractReply retract(Transaction& transaction, Stream& stream,
                         const v1::RetractRequest& request) {
  const Target& target = stream.target;
  const Span span = span_of(target, request);
  v1::StoredProgress& progress = stream.progress;
  const std::uint32_t number = progress.retractions() + 1;
  v1::RetractReply reply =
      visit_span(transaction, stream, span, [&](const auto& id, const auto& exposure) {
        transaction.remove_exposure(target.name, id);
        transaction.put_retracted(target.name, number, id, exposure);
      });
  if (reply.retracted() == 0) return reply;
  reply.set_retraction(number);
  progress.set_retractions(number);
  progress.set_retracted(progress.retracted() + reply.retracted());

  std::optional<double> latest_observed;
  const Folded folded = fold_stored(transaction, target, [&](const auto& id, const auto& exposure) {
    if (span.holds(id)) return false;
    if (exposure.time <= progress.observation_time()) latest_observed = exposure.time;
    return true;
  });

  // The stream falls back to what remains, so that retracted strays leave no trace.
  if (latest_observed) {
    progress.set_observation_time(*latest_observed);
    progress.set_last_arrival(*latest_observed);
    if (progress.flushed_time() > *latest_observed) progress.set_flushed_time(*latest_observed);
  } else {
    progress.clear_observation_time();
    progress.clear_last_arrival();
    progress.clear_flushed_time();
  }
  move_marks(target, stream, folded.stacks);
  progress.set_changes(progress.changes() + 1);
  progress.set_retraction_at(progress.changes());
  progress.clear_searched_exposures();
  put(transaction, stream, folded);
  return reply;
}

v1::Verification verify(const Snapshot& snapshot, const Stream& stream) {
  const std::string& name = stream.target.name;
  v1::Verification result;
  result.set_target(name);
  const std::uint32_t pruned = stream.progress.pruned_revisions();
  result.set_revisions(stream.progress.revision() - pruned);
  try {
    const Folded folded = fold_stored(snapshot, stream.target);
    result.set_exposures(folded.exposures);
    result.set_cells(folded.stacks.size());
    if (folded.exposures != stream.progress.exposures()) {
      result.add_problems(std::to_string(folded.exposures) + " exposures are stored, but " +
                          std::to_string(stream.progress.exposures()) + " were counted");
    }
    compare(stream.target, snapshot.stacks(name), folded.stacks, result);
    for (std::uint32_t revision = pruned + 1; revision <= stream.progress.revision(); ++revision) {
      if (!snapshot.estimate(name, revision) || !snapshot.summary(name, revision)) {
        result.add_problems("revision " + std::to_string(revision) + " is missing");
      }
    }
  } catch (const std::runtime_error& error) {
    result.add_problems(error.what());
  }
  return result;
}

}  // namespace palemap::daemon
