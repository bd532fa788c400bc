#include "palemap/clients/cli/observed.h"

#include "palemap/proto/convert.h"

namespace palemap::cli {

Observed observed_by_daemon(const Connection& connection, const std::string& name) {
  if (name.empty()) throw UsageError("the target's name is empty");
  client::Client client = connection.connect();
  Observed observed{from_proto(client.status(name).targets().at(0).settings())};
  client.read_exposures(name, [&](const v1::Exposure& exposure) {
    observed.exposures.push_back(from_proto(exposure));
  });
  return observed;
}

}  // namespace palemap::cli
