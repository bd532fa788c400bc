// A table in HDF5 is a dataset of records, as astropy and PyTables write it, or a group with a
// dataset for each column, as h5py and xarray do.
#include <algorithm>
#include <map>
#include <utility>

#include "palemap/clients/input/cells.h"
#include "palemap/clients/input/ecsv.h"
#include "palemap/clients/input/fits_time.h"
#include "palemap/clients/input/hdf5_columns.h"
#include "palemap/clients/input/hdf5_library.h"
#include "palemap/clients/input/table.h"
#include "palemap/clients/input/text.h"
#include "palemap/clients/input/trial.h"

namespace palemap::input {
namespace {

// Where astropy keeps the header that it would give an ECSV file.
constexpr std::string_view kMetaSuffix = ".__table_column_meta__";

// A column's values, and where each row's are among them.
struct Cells {
  Hdf5Column values;
  std::size_t row_step = 1;
  std::optional<std::size_t> channels;  // Absent unless each row has a list.
  std::size_t channel_step = 1;

  std::string at(std::size_t row) const {
    if (!channels) return values.cell(row * row_step);
    std::vector<std::string> items;
    items.reserve(*channels);
    for (std::size_t i = 0; i < *channels; ++i) {
      items.push_back(values.cell(row * row_step + i * channel_step));
    }
    return list_cell(items);
  }
};

struct StoredTable {
  Layout layout;
  Place place;
  std::size_t rows = 0;
  std::map<std::size_t, Cells> columns;
};

struct Candidate {
  std::string path;
  bool is_group = false;
  std::vector<std::string> names;
};

std::string first_text(hid_t object, std::initializer_list<const char*> attributes) {
  for (const char* attribute : attributes) {
    if (const auto text = hdf5_text(object, attribute)) return *text;
  }
  return "";
}

// Finds the tables of a file, and reads the columns that are used.
class Loader {
 public:
  Loader(std::string& contents, const Place& file, const TableSettings& settings)
      : place_(file), settings_(settings), file_(open(contents)) {
    // gzip packs by at most 1,032 to 1, and a byte may become a number of eight.
    constexpr std::size_t kLargestRatio = 10000;
    bytes_left_ = std::min(kMaxBinaryBytes, kLargestRatio * contents.size());
    if (file_.id() < 0) throw InputError(file, kHdf5Damaged);
  }

  std::vector<StoredTable> load() {
    TableChoice choice(place_.file, "the HDF5 file holds no table", settings_.note);
    std::vector<StoredTable> tables;
    bool is_from_pandas = false;
    for (const Candidate& candidate : candidates()) {
      const std::string name = "table " + in_quotes(candidate.path);
      StoredTable table{settings_.find_columns(candidate.names)};
      is_from_pandas = is_from_pandas || hdf5_text(object(candidate.path).id(), "pandas_type");
      if (!choice.wants(table.layout, name)) continue;
      read_columns(candidate, table);
      table.place = choice.accept(table.layout, name);
      tables.push_back(std::move(table));
    }
    if (tables.empty() && is_from_pandas) {
      throw InputError(place_,
                       "this HDF5 file is in pandas's own layout; save the table as CSV: "
                       "pandas.read_hdf(FILE).to_csv(\"log.csv\")");
    }
    choice.check_any(has_image_cube_);
    return tables;
  }

 private:
  // In memory, so that the file may come through gzip or a pipe. The name must be no file's.
  static hid_t open(std::string& contents) {
    const Hdf5Handle access(HDF5(H5Pcreate)(*HDF5(H5P_CLS_FILE_ACCESS_ID_g)));
    HDF5(H5Pset_fapl_core)(access.id(), contents.size(), false);
    HDF5(H5Pset_file_image)(access.id(), contents.data(), contents.size());
    static int opened = 0;  // The library would take a second file of one name for the first.
    const std::string name = "/dev/null/" + std::to_string(++opened);
    return HDF5(H5Fopen)(name.c_str(), kHdf5ReadOnly, access.id());
  }

  Hdf5Handle object(const std::string& path) const {
    Hdf5Handle opened(HDF5(H5Oopen)(file_.id(), path.c_str(), H5P_DEFAULT));
    if (opened.id() < 0) throw InputError(place_, kHdf5Damaged);
    return opened;
  }

