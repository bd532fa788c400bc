#include "palemap/daemon/pipeline/stays.h"

#include <algorithm>
#include <cmath>

#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

using Stay = v1::StoredExposure::Stay;

// Makes exposure_s the longest length of the bands that are left.
void settle_lengths(v1::Exposure& exposure) {
  if (exposure.band_exposure_s().empty()) return;
  double longest = NAN;
  for (int band = 0; band < exposure.flux_size(); ++band) {
    if (std::isnan(exposure.flux(band))) exposure.set_band_exposure_s(band, NAN);
    longest = std::fmax(longest, exposure.band_exposure_s(band));
  }
  exposure.set_exposure_s(longest);
  if (std::isnan(longest)) {
    exposure.clear_exposure_s();
    exposure.clear_band_exposure_s();
  }
}

}  // namespace

void end_stay(v1::StoredExposure& record, std::uint64_t change) {
  for (Stay& stay : *record.mutable_stays()) {
    if (stay.until() == 0) stay.set_until(change);
  }
}

void begin_stay(v1::StoredExposure& record, std::uint64_t change) {
  end_stay(record, change);
  record.add_stays()->set_since(change);
}

bool began_stay_at(const v1::StoredExposure& record, std::uint64_t change) {
  return std::ranges::count(record.stays(), change, &Stay::since) > 0;
}

void grow(v1::StoredExposure& record, const Exposure& grown) {
  for (int band = 0; band < record.exposure().flux_size(); ++band) {
    if (!std::isnan(record.exposure().flux(band)) || std::isnan(grown.flux[band])) continue;
    for (Stay& stay : *record.mutable_stays()) stay.add_lacking(band);
  }
  *record.mutable_exposure() = to_proto(grown);
}

std::optional<v1::Exposure> as_of(const v1::StoredExposure& record, std::uint64_t change) {
  const auto stay = std::ranges::find_if(record.stays(), [&](const Stay& each) {
    return each.since() <= change && (each.until() == 0 || change < each.until());
  });
  if (stay == record.stays().end()) return {};
  v1::Exposure exposure = record.exposure();
  if (stay->lacking().empty()) return exposure;
  for (const std::uint32_t band : stay->lacking()) {
    exposure.set_flux(static_cast<int>(band), NAN);
    exposure.set_error(static_cast<int>(band), NAN);
  }
  settle_lengths(exposure);
  return exposure;
}

}  // namespace palemap::daemon
