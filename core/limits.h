#pragma once

// The largest problems that core accepts. docs/daemon.md lists them for users.
namespace palemap {

inline constexpr int kMaxNameBytes = 128;
inline constexpr int kMaxBands = 256;
inline constexpr int kMaxSurfaces = 12;
inline constexpr int kMaxOrbitSamples = 1000;
inline constexpr int kMaxOrbitBins = 400;
inline constexpr int kMaxSpinBins = 400;
inline constexpr int kMaxEpochsPerOrbit = 10000;
inline constexpr int kMaxPixels = 4096;
inline constexpr int kMaxNside = 64;
inline constexpr int kMaxResamples = 100000;
inline constexpr double kMaxDaysFromEpoch = 200 * 365.25;

}  // namespace palemap
