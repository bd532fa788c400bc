#include "palemap/clients/input/fits_time.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/time_label.h"
#include "palemap/clients/input/vocabulary.h"

namespace palemap::input {
namespace {

constexpr double kSecond = 1.0 / 86400;

class FitsTime {
 public:
  FitsTime(const FitsTimeColumn& column, Layout& layout)
      : column_(column), layout_(layout), axis_(layout.conversions.time) {}

  void apply() {
    const std::string& name = layout_.names[*layout_.time];
    const bool is_named_time = lowercase(name) == "time";
    const bool is_typed = column_.keyword(own("TCTYP")).has_value();
    // §9.8.1 and §9.3: the reference and the unit are not for a column of JD or MJD.
    const bool is_date = read_time_label(name).names_date || layout_.time_is_mjd;
    if (column_.is_pair && is_typed) axis_.zero.reset();  // astropy's Time, whatever its name.
    if (!column_.is_text && (is_named_time || (is_typed && (column_.is_pair || !is_date)))) {
      read_place();
      apply_reference();
      apply_column_scale();
      apply_offset();
    }
    const bool is_starts = layout_.bin_size.has_value();
    if (!is_starts && (is_named_time || !column_named("time"))) apply_binning();
  }

 private:
  void fail(const std::string& problem) {
    if (layout_.problem.empty()) layout_.problem = problem;
  }

  // The time column's own keyword.
  std::string own(const std::string& stem) const {
    return stem + std::to_string(*layout_.time + 1);
  }

  Layout::Column column_named(std::string_view name) const {
    for (std::size_t i = 0; i < layout_.names.size(); ++i) {
      if (lowercase(layout_.names[i]) == name) return i;
    }
    return std::nullopt;
  }

  std::optional<long double> number(const std::string& keyword) {
    const std::optional<std::string> value = column_.keyword(keyword);
    if (!value) return std::nullopt;
    std::string text = replaced_all(lowercase(trimmed(*value)), "d", "e");
    if (text.starts_with('+')) text.erase(0, 1);
    long double parsed = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), parsed);
    if (error == std::errc() && end == text.data() + text.size() && std::abs(parsed) < 1e30) {
      return parsed;
    }
    fail(keyword + " is " + in_quotes(*value) + ", which is not a number");
    return std::nullopt;
  }

  // §9.2.2: two parts override the whole, and the whole overrides one part.
  std::optional<long double> number_in_parts(const std::string& keyword, const std::string& stem) {
    const auto whole = number(keyword);
    const auto integer = number(stem + "I");
    const auto fraction = number(stem + "F");
    if (integer && fraction) return *integer + *fraction;
    if (whole) return whole;
    if (fraction.value_or(0) != 0) fail("the header has " + stem + "F but no " + stem + "I");
    return integer;
  }

  std::optional<double> days_in(const std::string& keyword) {
    const std::optional<std::string> unit = column_.keyword(keyword);
    if (!unit) return std::nullopt;
    const std::optional<double> seconds = seconds_in(*unit);
    const TimeLabel label = read_time_label(*unit);
    if (!seconds && label.understood && label.names_date && !label.zero) return 1;
    if (!seconds) fail(keyword + " is " + in_quotes(*unit) + "; use s, min, h, d, a or cy");
    return seconds.value_or(0) / 86400;
  }

  // §9.3: the unit of the header's own times.
  double header_days(const std::string& keyword) {
    if (const std::optional<double> days = days_in("TIMEUNIT")) return *days;
    layout_.notes.push_back("the header has no TIMEUNIT, so " + keyword + " is read as seconds");
    return kSecond;
  }

  // §9.2.2: as a Julian date, from the first of these keywords that the header has.
  std::optional<long double> reference() {
    if (const auto mjd = number_in_parts("MJDREF", "MJDREF")) return *mjd + kMjdZero;
    if (const auto jd = number_in_parts("JDREF", "JDREF")) return jd;
    if (const auto bjd = number_in_parts("BJDREF", "BJDREF")) return bjd;
    const std::optional<std::string> text = column_.keyword("DATEREF");
    if (!text) return std::nullopt;
    const std::optional<double> date = julian_date_of_day_or_time(*text);
    if (!date) fail("DATEREF is " + in_quotes(*text) + ", which is not an ISO 8601 date");
    return date;
  }

  // §9.2.3, and the OGIP's TIMEREF.
  void read_place() {
    const std::string place = lowercase(column_.keyword(own("TRPOS"))
                                            .value_or(column_.keyword("TREFPOS").value_or(
                                                column_.keyword("TIMEREF").value_or(""))));
    if (place.starts_with("bar") || place == "solarsystem") axis_.is_barycentric = true;
  }

  void apply_reference() {
    const std::optional<long double> zero = reference();
    if (axis_.zero) {
      // The column's unit has named an origin. A plain MJD needs no reference.
      if (zero.value_or(0) != 0 && *axis_.zero != kMjdZero && !same_origin(*zero, *axis_.zero)) {
        fail("the time's unit counts from JD " + exact_text(static_cast<double>(*axis_.zero)) +
             ", but the header from JD " + exact_text(static_cast<double>(*zero)) +
             "; correct one");
      }
      return;
    }
    const bool has_unit = axis_.days_per_unit || column_.keyword(own("TCUNI"));
    if (!has_unit) axis_.days_per_unit = days_in("TIMEUNIT");
    if (zero.value_or(0) != 0) {
      axis_.zero = zero;
      if (!has_unit && !axis_.days_per_unit) assume_seconds();
      return;
    }
    // Many tables hold plain Julian dates, whatever their header says.
    axis_.presumed = true;
    const bool follows_standard =
        column_.keyword("TIMESYS") || column_.keyword("TIMEUNIT") || column_.keyword(own("TCTYP"));
    if (zero || !follows_standard) return;
    axis_.zero = kMjdZero;
    axis_.presumption =
        "the header has no MJDREF, JDREF or DATEREF, so the times are counted from MJD 0, as the "
        "FITS standard prescribes";
  }

