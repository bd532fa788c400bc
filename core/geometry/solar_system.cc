#include "palemap/core/geometry/solar_system.h"

#include <erfa.h>

namespace palemap {

double tdb_ahead_days(TimeScale scale, double time) {
  if (scale != TimeScale::kUtc) return 0;
  int year = 0, month = 0, day = 0;
  double fraction = 0, atomic_ahead_s = 0;
  if (eraJd2cal(time, 0, &year, &month, &day, &fraction) == 0) {
    eraDat(year, month, day, fraction, &atomic_ahead_s);
  }
  constexpr double kTtAheadOfAtomicS = 32.184;
  return (atomic_ahead_s + kTtAheadOfAtomicS) / 86400;
}

// ERFA's series takes 100 µs. So it is summed at steps of a quarter of a day, and the velocity
// bridges the time to the nearest step. Earth's acceleration then leaves 2.3e-6 au at the most.
Vec3 earth_position_au(double time) {
  thread_local double step = 0;
  thread_local Vec3 position{}, velocity{};
  if (const double nearest = std::round(4 * time) / 4; nearest != step) {
    double from_sun[2][3], from_barycentre[2][3];
    eraEpv00(nearest, 0, from_sun, from_barycentre);
    std::copy_n(from_barycentre[0], 3, position.begin());
    std::copy_n(from_barycentre[1], 3, velocity.begin());
    step = nearest;
  }
  return added(position, time - step, velocity);
}

}  // namespace palemap
