#include "palemap/daemon/pipeline/refold.h"

#include <algorithm>
#include <utility>

#include "palemap/core/error_bars.h"
#include "palemap/daemon/pipeline/refused.h"
#include "palemap/daemon/pipeline/replacement.h"
#include "palemap/daemon/pipeline/retractions.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {

void check_stored(const Target& target, const Exposure& exposure) {
  try {
    check_exposure(target, exposure);
  } catch (const AbsurdErrorBar&) {
    return;  // That is checked last.
  }
}

Stacks fold_stored(const Snapshot& snapshot, const Stream& stream, const ExposureTest& keep) {
  const Target& target = stream.target;
  Stacks stacks;
  std::uint64_t found = 0;
  snapshot.visit_exposures({target.name}, [&](const auto& id, const v1::StoredExposure& record) {
    ++found;
    if (keep && !keep(id, record)) return true;
    const Exposure exposure = from_proto(record.exposure());
    try {
      check_stored(target, exposure);
    } catch (const InvalidInput& error) {
      throw Refused(v1::Error::INVALID, "the stored exposure at " + std::to_string(exposure.time) +
                                            " does not fit these settings: " + error.what());
    }
    fold(target, exposure, stacks[cell_key(target, exposure.time)]);
    return true;
  });
  check_count(target.name, found, stream.progress.exposures());
  return stacks;
}

void refold(Transaction& transaction, Stream& stream) {
  transaction.replace_stacks(stream.target.name, fold_stored(transaction, stream));
  transaction.put_progress(stream.target.name, stream.progress);
}

void correct(Transaction& transaction, Stream& stream, const Target& corrected) {
  v1::StoredProgress& progress = stream.progress;
  if (!std::ranges::equal(stream.target.bands, corrected.bands, {}, &Band::name, &Band::name)) {
    if (progress.exposures() > 0) {
      throw Refused(v1::Error::INVALID,
                    "band: the stored exposures hold their fluxes in the order of the registered "
                    "bands, so the bands' names and order cannot change; use a new target name");
    }
    // Brought back, their fluxes would be taken for those of the new bands.
    forget_retracted(transaction, stream);
  }
  drop_stages(transaction, stream, [](const v1::StoredStage&) { return true; });
  const Target before = std::exchange(stream.target, corrected);
  const Stacks stacks = fold_stored(transaction, stream);
  move_marks(before, stream, stacks);
  progress.set_changes(progress.changes() + 1);
  progress.set_settings_at(progress.changes());
  progress.clear_spin_search();
  progress.clear_searched_exposures();
  transaction.put_settings(to_proto(corrected));
  transaction.replace_stacks(corrected.name, stacks);
  transaction.put_progress(corrected.name, progress);
}

}  // namespace palemap::daemon
