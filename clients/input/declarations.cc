#include "palemap/clients/input/declarations.h"

#include <algorithm>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/time_label.h"
#include "palemap/clients/input/time_scales.h"

namespace palemap::input {
namespace {

std::string units_that_give(FluxUnit unit) {
  const char* known = unit == FluxUnit::kCounts     ? "counts or counts/s"
                      : unit == FluxUnit::kContrast ? "a plain ratio, %, ppm, ppb or Δmag"
                      : unit == FluxUnit::kRelative ? "a plain number, Jy, counts/s or magnitudes"
                                                    : "a plain number or %";
  return std::string("the target's flux_unit, ") + name_of(unit) + ", given as " + known;
}

bool is_percent(const FluxScale& scale) { return scale == FluxScale{FluxScale::kLinear, 0.01}; }

class Converter {
 public:
  Converter(Layout& layout, const std::vector<Declaration>& declared, FluxUnit flux_unit)
      : layout_(layout), declared_(declared), flux_unit_(flux_unit) {}

  void convert(const std::string& time_system) {
    Conversions& result = layout_.conversions = {};
    read_time(*layout_.time, result.time);
    read_time_scale(time_system, result.time);
    if (layout_.end) read_time(*layout_.end, result.end);
    result.wavelength_um = wavelength_unit();
    result.exposure_s = amount(layout_.exposure_s, seconds_in, "seconds").value_or(1);
    for (std::size_t i = 0; i < result.sub_points.size(); ++i) {
      result.sub_points[i] = amount(layout_.sub_points[i], degrees_in, "degrees").value_or(1);
    }
    for (std::size_t i = 0; i < result.vectors.size(); ++i) {
      result.vectors[i] = amount(layout_.vectors[i], au_in, "au").value_or(1);
    }
    for (std::size_t i = 0; i < layout_.flux.size(); ++i) {
      result.flux.push_back(scale_of(layout_.flux[i]));
      result.error.push_back(scale_of(layout_.error[i]));
      if (layout_.error[i]) check_pair(i);
      if (layout_.upper_error[i] && scale_of(layout_.upper_error[i]) != result.error[i]) {
        fail(named(*layout_.error[i]) + " and " + named(*layout_.upper_error[i]) +
             " are two sides of one error; give them the same unit");
      }
    }
    note_bare_magnitudes();
  }

 private:
  void fail(const std::string& problem) {
    if (layout_.problem.empty()) layout_.problem = problem;
  }

  std::string named(std::size_t column) const {
    return "column " + in_quotes(layout_.names[column]);
  }

  // The one in its name, and the one that the file declares.
  std::vector<std::string> units_of(std::size_t column) const {
    std::vector<std::string> units = {layout_.name_units[column], declared_[column].unit};
    std::erase_if(units, is_no_unit);
    return units;
  }

  // What `read` makes of the column's unit, if it has one.
  template <typename Read>
  auto amount(const Layout::Column& column, const Read& read, const std::string& wanted)
      -> decltype(read("")) {
    decltype(read("")) found;
    if (!column) return found;
    for (const std::string& unit : units_of(*column)) {
      const auto each = read(unit);
      if (!each) {
        fail(named(*column) + " is in " + in_quotes(unit) + "; convert it to " + wanted);
      } else if (found && *found != *each) {
        fail(named(*column) + " is declared to be in " + in_quotes(unit) +
             ", but its name says otherwise; correct one");
      }
      found = each;
    }
    return found;
  }

  // Beside a filter, wavelengths are needed only for spectra, and must not stop other logs.
  std::optional<double> wavelength_unit() {
    if (layout_.wavelength && layout_.filter &&
        !std::ranges::all_of(units_of(*layout_.wavelength), [](const std::string& unit) {
          return microns_in(unit).has_value();
        })) {
      layout_.wavelength.reset();
    }
    return amount(layout_.wavelength, microns_in, "µm, nm or Å");
  }

  FluxScale scale_of(const Layout::Column& column) {
    const auto read = [this](std::string_view unit) { return flux_scale(unit, flux_unit_); };
    const std::optional<FluxScale> scale = amount(column, read, units_that_give(flux_unit_));
    if (!layout_.names_magnitudes) return scale.value_or(FluxScale{});
    if (scale && scale->law != FluxScale::kMagnitudes) {
      fail(named(*column) + " is named as magnitudes, but has another unit");
    }
    return scale.value_or(FluxScale{FluxScale::kMagnitudes});
  }

  // An error with no unit beside a flux in ppm may be in ppm or not, and one in % or magnitudes
  // beside another flux may be relative.
  void check_pair(std::size_t i) {
    const FluxScale& flux = layout_.conversions.flux[i];
    const FluxScale& error = layout_.conversions.error[i];
    const bool both_or_neither = (flux == FluxScale{}) == (error == FluxScale{});
    if (flux.law == error.law && both_or_neither && is_percent(flux) == is_percent(error)) return;
    const auto in_its_unit = [this](std::size_t column) {
      const std::vector<std::string> units = units_of(column);
      return named(column) + (units.empty() ? " has no unit" : " is in " + in_quotes(units[0]));
    };
    fail(in_its_unit(*layout_.flux[i]) + ", but " + in_its_unit(*layout_.error[i]) +
         "; give a flux and its error the same unit");
  }

