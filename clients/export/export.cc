#include "palemap/clients/export/export.h"

#include <algorithm>
#include <cctype>
#include <stdexcept>
#include <system_error>

#include "palemap/clients/export/atomic_file.h"
#include "palemap/clients/export/formats.h"
#include "palemap/clients/export/result_tables.h"
#include "palemap/clients/web/page.h"
#include "palemap/proto/convert.h"

namespace palemap::exports {
namespace {

std::string bytes_of(std::span<const v1::Estimate> history, const std::filesystem::path& file,
                     const Options& options) {
  const Format format = format_of(file);
  try {
    if (history.empty()) throw std::runtime_error("there is no estimate yet");
    switch (format) {
      case Format::kFits:
        return fits_bytes(history.back());
      case Format::kPng:
        return figure_png(history.back(), options.truth);
      case Format::kCsv:
        return map_csv(history.back());
      case Format::kHtml:
        return web::saved_page(history);
      case Format::kToml:
        return surfaces_toml(history.back());
      case Format::kJson:
        break;
    }
    return to_json(history.back()) + '\n';
  } catch (const std::runtime_error& error) {
    throw std::runtime_error("cannot write " + file.string() + ": " + error.what());
  }
}

constexpr const char* kSurfacesFile = "estimate-surfaces.toml";

std::string table_file(const std::string& table) { return "estimate-" + table + ".csv"; }

std::vector<std::string> optional_files() {
  std::vector<std::string> names = {kSurfacesFile};
  for (const char* name : kFurtherMapNames) names.push_back(table_file(name));
  for (const char* name : kResultTableNames) names.push_back(table_file(name));
  return names;
}

}  // namespace

Format format_of(const std::filesystem::path& file) {
  std::string extension = file.extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (extension == ".fits") return Format::kFits;
  if (extension == ".png") return Format::kPng;
  if (extension == ".csv") return Format::kCsv;
  if (extension == ".html") return Format::kHtml;
  if (extension == ".json") return Format::kJson;
  if (extension == ".toml") return Format::kToml;
  throw std::runtime_error(
      "cannot write " + file.string() +
      ": its name must end in .fits, .png, .csv, .html or .json, or for found spectra in .toml");
}

void write_file(std::span<const v1::Estimate> history, const std::filesystem::path& file,
                const Options& options) {
  write_atomically(file, bytes_of(history, file, options));
}

std::vector<std::filesystem::path> write_folder(std::span<const v1::Estimate> history,
                                                const std::filesystem::path& folder,
                                                const Options& options) {
  // Everything is made before anything is written, so that an estimate that cannot be drawn does
  // not leave a folder with files from two runs.
  std::vector<std::filesystem::path> files;
  std::vector<std::string> contents;
  for (const char* name : {"estimate.json", "map.fits", "map.png", "map.csv", "map.html"}) {
    files.push_back(folder / name);
    contents.push_back(bytes_of(history, files.back(), options));
  }
  const auto add = [&](const std::string& name, std::string bytes) {
    files.push_back(folder / name);
    contents.push_back(std::move(bytes));
  };
  const v1::Estimate& estimate = history.back();
  add("epochs.csv", epochs_csv(estimate));
  for (const auto& map : further_maps(estimate)) add(table_file(map.name), further_map_csv(map));
  for (const Table& table : result_tables(estimate)) add(table_file(table.name), table_csv(table));
  if (!quotable_posterior(estimate).surfaces().empty()) add(kSurfacesFile, surfaces_toml(estimate));

  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw std::system_error(error, "cannot make the folder " + folder.string());
  for (std::size_t i = 0; i < files.size(); ++i) write_atomically(files[i], contents[i]);
  for (const std::string& name : optional_files()) {
    const std::filesystem::path file = folder / name;
    if (std::ranges::find(files, file) == files.end()) std::filesystem::remove(file);
  }
  return files;
}

}  // namespace palemap::exports
