#pragma once

#include <nanobind/nanobind.h>

namespace spat::python {

/// The classes behind spat.Code and spat.Decoder.
void bind_codec(nanobind::module_& module);

}  // namespace spat::python
