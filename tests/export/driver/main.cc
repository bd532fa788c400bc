// Usage: export_driver OUT TRUTH PANEL < HISTORY
// Exports estimates that a test has made up, given as lines of JSON. OUT/ is a folder.
// TRUTH and PANEL may be empty.
#include <google/protobuf/util/json_util.h>

#include <fstream>
#include <iostream>

#include "palemap/clients/export/export.h"

namespace {

template <typename Message>
std::vector<Message> read_lines(std::istream& input) {
  std::vector<Message> messages;
  for (std::string line; std::getline(input, line);) {
    const auto status = google::protobuf::util::JsonStringToMessage(line, &messages.emplace_back());
    if (!status.ok()) throw std::runtime_error(status.ToString());
  }
  return messages;
}

}  // namespace

int main(int count, char** values) try {
  using namespace palemap;
  const std::vector<std::string> arguments(values + 1, values + count);
  exports::Options options;
  if (!arguments.at(2).empty()) options.panel = arguments[2];
  if (!arguments[1].empty()) {
    std::ifstream truth(arguments[1]);
    options.truth = read_lines<v1::Truth>(truth).at(0);
  }
  std::ios::sync_with_stdio(false);
  const auto history = read_lines<v1::Estimate>(std::cin);
  if (arguments.at(0).ends_with('/')) {
    exports::write_folder(history, arguments[0], options);
  } else {
    exports::write_file(history, arguments[0], options);
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
