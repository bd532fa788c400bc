#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "palemap/v1/estimate.pb.h"

// Estimates as files; docs/exports.md describes each format. Every function here reports failure
// with a std::runtime_error whose message names the file and the cause.
namespace palemap::exports {

enum class Format { kFits, kPng, kSvg, kPdf, kCsv, kHtml, kJson, kToml };

inline bool is_picture(Format format) {
  return format == Format::kPng || format == Format::kSvg || format == Format::kPdf;
}

// The format that the extension names, in any letter case. Call it before a long job to refuse a
// bad name early. Only kHtml uses more of a history than its last estimate.
Format format_of(const std::filesystem::path& file);

struct Options {
  std::optional<v1::Truth> truth;    // Drawn beside the recovered maps in a picture.
  std::optional<std::string> panel;  // write_file draws this panel alone.
};

// Writes the last estimate of `history`, oldest first, in the format that the extension names.
// The file appears whole or not at all, and a failure leaves an earlier file as it was.
void write_file(std::span<const v1::Estimate> history, const std::filesystem::path& file,
                const Options& options = {});

// Writes every format into `folder`, which is made if need be, and each panel as a PDF into
// its subfolder "panels". Returns the paths of the files and of that subfolder. Their names are
// fixed and do not depend on the target's. Some exist only for some estimates; those of an earlier
// estimate are removed.
std::vector<std::filesystem::path> write_folder(std::span<const v1::Estimate> history,
                                                const std::filesystem::path& folder,
                                                const Options& options = {});

}  // namespace palemap::exports
