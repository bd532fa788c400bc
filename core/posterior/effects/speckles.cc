// Noise that lasts for hours, as a coronagraph's speckles do. Unlike weather it does not turn with
// the planet, and does not follow the planet's phases: it is as large as the stated noise is.

#include "palemap/core/posterior/effects/effects.h"
#include "palemap/core/posterior/report/findings.h"

namespace palemap {
namespace {

constexpr std::string_view kName = "speckles";

// Its covariance in the colours is L D Lᵀ. Its power falls as a power of the order: by 0 for a
// memory much shorter than a turn, and by 2 to 4 for a long one.
void add(Scene& scene, Draws draws) {
  std::vector<JetColour> changes(scene.colours(), JetColour(scene.colours()));
  for (int f = 0; f < scene.colours(); ++f) {
    changes[f][f] = 1;
    for (int c = f + 1; c < scene.colours(); ++c) changes[f][c] = draws.long_tailed(1);
    changes[f] = draws.log_normal(1, 1.5) * changes[f];
  }
  const Jet decline = 1.5 + 0.8 * draws.normal();
  scene.scatter.push_back({covariance_of(changes), [decline, &data = scene.data](int m) {
                             const double* stated = data.noise[m].data();
                             return exp(-std::log(std::max(1, m)) * decline) * (m > 0 ? 1 : 2) *
                                    Jet(std::span(stated, data.rows()));
                           }});
}

// Clouds that change in more than one colour can pass for speckles, and then leave strong weather.
bool is_credible(const Scene& scene) { return scene.weather_strength <= kSearch.strong_weather; }

void report(const Findings& findings, Fit& fit) {
  const double evidence = findings.log_bayes_factor(kName);
  if (evidence < kDetection) return;
  fit.instrument = {
      .summary = "The data have noise that lasts for hours and does not turn with the planet" +
                 with_factor(evidence),
      .correlated_noise = true};
}

}  // namespace

Effect speckles_effect() {
  return {
      .name = kName, .use = Use::kRare, .add = add, .is_credible = is_credible, .report = report};
}

}  // namespace palemap
