// Matrices in the formats that people keep them in.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "host/code/base_graphs.hpp"
#include "host/text/frame_lines.hpp"
#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "spat/matrix.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/npy_writer.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_cases.hpp"

namespace spat::test {
namespace {

using enum MatrixFormat;

Matrix sample(std::string_view name, const MatrixHints& hints = {}) {
  return read_matrix_file(std::filesystem::path(SPAT_SOURCE_DIR "/tests/data/files") / name, hints)
      .matrix;
}

/// "k n ones rank".
std::string sizes_of(const Matrix& matrix) {
  const auto mother = mother_code_of(matrix);
  return fmt::format("{} {} {} {}", mother->systematic_length(), mother->length(), mother->ones(),
                     mother->length() - mother->systematic_length());
}

TEST(MatrixFormats, TheSamplesGiveTheirCodes) {
  const Matrix good = sample("good.qc");
  EXPECT_EQ(sizes_of(good), "21 42 91 21");
  EXPECT_EQ(sample("other-negative.qc"), good);
  EXPECT_EQ(sample("dash.qc"), good);
  EXPECT_EQ(sample("no-header.txt", {.lifting = 7}), good);
  EXPECT_THAT([] { sample("no-header.txt"); }, refuses("no-header.txt", "--lifting"));
  EXPECT_EQ(sizes_of(sample("multi-edge.qc")), "21 42 98 21");
  EXPECT_EQ(sizes_of(sample("rows-first-deficient.alist")), "11 20 40 9");
  const Matrix hamming = sample("dense.txt");
  EXPECT_EQ(sizes_of(hamming), "4 7 12 3");
  for (const char* name : {"dense-with-header.qc", "rows-first.alist", "no-degrees.alist",
                           "hamming.mtx", "hamming.npy"}) {
    EXPECT_EQ(sample(name), hamming) << name;
  }
}

TEST(MatrixFormats, ADenseMatrixReadsAsToolsPrintIt) {
  for (const char* text :
       {"1110100\r\n1101010\r\n1011001",
        "Hamming code\n3 7\n1 1 1 0 1 0 0\n1 1 0 1 0 1 0\n1 0 1 1 0 0 1",
        "H = [1 1 1 0 1 0 0; 1 1 0 1 0 1 0; 1 0 1 1 0 0 1];",
        "H = [\n1,1,1,0,1,0,0;\n1,1,0,1,0,1,0\n1,0,1,1,0,0,1\n];",
        "[[1,1,1,0,1,0,0],[1,1,0,1,0,1,0],[1,0,1,1,0,0,1]]",
        "array([[1,1,1,0,\n 1,0,0],\n [1,1,0,1,\n 0,1,0],\n [1,0,1,1,\n 0,0,1]], dtype=uint8)",
        "int H[3][7] = {\n{1,1,1,0,1,0,0},\n{1,1,0,1,0,1,0},\n{1,0,1,1,0,0,1}\n};",
        ",0,1,2,3,4,5,6\n0,1,1,1,0,1,0,0\n1,1,1,0,1,0,1,0\n2,1,0,1,1,0,0,1",
        "0,1,2,3,4,5,6\n1,1,1,0,1,0,0\n1,1,0,1,0,1,0\n1,0,1,1,0,0,1",
        "\"\",V1,V2,V3,V4,V5,V6,V7\n\"1\",1,1,1,0,1,0,0\n\"2\",1,1,0,1,0,1,0\n\"3\",1,0,1,1,0,0,1",
        "1;1;1;;1;;\n1;1;;1;;1;\n1;;1;1;;;1\n", "1 1 1\n1 1 0\n1 0 1\n0 1 1\n1 0 0\n0 1 0\n0 0 1",
        "%%MatrixMarket matrix array real general\n3 7\n1 1 1 1 1 0 1 0 1 0 1 1 1 0 0 0 1 0 0 0 1",
        "7 3\n1 2 3\n1 2 0\n1 3 0\n2 3 0\n1 0 0\n2 0 0\n3 0 0"}) {
    EXPECT_EQ(parse_matrix(text, "m"), sample("dense.txt")) << text;
  }
}

TEST(MatrixFormats, AShiftTableReadsAsItIsTyped) {
  for (const char* text :
       {"3 6 7\n1 3 -1 2 0 -1\n5 -1 4 0 0 0\n-1 6 2 2 -1 0",
        "42 21 7\n1 3 - 2 0 -\n5 - 4 0 0 0\n- 6 2 2 - 0",
        "Table 1: shifts\n8 3 \u2013 9 0 \u2013\n5 \u2014 4 7 0 0\n\u22121 6 2 2 -99 0",
        "1,3,,2,0,\n5,,4,0,0,0\n,6,2,2,,0", "1\t3\t\t2\t0\t\n5\t\t4\t0\t0\t0\n\t6\t2\t2\t\t0",
        "1\t\t3\t-1\t2\t0\t-1\n5\t-1\t\t4\t0\t0\t0\n-1\t6\t2\t2\t\t-1\t0",
        "3 6\n1 3 -1 2 0 -1\n5 -1 4 0 0 0\n-1 6 2 2 -1 0",
        ",0,1,2,3,4,5\n0,1,3,-1,2,0,-1\n1,5,-1,4,0,0,0\n2,-1,6,2,2,-1,0"}) {
    EXPECT_EQ(parse_matrix(text, "m", {.lifting = 7}), sample("good.qc")) << text;
  }
  EXPECT_EQ(parse_matrix("11+1 3 -1 2 0 -1\n5 -1 4 0 0 0\n-1 6 2 2 -1 0", "m", {.lifting = 7}),
            sample("multi-edge.qc"));
}

TEST(MatrixFormats, WhatCouldBeTwoCodesIsRefusedUntilTheFormatIsGiven) {
  const auto expect = [](const std::string& text, int lifting, MatrixFormat cure,
                         std::string_view meant) {
    EXPECT_THAT([&] { parse_matrix(text, "m", {.lifting = lifting}); },
                refuses("ambiguous", fmt::format("--matrix-format {}", name_of(cure))))
        << text;
    EXPECT_EQ(parse_matrix(text, "m", {.format = cure, .lifting = lifting}),
              parse_matrix(meant, "meant", {.format = kQc}))
        << text;
  };
  expect("4 1 7\n-1 -3 2 0", 0, kQc, "4 1 7\n- - 2 0");
  expect("4 1 7\n-1 -3 2 0", 0, kSignedShifts, "4 1 7\n- 4 2 0");
  expect("1 1 0 1\n0 1 1 1", 5, kQc, "4 2 5\n1 1 0 1\n0 1 1 1");
  expect("0 1 2 3\n0 2 4 1", 5, kShifts, "4 2 5\n0 1 2 3\n0 2 4 1");
  const std::string repeated = "1 1 0 0\n0 0 1 1\n1 1 1 1\n1 1 0 0\n0 0 1 1";
  expect(repeated, 0, kDense, "4 5 1\n0 0 - -\n- - 0 0\n0 0 0 0\n0 0 - -\n- - 0 0");
  expect(repeated, 0, kTransposed, "5 4 1\n0 - 0 0 -\n0 - 0 0 -\n- 0 0 - 0\n- 0 0 - 0");
  const std::string rest = fmt::to_string(fmt::join(std::vector(22, -1), " "));
  expect("94 73 " + rest, 24, kWimax, "24 1 24\n23 18 " + rest);
  expect("94 73 " + rest, 24, kShifts, "24 1 24\n22 1 " + rest);
}

TEST(MatrixFormats, ASpreadsheetsBlanksAndIndexAreNoShifts) {
  EXPECT_EQ(sizes_of(sample("trimmed-blanks.tsv", {.lifting = 7})), "22 42 84 20");
  const Matrix meant = parse_matrix("6 2 7\n0 -1 3 5 0 -1\n2 4 -1 1 0 0", "m");
  EXPECT_EQ(sample("pandas-index.csv", {.lifting = 7}), meant);
  for (const char* text :
       {"0,,3,5,0\n2,4,,1,0,0", "\ta\tb\tc\td\te\tf\n4\t0\t\t3\t5\t0\n9\t2\t4\t\t1\t0\t0",
        "row,a,b,c,d,e,f\n0,0,-1,3,5,0,-1\n1,2,4,-1,1,0,0",
        "   V1 V2 V3 V4 V5 V6\n1 0 -1 3 5 0 -1\n2 2 4 -1 1 0 0",
        ",c0,c1,c2,c3,c4,c5\n-,-,-,-,-,-,-\n0,0.0,,3.0,5.0,0,\n1,2.0,4.0,,1.0,0,0.0",
        "c0,c1,c2,c3,c4,c5\n0,-1,3,5,0,-1\n2,4,-1,1,0,0",
        "0\t\t-1\t\t3\t\t5\t\t0\t\t-1\n2\t\t4\t\t-1\t\t1\t\t0\t\t0"}) {
    const MatrixFile file = parse_matrix_file(text, "m", {.lifting = 7});
    EXPECT_EQ(file.matrix, meant) << text;
    EXPECT_EQ(file.warning, "") << text;
  }
  const MatrixFile file = parse_matrix_file("0,-1,3,5,0,-1,\n2,4,-1,1,0,0,", "m", {.lifting = 7});
  EXPECT_EQ(file.matrix, meant);
  EXPECT_THAT(file.warning, testing::HasSubstr("empty first or last column"));
}

TEST(MatrixFormats, ATableThatCouldHaveAnotherShapeIsRefused) {
  const auto expect = [](const std::string& text, auto... words) {
    EXPECT_THAT([&] { parse_matrix(text, "m", {.lifting = 7}); }, refuses(words...)) << text;
  };
  expect("6,,,5,0\n2,4,,,0", "column 3 is wholly empty", "write -1", "delete");
  expect("6\t\t\t5\n2\t4\t\t\t0", "column 3 is wholly empty");
  expect("6,,5,0,\n2,4,,0,", "column 5 is wholly empty");
  expect(",6,,5,0\n,2,4,,0", "column 1 is wholly empty");
  expect("6,-1,,5,0\n2,4,,-1,0", "column 3 is wholly empty");
  expect("c0,c1,c2,c3,c4\n6,-1,5,0,\n2,4,-1,0,", "column 5 is wholly empty");
  expect("6,,5,-1,0\n2,4,,-1,0", "entry 2 is missing");
  expect("6\t\t3\t5\t0\n2\t4\t1\t0\n5\t1\t2\t6", "ambiguous", "tabs");
  expect("c3,c2,c1,c0\n6,-1,5,0\n2,4,-1,0", "ambiguous", "'c3' stands before 'c2'");
  EXPECT_THAT([] { sample("graph.xlsx", {.lifting = 12}); }, refuses("save the sheet as CSV"));
}

TEST(MatrixFormats, CountsOfEdgesAreNotTakenForShifts) {
  for (const int lifting : {0, 7, 64}) {
    EXPECT_THAT([&] { sample("protograph.txt", {.lifting = lifting}); },
                refuses("counts of edges", "--matrix-format shifts"));
  }
  EXPECT_EQ(sample("protograph.txt", {.format = kShifts, .lifting = 7}).rows[0].size(), 5U);
}

TEST(MatrixFormats, MatlabsAndOctavesFilesGiveTheirMatrix) {
  EXPECT_EQ(sizes_of(sample("code.mat")), "24 48 144 24");
  EXPECT_EQ(sample("octave-sparse.txt"), sample("code.mat"));
  const Matrix hamming = sample("dense.txt");
  for (const char* name : {"workspace.mat", "sparse.mat", "hdf5.mat"}) {
    EXPECT_EQ(sample(name), hamming) << name;
  }
  EXPECT_EQ(sample("shifts.mat", {.lifting = 7}), sample("good.qc"));
  EXPECT_THAT([] { sample("two.mat"); },
              refuses("two.mat", "ambiguous", "A (3 x 7) and B (7 x 3)"));
  const std::string full =
      "# type: matrix\n# rows: 3\n# columns: 7\n1 1 1 0 1 0 0\n1 1 0 1 0 1 0\n1 0 1 1 0 0 1\n\n";
  const std::string ones = "1 1\n1 2\n1 3\n1 5\n2 1\n2 2\n2 4\n2 6\n3 1\n3 3\n3 4\n3 7\n";
  for (const std::string& text :
       {fmt::format("# name: n\n# type: scalar\n7\n# name: G\n{0}# name: H\n{0}", full),
        std::string("# name: B\n# type: bool matrix\n# ndims: 2\n 3 7\n1 1 1 1 1 0 1 0 1 0 1 1 1 0 "
                    "0 0 1 0 0 0 1"),
        std::string("i,j,v\n0,0,1\n0,1,1\n0,2,1\n0,4,1\n1,0,1\n1,1,1\n1,3,1\n1,5,1\n2,0,1\n2,2,"
                    "1\n2,3,1\n2,6,1")}) {
    EXPECT_EQ(parse_matrix(text, "m"), hamming) << text;
  }
  EXPECT_THAT([&] { parse_matrix(ones, "m"); }, refuses("--matrix-format sparse"));
  EXPECT_EQ(parse_matrix(ones, "m", {.format = kSparse}), hamming);
  EXPECT_THAT([&] { parse_matrix("# name: A\n" + full + "# name: B\n" + full, "m"); },
              refuses("ambiguous"));
}

TEST(MatrixFormats, AVariableThatIsCutShortIsRefused) {
  for (const char* name : {"workspace.mat", "sparse.mat", "shifts.mat", "octave-sparse.txt"}) {
    const std::string bytes =
        read_file(std::filesystem::path(SPAT_SOURCE_DIR "/tests/data/files") / name);
    for (const std::size_t lost : {9, 21, 50}) {
      EXPECT_THAT([&] { parse_matrix(bytes.substr(0, bytes.size() - lost), "m"); },
                  refuses("cut short"))
          << name;
    }
  }
}

TEST(MatrixFormats, AnAddressTableOfTypeAGivesAtscsEncoder) {
  const Matrix matrix = sample("type-a.txt");
  EXPECT_EQ(sizes_of(matrix), "2520 16200 37799 13680");
  EXPECT_EQ(sample("type-a.h"), matrix);
  EXPECT_EQ(sample("type-a.txt", {.format = kAtsc}), matrix);
  const std::vector<std::uint8_t> codeword =
      parse_bits(trim(read_file(SPAT_SOURCE_DIR "/tests/data/files/type-a-codeword.txt")), 16200);
  EXPECT_TRUE(encode(standard_code({.matrix = mother_code_of(matrix)}),
                     std::span(codeword).first(2520)) == codeword);
  EXPECT_THAT([] { sample("type-a.h", {.lifting = 360}); }, refuses("address table", "--lifting"));
  EXPECT_THAT([] { sample("type-a.txt", {.format = kDvb, .length = 64800}); }, refuses("type A"));
  EXPECT_THAT([] { sample("addresses.txt", {.format = kAtsc}); }, refuses("--matrix-format dvb"));
  EXPECT_THAT([] { parse_matrix("1 900 2000 4000\n7 3000 500 80", "m"); },
              refuses("address table", "--n"));
}

TEST(MatrixFormats, ADamagedFileIsRefused) {
  const auto expect = [](const std::string& text, int lifting, auto... words) {
    EXPECT_THAT([&] { parse_matrix(text, "m", {.lifting = lifting}); }, refuses(words...)) << text;
  };
  expect("1 1 0 1\n0 1 1", 0, "line 2", "too few");
  expect("1,1,0,1\n0,1,,1", 0, "line 2", "entry 3 is missing");
  expect("1,3,-1,2\n5,,4,0", 7, "line 2", "entry 2 is missing");
  expect("1 3 -1 2\n5 1 & 4 0", 7, "line 2", "'&'");
  expect("1 3 -1 2\n5 1&8 4 0", 7, "line 2", "twice");
  expect("4 1 7\n1 3 -1 2", 5, "Z = 7", "--lifting");
  expect("7 3\n3 4\n1 2 3\n1 2\n1 3\n2 3\n1\n2\n", 0, "line");
  expect("7 3\n3 4\n0 1 2\n0 1\n0 2\n1 2\n0\n1\n2\n", 0, "line");
  const std::string banner = "%%MatrixMarket matrix coordinate pattern general\n";
  expect(banner + "2 4 3\n1 1\n2 2\n", 0, "line 5", "cut short");
  expect(banner + "2 4 2\n1 1\n0 2\n", 0, "line 4", "count from 1");
  expect(banner + "2 4 2\n1 1\n1 1\n", 0, "twice");
  expect(banner + "2 4 9000000\n", 0, "8388608");
  expect(banner + "2 4 2\n1 1\n2 2\n", 3, "--lifting");
  expect(npy_file("<f8", "(1, 2)", raw_bytes<double>({1, 0.5})), 0, "0.5 at [0, 1]");
  expect(npy_file("<f8", "(2, 2)", raw_bytes<double>({1, 0})), 0, "needs 160");
  expect(npy_file("<c8", "(1, 2)", raw_bytes<double>({1, 0})), 0, "'c8'");
  expect(npy_file("|u1", "(2000000, 2)", ""), 0, "1048576");
  expect(std::string("PK\3\4\0\0", 6), 0, "binary");
}

// ETSI EN 302 307-1 clause 5.3.2.1: bit m of a group goes to the accumulators (x + m q) mod (n -
// k).
TEST(MatrixFormats, AnAddressTableGivesDvbsEncoder) {
  for_random_cases(1, [](Random& random) {
    constexpr int kGroups = 20;
    constexpr int kChecks = 16200 - 360 * kGroups;
    std::vector<std::vector<int>> lines(kGroups);
    std::string plain;
    std::string padded;
    for (int group = 0, residue = 0; group < kGroups; ++group) {
      lines[group].resize(group < 5 ? 8 : 3);
      std::ranges::generate(lines[group],
                            [&] { return residue++ % 25 + 25 * random_int(random, 0, 359); });
      plain += fmt::format("{}\n", fmt::join(lines[group], " "));
      padded += fmt::format("{{{},{}{}}},\n", lines[group].size(), fmt::join(lines[group], ","),
                            group < 5 ? "" : ",0,0,0,0,0");
    }
    const Matrix matrix = parse_matrix(plain, "m");
    EXPECT_EQ(parse_matrix(padded, "m"), matrix);
    std::vector<std::uint8_t> expected = random_bits(random, 360 * kGroups);
    const auto found = encode(standard_code({.matrix = mother_code_of(matrix)}), expected);
    std::vector<std::uint8_t> parity(kChecks);
    for (int bit = 0; bit < 360 * kGroups; ++bit) {
      for (const int address : lines[bit / 360]) {
        parity[(address + bit % 360 * 25) % kChecks] ^= expected[bit];
      }
    }
    std::partial_sum(parity.begin(), parity.end(), std::back_inserter(expected), std::bit_xor());
    return found == expected ? "" : "another codeword";
  });
  EXPECT_EQ(sizes_of(parse_matrix("3 400 7\n5 719 2", "m", {.format = kDvb, .length = 1440})),
            "720 1440 3599 720");
  EXPECT_THAT([] { parse_matrix("3 400 7\n5 719 2", "m", {.format = kDvb}); }, refuses("--n"));
}

Matrix turned(const Matrix& matrix) {
  Matrix other{.lifting = matrix.lifting,
               .columns = static_cast<int>(matrix.rows.size()),
               .rows = std::vector<std::vector<Circulant>>(matrix.columns)};
  for (int row = 0; row < other.columns; ++row) {
    for (const auto [column, shift] : matrix.rows[row]) {
      other.rows[column].push_back({.column = row, .shift = shift});
    }
  }
  return other;
}

std::string table_text(const Matrix& matrix, const std::string& empty, std::string_view separator) {
  std::string text;
  for (const auto& row : matrix.rows) {
    std::vector<std::string> cells(matrix.columns, empty);
    for (const auto [column, shift] : row) {
      const std::string entry = empty == "0" ? "1" : fmt::to_string(shift);
      cells[column] = cells[column] == empty ? entry : cells[column] + "&" + entry;
    }
    text += fmt::format("{}\n", fmt::join(cells, separator));
  }
  return text;
}

struct Written {
  std::string name;
  std::string bytes;
  /// What takes it as it is written.
  MatrixFormat format;
  int lifting = 0;
};

std::vector<Written> as_shift_tables(const Matrix& matrix) {
  const int z = matrix.lifting;
  return {{"qc", format_qc(matrix), kQc},
          {"qc, rows first",
           fmt::format("{} {} {}\n{}", matrix.rows.size(), matrix.columns, z,
                       table_text(matrix, "-11", "\t")),
           kQc},
          {"shifts", table_text(matrix, "-1", ","), kShifts, z},
          {"dashes", table_text(matrix, "-", " "), kShifts, z}};
}

std::vector<Written> as_bits(const Matrix& matrix) {
  const std::string alist = format_alist(matrix);
  const auto after_line = [&](int count) {
    std::size_t at = 0;
    while (count-- > 0) {
      at = alist.find('\n', at) + 1;
    }
    return at;
  };
  std::vector<double> by_columns(matrix.rows.size() * matrix.columns);
  for (std::size_t row = 0; row < matrix.rows.size(); ++row) {
    for (const Circulant one : matrix.rows[row]) {
      by_columns[one.column * matrix.rows.size() + row] = 1;
    }
  }
  const std::string shape = fmt::format("({}, {})", matrix.rows.size(), matrix.columns);
  return {
      {"alist", alist, kAlist},
      {"alist without degrees", alist.substr(0, after_line(2)) + alist.substr(after_line(4)),
       kAlist},
      {"alist of lists alone", alist.substr(0, after_line(1)) + alist.substr(after_line(4)),
       kAlist},
      {"dense", table_text(matrix, "0", " "), kDense},
      {"csv", table_text(matrix, "0", ","), kDense},
      {"run together", table_text(matrix, "0", ""), kDense},
      {"dense with sizes",
       fmt::format("{} {} 1\n{}", matrix.columns, matrix.rows.size(), table_text(matrix, "0", " ")),
       kDense},
      {"mtx", format_matrix_market(matrix), kMatrixMarket},
      {"npy", format_npy(matrix), kNpy},
      {"npy by columns", npy_file(">i2", shape, raw_bytes<std::int16_t>(by_columns, true), true),
       kNpy}};
}

/// Whether it is refused at first. It must then name the ambiguity, and read with the cure.
bool expect_read_back(const Written& file, const Matrix& meant, MatrixFormat cure) {
  SCOPED_TRACE(file.name + "\n" + file.bytes);
  try {
    EXPECT_EQ(parse_matrix(file.bytes, "m", {.lifting = file.lifting}).rows, meant.rows);
    return false;
  } catch (const InputError& error) {
    EXPECT_THAT(error.what(), testing::HasSubstr("ambiguous"));
    EXPECT_EQ(parse_matrix(file.bytes, "m", {.format = cure, .lifting = file.lifting}).rows,
              meant.rows);
    return true;
  }
}

TEST(MatrixFormats, AnyMatrixInAnyFormatAndOrientationReadsBackOrIsRefusedAsAmbiguous) {
  std::vector<bool> refused;
  const auto check = [&](const Matrix& meant, const auto& write) {
    for (const Written& file : write(meant)) {
      refused.push_back(expect_read_back(file, meant, file.format));
    }
    for (const Written& file : write(turned(meant))) {
      // A qc file's header is taken at its word.
      if (file.format != kQc) {
        refused.push_back(expect_read_back(file, meant, kTransposed));
      }
    }
  };
  for_random_cases(150, [&](Random& random) {
    const Matrix blocks = random_matrix(random);
    // With as many rows as columns, only the format's own convention can say which are the checks.
    if (std::ssize(blocks.rows) > 1 && std::ssize(blocks.rows) < blocks.columns) {
      check(blocks, as_shift_tables);
      check(export_code(standard_code({.matrix = mother_code_of(blocks)}), true).matrix, as_bits);
    }
    return HasFailure() ? "see above" : "";
  });
  EXPECT_GT(refused.size(), 3000U);
  EXPECT_LT(std::ranges::count(refused, true), std::ssize(refused) / 5);
}

TEST(MatrixFormats, TheStandardsOwnTableGivesItsBaseGraph) {
  std::string full = "row,column,s0,s1,s2,s3,s4,s5,s6,s7\n";
  std::string merged = "Row index;Column index;Set index\n;;0;1;2;3;4;5;6;7\n";
  int last = -1;
  for (const BaseGraphEntry& entry : base_graph_table(2).entries) {
    const int row = entry.row;
    const int column = entry.column;
    full += fmt::format("{},{},{}\n", row, column, fmt::join(entry.shifts, ","));
    merged += fmt::format("{};{};{}\n", std::exchange(last, row) != row ? fmt::to_string(row) : "",
                          column, fmt::join(entry.shifts, ";"));
  }
  for (const std::string& text : {full, merged}) {
    EXPECT_EQ(parse_matrix(text, "m", {.lifting = 52}).rows, nr_mother_code(2, 52)->rows);
    EXPECT_THAT([&] { parse_matrix(text, "m"); }, refuses("--lifting"));
  }
  EXPECT_THAT([] { parse_matrix("0 0 5\n0 2 1\n1 1 3\n1 2 4\n1 3 6", "m", {.lifting = 7}); },
              refuses("ambiguous"));
}

// Its alist has the same checks in the same order, each as a layer.
TEST(MatrixFormats, ALayerWithSeveralShiftsInABlockTakesItsChecksInTurn) {
  const Code code = standard_code(
      {.matrix = mother_code_of(parse_matrix("5 2 7\n1&4 3 2&3&6 2 -\n5 0&1 4 0 3", "m"))});
  const Decoder decoder{.rule = Rule::kMinSum,
                        .schedule = Schedule::kLayered,
                        .iterations = 3,
                        .precision = Precision::kI16};
  for_random_cases(5, [&](Random& random) {
    const std::vector<float> llrs = noisy_llrs(random, code, random_bits(random, code.k()), -2);
    const auto posteriors = [&](const Code& of) {
      return make_cpu_backend()
          ->run_one({.system = System(of, decoder), .input = ReceivedFrames{llrs}})
          .posteriors;
    };
    return posteriors(code) == posteriors(export_code(code, true).code) ? "" : "they differ";
  });
}

}  // namespace
}  // namespace spat::test
