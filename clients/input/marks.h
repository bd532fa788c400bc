#pragma once

#include "palemap/clients/input/columns.h"
#include "palemap/clients/input/header_index.h"

namespace palemap::input {

// Finds the columns that say which rows and values count, among those that the layout does not use
// yet: its masks, bounds, marks and objects.
void find_marks(const HeaderIndex& header, const Target& target, const ColumnNames& renamed,
                Layout& layout);

}  // namespace palemap::input
