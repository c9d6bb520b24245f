#pragma once

#include <dlfcn.h>

#include <string>

#include "spat/error.hpp"

namespace spat::cuda::fast {

/// A function of a library that dlopen() gave.
template <class Function>
Function* function_in(void* library, const char* name) {
  void* const address = dlsym(library, name);
  if (address == nullptr) {
    throw DeviceError(std::string("NVIDIA's library lacks ") + name);
  }
  return reinterpret_cast<Function*>(address);
}

}  // namespace spat::cuda::fast

#define SPAT_FUNCTION_IN(library, name) \
  ::spat::cuda::fast::function_in<decltype(name)>(library, #name)
