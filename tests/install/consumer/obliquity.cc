#include <palemap/clients/cpp/client.h>

#include <cstdio>

// obliquity ENDPOINT TARGET: prints the obliquity of the target's latest estimate.
int main(int argc, char** argv) {
  if (argc != 3) return 2;
  palemap::client::Client client({.endpoint = argv[1]});
  std::printf("%.17g\n", client.get(argv[2]).bvls().obliquity_deg());
}
