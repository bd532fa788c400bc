#include "palemap/core/posterior/report/light_curve.h"

#include <map>

#include "palemap/core/folding/stacks.h"
#include "palemap/core/infra/statistics.h"

namespace palemap {
namespace {

// G z at one order: [colour · run + stretch].
std::vector<Complex> signal_of(const std::vector<Field>& fields, const Basis& basis, Runs runs,
                               int order, const std::vector<Complex>& z) {
  std::vector<Complex> signal(runs.size * runs.run), seen(runs.run);
  int first = 0;
  for (const Field& field : fields) {
    for (int law = 0; law < std::ssize(field.kernels); ++law) {
      std::ranges::fill(seen, 0);
      for (int j = 0; j < field.columns(order); ++j) {
        const double* kernel =
            basis.column(order, field.kernels[law], field.first_degree(order) + j);
        for (int k = 0; k < runs.run; ++k)
          seen[k] += Complex(kernel[k], kernel[runs.run + k]) * z[first + j];
      }
      for (int k = 0; k < runs.size * runs.run; ++k) {
        signal[k] += field.loads[law * runs.size * runs.run + k] * seen[k % runs.run];
      }
    }
    first += field.columns(order);
  }
  return signal;
}

bool is_relative(const Observations& data) { return data.target.flux_unit == FluxUnit::kRelative; }

bool has_groups(const Block& block) { return !block.groups.empty(); }

}  // namespace

LightCurve::Coefficient& LightCurve::coefficient(int block, int order, int colour) {
  return coefficients_[(block * observations_.orders + order - 1) * observations_.colours() +
                       colour];
}

LightCurve::LightCurve(const PlanetModel& planet, const Parameters& at, const Series& series,
                       const LightCurve* above)
    : observations_(planet.observations()),
      series_(series),
      above_(above),
      block_of_(series.size()),
      coefficients_(observations_.rows() * observations_.orders * observations_.colours()) {
  for (int b = 0; b < observations_.rows(); ++b) {
    const std::vector<int>& samples = observations_.blocks.list[b].samples;
    for (const int sample : samples) block_of_[sample] = b;
    fitted_parameters_ += series.bands * std::min(3.0, static_cast<double>(samples.size()));
  }
  Evidence evidence(observations_);
  const Scene scene = planet.scene(at);
  if (!evidence.evaluate(linear_model(scene))) {
    throw std::runtime_error("the light curve cannot be computed from these data");
  }
  evidence.solve();
  const LinearModel& model = evidence.model();
  const double noise_variance = scene.stated_variance.value();
  const auto [colours, run] = observations_.runs;
  Harmonics means(observations_.orders + 1);
  for (int m = 1; m <= observations_.orders; ++m) {
    means[m] = evidence.mean(m);
    const ComplexColumns covariance = evidence.covariance(m);
    for (int j = 0; j < covariance.columns(); ++j) map_parameters_ += 2 * (1 - covariance[j][j]);
    for (int b = 0; b < observations_.rows(); ++b) {
      for (int c = 0; c < colours; ++c) {
        Coefficient& out = coefficient(b, m, c);
        for (int other = 0; other < colours; ++other) {
          const int entry = (c * colours + other) * run + b;
          const double weather =
              model.noise[m][entry] - noise_variance * observations_.noise[m][entry];
          out.weather += weather * evidence.weighted_residual(m).at(other * run + b, 0);
          if (other == c) fitted_parameters_ += 2 * weather / model.noise[m][entry];
        }
      }
    }
  }
  set_maps(planet, at, model, means);
  if (is_relative(observations_) || !observations_.blocks.sources.empty()) fit_levels();
  if (std::ranges::any_of(observations_.blocks.list, has_groups)) fit_gains();
  if (above) fitted_parameters_ += above->map_parameters_;
}

void LightCurve::set_maps(const PlanetModel& planet, const Parameters& at, const LinearModel& model,
                          const Harmonics& z) {
  const Runs runs = observations_.runs;
  for (int m = 1; m <= observations_.orders; ++m) {
    const std::vector<Complex> steady = signal_of(model.fields, *model.basis, runs, m, z[m]);
    for (int b = 0; b < observations_.rows(); ++b) {
      for (int c = 0; c < runs.size; ++c) coefficient(b, m, c).steady = steady[c * runs.run + b];
    }
  }
  if (observations_.target.geometry != Geometry::kPerExposure) add_drifts(planet, at, z);
}

// In each block and band, a source's level makes the model's mean at its times equal to its own.
void LightCurve::fit_levels() {
  struct Sums {
    double weight = 0, flux = 0, modelled = 0;
  };
  const int bands = series_.bands;
  const bool relative = is_relative(observations_);
  std::vector<double> levels(series_.albedo.size()), model(bands);
  for (const Block& block : observations_.blocks.list) {
    if (!relative && !has_groups(block)) continue;
    std::map<std::pair<std::size_t, int>, Sums> sums;
    const auto sums_of = [&](std::size_t row, int band) -> Sums& {
      return sums[{relative ? series_.sources[block.samples[row]] : block.groups[row], band}];
    };
    for (std::size_t row = 0; row < block.samples.size(); ++row) {
      const int i = block.samples[row];
      albedo(of_sample(i), true, model);
      for (int band = 0; band < bands; ++band) {
        const double weight = series_.weight[i * bands + band];
        Sums& own = sums_of(row, band);
        own = {own.weight + weight, own.flux + weight * series_.albedo[i * bands + band],
               own.modelled + weight * model[band]};
      }
    }
    for (std::size_t row = 0; row < block.samples.size(); ++row) {
      for (int band = 0; band < bands; ++band) {
        const auto [weight, flux, modelled] = sums_of(row, band);
        const double factor = modelled > 0 ? flux / modelled : 1;
        const double offset = weight > 0 ? (flux - modelled) / weight : 0;
        levels[block.samples[row] * bands + band] = relative ? factor : offset;
      }
    }
    fitted_parameters_ += static_cast<double>(sums.size()) - bands;
  }
  levels_ = std::move(levels);
}

// The model knows only each block's mean gain. Where sources take turns within a block, their
// differences would pass for a second period, so each gets one gain in each band for the whole run.
void LightCurve::fit_gains() {
  constexpr double kUsualDifference = 0.2;  // The width of its prior.
  struct Sums {
    double product = 0, squares = 1 / square(kUsualDifference);
  };
  const int bands = series_.bands;
  std::map<std::pair<std::size_t, int>, Sums> sums;
  std::vector<int> samples;
  for (const Block& block : observations_.blocks.list) {
    if (has_groups(block))
      samples.insert(samples.end(), block.samples.begin(), block.samples.end());
  }
  std::vector<double> model(bands), turning(bands);
  for (const int i : samples) {
    albedo(of_sample(i), true, model);
    std::ranges::fill(turning, 0);
    add_turning(of_sample(i), true, turning);
    for (int band = 0; band < bands; ++band) {
      const double weighted = series_.weight[i * bands + band] * turning[band];
      Sums& own = sums[{series_.sources[i], band}];
      own.product += weighted * (series_.albedo[i * bands + band] - model[band]);
      own.squares += weighted * turning[band];
    }
  }
  gains_.assign(series_.albedo.size(), 1);
  for (const int i : samples) {
    for (int band = 0; band < bands; ++band) {
      const Sums& own = sums[{series_.sources[i], band}];
      gains_[i * bands + band] += own.product / own.squares;
    }
  }
  for (const auto& [key, own] : sums)
    fitted_parameters_ += 1 - 1 / (square(kUsualDifference) * own.squares);
}

// The parabola through the maps' signal at u = −1, 0 and 1.
void LightCurve::add_drifts(const PlanetModel& planet, const Parameters& at, const Harmonics& z) {
  std::vector<TimeSpan> instants;
  for (const Block& block : observations_.blocks.list) {
    const auto& [early, late] = block.views;
    instants.push_back({block.days - block.spread_days, 0, 0, {early, early}, block.source_shares});
    instants.push_back({block.days, 0, 0, block.views, block.source_shares});
    instants.push_back({block.days + block.spread_days, 0, 0, {late, late}, block.source_shares});
  }
  const LinearModel model = linear_model(planet.scene_in(instants, at), false);
  const Runs runs{observations_.colours(), padded_to_vector(static_cast<int>(instants.size()))};
  for (int m = 1; m <= observations_.orders; ++m) {
    const std::vector<Complex> signal = signal_of(model.fields, *model.basis, runs, m, z[m]);
    for (int b = 0; b < observations_.rows(); ++b) {
      for (int c = 0; c < runs.size; ++c) {
        const Complex* three = &signal[c * runs.run + 3 * b];
        coefficient(b, m, c).slope = (three[2] - three[0]) / 2.0;
        coefficient(b, m, c).curvature = (three[2] + three[0]) / 2.0 - three[1];
      }
    }
  }
}

LightCurve::Moment LightCurve::of_sample(int sample) const {
  return {sample, series_.days[sample], series_.smear_days[sample],
          spin_angle(observations_.target, series_, sample, observations_.blocks.turns_per_day)};
}

LightCurve::Moment LightCurve::at_time(double days, double smear_days, const Directions& directions,
                                       std::optional<std::size_t> source) const {
  const std::vector<double>& times = series_.days;
  int later = static_cast<int>(std::ranges::lower_bound(times, days) - times.begin()),
      earlier = later - 1;
  const auto suits = [&](int i) {
    return !source || levels_.empty() || series_.sources[i] == *source;
  };
  while (later < series_.size() && !suits(later)) ++later;
  while (earlier >= 0 && !suits(earlier)) --earlier;
  if (earlier < 0 && later == series_.size()) return at_time(days, smear_days, directions);
  const bool back =
      later == series_.size() || (earlier >= 0 && days - times[earlier] < times[later] - days);
  return {back ? earlier : later, days, smear_days,
          spin_angle(observations_.target, days, directions, observations_.blocks.turns_per_day)};
}

void LightCurve::add_turning(const Moment& moment, bool weather, std::span<double> out) const {
  const Blocks& blocks = observations_.blocks;
  const Block& block = blocks.list[block_of_[moment.sample]];
  const int colours = observations_.colours();
  const double u = std::clamp(time_in_block(observations_.target, block, moment.days), -3.0, 3.0);
  const Coefficient* next =
      &coefficients_[block_of_[moment.sample] * observations_.orders * colours];
  std::array<double, kMostColours> colour{};
  const Complex step = std::polar(1.0, -moment.spin_angle);
  const double smear = kPi * moment.smear_days * blocks.turns_per_day;
  const Complex smear_step = std::polar(1.0, smear);
  Complex wave = step, smear_wave = smear_step;
  for (int m = 1; m <= observations_.orders; ++m, wave *= step, smear_wave *= smear_step) {
    const double damping = smear > 1e-8 ? smear_wave.imag() / (m * smear) : 1;
    for (int c = 0; c < colours; ++c, ++next) {
      Complex y = next->steady + next->slope * u + next->curvature * (u * u - 1);
      if (weather) y += next->weather;
      colour[c] += damping * (y.real() * wave.real() - y.imag() * wave.imag());
    }
  }
  for (int band = 0; band < blocks.bands; ++band) {
    double sum = 0;
    for (int c = 0; c < colours; ++c) sum += observations_.to_bands(band, c) * colour[c];
    out[band] += gains_.empty() ? sum : gains_[moment.sample * blocks.bands + band] * sum;
  }
}

void LightCurve::albedo(const Moment& moment, bool weather, std::span<double> out) const {
  const Blocks& blocks = observations_.blocks;
  const Block& block = blocks.list[block_of_[moment.sample]];
  const double u = std::clamp(time_in_block(observations_.target, block, moment.days), -3.0, 3.0);
  for (int band = 0; band < blocks.bands; ++band) {
    out[band] = std::isinf(block.variance[band])
                    ? blocks.mean_albedo[band]
                    : block.coefficient[band].real() + block.slope[band] * u +
                          block.curvature[band] * (u * u - 1);
  }
  add_turning(moment, weather, out);
  if (above_) above_->add_turning(above_->at_time(moment.days, moment.smear_days, {}), false, out);
  for (int band = 0; band < blocks.bands && !levels_.empty(); ++band) {
    const double level = levels_[moment.sample * blocks.bands + band];
    out[band] = is_relative(observations_) ? out[band] * level : out[band] + level;
  }
}

Series LightCurve::taken_from(Series series) const {
  std::vector<double> turning(series.bands);
  for (int i = 0; i < series.size(); ++i) {
    std::ranges::fill(turning, 0);
    add_turning(of_sample(i), false, turning);
    for (int band = 0; band < series.bands; ++band)
      series.albedo[i * series.bands + band] -= static_cast<float>(turning[band]);
  }
  return series;
}

std::vector<std::vector<double>> folded_albedo(const Target& target, const Series& series,
                                               const LightCurve& curve,
                                               const std::vector<Epoch>& epochs) {
  const int bands = series.bands;
  std::map<CellKey, std::size_t> epoch_of;
  for (std::size_t e = 0; e < epochs.size(); ++e) {
    const Epoch& epoch = epochs[e];
    epoch_of[{epoch.orbit * target.stack.orbit_bins + epoch.orbit_bin, Part::kWindow,
              epoch.spin_bin}] = e;
  }
  std::vector<double> sums(epochs.size() * bands), weights(sums.size()), albedo(bands);
  for (int i = 0; i < series.size(); ++i) {
    const auto found =
        epoch_of.find(cell_key(target, target.epoch + series.days[i] + series.delay_days[i]));
    if (found == epoch_of.end()) continue;
    curve.albedo(curve.of_sample(i), true, albedo);
    for (int band = 0; band < bands; ++band) {
      sums[found->second * bands + band] += series.weight[i * bands + band] * albedo[band];
      weights[found->second * bands + band] += series.weight[i * bands + band];
    }
  }
  std::vector<std::vector<double>> folded(bands, std::vector<double>(epochs.size()));
  for (std::size_t e = 0; e < epochs.size(); ++e) {
    // For a band that the epoch lacks, or samples that were binned into the next epoch.
    LightCurve::Moment moment =
        curve.at_time(epochs[e].time - target.epoch, 0, {epochs[e].to_star, epochs[e].to_observer});
    if (target.geometry != Geometry::kPerExposure)
      moment.spin_angle = 2 * kPi * epochs[e].spin_phase;
    curve.albedo(moment, true, albedo);
    for (int band = 0; band < bands; ++band) {
      const double weight = weights[e * bands + band];
      folded[band][e] = weight > 0 ? sums[e * bands + band] / weight : albedo[band];
    }
  }
  return folded;
}

Misfit misfit_of(const Series& series, const LightCurve& curve) {
  Misfit misfit{0, -curve.fitted_parameters()};
  std::vector<double> albedo(series.bands);
  for (int i = 0; i < series.size(); ++i) {
    curve.albedo(curve.of_sample(i), true, albedo);
    for (int band = 0; band < series.bands; ++band) {
      const double weight = series.weight[i * series.bands + band];
      misfit.chi2 += weight * square(series.albedo[i * series.bands + band] - albedo[band]);
      misfit.dof += weight > 0 ? 1 : 0;
    }
  }
  return misfit;
}

}  // namespace palemap
