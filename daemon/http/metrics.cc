#include "palemap/daemon/http/metrics.h"

#include <prometheus/text_serializer.h>

#include <functional>
#include <optional>

namespace palemap::http {
namespace {

using prometheus::ClientMetric;
using prometheus::MetricFamily;
using prometheus::MetricType;
using Target = v1::TargetStatus;

// The serializer reads the member that suits the family's type.
ClientMetric sample(double value, std::vector<ClientMetric::Label> labels = {}) {
  ClientMetric metric;
  metric.label = std::move(labels);
  metric.counter.value = metric.gauge.value = value;
  return metric;
}

}  // namespace

std::string prometheus_text(const v1::Status& status) {
  constexpr MetricType kCounter = MetricType::Counter, kGauge = MetricType::Gauge;
  std::vector<MetricFamily> families = {{"palemap_build_info",
                                         "The daemon's version.",
                                         kGauge,
                                         {sample(1, {{"version", status.version()}})}},
                                        {"palemap_uptime_seconds",
                                         "Time since the daemon started.",
                                         kGauge,
                                         {sample(status.uptime_s())}},
                                        {"palemap_store_writable",
                                         "0 while writes are being refused.",
                                         kGauge,
                                         {sample(status.storage_error().empty())}},
                                        {"palemap_store_bytes",
                                         "The size of the store's files.",
                                         kGauge,
                                         {sample(double(status.store_bytes()))}},
                                        {"palemap_disk_free_bytes",
                                         "Free space on the store's file system.",
                                         kGauge,
                                         {sample(double(status.disk_free_bytes()))}},
                                        {"palemap_request_queue_depth",
                                         "Requests waiting to be served.",
                                         kGauge,
                                         {sample(status.queued_requests())}}};

  const auto per_target = [&](const char* name, const char* help, MetricType type,
                              const std::function<std::optional<double>(const Target&)>& read) {
    families.push_back({name, help, type, {}});
    for (const Target& target : status.targets()) {
      if (const auto value = read(target)) {
        families.back().metric.push_back(sample(*value, {{"target", target.name()}}));
      }
    }
  };
  per_target("palemap_exposures_stored", "Exposures in the store.", kGauge, &Target::exposures);
  per_target("palemap_exposures_accepted_total", "New exposures stored.", kCounter,
             &Target::accepted);
  per_target("palemap_exposures_duplicate_total", "Exposures sent again with the same values.",
             kCounter, &Target::duplicates);
  per_target("palemap_exposures_refused_total",
             "Exposures refused; those for no known target have an empty target.", kCounter,
             &Target::refused);
  std::uint64_t of_targets = 0;
  for (const Target& target : status.targets()) of_targets += target.refused();
  families.back().metric.push_back(
      sample(double(status.refused() - std::min(status.refused(), of_targets)), {{"target", ""}}));

  per_target("palemap_solve_queue_depth", "Revisions being solved or waiting for it.", kGauge,
             &Target::revisions_due);
  per_target("palemap_solve_failed", "1 if the last solve failed.", kGauge,
             [](const Target& target) { return !target.solve_error().empty(); });
  per_target("palemap_estimate_revision", "The latest revision.", kGauge, &Target::revision);
  per_target("palemap_estimate_age_seconds", "Time since the latest revision was stored.", kGauge,
             [](const Target& target) {
               return target.has_estimate_age_s() ? std::optional(target.estimate_age_s())
                                                  : std::nullopt;
             });

  families.push_back(
      {"palemap_solve_seconds", "Time spent on point estimates.", MetricType::Summary, {}});
  for (const Target& target : status.targets()) {
    ClientMetric& metric =
        families.back().metric.emplace_back(sample(0, {{"target", target.name()}}));
    metric.summary.sample_count = target.solves();
    metric.summary.sample_sum = target.solve_total_s();
  }
  return prometheus::TextSerializer().Serialize(families);
}

}  // namespace palemap::http
