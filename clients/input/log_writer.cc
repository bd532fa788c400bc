#include "palemap/clients/input/log_writer.h"

#include <cmath>
#include <utility>

#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/columns.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {

LogWriter::LogWriter(Target target, Sources sources)
    : target_(std::move(target)), sources_(sources) {}

std::string LogWriter::header() const {
  std::string line = sources_ == Sources::kWritten ? "time,source,exposure_s" : "time,exposure_s";
  if (target_.geometry == Geometry::kPerExposure) {
    for (const char* name : kSubPointColumns) line.append(",").append(name);
  }
  if (target_.geometry == Geometry::kVectors) {
    for (const char* name : kVectorColumns) line.append(",").append(name);
  }
  for (const Band& band : target_.bands) {
    line += ',' + text_cell(band.name) + ',' + text_cell(band.name + "_err");
  }
  return line + '\n';
}

std::string LogWriter::row(const Exposure& exposure) const {
  if (exposure.band_exposure_s.empty()) return line_of(exposure);
  std::string lines;
  for (std::size_t band = 0; band < exposure.flux.size(); ++band) {
    if (std::isnan(exposure.flux[band])) continue;
    Exposure part = exposure;
    part.exposure_s = exposure_s_of(exposure, band);
    part.flux.assign(exposure.flux.size(), std::nan(""));
    part.error = part.flux;
    part.flux[band] = exposure.flux[band];
    part.error[band] = exposure.error[band];
    lines += line_of(part);
  }
  return lines;
}

std::string LogWriter::line_of(const Exposure& exposure) const {
  std::string line = exact_text(exposure.time);
  const auto add = [&line](double value) {
    line += ',';
    if (!std::isnan(value)) line += exact_text(value);
  };
  if (sources_ == Sources::kWritten) line += ',' + text_cell(exposure.source);
  add(exposure.exposure_s.value_or(std::nan("")));
  if (target_.geometry == Geometry::kPerExposure) {
    const SubPoints& points = exposure.sub_points.value();
    add(points.observer_lat_deg);
    add(points.observer_lon_deg);
    add(points.stellar_lat_deg);
    add(points.stellar_lon_deg);
  }
  if (target_.geometry == Geometry::kVectors) {
    for (const double au : exposure.vectors.value().star) add(au);
    for (const double au : exposure.vectors.value().observer) add(au);
  }
  for (std::size_t band = 0; band < exposure.flux.size(); ++band) {
    add(exposure.flux[band]);
    add(band < exposure.error.size() ? exposure.error[band] : std::nan(""));
  }
  return line + '\n';
}

}  // namespace palemap::input
