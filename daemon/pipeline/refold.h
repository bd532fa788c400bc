#pragma once

#include "palemap/daemon/pipeline/overlaps.h"
#include "palemap/daemon/pipeline/stream.h"

// Folding the stored exposures again. They are the truth; the stacks only follow. Each change goes
// into one transaction, so a crash leaves the old stacks or the new.
namespace palemap::daemon {

// Reads every stored exposure, and folds those that `keep` keeps with stream.target. Throws
// StoreError if their number is not the one counted, and Refused for one that cannot be folded.
Stacks fold_stored(const Snapshot& snapshot, const Stream& stream, const ExposureTest& keep = {});

// Rebuilds the stacks with stream.target, and puts them and the progress.
void refold(Transaction& transaction, Stream& stream);

// Replaces the settings. Throws Refused if a stored exposure cannot be read with the new ones.
void correct(Transaction& transaction, Stream& stream, const Target& corrected);

// As check_exposure, but it lets pass the error bars that earlier releases accepted.
void check_stored(const Target& target, const Exposure& exposure);

}  // namespace palemap::daemon
