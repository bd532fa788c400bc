#include "palemap/core/posterior/view/views.h"

#include "palemap/core/forward/harmonic_kernels.h"
#include "palemap/core/forward/lambert.h"
#include "palemap/core/geometry/ephemeris.h"
#include "palemap/core/infra/gauss_legendre.h"

namespace palemap {
namespace {

// Two nodes average order m over an arc A with an error of (m A)⁴ / 4320, which is 0.1 % for order
// 4 over 22°. A longer arc gets four.
constexpr double kLongArc = radians(22);

int node_count(const Target& target, const std::vector<TimeSpan>& spans) {
  if (target.geometry != Geometry::kOrbit) return 2;
  int count = 1;
  for (const TimeSpan& span : spans) {
    if (span.spread_days == 0) continue;
    const auto star = [&](double days) {
      return orbit_point(target, target.epoch + days).directions.to_star;
    };
    const double arc = std::sqrt(3) * angle_between(star(span.days - span.spread_days),
                                                    star(span.days + span.spread_days));
    const bool long_arc = arc > kLongArc || span.spread_days > target.orbit.period_days / 8;
    count = std::max(count, long_arc ? 4 : 2);
  }
  return count;
}

template <class Items, class Function>
Jet of_each(const Items& items, Function function) {
  std::vector<double> values(items.size());
  std::ranges::transform(items, values.begin(), function);
  return Jet(values);
}

struct OnOrbit {
  Jet longitude;  // Of the star.
  Jet distance;   // In semi-major axes.
};

// The ephemeris gives the values. The derivatives are those of the true anomaly f and the distance
// r with respect to the mean anomaly M and the eccentricity e.
OnOrbit on_orbit(const Target& trial, const Elements& elements, const std::vector<double>& days) {
  std::vector<double> longitudes, distances;
  for (const double day : days) {
    const auto [directions, distance] = orbit_point(trial, trial.epoch + day);
    longitudes.push_back(std::atan2(directions.to_star[1], directions.to_star[0]));
    distances.push_back(distance);
  }
  const Jet longitude(std::move(longitudes)), r(std::move(distances));
  const Jet f = longitude - radians(trial.orbit.periastron_deg - 90);
  const double e = trial.orbit.eccentricity, root = std::sqrt(1 - e * e);
  const Jet dm = change_of(2 * kPi * (Jet(days) - elements.periastron_days) / elements.period_days);
  const Jet de = change_of(elements.eccentricity), sin_f = sin(f), cos_f = cos(f);
  return {longitude + radians(1) * change_of(elements.periastron_deg) + root / square(r) * dm +
              sin_f * (2 + e * cos_f) / (root * root) * de,
          r + e / root * sin_f * dm - cos_f * de};
}

Views::Node node_on_orbit(const OnOrbit& place, const Elements& elements) {
  const Jet inclination = radians(1) * elements.inclination_deg;
  return {{},
          {cos(place.longitude), sin(place.longitude), 0},
          {sin(inclination), 0, cos(inclination)},
          1};
}

// The log's own view at u = −1 or 1, or between the two.
Views::Node node_from_log(const std::vector<TimeSpan>& spans, double u) {
  Views::Node node{.weight = 1};
  for (int i = 0; i < 3; ++i) {
    const auto component = [&](Vec3 Directions::*which) {
      return of_each(spans, [&](const TimeSpan& span) {
        return normalized(
            added(added({}, 1 - u, span.views[0].*which), 1 + u, span.views[1].*which))[i];
      });
    };
    node.to_star[i] = component(&Directions::to_star);
    node.to_observer[i] = component(&Directions::to_observer);
  }
  return node;
}

// The flux of a unit of albedo on the trial orbit, over that on the target's.
Jet flux_ratio(const Target& target, const Views::Node& node, const Jet& distance) {
  const Jet given = of_each(node.days, [&](double days) {
    const View view = orbit_point(target, target.epoch + days);
    return kernel_sum(view.directions) / (view.relative_distance * view.relative_distance);
  });
  const Jet sum = phase_angle_of(node).apply([](double alpha) {
    return std::pair(kernel_sum({{1, 0, 0}, {std::cos(alpha), std::sin(alpha), 0}}),
                     -2.0 / 3 * (kPi - alpha) * std::sin(alpha));
  });
  return sum / (square(distance) * given);
}

}  // namespace

Directions Views::Node::directions(int span) const {
  return {{to_star[0][span], to_star[1][span], to_star[2][span]},
          {to_observer[0][span], to_observer[1][span], to_observer[2][span]}};
}

Directions Views::Node::slope(int parameter, int span) const {
  Directions change;
  for (int i = 0; i < 3; ++i) {
    change.to_star[i] = to_star[i].slope(parameter, span);
    change.to_observer[i] = to_observer[i].slope(parameter, span);
  }
  return change;
}

Jet phase_angle_of(const Views::Node& node) {
  Jet cosine;
  for (int i = 0; i < 3; ++i) cosine.add_product(node.to_star[i], node.to_observer[i]);
  return cosine.apply([](double x) {
    return std::pair(std::acos(std::clamp(x, -1.0, 1.0)),
                     -1 / std::sqrt(std::max(1e-18, 1 - x * x)));
  });
}

Views views_of(const Target& target, const OrbitPrior& prior, const Elements& elements,
               const std::vector<TimeSpan>& spans) {
  const Target trial{.epoch = target.epoch, .orbit = prior.orbit_of(elements)};
  const bool from_log = target.geometry != Geometry::kOrbit;
  const auto days_at = [&](double u) {
    std::vector<double> days(spans.size());
    std::ranges::transform(spans, days.begin(),
                           [u](const TimeSpan& s) { return s.days + u * s.spread_days; });
    return days;
  };
  Views views{static_cast<int>(spans.size())};
  for (const QuadratureNode& rule : gauss_legendre(node_count(target, spans))) {
    const double u = std::sqrt(12) * (rule.x - 0.5);
    const OnOrbit place = from_log ? OnOrbit() : on_orbit(trial, elements, days_at(u));
    Views::Node node = from_log ? node_from_log(spans, u) : node_on_orbit(place, elements);
    node.days = days_at(u);
    node.weight = rule.weight;
    if (!from_log && needs_radius(target.flux_unit)) {
      node.weight = node.weight * flux_ratio(target, node, place.distance);
    }
    views.nodes.push_back(std::move(node));
  }

  if (target.geometry == Geometry::kVectors) {
    views.first_longitude = 0;
    views.season = of_each(spans, [](const TimeSpan& span) {
      const Vec3 star = added(span.views[0].to_star, 1, span.views[1].to_star);
      return std::atan2(star[1], star[0]);
    });
    views.phase_angle = phase_angle_of(node_from_log(spans, 0));
  } else {
    const OnOrbit middle = on_orbit(trial, elements, days_at(0));
    const Jet first = on_orbit(trial, elements, {0}).longitude;
    if (!from_log) views.first_longitude = first;
    views.season = middle.longitude - first;
    views.phase_angle =
        phase_angle_of(from_log ? node_from_log(spans, 0) : node_on_orbit(middle, elements));
  }
  views.from_quadrature = clamp(views.phase_angle, 0, radians(160)) - kPi / 2;
  views.air_mass = views.phase_angle.apply([](double alpha) {
    return std::pair(mean_air_mass(alpha), mean_air_mass_slope(alpha));
  }) - mean_air_mass(kPi / 2);
  views.observed_days = of_each(spans, [](const TimeSpan& span) { return span.observed_days; });
  views.days = Jet(days_at(0));
  for (std::size_t s = 0; s < spans.front().source_shares.size(); ++s) {
    views.source_shares.push_back(
        of_each(spans, [s](const TimeSpan& span) { return span.source_shares[s]; }));
  }
  return views;
}

}  // namespace palemap
