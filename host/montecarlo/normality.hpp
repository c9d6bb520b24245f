#pragma once

namespace spat {

/// With fewer block errors at a point, its log BLER is not yet normally distributed.
inline constexpr double kErrorsForNormality = 30;

}  // namespace spat
