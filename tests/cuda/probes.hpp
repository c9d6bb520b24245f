#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/common/philox.hpp"
#include "spat/code.hpp"

/// Small kernels that run one stage of the chain on chosen input, on GPU 0.
namespace spat::test {

std::array<std::uint32_t, 4> philox_on_gpu(philox::Words counter, std::uint64_t key);

/// The n bits sent.
std::vector<std::uint8_t> encode_on_gpu(const Code& code, std::span<const std::uint8_t> bits);

}  // namespace spat::test