  void note_bare_magnitudes() {
    if (layout_.names_magnitudes || flux_unit_ != FluxUnit::kContrast) return;
    for (const Layout::Column& column : layout_.flux) {
      const std::vector<std::string> units = units_of(*column);
      if (units.empty() || !std::all_of(units.begin(), units.end(), is_bare_magnitude)) continue;
      layout_.notes.emplace_back(
          "magnitudes are read as Δmag, the planet's minus the star's, since flux_unit is "
          "\"contrast\"");
      return;
    }
  }

  // The column's own word goes before its description's, and that before the file's. A header's
  // TIMESYS is usually the telescope's, and says nothing of a column of BJD.
  void read_time_scale(const std::string& time_system, TimeAxis& axis) const {
    const std::size_t column = *layout_.time;
    const Declaration& declared = declared_[column];
    std::set<std::string> scales;
    for (const std::string& text : {layout_.names[column], declared.unit}) {
      TimeLabel label = read_time_label(text);
      scales.merge(label.scales);
      axis.is_barycentric = axis.is_barycentric || label.is_barycentric;
    }
    if (!declared.time_scale.empty()) scales.insert(scale_named(declared.time_scale));
    const TimeLabel description = read_time_label(declared.description);
    if (scales.empty() && description.scales.size() == 1) scales = description.scales;
    if (scales.empty() && !axis.is_barycentric) scales.insert(scale_named(time_system));
    if (!scales.empty()) axis.scale = *scales.rbegin();
    if (scales.size() < 2) return;
    axis.scale_doubt = named(column) + " is declared to be on two time scales, " +
                       listed({scales.begin(), scales.end()}) + "; correct one";
  }

  void read_time(std::size_t column, TimeAxis& axis) {
    const Declaration& declared = declared_[column];
    if (declared.is_float32) {
      fail(named(column) +
           " holds 32-bit numbers, which round a date to minutes or hours; save it with 64 bits");
    }
    for (const std::string& unit : units_of(column)) read_time_unit(column, unit, axis);
    if (declared.time_zero || layout_.time_fraction) {
      axis.zero = declared.time_zero.value_or(0);
    } else {
      read_time_name(column, axis);
      read_time_description(column, axis);
    }
    if (!layout_.bin_size) return;
    const std::optional<double> seconds = amount(layout_.bin_size, seconds_in, "seconds");
    if (!seconds) {
      fail(named(*layout_.bin_size) +
           " has no unit; save the table as ECSV or FITS, or name the column time_bin_size [s]");
    }
    axis.bin_days = 0.5 * seconds.value_or(0) / 86400;
  }

  void take_zero(std::size_t column, const TimeLabel& label, const std::string& text,
                 TimeAxis& axis) const {
    if (label.contradictory || (label.zero && axis.zero && !same_origin(*label.zero, *axis.zero))) {
      axis.problem = named(column) + " leaves in doubt which day it counts from (" +
                     in_quotes(text) + "); give it one name, such as MJD or JD-2400000";
    }
    if (label.zero) axis.zero = *label.zero;
  }

  void read_time_unit(std::size_t column, const std::string& unit, TimeAxis& axis) const {
    TimeLabel label = read_time_label(unit);
    if (const std::optional<double> seconds = seconds_in(unit)) {
      label = {.days_per_unit = *seconds / 86400};
    }
    if (label.names_date && !label.days_per_unit) label.days_per_unit = 1;
    const bool differs =
        axis.days_per_unit && label.days_per_unit && axis.days_per_unit != label.days_per_unit;
    if (!label.understood || differs) {
      axis.problem = named(column) + " is in " + in_quotes(unit) +
                     "; convert it to Julian dates, MJD or ISO 8601";
    }
    if (label.days_per_unit) axis.days_per_unit = label.days_per_unit;
    take_zero(column, label, unit, axis);
  }

  void read_time_name(std::size_t column, TimeAxis& axis) const {
    const std::string& name = layout_.names[column];
    TimeLabel label = read_time_label(name);
    if (layout_.time_is_mjd && !label.zero) label.zero = kMjdZero;
    take_zero(column, label, name, axis);
    // In MJD_H the letter is a band, but in time_h it is a unit.
    const bool counts_days = (label.names_date || layout_.time_is_mjd) && label.stem != "unix";
    if (counts_days || axis.days_per_unit || label.days_per_unit.value_or(1) == 1) return;
    axis.days_per_unit = label.days_per_unit;
    axis.presumed = !axis.zero;
  }

  // Journals name a column BJD, and say "BJD - 2457000" or "Modified Julian Date" only here.
  void read_time_description(std::size_t column, TimeAxis& axis) const {
    const std::string& description = declared_[column].description;
    const TimeLabel label = read_time_label(description);
    if (!label.zero || (axis.zero && !label.has_offset)) return;
    // "First seen on JD 2461041" names no origin.
    const std::string packed = replaced_all(with_ascii_signs(description), " ", "");
    const bool subtracts =
        packed.find("-2") != std::string::npos ||
        (*label.zero > kMjdZero && lowercase(packed).find("mjd-") != std::string::npos);
    if (label.has_offset && !subtracts) return;
    if (!axis.zero) {
      axis.presumed = true;
      axis.presumption = "the times are counted from JD " + exact_text(*label.zero) +
                         ", as the description of " + named(column) + " says";
    }
    take_zero(column, label, description, axis);
  }

  Layout& layout_;
  const std::vector<Declaration>& declared_;
  FluxUnit flux_unit_;
};

}  // namespace

void set_conversions(Layout& layout, const std::vector<Declaration>& declared, FluxUnit flux_unit,
                     const std::string& time_system) {
  if (layout.problem.empty()) Converter(layout, declared, flux_unit).convert(time_system);
}

}  // namespace palemap::input
