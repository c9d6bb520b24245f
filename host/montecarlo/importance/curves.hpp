#pragma once

#include "host/montecarlo/importance/sampler.hpp"
#include "spat/operating_point.hpp"

/// Curves and operating points from a Sampler. simulate_curve() and find_operating_point() come
/// here.
namespace spat::importance {

/// A waterfall is about straight on this scale, which rises as the BLER falls.
double probit_of(double bler);

Curve sample_curve(Sampler& sampler, const CurveSettings& settings,
                   const std::function<void(const Point&)>& on_point);

OperatingPoint sample_operating_point(Simulator& simulator, Sampler& sampler,
                                      const OperatingPointSettings& settings);

}  // namespace spat::importance
