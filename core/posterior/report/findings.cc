#include "palemap/core/posterior/report/findings.h"

#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/text.h"

namespace palemap {

double Findings::log_bayes_factor(std::string_view effect) const {
  return inference.selection.log_bayes_factors[planet.model.index_of(effect)];
}

Draws Findings::draws(std::string_view effect) const {
  return planet.model.draws(planet.model.index_of(effect), planet.solution.peak.at);
}

void add_findings(const Inference& inference, const FittedPlanet& planet, const Series& series,
                  const LightCurve& curve, Fit& fit) {
  // Pixels of 7° keep a revision small, and hold all that these maps resolve.
  const int nside = std::min(planet.observations().target.map.nside, 8);
  Findings findings{inference,         planet, series, curve, planet.maps.on_grid(nside),
                    healpix_map(nside)};
  findings.grid.seen = seen_pixels(pixel_exposure(PlanetViews(planet), series, nside));
  for (const Effect& effect : planet.model.effects()) {
    if (effect.report) effect.report(findings, fit);
  }
}

std::string with_factor(double log_bayes_factor) {
  return " (log Bayes factor " + fixed(log_bayes_factor, 1) + ").";
}

}  // namespace palemap
