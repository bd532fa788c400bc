#include "palemap/core/folding/band_groups.h"

#include <algorithm>
#include <numeric>

namespace palemap {

std::vector<std::vector<int>> band_groups(const Target& target, int most) {
  const int bands = static_cast<int>(target.bands.size());
  std::vector<int> order(bands);
  std::iota(order.begin(), order.end(), 0);
  const auto wavelength = [&](int band) { return target.bands[band].center_um; };
  if (bands > most &&
      std::ranges::all_of(order, [&](int b) { return wavelength(b).has_value(); })) {
    std::ranges::stable_sort(order, {}, wavelength);
  }
  const int count = std::min(bands, most);
  std::vector<std::vector<int>> groups(count);
  for (int k = 0; k < bands; ++k) groups[k * count / bands].push_back(order[k]);
  return groups;
}

}  // namespace palemap
