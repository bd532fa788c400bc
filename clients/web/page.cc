#include "palemap/clients/web/page.h"

#include <google/protobuf/stubs/strutil.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <thread>
#include <utility>
#include <vector>

#include "palemap/core/infra/parallel.h"
#include "palemap/proto/convert.h"
#include "palemap/proto/summary.h"

namespace palemap::web {

extern const char kBundle[];  // Written by bundle.mjs.

namespace {

constexpr std::size_t kMaxSavedRevisions = 200;
constexpr std::string_view kDataMark = "<!--saved-->";

// Keeps four significant digits, which is more than a picture shows and halves the file.
double rounded(double value) {
  if (!std::isnormal(value)) return value;
  const double scale = std::pow(10, std::min(3 - std::floor(std::log10(std::abs(value))), 300.0));
  return std::round(value * scale) / scale;
}

void round_all(google::protobuf::RepeatedField<float>* values) {
  for (float& value : *values) value = static_cast<float>(rounded(value));
}

void round_all(v1::Map* map) {
  for (auto& [name, layer] : *map->mutable_layers()) {
    round_all(layer.mutable_value());
    round_all(layer.mutable_error());
  }
}

template <typename Change>
void for_each_fit(v1::Estimate& estimate, const Change& change) {
  if (estimate.has_bvls()) change(*estimate.mutable_bvls());
  if (estimate.has_posterior()) change(*estimate.mutable_posterior());
}

void keep_what_is_drawn(v1::Estimate& estimate) {
  for (v1::Epoch& epoch : *estimate.mutable_epochs()) {
    epoch.clear_areas();
    if (epoch.has_land()) epoch.set_land(rounded(epoch.land()));
    if (epoch.has_land_error()) epoch.set_land_error(rounded(epoch.land_error()));
  }
  for_each_fit(estimate, [](v1::Fit& fit) {
    if (fit.has_axis_surface()) round_all(fit.mutable_axis_surface()->mutable_delta_chi2());
    if (fit.has_map()) round_all(fit.mutable_map());
    if (fit.has_albedo()) round_all(fit.mutable_albedo());
    if (fit.glint().has_map()) round_all(fit.mutable_glint()->mutable_map());
    if (fit.seasons().has_map()) round_all(fit.mutable_seasons()->mutable_map());
    if (fit.weather().has_map()) round_all(fit.mutable_weather()->mutable_map());
  });
}

std::string deflated(const std::string& text) {
  uLongf size = compressBound(text.size());
  std::string bytes(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(bytes.data()), &size,
                reinterpret_cast<const Bytef*>(text.data()), text.size(), 4) != Z_OK) {
    throw std::runtime_error("out of memory while compressing the page's data");
  }
  bytes.resize(size);
  return bytes;
}

// Each block is unpacked only when the page needs it. As base64, no name in it can be markup.
std::string block(const std::string& id, const std::string& json) {
  std::string encoded;
  google::protobuf::Base64Escape(deflated(json), &encoded);
  return R"(<script type="application/octet-stream" id=")" + id + "\">" + encoded + "</script>\n";
}

}  // namespace

std::string_view live_page() { return kBundle; }

std::string saved_page(std::span<const v1::Estimate> history) {
  const std::size_t count = std::min(history.size(), kMaxSavedRevisions);
  std::vector<std::string> blocks(count), summaries(count);
  const int threads = std::clamp<int>(std::thread::hardware_concurrency(), 1, 8);
  parallel_for(static_cast<int>(count), threads, [&](int i, int) {
    v1::Estimate estimate = history[(i + 1) * history.size() / count - 1];
    keep_what_is_drawn(estimate);
    blocks[i] = block("saved-" + std::to_string(i), to_json(estimate));
    summaries[i] = (i > 0 ? "," : "") + to_json(summary_of(std::move(estimate)));
  });
  std::string list, data;
  for (const std::string& summary : summaries) list += summary;
  for (const std::string& saved : blocks) data += saved;
  std::string page(live_page());
  return page.replace(page.find(kDataMark), kDataMark.size(),
                      block("saved-history", "[" + list + "]") + data);
}

}  // namespace palemap::web
