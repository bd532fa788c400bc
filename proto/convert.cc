#include "palemap/proto/convert.h"

namespace palemap {

std::string version() { return PALEMAP_VERSION; }

Exposure from_proto(const v1::Exposure& message) {
  Exposure exposure{.time = message.time(),
                    .source = message.source(),
                    .flux = {message.flux().begin(), message.flux().end()},
                    .error = {message.error().begin(), message.error().end()}};
  if (message.has_exposure_s()) exposure.exposure_s = message.exposure_s();
  exposure.band_exposure_s = {message.band_exposure_s().begin(), message.band_exposure_s().end()};
  if (message.has_sub_points()) {
    const v1::SubPoints& points = message.sub_points();
    exposure.sub_points = {points.observer_lat_deg(), points.observer_lon_deg(),
                           points.stellar_lat_deg(), points.stellar_lon_deg()};
  }
  if (message.has_vectors()) {
    const v1::Vectors& v = message.vectors();
    exposure.vectors = {{v.star_x(), v.star_y(), v.star_z()},
                        {v.observer_x(), v.observer_y(), v.observer_z()}};
  }
  return exposure;
}

v1::Exposure to_proto(const Exposure& exposure) {
  v1::Exposure message;
  message.set_time(exposure.time);
  message.set_source(exposure.source);
  if (exposure.exposure_s) message.set_exposure_s(*exposure.exposure_s);
  message.mutable_flux()->Add(exposure.flux.begin(), exposure.flux.end());
  message.mutable_error()->Add(exposure.error.begin(), exposure.error.end());
  for (const double seconds : exposure.band_exposure_s) message.add_band_exposure_s(seconds);
  if (exposure.sub_points) {
    v1::SubPoints& points = *message.mutable_sub_points();
    points.set_observer_lat_deg(exposure.sub_points->observer_lat_deg);
    points.set_observer_lon_deg(exposure.sub_points->observer_lon_deg);
    points.set_stellar_lat_deg(exposure.sub_points->stellar_lat_deg);
    points.set_stellar_lon_deg(exposure.sub_points->stellar_lon_deg);
  }
  if (exposure.vectors) {
    const auto& [star, observer] = *exposure.vectors;
    v1::Vectors& vectors = *message.mutable_vectors();
    vectors.set_star_x(star[0]);
    vectors.set_star_y(star[1]);
    vectors.set_star_z(star[2]);
    vectors.set_observer_x(observer[0]);
    vectors.set_observer_y(observer[1]);
    vectors.set_observer_z(observer[2]);
  }
  return message;
}

}  // namespace palemap
