#pragma once

#include <optional>
#include <set>
#include <string>

#include "palemap/v1/estimate.pb.h"

// Estimates for people to read. A fit that is not constrained shows its reason and no numbers.
namespace palemap::cli {

// The whole estimate: as text, or as one line of JSON.
void print_estimate(const v1::Estimate& estimate, bool json,
                    const std::optional<v1::Truth>& truth = {});

// One line for each revision: in a table under a heading, or as JSON.
class RevisionPrinter {
 public:
  explicit RevisionPrinter(bool json, const std::optional<v1::Truth>& truth = {});

  // In the table, a line whose numbers carry a warning is marked, and the warning follows it unless
  // the line before had the same.
  void print_line(const v1::Estimate& estimate);

 private:
  bool json_;
  std::optional<double> true_obliquity_deg_;
  std::string heading_;
  std::set<std::string> warnings_;
};

}  // namespace palemap::cli
