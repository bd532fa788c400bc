#pragma once

#include <fitsio.h>

// CFITSIO, loaded on first use. It brings a network stack of thirty libraries with it, and linking
// it would slow the start of every command.
namespace palemap {

// Throws std::runtime_error if the library is not installed. Safe across threads.
void* cfitsio_symbol(const char* name);

}  // namespace palemap

// CFITSIO(fits_close_file)(file, &status). The second step lets the long name become the real one.
#define PALEMAP_QUOTE(name) #name
#define CFITSIO(function) \
  reinterpret_cast<decltype(&(function))>(::palemap::cfitsio_symbol(PALEMAP_QUOTE(function)))
