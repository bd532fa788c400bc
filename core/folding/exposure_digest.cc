#include "palemap/core/folding/exposure_digest.h"

#include <bit>
#include <cmath>

namespace palemap {
namespace {

void append_word(std::uint64_t word, std::string& bytes) {
  std::array<char, sizeof word> lowest_first;
  for (std::size_t k = 0; k < sizeof word; ++k) lowest_first[k] = static_cast<char>(word >> 8 * k);
  bytes.append(lowest_first.data(), sizeof word);
}

// Every NaN has the same bits, and so has each zero.
void append(double value, std::string& bytes) {
  append_word(std::isnan(value) ? ~std::uint64_t() : std::bit_cast<std::uint64_t>(value + 0.0),
              bytes);
}

std::string bytes_of(const Target& target, const Exposure& exposure) {
  std::string bytes;
  append_word(time_ms(exposure.time), bytes);
  for (std::size_t band = 0; band < exposure.flux.size(); ++band) {
    const bool measured = !std::isnan(exposure.flux[band]);
    append(exposure.flux[band], bytes);
    append(measured ? exposure.error[band] : NAN, bytes);
    append(measured ? exposure_s_of(exposure, band).value_or(NAN) : NAN, bytes);
  }
  if (const auto& at = exposure.sub_points; at && target.geometry == Geometry::kPerExposure) {
    for (const double angle :
         {at->observer_lat_deg, at->observer_lon_deg, at->stellar_lat_deg, at->stellar_lon_deg})
      append(angle, bytes);
  }
  if (exposure.vectors && target.geometry == Geometry::kVectors) {
    for (const double au : exposure.vectors->star) append(au, bytes);
    for (const double au : exposure.vectors->observer) append(au, bytes);
  }
  return bytes + exposure.source;
}

// As numbers with the most significant byte first, modulo 2²⁵⁶.
void add_to(Digest& sum, const Digest& term) {
  unsigned carry = 0;
  for (std::size_t i = sum.size(); i-- > 0; carry >>= 8) {
    carry += sum[i] + term[i];
    sum[i] = static_cast<std::uint8_t>(carry);
  }
}

}  // namespace

std::string ExposureDigest::update(const Target& target, const Stacks& stacks,
                                   const ExposureReader& read) {
  if (target != target_) phases_.clear();
  target_ = target;
  Digest sum{};
  for (const auto& [phase, total] : totals_by_phase(stacks)) {
    Phase& kept = phases_[phase];
    if (kept.total != total) {
      kept = {total};
      reader_of_phase(target, phase, read)(
          phase_start(target, phase), phase_start(target, phase + 1),
          [&](const Exposure& exposure) { add_to(kept.sum, sha256(bytes_of(target, exposure))); });
    }
    add_to(sum, kept.sum);
  }
  return hexadecimal(sum);
}

}  // namespace palemap
