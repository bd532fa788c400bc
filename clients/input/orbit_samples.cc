#include "palemap/clients/input/orbit_samples.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/hdf5_file.h"
#include "palemap/clients/input/line_reader.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/text.h"
#include "palemap/core/checks.h"
#include "palemap/core/geometry/sphere.h"
#include "palemap/core/infra/statistics.h"
#include "palemap/core/invalid_input.h"
#include "palemap/core/limits.h"

namespace palemap::input {
namespace {

constexpr double kGaussianYearDays = 365.2568983;  // The period at 1 au from one solar mass.
constexpr double kDefaultTauEpochMjd = 58849;
constexpr std::size_t kMaxTextRows = 5'000'000;
// As dynesty, UltraNest, nautilus, anesthetic and bilby name them.
constexpr std::array kWeightColumns{"weight", "weights"};
constexpr std::array kLogWeightColumns{"logwt",    "logw",       "log_w",
                                       "lnweight", "log_weight", "log_weights"};
// So many likelihoods of a Markov chain are in order by chance once in 10¹⁸ files.
constexpr std::size_t kFewestInOrder = 20;
constexpr double kFewestEffective = 10;

// One sample under orbitize!'s names: au, radians, solar masses and an MJD.
struct Draw {
  double sma = 0;
  double ecc = 0;
  double inc = 0;
  double aop = 0;
  double tau = 0;
  double mtot = 0;
  double tau_ref_epoch = 0;
  std::optional<double> log_weight;
};

// `row` begins the message.
void check_draw(const Draw& draw, const Place& place, const std::string& row = "") {
  try {
    check_range("sma", draw.sma, 1e-3, 1e4);
    check_range("ecc", draw.ecc, 0, 1);
    check_range("inc, in radians", draw.inc, 0, 3.142);
    check_range("aop, in radians", draw.aop, -6.284, 6.284);
    check_range("tau", draw.tau, -1, 1);
    check_range("mtot", draw.mtot, 1e-3, 1e3);
    check_range("tau_ref_epoch, an MJD", draw.tau_ref_epoch, 0, 1e6);
  } catch (const InvalidInput& error) {
    throw InputError(place, row + error.what());
  }
}

// One row from each of kMaxOrbitSamples equal stretches. A fixed step could fall in with the number
// of an MCMC's walkers, and keep only one of them.
std::vector<std::size_t> kept_rows(std::size_t rows) {
  const std::size_t count = std::min<std::size_t>(rows, kMaxOrbitSamples);
  std::vector<std::size_t> kept;
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t first = k * rows / count;
    const std::size_t last = (k + 1) * rows / count;
    kept.push_back(first + even_sample(static_cast<int>(k), last - first));
  }
  return kept;
}

// Systematic resampling: each row is taken in proportion to its weight.
std::vector<std::size_t> weighted_rows(const std::vector<Draw>& draws, const Place& place) {
  const double highest = std::ranges::max(draws, {}, &Draw::log_weight).log_weight.value();
  std::vector<double> sums;
  double total = 0, squares = 0;
  for (const Draw& draw : draws) {
    const double weight = std::exp(draw.log_weight.value() - highest);
    sums.push_back(total += weight);
    squares += weight * weight;
  }
  if (!(total * total >= kFewestEffective * squares)) {
    throw InputError(place, "the weights leave fewer than 10 samples that count");
  }
  const std::size_t count = std::min<std::size_t>(draws.size(), kMaxOrbitSamples);
  std::vector<std::size_t> kept;
  for (std::size_t k = 0; k < count; ++k) {
    const double level = (static_cast<double>(k) + 0.5) / static_cast<double>(count) * total;
    kept.push_back(std::ranges::lower_bound(sums, level) - sums.begin());
  }
  return kept;
}

// A nested sampler's own points rise in likelihood from the prior on, and the first have next to no
// weight. Some versions of orbitize! save them as they are.
void refuse_raw_nested_samples(const Hdf5File& file, const std::string& path) {
  const std::vector<double> likelihoods = file.excerpt("lnlike", kMaxOrbitSamples);
  if (likelihoods.size() >= kFewestInOrder && std::ranges::is_sorted(likelihoods) &&
      likelihoods.front() < likelihoods.back() &&
      file.text_attribute("sampler_name") == "NestedSampler") {
    throw InputError({path},
                     "these are nested samples in order of likelihood, without their weights; "
                     "save equally weighted ones, or a CSV with a column of weights");
  }
}

// The dataset `post` has six columns for each companion (sma, ecc, inc, aop, pan, tau), then plx,
// then any for the instruments, and last either mtot or m1 and m0.
std::vector<Draw> read_hdf5(const std::string& path) {
  const Hdf5File file(path);
  const auto [rows, columns] = file.shape("post");
  if (file.text_attribute("fitting_basis").value_or("Standard") != "Standard" ||
      file.number_attribute("num_secondary_bodies").value_or(1) != 1 || columns < 8) {
    throw InputError({path},
                     "this is not a fit of one companion in orbitize!'s standard basis; save the "
                     "planet's sma, ecc, inc, aop, tau and mtot as a CSV");
  }
  refuse_raw_nested_samples(file, path);
  // Before version 2 there are labels in place of this attribute.
  const bool two_masses = file.number_attribute("fit_secondary_mass").value_or(0) != 0 ||
                          file.text_attribute("parameter_labels") == "m0";
  // The oldest files lack the attribute, and count from MJD 0.
  const double tau_ref_epoch = file.number_attribute("tau_ref_epoch").value_or(0);
  std::vector<Draw> draws;
  for (const std::size_t index : kept_rows(rows)) {
    const std::vector<double> row = file.row("post", index);
    const double mass = row[columns - 1] + (two_masses ? row[columns - 2] : 0);
    draws.push_back({row[0], row[1], row[2], row[3], row[5], mass, tau_ref_epoch});
    check_draw(draws.back(), {path}, "post[" + std::to_string(index) + "]: ");
  }
  return draws;
}

// Reads the lines below one header.
class DrawReader {
 public:
  explicit DrawReader(std::string_view header)
      : separator_(header.find(',') == std::string_view::npos ? kWhitespace : ',') {
    if (header.starts_with('#')) header.remove_prefix(1);  // As numpy.savetxt writes it.
    split_cells(trimmed(header), separator_, names_);
  }

