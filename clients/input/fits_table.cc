#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "palemap/clients/cfitsio/cfitsio.h"
#include "palemap/clients/input/declarations.h"
#include "palemap/clients/input/fits_time.h"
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
  long size = 0;               // Characters, or numbers to be summed.
  bool is_identifier = false;  // Whole numbers that name something, and must not be rounded.
};

// A whole number without a point or an exponent, as an integer column would give it.
std::string identifier_text(double number) {
  if (std::isnan(number)) return "";
  const bool is_whole = std::abs(number) < 0x1p53 && number == std::floor(number);
  return is_whole ? std::to_string(static_cast<std::int64_t>(number)) : exact_text(number);
}

bool is_integer_type(int type) {
  constexpr std::array kTypes = {TBYTE, TSBYTE, TSHORT, TUSHORT,   TINT,
                                 TUINT, TLONG,  TULONG, TLONGLONG, TULONGLONG};
  return std::find(kTypes.begin(), kTypes.end(), type) != kTypes.end();
}

// The file is opened in memory, so that it may come through gzip or a pipe, and so that CFITSIO
// takes nothing in its name for a filter or an address.
class FitsTable : public Table {
 public:
  FitsTable(ByteStream bytes, const TableSettings& settings) : place_{bytes.name(), 0, true} {
    load(bytes);
    find_table(settings);
    CFITSIO(fits_get_num_rowsll)(file_.get(), &rows_, &status_);
    choose_columns();
    read_declarations(settings.target.flux_unit);
    choose_columns();  // The time keywords may have added one.
    announce(layout_, place_, settings);
    if (has_later_table(settings)) settings.note(describe(place_, kLaterTableNote));
    check();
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

  // The table's own value or, where it says that it inherits them, the primary header's.
  std::optional<std::string> inherited_key(const std::string& key) {
    std::string value = text_key(key);
    if (value.empty() && text_key("INHERIT") == "T") {
      const int table = current_hdu();
      move_to(1);
      value = text_key(key);
      move_to(table);
    }
    return value.empty() ? std::nullopt : std::optional(value);
  }

  int current_hdu() const {
    int number = 0;
    return CFITSIO(fits_get_hdu_num)(file_.get(), &number);
  }

  void move_to(int hdu) { CFITSIO(fits_movabs_hdu)(file_.get(), hdu, nullptr, &status_); }

  // Moves on to the next binary table.
  std::optional<Layout> next_table(const TableSettings& settings) {
    int type = 0;
    int end = 0;
    while (CFITSIO(fits_movrel_hdu)(file_.get(), 1, &type, &end) == 0) {
      if (type != BINARY_TBL) continue;
      int count = 0;
      CFITSIO(fits_get_num_cols)(file_.get(), &count, &status_);
      check();
      std::vector<std::string> names;
      for (int i = 1; i <= count; ++i) names.push_back(text_key("TTYPE" + std::to_string(i)));
      return find_columns(std::move(names), settings.target, settings.renamed);
    }
    return std::nullopt;
  }

  void find_table(const TableSettings& settings) {
    layout_.problem = "the FITS file holds no binary table, or is cut short";
    while (std::optional<Layout> layout = next_table(settings)) {
      if (layout->problem.empty() || layout->found >= layout_.found) layout_ = std::move(*layout);
      if (layout_.problem.empty()) return check_length();
    }
    throw InputError(place_, layout_.problem);
  }

  bool has_later_table(const TableSettings& settings) {
    const int table = current_hdu();
    std::optional<Layout> layout = next_table(settings);
    while (layout && !layout->problem.empty()) layout = next_table(settings);
    move_to(table);
    return layout.has_value();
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

  FitsColumn column_at(std::size_t index) {
    const int number = static_cast<int>(index) + 1;
    int type = 0;
    int scaled_type = 0;  // After TSCAL and TZERO.
    long repeat = 0;
    long width = 0;
    CFITSIO(fits_get_eqcoltype)(file_.get(), number, &scaled_type, &repeat, &width, &status_);
    CFITSIO(fits_get_coltype)(file_.get(), number, &type, &repeat, &width, &status_);
    check();
    const bool is_text = type == TSTRING;
    // astropy keeps a Time as two numbers whose sum is the Julian date.
    const bool one_value = is_text ? width > 0 && std::max(repeat, width) <= long{kMaxLineBytes}
                                   : repeat == 1 || (index == layout_.time && repeat == 2);
    const bool is_mask = std::any_of(layout_.masks.begin(), layout_.masks.end(),
                                     [&](const auto& pair) { return pair.second == index; });
    if (type < 0 || !one_value || type == TCOMPLEX || type == TDBLCOMPLEX || type == TBIT ||
        (type == TLOGICAL && !is_mask)) {
      throw InputError(place_, not_one_value(layout_.names[index]));
    }
    const bool is_identifier = index == layout_.source || index == layout_.filter;
    if (is_identifier && is_integer_type(type)) type = scaled_type;
    return {index, type, is_text ? std::max(repeat, width) : repeat, is_identifier};
  }

  void choose_columns() {
    columns_.clear();
    for (const std::size_t index : used_columns(layout_)) columns_.push_back(column_at(index));
  }

  void read_declarations(FluxUnit flux_unit) {
    std::vector<Declaration> declared(layout_.names.size());
    for (const FitsColumn& column : columns_) {
      declared[column.index] = {.unit = text_key("TUNIT" + std::to_string(column.index + 1)),
                                .is_float32 = column.type == TFLOAT};
    }
    set_conversions(layout_, declared, flux_unit);
    const FitsColumn time = column_at(*layout_.time);
    apply_fits_time({.keyword = [this](const std::string& key) { return inherited_key(key); },
                     .is_pair = time.type != TSTRING && time.size == 2,
                     .is_text = time.type == TSTRING,
                     .span = [&] { return span_of(time); }},
                    layout_);
  }

  double span_of(const FitsColumn& column) {
    double least = std::numeric_limits<double>::infinity();
    double most = -least;
    for (LONGLONG row = 1; row <= rows_; ++row) {
      const double number = read_number(column, row);
      least = std::fmin(least, number);
      most = std::fmax(most, number);
    }
    return most - least;
  }

  // Returns false for a null. Nulls are not looked for while `null` is 0.
  template <typename Value>
  bool read(const FitsColumn& column, int type, LONGLONG row, long count, Value null, void* into) {
    int any_null = 0;
    read_column_(file_.get(), type, static_cast<int>(column.index) + 1, row, 1, count, &null, into,
                 &any_null, &status_);
    return any_null == 0;
  }

  double read_number(const FitsColumn& column, LONGLONG row) {
    // CFITSIO's check for missing values would take infinity for one, and so hide a bad row.
    const double null = column.type == TFLOAT || column.type == TDOUBLE ? 0 : std::nan("");
    std::array<double, 2> parts{};
    read(column, TDOUBLE, row, column.size, null, parts.data());
    return parts[0] + parts[1];
  }

  template <typename Integer>
  std::string read_integer(const FitsColumn& column, int type) {
    Integer value = 0;
    return read(column, type, place_.line, 1, Integer{1}, &value) ? std::to_string(value) : "";
  }

  std::string read_cell(const FitsColumn& column) {
    if (column.type == TSTRING) {
      std::string text(column.size + 1, '\0');
      char* start = text.data();
      read(column, TSTRING, place_.line, 1, '\0', &start);
      return std::string(trimmed(start));
    }
    if (column.type == TLOGICAL) {
      char flag = 0;
      read(column, TLOGICAL, place_.line, 1, '\0', &flag);
      return flag != 0 ? "T" : "F";
    }
    if (column.is_identifier && column.type == TULONGLONG) {
      return read_integer<ULONGLONG>(column, TULONGLONG);
    }
    if (column.is_identifier && is_integer_type(column.type)) {
      return read_integer<LONGLONG>(column, TLONGLONG);
    }
    const double number = read_number(column, place_.line);
    return column.is_identifier ? identifier_text(number) : exact_text(number);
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
