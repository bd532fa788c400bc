#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// The bytes of a stored revision. Revisions share most of their epochs and all their grids, so each
// is compressed against an earlier one, its base, which has no base itself.
namespace palemap::daemon {

// `message` is the serialised estimate, and `base_message` that of the base; 0 and empty for none.
std::string pack_estimate(std::string_view message, std::uint32_t base,
                          std::string_view base_message);

// These also take the bare message that format 1 stored. They throw StoreError.
std::uint32_t base_of(std::string_view packed);
std::string unpack_estimate(std::string_view packed, std::string_view base_message);

}  // namespace palemap::daemon
