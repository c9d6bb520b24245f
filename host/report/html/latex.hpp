#pragma once

#include <string>

#include "host/report/html/figure.hpp"

namespace spat {

/// For \input in a document that is in UTF-8. It needs no package.
std::string latex_of(const DisplayTable& table);

}  // namespace spat
