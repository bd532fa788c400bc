#pragma once

#include <set>
#include <string>
#include <vector>

#include "palemap/v1/estimate.pb.h"

// What the formats agree on: which fits and layers there are, and in what order.
namespace palemap::exports {

struct Method {
  std::string name;  // "posterior" or "bvls".
  const v1::Fit& fit;

  // Whether there is a map that may be shown as a result.
  bool mapped() const { return fit.constrained() && !fit.map().layers().empty(); }
};

// The fits that were run, the posterior first.
std::vector<Method> methods_of(const v1::Estimate& estimate);

// "land", then the surfaces that are not cloud, in the target's order.
std::vector<std::string> layer_names(const v1::Estimate& estimate);

// Null where the map lacks it.
const v1::Layer* find_layer(const v1::Map& map, const std::string& name);

// Keeps columns that are named after surfaces apart from each other and from the fixed ones.
class ColumnNames {
 public:
  // `wanted`, or that with _2, _3 and so on where it is taken.
  std::string claim(const std::string& wanted);

 private:
  std::set<std::string> taken_;
};

}  // namespace palemap::exports
