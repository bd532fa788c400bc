#include "palemap/clients/export/contents.h"

namespace palemap::exports {

std::vector<Method> methods_of(const v1::Estimate& estimate) {
  std::vector<Method> methods;
  if (estimate.has_posterior()) methods.push_back({"posterior", estimate.posterior()});
  if (estimate.has_bvls()) methods.push_back({"bvls", estimate.bvls()});
  return methods;
}

std::vector<std::string> layer_names(const v1::Estimate& estimate) {
  std::vector<std::string> names = {"land"};
  for (const v1::Surface& surface : estimate.settings().surface()) {
    if (surface.role() != "cloud" && surface.name() != "land") names.push_back(surface.name());
  }
  return names;
}

const v1::Layer* find_layer(const v1::Map& map, const std::string& name) {
  const auto found = map.layers().find(name);
  return found == map.layers().end() ? nullptr : &found->second;
}

std::string ColumnNames::claim(const std::string& wanted) {
  std::string name = wanted;
  for (int copy = 2; !taken_.insert(name).second; ++copy) {
    name = wanted + "_" + std::to_string(copy);
  }
  return name;
}

}  // namespace palemap::exports
