#include "palemap/clients/input/row_screen.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/numbers.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/vocabulary.h"

namespace palemap::input {
namespace {

// Catalogues write 99, 99.999 or -99 for no magnitude, and 9.999 or 99 for no error.
constexpr double kNoMagnitude = 90;
constexpr double kNoMagnitudeError = 9;

constexpr const char* kQualityRemedy =
    "; under [columns], quality_mask names the bits that matter, and quality = false ignores flags";
constexpr const char* kLimitRemedy =
    "; if the fluxes are measurements all the same, set upper_limit = false under [columns]";

// A whole number, in decimal or hexadecimal, with every one of its 64 bits.
std::optional<std::uint64_t> bits_in(std::string_view cell) {
  const bool is_hex = cell.starts_with("0x") || cell.starts_with("0X");
  const char* const end = cell.data() + cell.size();
  std::uint64_t bits = 0;
  const auto [stop, error] =
      std::from_chars(cell.data() + (is_hex ? 2 : 0), end, bits, is_hex ? 16 : 10);
  if (error == std::errc() && stop == end) return bits;
  const std::optional<double> number = NumberReader().read(cell);
  if (!number || *number != std::floor(*number) || std::abs(*number) >= 0x1p63) return std::nullopt;
  return static_cast<std::int64_t>(*number);
}

bool has_limit_sign(std::string_view cell) {
  return cell.starts_with('<') || cell.starts_with('>') || cell.starts_with("≤") ||
         cell.starts_with("≥") || cell.starts_with("≲") || cell.starts_with("≳");
}

}  // namespace

RowScreen::RowScreen(const Table& table, const TargetFile& file,
                     std::function<void(const std::string&)> note)
    : table_(table),
      quality_mask_(file.quality_mask),
      only_object_(file.only_object),
      note_(std::move(note)) {}

bool RowScreen::leave_out(Reason reason, const Cells& cells, std::size_t column,
                          const char* remedy) {
  if (counts_[reason]++ > 0) return false;
  columns_[reason] = in_quotes(table_.layout().names[column]);
  const std::array<const char*, kReasons> kinds = {"a flagged row", "a flagged value", "a limit",
                                                   "a row of another object"};
  note_(describe(table_.place(), std::string(kinds[reason]) +
                                     " is left out, as is each later one: " + columns_[reason] +
                                     " is " + in_quotes(cells[column]) + remedy));
  return false;
}

bool RowScreen::is_of_planet(const Cells& cells) {
  const std::vector<std::size_t>& columns = table_.layout().objects;
  if (columns.empty()) return true;
  const auto is_chosen = [&](std::size_t column) { return cells[column] == only_object_; };
  if (only_object_ && std::ranges::none_of(columns, is_chosen)) {
    return leave_out(kOtherObject, cells, columns[0], "");
  }
  for (const std::size_t column : columns) {
    if (marks_missing(cells[column])) continue;
    const std::string& name = table_.layout().names[column];
    const std::string& first = objects_.try_emplace(lowercase(name), cells[column]).first->second;
    if (first == cells[column]) continue;
    throw InputError(table_.place(),
                     in_quotes(name) + " is " + in_quotes(cells[column]) + " here and " +
                         in_quotes(first) +
                         " above, but a log holds one planet's light. Choose it under [columns] in "
                         "the target file, as only_object = " +
                         in_quotes(first) + ", or set object = false there if all are that planet");
  }
  return true;
}

bool RowScreen::is_flagged(const Mark& mark, const std::string& cell) const {
  if (cell == "0") return mark.is_reversed;
  if (is_list(cell)) {
    const auto flags = [&](const std::string& item) {
      return is_list(item) || is_flagged(mark, item);
    };
    return std::ranges::any_of(list_items(cell), flags);
  }
  if (marks_missing(cell)) return false;
  if (const std::optional<std::uint64_t> bits = bits_in(cell)) {
    return mark.is_reversed ? *bits == 0 : (*bits & quality_mask_.value_or(*bits)) != 0;
  }
  const std::string word = lowercase(cell);
  if (meaning_of("sound", word)) return false;
  return meaning_of("truth", word) != (mark.is_reversed ? "yes" : "no");
}

// A column of limits either says which fluxes are limits, or gives each row's own limit.
bool RowScreen::is_limit(const Mark& mark, const Cells& cells, std::size_t pair) const {
  const std::string& cell = cells[mark.column];
  if (marks_missing(cell)) return false;
  const std::optional<double> number = NumberReader().read(cell);
  if (!number) {
    const std::string word = lowercase(cell);
    if (const auto truth = meaning_of("truth", word)) return (truth == "yes") != mark.is_reversed;
    return !meaning_of("measured", word);
  }
  if (mark.is_reversed) return *number == 0;
  if (*number == 0 || std::abs(*number) == 1) return *number != 0;
  const Layout& layout = table_.layout();
  const Layout::Column& error = layout.error[pair];
  return NumberReader().read(cells[*layout.flux[pair]]) == number ||
         (error && marks_missing(cells[*error]));
}

bool RowScreen::stands_for_no_magnitude(const Cells& cells, std::size_t column, bool is_error,
                                        std::size_t pair) const {
  const Conversions& conversions = table_.layout().conversions;
  const double factor = (is_error ? conversions.error : conversions.flux)[pair].factor;
  const double magnitudes = factor * NumberReader().read(cells[column]).value_or(0);
  return std::isfinite(magnitudes) &&
         std::abs(magnitudes) >= (is_error ? kNoMagnitudeError : kNoMagnitude);
}

bool RowScreen::admits_row(const Cells& cells, bool by_channel) {
  for (const Mark& mark : table_.layout().marks) {
    const std::string& cell = cells[mark.column];
    if (mark.kind != Mark::kQuality || mark.pair || (by_channel && is_list(cell))) continue;
    if (is_flagged(mark, cell)) return leave_out(kFlaggedRow, cells, mark.column, kQualityRemedy);
  }
  return true;
}

bool RowScreen::admits_value(const Cells& cells, std::size_t pair) {
  const Layout& layout = table_.layout();
  for (const Mark& mark : layout.marks) {
    if (mark.pair.value_or(pair) != pair) continue;
    if (mark.kind == Mark::kQuality && is_flagged(mark, cells[mark.column])) {
      return leave_out(kFlaggedValue, cells, mark.column, kQualityRemedy);
    }
    if (mark.kind == Mark::kLimit && is_limit(mark, cells, pair)) {
      const bool is_sign = has_limit_sign(cells[mark.column]);
      return leave_out(kLimit, cells, mark.column, is_sign ? "" : kLimitRemedy);
    }
  }
  const std::size_t flux = *layout.flux[pair];
  if (has_limit_sign(cells[flux])) return leave_out(kLimit, cells, flux, "");
  if (layout.conversions.flux[pair].law != FluxScale::kMagnitudes) return true;
  for (const Layout::Column& column : {layout.flux[pair], layout.error[pair]}) {
    if (column && stands_for_no_magnitude(cells, *column, column != flux, pair)) {
      return leave_out(kLimit, cells, *column, ", as catalogues mark what was not detected");
    }
  }
  return true;
}

bool RowScreen::report(const Place& file) {
  const auto counts = std::exchange(counts_, {});
  const std::array<std::string, kReasons> texts = {
      counted(counts[kFlaggedRow], "row") + " flagged in " + columns_[kFlaggedRow],
      counted(counts[kFlaggedValue], "flagged value"), counted(counts[kLimit], "limit"),
      counted(counts[kOtherObject], "row") + " whose " + columns_[kOtherObject] + " is not " +
          in_quotes(only_object_.value_or(""))};
  for (int reason = 0; reason < kReasons; ++reason) {
    if (counts[reason] > 0) note_(describe(file, "left out " + texts[reason]));
  }
  return std::ranges::any_of(counts, [](std::int64_t count) { return count > 0; });
}

}  // namespace palemap::input
