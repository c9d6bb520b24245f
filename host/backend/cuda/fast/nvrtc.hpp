#pragma once

#include <string>
#include <vector>

/// These differ between the releases of NVRTC, which need not be the one that spat was built with.
namespace spat::cuda::fast {

/// The version of the NVRTC in use, such as 12020 for 12.2. Throws DeviceError if there is none.
int nvrtc_version();

std::vector<std::string> nvrtc_options(int version, int architecture);

}  // namespace spat::cuda::fast
