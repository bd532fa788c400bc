#include "palemap/daemon/pipeline/overlaps.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <string_view>

#include "palemap/core/folding/band_merge.h"
#include "palemap/proto/convert.h"

namespace palemap::daemon {
namespace {

constexpr double kSecondsPerDay = 86400;
// Rounded times make exposures that follow each other overlap a little.
constexpr double kHarmlessShare = 0.1;
// One of unknown length is taken to last half the shortest step between its source's arrivals, but
// no longer than covers the 69 s between UTC and TDB with ease.
constexpr double kLongestAssumedS = 200;
// Bounds the search, so that one absurd length does not make each batch read the whole target.
constexpr double kLongestSoughtS = kSecondsPerDay;

struct Arriving {
  const Exposure* exposure = nullptr;
  int partners = 0;

  double time() const { return exposure->time; }
  // With no length to go by, one that lies close to several fills a gap in a faster series.
  bool overlaps() const { return exposure->exposure_s ? partners > 0 : partners == 1; }
  bool is_decided() const { return partners >= (exposure->exposure_s ? 1 : 2); }
};

// One source's arrivals, in order of time.
struct Run {
  std::vector<Arriving> arrivals;
  double assumed_s = 0;
  double longest_s = 0;
};

bool share_light(const Exposure& a, const Exposure& b, double assumed_s) {
  if (same_instant(a.time, b.time)) return false;
  const double apart_s = std::abs(a.time - b.time) * kSecondsPerDay;
  for (std::size_t band = 0; band < a.flux.size(); ++band) {
    if (std::isnan(a.flux[band]) || std::isnan(b.flux[band])) continue;
    const double a_s = exposure_s_of(a, band).value_or(assumed_s);
    const double b_s = exposure_s_of(b, band).value_or(assumed_s);
    if ((a_s + b_s) / 2 - apart_s > kHarmlessShare * std::min(a_s, b_s)) return true;
  }
  return false;
}

void settle(Run& run) {
  if (!std::ranges::is_sorted(run.arrivals, {}, &Arriving::time)) {
    std::ranges::sort(run.arrivals, {}, &Arriving::time);
  }
  run.assumed_s = run.arrivals.size() > 1 ? kLongestAssumedS : 0;
  for (std::size_t k = 1; k < run.arrivals.size(); ++k) {
    const double step_s = (run.arrivals[k].time() - run.arrivals[k - 1].time()) * kSecondsPerDay;
    run.assumed_s = std::min(run.assumed_s, step_s / 2);
  }
  for (const Arriving& each : run.arrivals) {
    run.longest_s = std::max(run.longest_s, each.exposure->exposure_s.value_or(run.assumed_s));
  }
}

void pair_among_themselves(Run& run, double reach) {
  for (auto later = run.arrivals.begin(); later != run.arrivals.end(); ++later) {
    for (auto earlier = later; earlier != run.arrivals.begin() && later->partners == 0;) {
      if ((--earlier)->time() < later->time() - reach) break;
      later->partners += share_light(*later->exposure, *earlier->exposure, run.assumed_s);
    }
  }
}

// Returns how many arrivals that decides.
std::size_t pair_with(const Exposure& stored, Run& run, double reach) {
  std::size_t decided = 0;
  for (auto each = std::ranges::lower_bound(run.arrivals, stored.time - reach, {}, &Arriving::time);
       each != run.arrivals.end() && each->time() <= stored.time + reach; ++each) {
    if (each->is_decided()) continue;
    each->partners += share_light(*each->exposure, stored, run.assumed_s);
    decided += each->is_decided();
  }
  return decided;
}

}  // namespace

std::uint32_t count_overlaps(const Snapshot& snapshot, const Stream& stream,
                             const std::vector<const Exposure*>& arriving,
                             const ExposureTest& leaving) {
  std::map<std::string_view, Run> runs;
  for (const Exposure* exposure : arriving) runs[exposure->source].arrivals.push_back({exposure});
  double longest_s = stream.progress.longest_exposure_s();
  for (auto& [source, run] : runs) {
    settle(run);
    longest_s = std::max(longest_s, run.longest_s);
  }
  const double reach = std::min(longest_s, kLongestSoughtS) / kSecondsPerDay;
  if (reach == 0) return 0;

  std::uint32_t overlapping = 0;
  std::vector<double> times;
  for (auto& [source, run] : runs) {
    pair_among_themselves(run, reach);
    overlapping += std::erase_if(run.arrivals, [](const Arriving& a) { return a.is_decided(); });
    for (const Arriving& each : run.arrivals) times.push_back(each.time());
  }
  std::size_t undecided = times.size();
  const auto pair = [&](const ExposureId& id, const v1::StoredExposure& record) {
    const auto run = runs.find(id.source);
    if (run != runs.end() && !(leaving && leaving(id, record))) {
      undecided -= pair_with(from_proto(record.exposure()), run->second, reach);
    }
    return undecided > 0;
  };
  // One scan for each group of times. No two scans may meet the same exposure.
  if (!std::ranges::is_sorted(times)) std::ranges::sort(times);
  for (auto first = times.begin(); first != times.end();) {
    auto last = first;
    while (last + 1 != times.end() && last[1] - last[0] < 3 * reach + 1 / kSecondsPerDay) ++last;
    snapshot.visit_exposures({stream.target.name}, pair, {time_ms(*first - reach)},
                             ExposureId{time_ms(*last + reach) + 1});
    first = last + 1;
  }
  for (const auto& [source, run] : runs) {
    overlapping += std::ranges::count_if(run.arrivals, &Arriving::overlaps);
  }
  return overlapping;
}

}  // namespace palemap::daemon
