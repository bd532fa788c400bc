#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "palemap/core/exposure.h"

namespace palemap::input {

struct RemovedMeans {
  bool is_certain = false;
  std::string message;  // It names the visits and the remedy.
};

// Finds visits whose mean was subtracted or divided out, as pipelines for variable stars do. A
// planet too faint to see also has a mean near 0, but only to within the scatter over √n. A mean
// that was taken off leaves 0 to the last digit. Not thread-safe.
class MeanWatch {
 public:
  explicit MeanWatch(FluxUnit unit) : unit_(unit) {}

  // In any order, with the bands together or apart.
  void add(const Exposure& exposure);
  std::size_t values() const { return values_.size(); }

  // Judges what was added since the last call.
  std::optional<RemovedMeans> judge();

  struct Value {
    std::uint32_t source = 0;
    std::uint32_t band = 0;
    double time = 0;
    double flux = 0;
    double error = 0;
  };

 private:
  FluxUnit unit_;
  std::map<std::string, std::uint32_t> sources_;
  std::vector<Value> values_;
};

// What to do about fluxes whose mean was divided out.
inline constexpr const char* kDividedMeanRemedy =
    "multiply each visit by its mean again, or set flux_unit = \"relative\" and give each visit "
    "its own source";

}  // namespace palemap::input
