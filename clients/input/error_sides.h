#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "palemap/clients/input/columns.h"
#include "palemap/clients/input/header_index.h"

// The two columns of an error that differs below and above its flux.
namespace palemap::input {

struct Sides {
  std::size_t lower = 0;
  std::size_t upper = 0;
};

// Journals tell them apart by case alone: e_flux below, and E_flux above.
std::optional<Sides> journal_sides(const std::vector<std::string>& names, const HeaderIndex& header,
                                   const std::string& flux);

// By a word such as lo or plus, among the columns that are not taken. `error_names` are those that
// the whole error could have, with palemap's own first.
std::optional<Sides> worded_sides(const HeaderIndex& header, const std::vector<bool>& taken,
                                  const std::string& flux,
                                  const std::vector<std::string>& error_names,
                                  const ColumnNames& renamed);

}  // namespace palemap::input
