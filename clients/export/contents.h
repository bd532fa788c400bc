#pragma once

#include <array>
#include <cmath>
#include <set>
#include <string>
#include <vector>

#include "palemap/clients/export/table.h"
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

// False where BVLS declines the target, however many data there are.
bool bvls_applies(const v1::Estimate& estimate);

// The posterior if it is constrained, and otherwise a fit with nothing in it.
const v1::Fit& quotable_posterior(const v1::Estimate& estimate);

// The layers of a fit's `map`: "land", then the target's surfaces that are not cloud, in its order.
// Where it gives none, the surfaces that were found.
std::vector<std::string> layer_names(const v1::Estimate& estimate);

struct LayerName {
  std::string name;
  std::string meaning;
};

inline constexpr std::array kFurtherMapNames = {"albedo", "glint", "seasons", "cloud", "ground"};

struct FurtherMap {
  std::string name;
  const v1::Map& map;
  std::vector<LayerName> layers;
};

// Those of the maps above that a constrained posterior has.
std::vector<FurtherMap> further_maps(const v1::Estimate& estimate);

struct BandGroup {
  std::string name;  // The band's, or "first–last".
  std::vector<std::string> bands;
};

// The bands in at most `most` groups of neighbours.
std::vector<BandGroup> named_band_groups(const v1::Target& target, int most);

// The mean of those of the named layers that exist; empty if none does. Its error is the mean of
// theirs, which is the most that it can be.
v1::Layer mean_layer(const google::protobuf::Map<std::string, v1::Layer>& layers,
                     const std::vector<std::string>& names);

inline double or_absent(bool present, double value) { return present ? value : NAN; }

// Throws std::runtime_error unless the columns are of one length.
std::size_t checked_row_count(const Table& table);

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