  // Links to other places and files are not followed.
  void find_paths() {
    const auto add = [](hid_t, const char* name, const H5L_info_t* link, void* paths) {
      if (link->type == H5L_TYPE_HARD) {
        static_cast<std::set<std::string>*>(paths)->insert(std::string("/") + name);
      }
      return 0;
    };
    if (HDF5(H5Lvisit)(file_.id(), H5_INDEX_NAME, H5_ITER_INC, add, &paths_) < 0) {
      throw InputError(place_, kHdf5Damaged);
    }
  }

  std::vector<Candidate> candidates() {
    find_paths();
    std::map<std::string, Candidate> found;
    for (const std::string& path : paths_) {
      const Hdf5Handle dataset = object(path);
      if (HDF5(H5Iget_type)(dataset.id()) != H5I_DATASET || path.ends_with(kMetaSuffix)) continue;
      const Hdf5Handle space(HDF5(H5Dget_space)(dataset.id()));
      if (HDF5(H5Sget_simple_extent_ndims)(space.id()) > 2) has_image_cube_ = true;
      const Hdf5Handle type(HDF5(H5Dget_type)(dataset.id()));
      const bool has_records = HDF5(H5Tget_class)(type.id()) == H5T_COMPOUND;
      const std::size_t slash = path.rfind('/');
      const std::string table = has_records ? path : path.substr(0, slash + 1);
      std::vector<std::string>& names =
          found.try_emplace(table, Candidate{table, !has_records}).first->second.names;
      if (!has_records) names.push_back(path.substr(slash + 1));
      for (int i = 0; has_records && i < HDF5(H5Tget_nmembers)(type.id()); ++i) {
        char* name = HDF5(H5Tget_member_name)(type.id(), i);
        names.emplace_back(name == nullptr ? "" : name);
        HDF5(H5free_memory)(name);
      }
      if (names.size() > kMaxColumns) throw InputError(place_, too_many_columns());
    }
    std::vector<Candidate> all;
    all.reserve(found.size());
    for (auto& [path, candidate] : found) all.push_back(std::move(candidate));
    return all;
  }

  std::vector<Declaration> astropy_declarations(const Candidate& table, std::string& time_system) {
    EcsvHeader header;
    const std::string path = table.path + std::string(kMetaSuffix);
    if (table.is_group || !paths_.contains(path)) return header.declarations(table.names);
    const auto lines = read_hdf5_column(object(path).id(), std::nullopt, bytes_left_, place_);
    header.read_comment("# %ECSV", place_);
    for (const std::string& line : lines ? lines->texts : std::vector<std::string>()) {
      header.read_comment("# " + line, place_);
      if (const auto scale = time_system_in(line)) time_system = *scale;
      if (const auto note = note_on_unread_time_keyword(line))
        settings_.note(describe(place_, *note));
    }
    return header.declarations(table.names);
  }

  Hdf5Column read_column(const Candidate& table, const std::string& name, Declaration& declared) {
    const Place place{place_.file + ", column " + in_quotes(name)};
    const Hdf5Handle dataset = object(table.is_group ? table.path + name : table.path);
    std::optional<Hdf5Column> column = read_hdf5_column(
        dataset.id(), table.is_group ? std::nullopt : std::optional(name), bytes_left_, place);
    if (!column) throw InputError(place_, not_one_value(name));
    for (std::string& text : column->texts) text = trimmed(text);
    if (table.is_group) {
      declared = {.unit = first_text(dataset.id(), {"unit", "units", "Unit", "Units", "UNIT"}),
                  .description = first_text(dataset.id(), {"description", "long_name"}),
                  .time_scale = first_text(dataset.id(), {"time_scale", "scale", "TIMESYS"})};
      column->null = hdf5_number(dataset.id(), "_FillValue");
      for (const char* packing : {"scale_factor", "add_offset"}) {
        if (!hdf5_number(dataset.id(), packing)) continue;
        throw InputError(place, std::string("it is packed with ") + packing + "; save it unpacked");
      }
    }
    declared.is_float32 = column->is_float32;
    return std::move(*column);
  }

