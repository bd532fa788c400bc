#pragma once

#include <map>
#include <string>
#include <string_view>

namespace palemap::input {

// Picks the columns' units out of the comments that astropy writes above an ECSV table. The rest of
// that header says nothing that the table itself does not show.
class EcsvUnits {
 public:
  // Takes each comment in turn, without its #.
  void read_comment(std::string_view comment);

  // Empty where none was declared. The unit of an astropy Time is its format, such as "mjd".
  std::string unit(const std::string& column) const;

 private:
  bool is_ecsv_ = false;
  std::string column_;
  std::string time_format_;
  std::map<std::string, std::string> units_;
};

}  // namespace palemap::input
