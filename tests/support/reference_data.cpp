#include "tests/support/reference_data.hpp"

#include <cstdlib>
#include <sstream>

#include "host/text/frame_lines.hpp"
#include "host/text/text_file.hpp"
#include "host/text/words.hpp"

namespace spat::test {

std::filesystem::path reference_folder() {
  const char* given = std::getenv("SPAT_REFERENCE_DATA");
  const std::filesystem::path root =
      given != nullptr && *given != '\0' ? given : SPAT_SOURCE_DIR "/../shared";
  for (const std::filesystem::path& folder : {root / "data", root}) {
    if (std::filesystem::is_directory(folder / "reference")) {
      return folder;
    }
  }
  if (std::getenv("SPAT_REQUIRE_REFERENCE_DATA") != nullptr) {
    ADD_FAILURE() << root << " holds no reference data";
  }
  return {};
}

std::vector<CsvRow> read_reference_csv(const std::string& name) {
  const std::string text = read_text_file(reference_folder() / name);
  const std::vector<std::string_view> lines = split(text, "\r\n");
  const std::vector<std::string_view> header = split(lines.at(0), ",");
  std::vector<CsvRow> rows(lines.size() - 1);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    std::istringstream cells{std::string(lines[row + 1])};
    for (const std::string_view column : header) {
      std::getline(cells, rows[row][std::string(column)], ',');
    }
  }
  return rows;
}

std::vector<EncoderVector> encoder_vectors() {
  std::vector<EncoderVector> vectors;
  for (const char* file :
       {"reference/encoder_vectors.csv", "reference/rate_matching_vectors.csv"}) {
    const std::size_t before = vectors.size();
    for (const CsvRow& row : read_reference_csv(file)) {
      if (row.at("qm") == "1") {
        const Code code = standard_code({.k = std::stoi(row.at("k")), .n = std::stoi(row.at("n"))},
                                        std::stoi(row.at("rv")));
        vectors.push_back({.code = code,
                           .information = parse_bits(row.at("info"), code.k()),
                           .sent = row.at("sent"),
                           .row = row});
      }
    }
    EXPECT_GT(vectors.size() - before, 10U) << file;
  }
  return vectors;
}

}  // namespace spat::test