  // The standard's default. But days whose unit was forgotten would all fall into one hour.
  void assume_seconds() {
    constexpr double kTenYearsOfDays = 3653;
    axis_.days_per_unit = kSecond;
    if (column_.span() * std::abs(number(own("TCDLT")).value_or(1)) < kTenYearsOfDays) {
      fail("the header gives no unit for the times, which could be seconds or days; set TIMEUNIT");
    }
    layout_.notes.emplace_back("the header has no TIMEUNIT, so the times are read as seconds");
  }

  // §8.2: time = TCRVL + TCDLT · (number − TCRPX), in TCUNI.
  void apply_column_scale() {
    const std::optional<long double> step = number(own("TCDLT"));
    const std::optional<double> own_days = days_in(own("TCUNI"));
    if (own_days && axis_.days_per_unit && own_days != axis_.days_per_unit && !step) {
      fail(own("TUNIT") + " and " + own("TCUNI") + " give the time two units; correct one");
    }
    if (step == 0) fail(own("TCDLT") + " is 0, which gives every row the same time");
    const double days = own_days.value_or(axis_.days_per_unit.value_or(1));
    const long double at_zero =
        number(own("TCRVL")).value_or(0) - step.value_or(1) * number(own("TCRPX")).value_or(0);
    axis_.offset_days += static_cast<double>(at_zero * days);
    axis_.days_per_unit = static_cast<double>(step.value_or(1) * days);
  }

  // §9.4.1. TIMEZERO is the older name of TIMEOFFS.
  void apply_offset() {
    const long double offset = number("TIMEOFFS").value_or(0);
    const long double older = number_in_parts("TIMEZERO", "TIMEZER").value_or(0);
    if (offset != 0 && older != 0 && offset != older) {
      fail("TIMEOFFS and TIMEZERO give the time two offsets; keep one");
    }
    if (offset != 0) {
      axis_.offset_days += static_cast<double>(offset * header_days("TIMEOFFS"));
    } else if (older != 0) {
      axis_.offset_days += static_cast<double>(older * header_days("TIMEZERO"));
    }
  }

  // §9.4.2: a stamp is at the fraction TIMEPIXR of a bin of length TIMEDEL, which may be a column.
  void apply_binning() {
    const auto place = static_cast<double>(number("TIMEPIXR").value_or(0.5));
    if (place == 0.5) return;
    if (place < 0 || place > 1) fail("TIMEPIXR is " + exact_text(place) + ", not from 0 to 1");
    if (const Layout::Column sizes = column_named("timedel")) {
      const std::optional<double> days = days_in("TUNIT" + std::to_string(*sizes + 1));
      layout_.bin_size = sizes;
      axis_.bin_days = (0.5 - place) * (days ? *days : header_days("TIMEDEL"));
    } else if (const auto size = number("TIMEDEL"); size && *size >= 0) {
      axis_.centre_days = (0.5 - place) * static_cast<double>(*size) * header_days("TIMEDEL");
    } else {
      fail("TIMEPIXR says that the times are not at mid-exposure, but no TIMEDEL gives the length");
    }
  }

  const FitsTimeColumn& column_;
  Layout& layout_;
  TimeAxis& axis_;
};

}  // namespace

void apply_fits_time(const FitsTimeColumn& column, Layout& layout) {
  if (layout.problem.empty()) FitsTime(column, layout).apply();
}

std::optional<std::string> time_system_in(std::string_view line) {
  constexpr std::string_view kKeyword = "TIMESYS";
  const std::size_t at = line.find(kKeyword);
  if (at == std::string_view::npos) return std::nullopt;
  std::string_view value = line.substr(at + kKeyword.size());
  value.remove_prefix(std::min(value.find_first_not_of(" =:'\""), value.size()));
  const std::string scale = lowercase(value.substr(0, value.find_first_of(" ,/}('\"")));
  return meaning_of("time_scale", scale) ? std::optional(scale) : std::nullopt;
}

std::optional<std::string> note_on_unread_time_keyword(std::string_view line) {
  for (const std::string_view keyword : {"TIMEOFFS", "TIMEZERO", "TIMEZERI", "TIMEPIXR"}) {
    const std::size_t at = line.find(keyword);
    if (at == std::string_view::npos) continue;
    std::string_view value = line.substr(at + keyword.size());
    value.remove_prefix(std::min(value.find_first_not_of(" =:'\"+"), value.size()));
    double number = 0;
    if (std::from_chars(value.data(), value.data() + value.size(), number).ec != std::errc() ||
        number == (keyword == "TIMEPIXR" ? 0.5 : 0)) {
      continue;
    }
    return std::string(keyword) +
           " is applied only in a FITS file; check that the times here are those of mid-exposure";
  }
  return std::nullopt;
}

}  // namespace palemap::input