  bool has(const std::string& name) const { return column(name).has_value(); }

  Draw read(std::string_view line, const Place& place) {
    if (!split_cells(line, separator_, cells_) || cells_.size() != names_.size()) {
      throw InputError(place,
                       "needs " + std::to_string(names_.size()) + " cells, as the header has");
    }
    const auto value = [&](const std::string& name) { return number(name, place); };
    Draw draw{value("sma"),
              value("ecc"),
              value("inc"),
              value("aop"),
              value("tau"),
              has("m0") && !has("mtot") ? value("m0") + value("m1") : value("mtot"),
              has("tau_ref_epoch") ? value("tau_ref_epoch") : kDefaultTauEpochMjd};
    check_draw(draw, place);
    for (const char* name : kLogWeightColumns) {
      if (has(name)) draw.log_weight = cells_[*column(name)] == "-inf" ? -HUGE_VAL : value(name);
    }
    for (const char* name : kWeightColumns) {
      if (has(name)) draw.log_weight = std::log(value(name));
    }
    if (!(draw.log_weight.value_or(0) < HUGE_VAL)) {
      throw InputError(place, "a weight must be a finite number, and not negative");
    }
    return draw;
  }

 private:
  std::optional<std::size_t> column(const std::string& name) const {
    for (const std::string& spelling : {name, name + "1"}) {
      const auto found = std::ranges::find(names_, spelling);
      if (found != names_.end()) return found - names_.begin();
    }
    return std::nullopt;
  }

  double number(const std::string& name, const Place& place) {
    const std::optional<std::size_t> index = column(name);
    if (!index) throw InputError({place.file}, "there is no column " + in_quotes(name));
    const std::optional<double> value = numbers_.read(cells_[*index]);
    if (!value) {
      throw InputError(place, name + ": " + in_quotes(cells_[*index]) + " " + numbers_.problem());
    }
    return *value;
  }

  char separator_;
  std::vector<std::string> names_, cells_;
  NumberReader numbers_;
};

std::vector<Draw> read_text(ByteStream bytes) {
  LineReader lines(unpacked(std::move(bytes)), kMaxLineBytes);
  std::optional<DrawReader> reader;
  std::vector<Draw> all;
  while (const std::optional<std::string_view> next = lines.next()) {
    const std::string_view line = trimmed(*next);
    if (line.empty()) continue;
    if (!reader) {
      reader.emplace(line);
      if (reader->has("sma2")) {
        throw InputError(lines.place(),
                         "there are several companions; keep only the planet's columns");
      }
      if (line.starts_with('#') && !reader->has("sma")) reader.reset();  // Only a comment.
    } else if (!line.starts_with('#')) {
      all.push_back(reader->read(line, lines.place()));
    }
    if (all.size() > kMaxTextRows) {
      throw InputError(lines.place(), "the limit is " + std::to_string(kMaxTextRows) +
                                          " samples; a few thousand are enough");
    }
  }
  std::vector<Draw> draws;
  const bool weighted = !all.empty() && all[0].log_weight;
  for (const std::size_t index :
       weighted ? weighted_rows(all, {lines.place().file}) : kept_rows(all.size()))
    draws.push_back(all[index]);
  return draws;
}

// orbitize!'s i and ω are ours. The node and the parallax change no brightness.
OrbitSample in_our_terms(const Draw& draw) {
  const double period_days =
      kGaussianYearDays * std::sqrt(draw.sma * draw.sma * draw.sma / draw.mtot);
  return {.period_days = period_days,
          .inclination_deg = std::min(degrees(draw.inc), 180.0),
          .eccentricity = std::min(draw.ecc, 0.99),
          .periastron_deg = wrap_360(degrees(draw.aop)),
          .periastron_time = kMjdZero + draw.tau_ref_epoch + draw.tau * period_days};
}

}  // namespace

OrbitSamples read_orbit_samples(const std::string& path) {
  ByteStream bytes = open_bytes(path);
  const std::vector<Draw> draws =
      bytes.starts_with("\x89HDF") ? read_hdf5(path) : read_text(std::move(bytes));
  if (draws.empty()) throw InputError({path}, "there are no samples");
  OrbitSamples result;
  std::vector<double> axes;
  for (const Draw& draw : draws) {
    result.samples.push_back(in_our_terms(draw));
    axes.push_back(draw.sma);
  }
  result.semi_major_axis_au = quantile(axes, 0.5);
  return result;
}

}  // namespace palemap::input