  // A value for each row or for all, a list for each row, or one list of wavelengths for all.
  void arrange(std::size_t index, StoredTable& table) const {
    Layout& layout = table.layout;
    Cells& cells = table.columns.at(index);
    const std::vector<std::size_t>& shape = cells.values.shape;
    const bool has_spectra =
        layout.has_lone_flux() && table.columns.at(layout.flux[0].value()).values.shape.size() == 2;
    if (shape.empty()) {
      cells.row_step = 0;
    } else if (shape.size() == 1 && index == layout.wavelength && has_spectra) {
      cells.row_step = 0;
      cells.channels = shape[0];
    } else if (shape.size() == 2 && !may_hold_list(layout, index)) {
      if (shape != std::vector<std::size_t>{table.rows, 1}) {
        throw InputError(place_, not_one_value(layout.names[index]));
      }
    } else if (shape.size() == 2 && shape[0] == table.rows) {
      cells.channels = cells.row_step = shape[1];
    } else if (shape.size() == 2 && shape[1] == table.rows) {
      cells.channels = shape[0];
      cells.channel_step = table.rows;
    } else if (shape[0] != table.rows && index == layout.wavelength && layout.filter) {
      layout.wavelength.reset();
      table.columns.erase(index);
    } else if (shape[0] != table.rows) {
      throw InputError(place_, "column " + in_quotes(layout.names[index]) + " has " +
                                   std::to_string(shape[0]) + " rows, but the time has " +
                                   std::to_string(table.rows));
    }
  }

  void read_columns(const Candidate& candidate, StoredTable& table) {
    Layout& layout = table.layout;
    const Hdf5Handle holder = object(candidate.path);
    std::string time_system = first_text(holder.id(), {"TIMESYS", "timesys", "time_scale"});
    for (const std::string keyword : {"TIMEOFFS", "TIMEZERO", "TIMEZERI", "TIMEPIXR"}) {
      const std::optional<double> value = hdf5_number(holder.id(), keyword);
      const auto note =
          note_on_unread_time_keyword(value ? keyword + " " + exact_text(*value) : "");
      if (note) layout.notes.push_back(*note);
    }
    std::vector<Declaration> declared = astropy_declarations(candidate, time_system);
    const std::vector<std::size_t> used = used_columns(layout);
    for (const std::size_t i : used) {
      table.columns[i].values = read_column(candidate, layout.names[i], declared[i]);
    }
    const std::vector<std::size_t>& times = table.columns.at(layout.time.value()).values.shape;
    table.rows = times.empty() ? 1 : times[0];
    for (const std::size_t i : used) arrange(i, table);
    if (candidate.is_group && layout.has_lone_flux() && table.rows > 1 &&
        table.columns.at(layout.flux[0].value()).channels == table.rows) {
      layout.notes.emplace_back(
          "there are as many times as wavelengths; the fluxes' first axis is taken for time");
    }
    set_conversions(layout, declared, settings_.flux_unit, time_system);
  }

  Place place_;
  const TableSettings& settings_;
  Hdf5Handle file_;
  std::size_t bytes_left_ = 0;
  std::set<std::string> paths_;
  bool has_image_cube_ = false;
};

class Hdf5Table : public Table {
 public:
  explicit Hdf5Table(std::vector<StoredTable> tables) : tables_(std::move(tables)) {}

  const Layout& layout() const override { return tables_[current_].layout; }
  const Place& place() const override { return tables_[current_].place; }

  bool next(Row& row) override {
    while (std::cmp_equal(place().line, tables_[current_].rows)) {
      if (current_ + 1 == tables_.size()) return false;
      ++current_;
    }
    StoredTable& table = tables_[current_];
    row.cells.resize(table.layout.names.size());
    for (const auto& [index, cells] : table.columns) row.cells[index] = cells.at(table.place.line);
    ++table.place.line;
    return true;
  }

 private:
  std::vector<StoredTable> tables_;
  std::size_t current_ = 0;
};

}  // namespace

std::unique_ptr<Table> open_hdf5_table(ByteStream bytes, const TableSettings& settings) {
  const Place file{bytes.name()};
  std::string contents = whole_contents(bytes, "HDF5");
  load_hdf5(file);
  // The library crashes or hangs on some damaged files.
  constexpr unsigned kLeastSeconds = 3;  // And one for each MiB.
  TableSettings silent = settings;
  silent.note = [](const std::string&) {};
  if (!survives_trial([&] { Loader(contents, file, silent).load(); },
                      kLeastSeconds + (contents.size() >> 20))) {
    throw InputError(file, kHdf5Damaged);
  }
  return std::make_unique<Hdf5Table>(Loader(contents, file, settings).load());
}

}  // namespace palemap::input
