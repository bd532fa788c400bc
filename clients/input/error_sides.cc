#include "palemap/clients/input/error_sides.h"

#include "palemap/clients/input/text.h"
#include "palemap/clients/input/vocabulary.h"

namespace palemap::input {
namespace {

std::optional<Sides> both(Layout::Column lower, Layout::Column upper) {
  if (!lower || !upper || lower == upper) return std::nullopt;
  return Sides{*lower, *upper};
}

}  // namespace

std::optional<Sides> journal_sides(const std::vector<std::string>& names, const HeaderIndex& header,
                                   const std::string& flux) {
  Layout::Column lower, upper;
  for (const std::size_t column : header.named("e_" + flux)) {
    const std::string_view name = trimmed(name_and_unit(names[column]).first);
    if (name == "e_" + flux) lower = column;
    if (name == "E_" + flux) upper = column;
  }
  return both(lower, upper);
}

std::optional<Sides> worded_sides(const HeaderIndex& header, const std::vector<bool>& taken,
                                  const std::string& flux,
                                  const std::vector<std::string>& error_names,
                                  const ColumnNames& renamed) {
  const auto side = [&](const char* suffix, const char* kind) -> Layout::Column {
    std::vector<std::string> names;
    const auto given = renamed.find(error_names[0] + suffix);
    if (given != renamed.end()) names.push_back(given->second);
    for (const std::string& error : error_names) {
      for (const std::string& form : words_of(kind))
        names.push_back(replaced_all(form, "*", error));
    }
    for (const std::string& form : words_of(kind)) {
      const std::string stem = replaced_all(form, "*", flux);
      if (form.starts_with("*_")) names.insert(names.end(), {stem + "_err", stem + "_error"});
    }
    for (const std::string& name : names) {
      for (const std::size_t column : header.named(name)) {
        if (!taken[column]) return column;
      }
    }
    return std::nullopt;
  };
  return both(side("_lo", "lower_side"), side("_hi", "upper_side"));
}

}  // namespace palemap::input
