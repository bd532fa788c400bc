#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "palemap/clients/cfitsio/cfitsio.h"
#include "palemap/clients/input/calendar.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/text.h"

namespace palemap::input {
namespace {

constexpr std::size_t kBlockBytes = 2880;

struct CloseFits {
  void operator()(fitsfile* file) const {
    int status = 0;
    CFITSIO(fits_close_file)(file, &status);
  }
};

struct FitsColumn {
  std::size_t index = 0;
  int type = 0;
  long size = 0;  // Characters, or numbers to be summed.
};

// The file is opened in memory, so that it may come through gzip or a pipe, and so that CFITSIO
// takes nothing in its name for a filter or an address.
class FitsTable : public Table {
 public:
  FitsTable(ByteStream bytes, const TableSettings& settings) : place_{bytes.name(), 0, true} {
    load(bytes);
    find_table(settings);
    CFITSIO(fits_get_num_rowsll)(file_.get(), &rows_, &status_);
    choose_columns();
    if (!layout_.problem.empty()) throw InputError(place_, layout_.problem);
    find_time_zero();
    check();
    for (const std::string& note : layout_.notes) settings.note(describe(place_, note));
  }

  const Layout& layout() const override { return layout_; }
  const Place& place() const override { return place_; }

  bool next(Row& row) override {
    if (place_.line >= rows_) return false;
    ++place_.line;
    row.cells.resize(layout_.names.size());
    for (const FitsColumn& column : columns_) row.cells[column.index] = read_cell(column);
    check();
    return true;
  }

 private:
  void check() const {
    if (status_ == 0) return;
    std::array<char, FLEN_STATUS> text{};
    CFITSIO(fits_get_errstatus)(status_, text.data());
    throw InputError(place_, "the FITS file is damaged or cut short: " + std::string(text.data()));
  }

  void load(ByteStream& bytes) {
    for (std::string chunk; !(chunk = bytes.read()).empty();) {
      if (contents_.size() + chunk.size() > kMaxFitsBytes) {
        throw InputError(place_, "the FITS file is larger than the limit of " +
                                     std::to_string(kMaxFitsBytes >> 20) +
                                     " MiB; split it, or save the table as CSV");
      }
      contents_ += chunk;
    }
    address_ = contents_.data();
    size_ = contents_.size() / kBlockBytes * kBlockBytes;
    fitsfile* file = nullptr;
    CFITSIO(fits_open_memfile)(&file, "log", READONLY, &address_, &size_, 0, nullptr, &status_);
    check();
    file_.reset(file);
  }

  std::optional<double> number_key(const std::string& key) const {
    double value = 0;
    int status = 0;
    CFITSIO(fits_read_key)(file_.get(), TDOUBLE, key.c_str(), &value, nullptr, &status);
    return status == 0 ? std::optional(value) : std::nullopt;
  }

  std::string text_key(const std::string& key) const {
    std::array<char, FLEN_VALUE> value{};
    int status = 0;
    CFITSIO(fits_read_key)(file_.get(), TSTRING, key.c_str(), value.data(), nullptr, &status);
    return value.data();
  }

  void find_table(const TableSettings& settings) {
    layout_.problem = "the FITS file holds no binary table, or is cut short";
    int type = 0;
    int end = 0;
    while (CFITSIO(fits_movrel_hdu)(file_.get(), 1, &type, &end) == 0) {
      if (type != BINARY_TBL) continue;
      int count = 0;
      CFITSIO(fits_get_num_cols)(file_.get(), &count, &status_);
      check();
      std::vector<std::string> names;
      for (int i = 1; i <= count; ++i) names.push_back(text_key("TTYPE" + std::to_string(i)));
      Layout layout = find_columns(std::move(names), settings.target, settings.renamed);
      if (layout.problem.empty() || layout.found >= layout_.found) layout_ = std::move(layout);
      if (layout_.problem.empty()) return check_length();
    }
    throw InputError(place_, layout_.problem);
  }

  void check_length() {
    LONGLONG header_start = 0;
    LONGLONG data_start = 0;
    LONGLONG data_end = 0;
    CFITSIO(fits_get_hduaddrll)(file_.get(), &header_start, &data_start, &data_end, &status_);
    const double bytes = number_key("NAXIS1").value_or(0) * number_key("NAXIS2").value_or(0);
    const std::size_t whole_blocks = contents_.size() / kBlockBytes * kBlockBytes;
    if (static_cast<double>(data_start) + bytes > static_cast<double>(whole_blocks)) {
      throw InputError(place_, "the FITS file is cut short; copy it again");
    }
  }

