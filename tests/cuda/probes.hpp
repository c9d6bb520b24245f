#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "spat/code.hpp"
#include "tests/cuda/probe_kernels.hpp"

/// Small kernels that run one stage of the chain on chosen input, on GPU 0.
namespace spat::test {

/// As the general kernels draw them.
std::vector<philox::Words> curand_words(const std::vector<PhiloxInput>& inputs);

/// The n bits sent.
std::vector<std::uint8_t> encode_on_gpu(const Code& code, std::span<const std::uint8_t> bits);

}  // namespace spat::test
