#pragma once

#include "palemap/core/posterior/evidence.h"

namespace palemap {

// A start that is generous about the noise, so that a first scan has broad peaks.
Hyperparameters first_hyperparameters(const Observations& observations);

// Maximises the evidence times a broad prior, which matters only where the data say nothing.
// Errors are never taken to be smaller than stated.
Hyperparameters fit_hyperparameters(const Observations& observations, const Columns& design,
                                    const Hyperparameters& start);

}  // namespace palemap
