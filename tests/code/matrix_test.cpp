#include "spat/matrix.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bitset>

#include "host/text/frame_lines.hpp"
#include "spat/pattern_file.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_cases.hpp"
#include "tests/support/reference_data.hpp"

namespace spat::test {
namespace {

/// The positions that a plain elimination from the right leaves free.
std::vector<int> free_positions(const MotherCode& mother) {
  std::vector<std::bitset<1024>> rows;
  for (const auto& layer : whole_layers(mother)) {
    for (const std::vector<int>& check : layer) {
      rows.emplace_back();
      std::ranges::for_each(check, [&](int position) { rows.back().set(position); });
    }
  }
  std::vector<int> free;
  for (int position = mother.length() - 1; position >= 0; --position) {
    const auto found = std::ranges::find_if(rows, [&](const auto& row) { return row[position]; });
    if (found == rows.end()) {
      free.insert(free.begin(), position);
      continue;
    }
    const auto pivot = *found;
    for (auto& row : rows) {
      row = row[position] ? row ^ pivot : row;
    }
  }
  return free;
}

bool encodes(Random& random, const Code& code) {
  const auto bits = random_bits(random, code.k());
  const auto codeword = encode_codeword(code, bits);
  return satisfies(whole_layers(code.mother()), codeword) &&
         std::ranges::equal(bits, code.information(), {}, {},
                            [&](int position) { return codeword[position]; });
}

TEST(Matrix, AnyOneEncodesWithItsFirstFreeColumnsAsInformation) {
  int deficient = 0;
  for_random_cases(400, [&](Random& random) -> std::string {
    const Matrix matrix = random_matrix(random);
    const Code code = standard_code({.matrix = mother_code_of(matrix)});
    deficient += code.n() - code.k() < std::ssize(matrix.rows) * matrix.lifting ? 1 : 0;
    return code.information() == free_positions(code.mother()) && encodes(random, code)
               ? ""
               : format_qc(matrix);
  });
  EXPECT_GT(deficient, 100);
}

TEST(Matrix, LongOnesEncode) {
  for_random_cases(2, [calls = 0](Random& random) mutable -> std::string {
    // First a staircase, and then columns without any order, which need a dense system.
    const bool staircase = calls++ == 0;
    const int rows = 32400;
    Matrix matrix{.columns = 2 * rows, .rows = std::vector<std::vector<Circulant>>(rows)};
    for (int column = 0; column < matrix.columns; ++column) {
      const int step = column - rows;
      const int first = random_int(random, 0, rows - 1);
      const std::vector<int> checks =
          staircase && step >= 0 ? std::vector{step, step + 1}
                                 : std::vector{first, (first + random_int(random, 1, 6000)) % rows,
                                               (first + random_int(random, 6001, 13000)) % rows};
      for (const int row : checks) {
        if (row < rows) {
          matrix.rows[row].push_back({.column = column});
        }
      }
    }
    const Code code =
        standard_code({.matrix = mother_code_of(parse_matrix(format_alist(matrix), "long"))});
    EXPECT_EQ(code.mother().scratch > 2048, !staircase);
    return encodes(random, code) ? "" : "no codeword";
  });
}

TEST(Matrix, BothFormatsAndAPatternFileGiveItBack) {
  for_random_cases(60, [](Random& random) -> std::string {
    const Code code = random_matrix_code(random);
    const Matrix& matrix = code.mother().matrix;
    const Matrix lifted = export_code(standard_code(size_of(code)), true).matrix;
    const Code again = parse_pattern(format_pattern({.code = code}), "p",
                                     matrix.lifting > 1 ? CodeSize() : size_of(code))
                           .code;
    const bool same =
        parse_matrix(format_qc(matrix), "m", {.format = MatrixFormat::kQc}) == matrix &&
        parse_matrix(format_alist(matrix), "m", {.format = MatrixFormat::kAlist}).rows ==
            lifted.rows &&
        again.sent() == code.sent() && again.information() == code.information() &&
        again.mother().matrix == matrix;
    return same ? "" : format_qc(matrix);
  });
}

TEST(Matrix, AnExported5gCodeSendsTheSameBits) {
  for_random_cases(30, [](Random& random) -> std::string {
    const Code code = random_code(random);
    const auto bits = random_bits(random, code.k());
    return encode(export_code(code, false).code, bits) == encode(code, bits) &&
                   encode(export_code(code, true).code, bits) == encode(code, bits)
               ? ""
               : format_pattern({.code = code});
  });
}

constexpr std::string_view kSmallAlist =
    "5 2\n2 3\n1 1 2 1 1\n3 3\n1\n2\n1 2\n1\n2\n1 3 4\n2 3 5\n";

TEST(MatrixFile, ReadsAsPeopleSaveIt) {
  const Matrix clean = parse_matrix(kSmallAlist, "m");
  for (const std::string_view text :
       {"\xEF\xBB\xBF# mine\r\n5,2,,\r\n2;3\r\n1\t1\t2\t1\t1\r\n\r\n3 3 % rows\r\n1 0\r\n2 0\r\n2 "
        "1\r\n1 0\r\n2 0\r\n4 3 1\r\n2 3 5",
        "5 2\n2 3\n1 1 2\n1 1\n3.0 3.0e0\n1 2 1 2 1 2\n1 3 4\n2 3 5\n// end\n",
        "5 2\n2 3\n1 1 2 1 1\n3 3\n1\n2\n1 2\n1\n2\n", "5 2 1\n\n0,-1,0,7,-1\n-1,0,0,-1,0\n"}) {
    EXPECT_EQ(parse_matrix(text, "m"), clean) << text;
  }
}

TEST(MatrixFile, AFaultIsNamedWithItsLine) {
  const auto expect = [](std::string_view from, std::string_view to, auto... words) {
    std::string text(kSmallAlist);
    text.replace(text.find(from), from.size(), to);
    EXPECT_THAT([&] { parse_matrix(text, "m.alist"); }, refuses("m.alist", words...)) << text;
  };
  expect("2 3 5", "2 3 6", "line 11", "column 6", "1 to 5");
  expect("2 3 5\n", "", "line 11", "ends before", "row 2");
  expect("2 3 5", "2 3", "line 11", "row 2 has 2 entries");
  expect("2 3 5", "2 3 4", "line 11", "column 4");
  expect("2 3 5", "2 3 5\n1", "line 12", "more after");
  expect("1 2\n1\n", "1\n1\n", "line 7", "column 3 has 1 entries");
  expect("1 2\n", "1 1\n", "line 7", "twice");
  expect("1 1 2 1 1", "1 1 2 1", "line 3", "4 entries");
  expect("3 3", "3 2", "line 4", "add up to 5");
  expect("1 3 4", "1 3.5 4", "line 10", "'3.5'");
  expect("5 2", "2000000 2", "line 1", "1048576");
  expect("5 2", "5", "line 1", "columns and rows");
  expect(kSmallAlist, "# nothing\n", "line 1", "empty");
  expect(kSmallAlist, "3 1 4096\n0 0 0", "line 1", "2048");
  expect(kSmallAlist, "3 2 4\n0 0 0\n1 2", "line 3", "block row 2", "too few");
  expect(kSmallAlist, "3 1 4\n0 0 0\n1 0", "line 3", "puncturing line", "too few");
  expect(kSmallAlist, "3 1 4\n0 0 0\n1 2 3", "line 3", "holds 2");
  EXPECT_THAT([] { mother_code_of(parse_matrix("2 2 1\n0 0\n0 -1", "m")); }, refuses("transposed"));
}

TEST(MatrixFile, EveryReferenceFileHasItsShapeAndRank) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const std::vector<CsvRow> rows = read_reference_csv("matrices/index.csv");
  ASSERT_FALSE(rows.empty());
  for (const CsvRow& row : rows) {
    const std::filesystem::path path = reference_folder() / "matrices" / row.at("file");
    if (row.at("quirk").find("MALFORMED") != std::string::npos) {
      EXPECT_THAT([&] { read_matrix(path); },
                  refuses(row.at("file"), "puncturing line", "too few"));
      continue;
    }
    const auto mother = read_matrix(path);
    EXPECT_EQ(fmt::format("{} {} {} {}", mother->length(), mother->rows.size() * mother->lifting,
                          mother->ones(), mother->length() - mother->systematic_length()),
              fmt::format("{} {} {} {}", row.at("columns"), row.at("rows"), row.at("ones"),
                          row.at("rank")));
    for_random_cases(1, [&](Random& random) {
      return encodes(random, standard_code({.matrix = mother})) ? "" : row.at("file");
    });
  }
}

TEST(Interleaver, MatchesTheReferenceVectors) {
  SKIP_WITHOUT_REFERENCE_DATA();
  int interleaved = 0;
  for (const char* file :
       {"reference/encoder_vectors.csv", "reference/rate_matching_vectors.csv"}) {
    for (const CsvRow& row : read_reference_csv(file)) {
      const Code code = standard_code({.k = std::stoi(row.at("k")), .n = std::stoi(row.at("n"))},
                                      std::stoi(row.at("rv")));
      const Link link{.bits_per_symbol = std::stoi(row.at("qm"))};
      EXPECT_EQ(format_bits(encode(code, parse_bits(row.at("info"), code.k()), link)),
                row.at("sent"));
      interleaved += link.bits_per_symbol > 1 ? 1 : 0;
    }
  }
  EXPECT_GT(interleaved, 3);
}

TEST(Interleaver, WritesRowsAndReadsColumnsInEachTransmission) {
  const Code code = first_bits_code({.k = 20, .n = 8});
  EXPECT_THAT(channel_order(code.with_retransmissions({{8, 9, 10, 11, 12, 13, 14, 15}}),
                            {.bits_per_symbol = 4}),
              testing::ElementsAre(0, 2, 4, 6, 1, 3, 5, 7, 8, 10, 12, 14, 9, 11, 13, 15));
}

// TS 38.212 Table 5.4.2.1-2, with Z = 11 and a buffer of 300: k0 is 7, 13 or 23 times Z.
TEST(LimitedBuffer, MovesTheStartsAndWrapsEarly) {
  const auto sent = [](int version) {
    return standard_code({.k = 64, .n = 128}, version, 300).sent();
  };
  EXPECT_EQ(sent(1).front(), 110);
  EXPECT_EQ(sent(2).front(), 22 + 13 * 11);
  EXPECT_EQ(sent(3).front(), 22 + 23 * 11);
  EXPECT_EQ(sent(3)[46], 321);
  EXPECT_EQ(sent(3)[47], 22);
  EXPECT_EQ(standard_code({.k = 64, .n = 128}, 3, 9999).sent(),
            standard_code({.k = 64, .n = 128}, 3).sent());
}

}  // namespace
}  // namespace spat::test
