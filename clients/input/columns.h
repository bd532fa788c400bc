#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "palemap/clients/input/time_axis.h"
#include "palemap/clients/input/units.h"
#include "palemap/core/target.h"

// Which column of a log holds what.
namespace palemap::input {

// A target file's [columns]: palemap's name for a column, and the log's. The log's is empty where
// the file says false: no column is to be taken for it.
using ColumnNames = std::map<std::string, std::string>;

// In the order of SubPoints' members.
inline constexpr std::array<const char*, 4> kSubPointColumns = {
    "sub_observer_lat_deg", "sub_observer_lon_deg", "sub_stellar_lat_deg", "sub_stellar_lon_deg"};

// The star's three, then the observer's.
inline constexpr std::array<const char*, 6> kVectorColumns = {
    "star_x", "star_y", "star_z", "observer_x", "observer_y", "observer_z"};

// The keys of [columns] that may be false.
inline constexpr std::array<const char*, 3> kScreeningColumns = {"quality", "upper_limit",
                                                                 "object"};

// The keys that [columns] may have for this target.
std::vector<std::string> own_column_names(const Target& target);

// From a log's numbers to palemap's: Julian dates, seconds, degrees, au and the flux_unit.
struct Conversions {
  TimeAxis time;
  TimeAxis end;
  std::optional<double> wavelength_um;  // Absent where the log gives no unit.
  double exposure_s = 1;
  std::array<double, 4> sub_points = {1, 1, 1, 1};
  std::array<double, 6> vectors = {1, 1, 1, 1, 1, 1};
  std::vector<FluxScale> flux;
  std::vector<FluxScale> error;
};

// A column that says which values are not to be fitted.
struct Mark {
  enum Kind { kQuality, kLimit };
  Kind kind = kQuality;
  std::size_t column = 0;
  std::optional<std::size_t> pair;  // Which flux column it speaks of. Absent for all of them.
  bool is_reversed = false;         // It is true for those that are to be fitted: "detected".
};

// Indices into a header's names.
struct Layout {
  using Column = std::optional<std::size_t>;

  std::vector<std::string> names;
  std::vector<std::string> name_units;  // For each name, the unit in its brackets.

  Column time;
  Column time_fraction;  // To be added to the time: astropy's time.jd2.
  Column bin_size;       // Where the time is not the middle of its bin.
  Column end;            // Of a visit in a schedule, whose start is the time.
  Column source;
  Column exposure_s;
  std::array<Column, 4> sub_points;
  std::array<Column, 6> vectors;
  // A flux and an error for each band, or one of each beside a filter or a wavelength.
  Column filter;
  Column wavelength;
  std::vector<Column> flux;
  std::vector<Column> error;
  std::vector<Column> upper_error;  // Where `error` is only the lower side.
  // A column, and the one that says where it is masked (NAME.mask) or, unless it is a flux, only a
  // bound (l_NAME).
  std::vector<std::pair<std::size_t, std::size_t>> masks;
  std::vector<std::pair<std::size_t, std::size_t>> bounds;
  std::vector<Mark> marks;
  std::vector<std::size_t> objects;  // Those that say whose light a row holds.

  bool time_is_mjd = false;       // [columns] says so.
  bool names_magnitudes = false;  // The one flux column has a name such as dmag.
  Conversions conversions;        // Set by set_conversions.

  int found = 0;  // How many of the wanted columns the header has.
  // Why rows cannot be read with this header. While it is empty, every needed column is there.
  std::string problem;
  std::vector<std::string> notes;  // Choices that the user should know of.

  bool has_lone_flux() const { return filter || wavelength; }
};

// Names match exactly where they can. Otherwise letter case, punctuation and a unit in brackets are
// ignored, and the usual other names are tried.
Layout find_columns(std::vector<std::string> names, const Target& target,
                    const ColumnNames& renamed);

// Each column that the layout refers to.
std::vector<std::size_t> used_columns(const Layout& layout);

// Whether a column's cells may be arrays: those of a spectrum, and flags.
bool may_hold_list(const Layout& layout, std::size_t column);

// Whether a column's whole numbers name something or are bits, and must not be rounded.
bool holds_identifiers(const Layout& layout, std::size_t column);

// That the log lacks a column that [columns] names.
std::string note_on_absent_column(const std::string& own_name, const std::string& name);

}  // namespace palemap::input
