#include "palemap/clients/cfitsio/cfitsio.h"

#include <dlfcn.h>

#include <stdexcept>
#include <string>

namespace palemap {

void* cfitsio_symbol(const char* name) {
  static void* const kLibrary =
      dlopen(("libcfitsio.so." + std::to_string(CFITSIO_SONAME)).c_str(), RTLD_LAZY);
  void* symbol = kLibrary == nullptr ? nullptr : dlsym(kLibrary, name);
  if (symbol == nullptr) {
    throw std::runtime_error("CFITSIO cannot be loaded; install the package libcfitsio" +
                             std::to_string(CFITSIO_SONAME));
  }
  return symbol;
}

}  // namespace palemap
