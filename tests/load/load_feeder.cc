// load_feeder DESTINATION NAME EXPOSURES BATCH DAYS
//
// Spreads so many exposures over so many days of a simulated year, and prints how long each batch
// took to become durable, in seconds. An endpoint as the destination means a daemon. A directory
// means the same keys and values, already encoded, in bare synced RocksDB batches.

#include <rocksdb/db.h>
#include <rocksdb/write_batch.h>

#include <algorithm>
#include <chrono>
#include <cstdio>

#include "palemap/clients/cpp/client.h"
#include "palemap/core/simulation/simulation.h"
#include "palemap/daemon/store/records.h"
#include "palemap/proto/convert.h"

namespace palemap {
namespace {

using Batch = std::vector<v1::Exposure>;

void print_time_of(const std::function<void()>& work) {
  const auto began = std::chrono::steady_clock::now();
  work();
  std::printf("%.9f\n",
              std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
}

void for_each_batch(long count, long size, double days,
                    const std::function<void(const Batch&)>& write) {
  const Simulation simulation;
  const std::vector<Exposure> year = simulate(simulation);
  for (long first = 0; first < count; first += size) {
    Batch batch;
    for (long k = first; k < std::min(count, first + size); ++k) {
      const double day = days * (k + 0.5) / count;
      batch.push_back(
          to_proto(year.at(static_cast<std::size_t>(day * 86400 / simulation.exposure_s))));
      batch.back().set_time(simulation.epoch + day);
      batch.back().set_exposure_s(days * 86400 / count);
    }
    write(batch);
  }
}

void run(const std::string& destination, const std::string& name, long count, long size,
         double days) {
  if (destination.find("://") != std::string::npos) {
    client::Client client({.endpoint = destination});
    client.register_target(to_proto(simulated_target({.name = name})));
    for_each_batch(count, size, days, [&](const Batch& batch) {
      print_time_of([&] {
        if (client.send(name, batch).accepted() != batch.size()) {
          throw std::runtime_error("a batch was not accepted whole");
        }
      });
    });
    return;
  }
  const auto check = [](const rocksdb::Status& status) {
    if (!status.ok()) throw std::runtime_error(status.ToString());
  };
  rocksdb::Options options;
  options.create_if_missing = true;
  rocksdb::DB* opened = nullptr;
  check(rocksdb::DB::Open(options, destination, &opened));
  const std::unique_ptr<rocksdb::DB> database(opened);
  rocksdb::WriteOptions synced;
  synced.sync = true;
  for_each_batch(count, size, days, [&](const Batch& batch) {
    std::vector<std::pair<std::string, std::string>> records;
    for (const v1::Exposure& exposure : batch) {
      records.emplace_back("E" + name + '\0' + daemon::encode({time_ms(exposure.time()), ""}),
                           exposure.SerializeAsString());
    }
    print_time_of([&] {
      rocksdb::WriteBatch write;
      for (const auto& [key, value] : records) check(write.Put(key, value));
      check(database->Write(synced, &write));
    });
  });
}

}  // namespace
}  // namespace palemap

int main(int argc, char** argv) {
  try {
    if (argc != 6) throw std::runtime_error("needs DESTINATION NAME EXPOSURES BATCH DAYS");
    palemap::run(argv[1], argv[2], std::stol(argv[3]), std::stol(argv[4]), std::stod(argv[5]));
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "load_feeder: %s\n", error.what());
    return 1;
  }
}
