#pragma once

#include <string>

#include "palemap/v1/service.pb.h"

namespace palemap::http {

// The status in Prometheus's text format. docs/daemon.md lists the metrics.
std::string prometheus_text(const v1::Status& status);

}  // namespace palemap::http
