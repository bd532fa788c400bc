#include "palemap/core/surfaces/found_surfaces.h"

#include "palemap/core/folding/band_groups.h"
#include "palemap/core/geometry/coverage.h"
#include "palemap/core/geometry/healpix.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/infra/text.h"
#include "palemap/core/surfaces/colour_space.h"
#include "palemap/core/surfaces/mixture_sampler.h"

namespace palemap {
namespace {

constexpr int kSampledPixels = 128;  // A map to degree 8 has 81 numbers.
constexpr int kBroadBands = 6;
constexpr int kCoverDraws = 24;

std::optional<int> reddest_of(const Target& target, const std::vector<std::vector<int>>& groups) {
  std::vector<double> wavelengths;
  for (const std::vector<int>& group : groups) {
    const std::optional<double>& wavelength = target.bands[group.back()].center_um;
    if (!wavelength) return std::nullopt;
    wavelengths.push_back(*wavelength);
  }
  return static_cast<int>(std::ranges::max_element(wavelengths) - wavelengths.begin());
}

MixtureData mixture_data(const Target& target, const ColourMap& map,
                         const Eigen::MatrixXd& to_bands, const Eigen::MatrixXf& likelihoods) {
  const std::vector<std::vector<int>> groups = band_groups(target, kBroadBands);
  const Eigen::Index count = std::ssize(groups);
  MixtureData data{Eigen::MatrixXf(kSampledPixels, likelihoods.cols()),
                   Eigen::VectorXd::Zero(count), Eigen::VectorXd::Zero(count),
                   Eigen::MatrixXd::Zero(count, to_bands.cols()), reddest_of(target, groups)};
  for (int k = 0; k < kSampledPixels; ++k) {  // Fibonacci's lattice.
    const double lat_deg = std::asin((2 * k + 1.0) / kSampledPixels - 1) * 180 / kPi;
    const Vec3 point = unit_vector(lat_deg, 360 * k / std::numbers::phi);
    data.likelihoods.row(k) = likelihoods.row(healpix_pixel(map.nside, point));
  }
  for (int g = 0; g < count; ++g) {
    const double share = 1.0 / static_cast<double>(groups[g].size());
    for (const int band : groups[g]) {
      data.mean[g] += share * map.mean[band];
      data.mean_error[g] += share * map.mean_error[band];
      data.to_bands.row(g) += share * to_bands.row(band);
    }
  }
  return data;
}

std::vector<FoundSurface> spectra_of(const ColourMap& map, const ColourSpace& space,
                                     const std::vector<Mixture>& draws) {
  const Eigen::Index used = draws.front().corners.rows(), unused = space.to_bands.cols() - used;
  std::vector<FoundSurface> surfaces;
  for (int k = 0; k <= used; ++k) {
    FoundSurface& surface = surfaces.emplace_back();
    surface.name = "surface" + std::to_string(k + 1);
    for (int band = 0; band < std::ssize(map.mean); ++band) {
      const auto row = space.to_bands.row(band);
      Moments albedo;
      for (const Mixture& draw : draws)
        albedo.add(map.mean[band] + row.head(used).dot(draw.corners.col(k)));
      surface.albedo.push_back(std::clamp(albedo.mean(), 0.0, 1.0));
      // The surface may lie anywhere in the colours that were not used.
      surface.albedo_error.push_back(
          std::hypot(albedo.deviation(), map.mean_error[band], row.tail(unused).norm()));
    }
  }
  return surfaces;
}

// The posterior's mean and standard deviation of each surface's cover.
std::vector<Layer> covers_of(const Eigen::MatrixXf& likelihoods,
                             const std::vector<Mixture>& draws) {
  const Eigen::Index pixels = likelihoods.rows(), surfaces = draws.front().shares.size();
  const Eigen::MatrixXd covers = possible_covers(static_cast<int>(surfaces));
  Eigen::ArrayXXf odds, probability = Eigen::ArrayXXf::Zero(pixels, covers.cols());
  for (int k = 0; k < kCoverDraws; ++k) {
    cover_odds(draws[k * draws.size() / kCoverDraws], covers, likelihoods, odds);
    const Eigen::ArrayXf total = odds.rowwise().sum();
    probability += odds.colwise() / total;
  }
  std::vector<Layer> layers(surfaces);
  for (Eigen::Index p = 0; p < pixels; ++p) {
    const Eigen::VectorXd weights = probability.row(p).cast<double>();
    for (Eigen::Index k = 0; k < surfaces; ++k) {
      const double mean = std::min(1.0, covers.row(k).dot(weights) / weights.sum());
      const double squares = covers.row(k).cwiseAbs2().dot(weights) / weights.sum();
      layers[k].value.push_back(mean);
      layers[k].error.push_back(std::sqrt(std::max(0.0, squares - square(mean))));
    }
  }
  return layers;
}

std::string counted(int count, const std::string& noun) {
  return show(count) + " " + noun + (count == 1 ? "" : "s");
}

std::string note_on_count(const Target& target, int supported, int found) {
  const std::string varies = "map varies in " + counted(supported - 1, "colour") +
                             " beyond its errors, which takes " + counted(supported, "surface") +
                             ".";
  if (!target.map.surfaces) return "The " + varies;
  const int asked = *target.map.surfaces;
  std::string note = "The target file asks for " + counted(asked, "surface");
  if (found < asked) note += ", but these data can tell apart at most " + show(found);
  return note + ". The " + varies;
}

}  // namespace

void add_found_surfaces(const Target& target, const ColourMap& map, std::uint32_t seed, Fit& fit) {
  const ColourSpace space = colour_space(map);
  if (!target.map.surfaces && map.mean.size() == 1) {
    fit.surfaces_note = "One band cannot tell surfaces apart. The albedo map shows what it sees.";
    return;
  }
  const int wanted = target.map.surfaces.value_or(space.resolved + 1);
  const int used = std::min(wanted - 1, static_cast<int>(space.to_bands.cols()));
  if (used < 1) {
    fit.surfaces_note =
        wanted == 1 && target.map.surfaces
            ? "The target file asks for 1 surface, which would be the planet's mean spectrum."
            : "The map does not vary beyond its errors, so no surfaces can be told apart.";
    return;
  }
  const Eigen::MatrixXf likelihoods = pixel_likelihoods(map, space, used);
  const std::vector<Mixture> draws =
      sample_mixtures(mixture_data(target, map, space.to_bands.leftCols(used), likelihoods), seed);
  fit.surfaces = spectra_of(map, space, draws);
  std::vector<Layer> layers = covers_of(likelihoods, draws);
  fit.map = healpix_map(map.nside);
  fit.map.seen = seen_pixels(map.exposure);
  for (int k = 0; k <= used; ++k) fit.map.layers[fit.surfaces[k].name] = std::move(layers[k]);
  fit.surfaces_note =
      note_on_count(target, space.resolved + 1, used + 1) +
      " Other spectra fit the light curve as well: more extreme ones, more evenly mixed. These "
      "assume that most regions 20° across are mainly of one surface, and that albedos lie in 0–1 "
      "and "
      "change moderately with wavelength. The errors span what those assumptions allow.";
}

}  // namespace palemap
