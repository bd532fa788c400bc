#pragma once

namespace palemap {

// The measured widening of errors where there are seasons: the model follows snow least well of
// all.
inline constexpr double kWideningWithSeasons = 1.65;

}  // namespace palemap
