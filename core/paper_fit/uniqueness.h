#pragma once

#include <span>

#include "palemap/core/infra/columns.h"

namespace palemap {

// Whether x, a minimum of |A x − b| within 0–1, is the only one: whether no direction in the null
// space of A keeps all its active bounds (the paper's Appendix C). Columns of zeros, the pixels
// that were never seen, are left out of the question.
bool is_unique(const Columns& a, std::span<const double> b, std::span<const double> x);

}  // namespace palemap
