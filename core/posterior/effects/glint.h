#pragma once

namespace palemap {

// The log Bayes factor to quote for a sea. The model fits snow only roughly, and glint can take up
// what it leaves. So with seasons the evidence is tempered as the axis's is.
double quoted_glint(double log_bayes_factor, double of_seasons);

}  // namespace palemap
