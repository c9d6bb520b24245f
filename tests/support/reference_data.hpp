#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "spat/code.hpp"

namespace spat::test {

/// The folder that holds base_graphs/ and reference/: SPAT_REFERENCE_DATA or its data/, or else
/// ../shared/data beside the project. Empty if there is none, which fails the test if
/// SPAT_REQUIRE_REFERENCE_DATA is set.
std::filesystem::path reference_folder();

using CsvRow = std::map<std::string, std::string>;

/// A file of the reference folder, in which only a last cell has commas.
std::vector<CsvRow> read_reference_csv(const std::string& name);

struct EncoderVector {
  Code code;
  std::vector<std::uint8_t> information;
  std::string sent;
  CsvRow row;
};

/// The encoder and rate-matching vectors without an interleaver.
std::vector<EncoderVector> encoder_vectors();

}  // namespace spat::test

#define SKIP_WITHOUT_REFERENCE_DATA()                                            \
  if (::spat::test::reference_folder().empty()) {                                \
    GTEST_SKIP() << "no reference data in ../shared or in $SPAT_REFERENCE_DATA"; \
  }
