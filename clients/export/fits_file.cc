#include "palemap/clients/export/fits_file.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "palemap/clients/cfitsio/cfitsio.h"
#include "palemap/clients/export/text.h"

namespace palemap::exports {
namespace {

// Calls a CFITSIO function, whose last parameter is always the status.
template <typename Function, typename... Arguments>
void call(Function function, Arguments... arguments) {
  int status = 0;
  function(arguments..., &status);
  if (status == 0) return;
  std::array<char, FLEN_STATUS> reason{};
  CFITSIO(fits_get_errstatus)(status, reason.data());
  throw std::runtime_error(std::string("CFITSIO: ") + reason.data());
}

template <typename Number>
void write_column(fitsfile* file, int number, std::vector<Number>& values) {
  const int type = std::is_same_v<Number, float>    ? TFLOAT
                   : std::is_same_v<Number, double> ? TDOUBLE
                                                    : TINT;
  call(CFITSIO(fits_write_col), file, type, number, 1, 1, std::ssize(values), values.data());
}

void write_column(fitsfile* file, int number, std::vector<bool>& values) {
  std::vector<char> flags(values.begin(), values.end());
  call(CFITSIO(fits_write_col), file, TLOGICAL, number, 1, 1, std::ssize(flags), flags.data());
}

// As bytes, since CFITSIO limits the length of a cell that it is given as a string.
void write_column(fitsfile* file, int number, std::vector<std::string>& values) {
  LONGLONG row = 0;
  for (std::string& text : values) {
    ++row;
    if (text.empty()) continue;
    call(CFITSIO(fits_write_col), file, TBYTE, number, row, 1, std::ssize(text), text.data());
  }
}

// The column's TFORM. Escapes its text.
std::string prepare(Column& column) {
  auto* texts = std::get_if<std::vector<std::string>>(&column.values);
  if (texts == nullptr) return {"EDJL"[column.values.index()]};
  std::size_t width = 1;
  for (std::string& text : *texts) {
    text = ascii_escaped(text);
    width = std::max(width, text.size());
  }
  return std::to_string(width) + "A";
}

}  // namespace

struct FitsFile::State {
  fitsfile* file = nullptr;
  void* bytes = nullptr;
  std::size_t capacity = 0;

  ~State() {
    int ignored = 0;
    if (file != nullptr) close(file, &ignored);
    std::free(bytes);
  }

  decltype(&fits_close_file) close = CFITSIO(fits_close_file);
};

FitsFile::FitsFile() : state_(std::make_unique<State>()) {
  call(CFITSIO(fits_create_memfile), &state_->file, &state_->bytes, &state_->capacity,
       std::size_t{1} << 16, std::realloc);
  call(CFITSIO(fits_create_img), state_->file, BYTE_IMG, 0, nullptr);
}

FitsFile::~FitsFile() = default;

void FitsFile::add_table(const std::string& name, std::vector<Column> columns) {
  call(CFITSIO(fits_write_chksum), state_->file);
  std::vector<std::string> forms(columns.size());
  std::vector<char*> name_list, form_list, unit_list;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    forms[i] = prepare(columns[i]);
    name_list.push_back(columns[i].name.data());
    form_list.push_back(forms[i].data());
    unit_list.push_back(columns[i].unit.data());
  }
  const LONGLONG rows = std::visit([](auto& v) { return std::ssize(v); }, columns.at(0).values);
  call(CFITSIO(fits_create_tbl), state_->file, BINARY_TBL, rows, static_cast<int>(columns.size()),
       name_list.data(), form_list.data(), unit_list.data(), name.c_str());
  int number = 0;
  for (const Column& column : columns) {
    ++number;
    if (!column.meaning.empty()) set_text("TCOMM" + std::to_string(number), column.meaning, "");
  }
  for (int i = 0; i < number && rows > 0; ++i) {
    std::visit([&](auto& values) { write_column(state_->file, i + 1, values); }, columns[i].values);
  }
}

void FitsFile::set_text(const std::string& key, const std::string& value, const char* comment) {
  // Readers disagree over a quote that comes before a slash or in a value of several cards, and
  // over & there, so only a simple value such as "Barnard's Star b" keeps them.
  constexpr std::size_t kCardRoom = 68;
  std::string text = ascii_escaped(value, "\\");
  if (text.size() + std::ranges::count(text, '\'') > kCardRoom || text.find('/') != text.npos) {
    text = ascii_escaped(value, "\\'&");
  }
  const bool continued = text.size() > kCardRoom;
  if (continued) call(CFITSIO(fits_write_key_longwarn), state_->file);
  call(CFITSIO(fits_write_key_longstr), state_->file, key.c_str(), text.c_str(),
       continued ? "" : comment);
}

void FitsFile::set_number(const std::string& key, double value, const char* comment) {
  call(CFITSIO(fits_write_key), state_->file, TDOUBLE, key.c_str(), &value, comment);
}

void FitsFile::set_integer(const std::string& key, std::int64_t value, const char* comment) {
  call(CFITSIO(fits_write_key_lng), state_->file, key.c_str(), value, comment);
}

void FitsFile::set_flag(const std::string& key, bool value, const char* comment) {
  call(CFITSIO(fits_write_key_log), state_->file, key.c_str(), int{value}, comment);
}

std::string FitsFile::finish() {
  call(CFITSIO(fits_write_chksum), state_->file);
  LONGLONG header_start = 0, data_start = 0, end = 0;
  call(CFITSIO(fits_get_hduaddrll), state_->file, &header_start, &data_start, &end);
  call(state_->close, std::exchange(state_->file, nullptr));
  return {static_cast<const char*>(state_->bytes), static_cast<std::size_t>(end)};
}

}  // namespace palemap::exports
