#pragma once

#include <array>

// Numbers from Kawahara & Fujii (2010), ApJ 720, 1333, arXiv:1004.5152.
namespace palemap::reproduce::published {

struct AxisResult {
  double obliquity_deg, obliquity_error_deg, theta_s_deg, theta_s_error_deg;
};

// Section 2.3, at 10 % and 30 % noise.
inline constexpr std::array<AxisResult, 2> kFreeAxis{
    {{46.3, 0.6, 181.8, 0.8}, {50.3, 2.3, 183.0, 2.3}}};

// Table 3, in counts for each epoch.
using ByBand = std::array<double, 4>;
inline constexpr ByBand kSignal5pc{409, 403, 369, 409};
inline constexpr ByBand kSignal10pc{102, 101, 92, 102};
inline constexpr ByBand kExozodi{12400, 9200, 7000, 4000};
inline constexpr ByBand kDark{1200, 1200, 1200, 1200};
inline constexpr ByBand kRead{1300, 1300, 1300, 1300};
inline constexpr ByBand kSignalToNoise5pc{3.3, 3.6, 3.7, 4.9};
inline constexpr ByBand kSignalToNoise10pc{0.83, 0.93, 0.94, 1.3};

// Table 4: case A, then case B, each at ζ = 90°, 60°, 45° and 30°.
struct Case {
  AxisResult fit;
  double reduced_chi2, eic_obliquity_deg, eic_theta_s_deg;
};
inline constexpr std::array<Case, 8> kCases{{
    {{89.8, 1.2, 183.8, 2.2}, 2.02, 89.0, 184.5},
    {{64.7, 4.8, 175.3, 3.5}, 2.05, 65.3, 176.5},
    {{44.4, 3.3, 179.8, 4.1}, 2.27, 44.5, 177.5},
    {{32.5, 3.0, 188.6, 5.6}, 2.10, 30.7, 190.5},
    {{89.8, 3.5, 190.8, 17.5}, 1.85, 88.1, 187.5},
    {{79.7, 8.1, 171.8, 24.8}, 1.77, 48.5, 155.6},
    {{38.2, 21.6, 231.8, 43.6}, 1.89, 26.7, 132.6},
    {{89.2, 17.1, 210.3, 32.7}, 2.23, 7.9, 138.6},
}};

inline constexpr int kNullVectors = 3;

}  // namespace palemap::reproduce::published