  void choose_columns() {
    std::vector<Layout::Column> used = {layout_.time, layout_.source, layout_.exposure_s};
    used.insert(used.end(), layout_.sub_points.begin(), layout_.sub_points.end());
    used.insert(used.end(), layout_.flux.begin(), layout_.flux.end());
    used.insert(used.end(), layout_.error.begin(), layout_.error.end());
    for (const Layout::Column& index : used) {
      if (!index) continue;
      const int number = static_cast<int>(*index) + 1;
      int type = 0;
      long repeat = 0;
      long width = 0;
      CFITSIO(fits_get_coltype)(file_.get(), number, &type, &repeat, &width, &status_);
      check();
      const std::string name = "column " + in_quotes(layout_.names[*index]);
      const bool is_text = type == TSTRING;
      const bool is_time = index == layout_.time;
      // astropy keeps a Time as two numbers whose sum is the Julian date.
      const bool one_value = is_text ? width > 0 && std::max(repeat, width) <= long{kMaxLineBytes}
                                     : repeat == 1 || (is_time && repeat == 2);
      if (type < 0 || !one_value || type == TCOMPLEX || type == TDBLCOMPLEX || type == TLOGICAL ||
          type == TBIT) {
        throw InputError(place_, name + " must hold one number or one string in each row");
      }
      if (is_time && type == TFLOAT) {
        throw InputError(place_, name + " holds 32-bit numbers, which round a date to minutes or " +
                                     "hours; save it with 64 bits");
      }
      columns_.push_back({*index, type, is_text ? std::max(repeat, width) : repeat});
      apply_unit(layout_, *index, text_key("TUNIT" + std::to_string(number)));
    }
  }

  // The FITS standard counts a TIME column from a reference date in the header.
  void find_time_zero() {
    if (lowercase(layout_.names[*layout_.time]) != "time" || layout_.time_zero != 0) return;
    for (const std::string key : {"MJDREF", "JDREF", "BJDREF"}) {
      std::optional<double> zero = number_key(key + "I");
      zero = zero ? *zero + number_key(key + "F").value_or(0) : number_key(key);
      if (!zero) continue;
      std::string unit = text_key("TUNIT" + std::to_string(*layout_.time + 1));
      if (unit != "s" && unit != "d") unit = text_key("TIMEUNIT");
      if (unit != "s" && unit != "d") {
        if (*zero == 0 && key != "MJDREF") return;
        throw InputError(place_, "the header has " + key + " but no unit for the time; set " +
                                     "TIMEUNIT to 'd' or 's'");
      }
      layout_.days_per_unit = unit == "s" ? 1.0 / 86400 : 1;
      layout_.time_zero = *zero + (key == "MJDREF" ? kMjdZero : 0) +
                          number_key("TIMEZERO").value_or(0) * layout_.days_per_unit;
      return;
    }
  }

  std::string read_cell(const FitsColumn& column) {
    const int number = static_cast<int>(column.index) + 1;
    int any_missing = 0;
    if (column.type == TSTRING) {
      std::string text(column.size + 1, '\0');
      char* start = text.data();
      char missing = '\0';
      read_column_(file_.get(), TSTRING, number, place_.line, 1, 1, &missing, &start, &any_missing,
                   &status_);
      return std::string(trimmed(start));
    }
    // CFITSIO's check for missing values would take infinity for one, and so hide a bad row.
    double missing = column.type == TFLOAT || column.type == TDOUBLE ? 0 : std::nan("");
    std::array<double, 2> parts{};
    read_column_(file_.get(), TDOUBLE, number, place_.line, 1, column.size, &missing, parts.data(),
                 &any_missing, &status_);
    return exact_text(parts[0] + parts[1]);
  }

  decltype(&fits_read_col) read_column_ = CFITSIO(fits_read_col);
  Place place_;
  std::string contents_;
  void* address_ = nullptr;  // CFITSIO keeps pointers to these two.
  std::size_t size_ = 0;
  std::unique_ptr<fitsfile, CloseFits> file_;
  int status_ = 0;
  LONGLONG rows_ = 0;
  Layout layout_;
  std::vector<FitsColumn> columns_;
};

}  // namespace

std::unique_ptr<Table> open_fits_table(ByteStream bytes, const TableSettings& settings) {
  return std::make_unique<FitsTable>(std::move(bytes), settings);
}

}  // namespace palemap::input
