#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "palemap/v1/estimate.pb.h"

// The bytes of a stored revision. Revisions share most of their epochs and all their grids, so each
// is compressed against an earlier one, its base, which has no base itself. All throw StoreError.
namespace palemap::daemon {

// `packed_base` is what is stored for revision `base`.
std::string pack_estimate(v1::Estimate estimate, std::uint32_t base = 0,
                          std::string_view packed_base = {});

// These also take the bare message that format 1 stored. 0 stands for no base.
std::uint32_t base_of(std::string_view packed);
v1::Estimate unpack_estimate(std::string_view packed, std::string_view packed_base = {});

}  // namespace palemap::daemon
