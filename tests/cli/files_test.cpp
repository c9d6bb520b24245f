// Frames and matrices as files, through the program.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "host/text/words.hpp"
#include "tests/support/npy_writer.hpp"
#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class Files : public ProgramTest {
 protected:
  Files() {
    std::filesystem::create_directory_symlink(SPAT_SOURCE_DIR "/tests/data/files", folder / "f");
  }

  /// It passes on what it reads.
  static constexpr const char* kCopy =
      "spat decode --k 3 --n 3 --pattern first-bits --iterations 0 --soft";
  static constexpr const char* kTwoFrames = "1 -2 3\n4 5 -6\n";
  const std::vector<double> values{1, -2, 3, 4, 5, -6};
  const std::string decode = "spat decode --k 12 --n 36 ";
  const std::string bits = "101100101110\n";
};

TEST_F(Files, TheSampleFramesDecode) {
  for (const char* input :
       {"f/llr-header-row.csv", "< f/llr-column.txt", "--input f/llr-column.txt",
        "f/llr.f32 --input-format f32", "f/opposite-sign.txt --llr-sign opposite"}) {
    const Outcome outcome = shell(decode + input);
    EXPECT_EQ(outcome.out, bits) << input;
    EXPECT_THAT(outcome.err, HasSubstr("0 of 1 frames failed their checks")) << input;
  }
  expect_refusal(decode + "f/llr.f32", {"f/llr.f32", "binary", "--input-format f32"});
  const std::string sent = shell("spat encode --k 12 --n 36", bits).out;
  EXPECT_EQ(shell("spat encode --k 12 --n 36 f/bits-two-frames.csv").out, sent + sent);
}

TEST_F(Files, DecodeSaysWhenTheOtherSignWouldPass) {
  EXPECT_THAT(
      shell(decode + "--quiet f/opposite-sign.txt").err,
      testing::AllOf(HasSubstr("1 of 1 frames failed"), HasSubstr("add --llr-sign opposite")));
  EXPECT_THAT(shell(decode + "--llr-sign opposite f/llr-column.txt").err,
              HasSubstr("leave out --llr-sign"));
  const Outcome noise = shell(
      "spat simulate --k 64 --n 128 --snr -3 --max-frames 64 --save-failures 20 --out r >/dev/null "
      "2>&1;"
      "spat decode --k 64 --n 128 r/failures.txt");
  EXPECT_THAT(noise.err,
              testing::AllOf(HasSubstr("20 of 20 frames failed"), Not(HasSubstr("sign"))));
  EXPECT_EQ(shell(fmt::format("{} --llr-sign opposite", kCopy), "1 0 -3").out, "1 0 -3\n");
}

TEST_F(Files, TextFramesReadInAnyLayout) {
  for (const char* text : {"1 -2 3 4 5 -6", "1\n-2\n3\n4\n5\n-6\n", "llr\n1\n-2\n3\n4\n5\n-6",
                           "a,b,c\r\n1,-2,3\r\n4,5,-6\r\n", "0,1,2\n1,-2,3\n4,5,-6",
                           "```csv\n1.0,2.0,3.0\n1,-2,3\n4,5,-6\n```", ",0,1,2\n0,1,-2,3\n1,4,5,-6",
                           ",0\n0,1\n1,-2\n2,3\n3,4\n4,5\n5,-6",
                           "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,-2,3\n\"2\",4,5,-6",
                           "My frames;;\n;;\n;1;-2;3\n;4;5;-6", "[[ 1. -2.\n 3.]\n [ 4. 5.\n -6.]]",
                           "[\n[\n1,\n-2,\n3\n],\n[\n4,\n5,\n-6\n]\n]"}) {
    EXPECT_EQ(shell(kCopy, text).out, kTwoFrames) << text;
  }
  EXPECT_EQ(shell(kCopy, "0,1,2").out, "0 1 2\n");
  expect_refusal(kCopy, {"line 2", "expected 3 LLRs, found 2"}, "1 -2 3\n4 5\n-6");
  expect_refusal(kCopy, {"line 2", "one each"}, "1\n-2 3");
  expect_refusal(kCopy, {"found 1 in the last frame", "heading"}, "0\n1\n-2\n3");
  expect_refusal(kCopy, {"line 2", "'llr'"}, "1 -2 3\nllr llr llr");
  expect_refusal(kCopy, {"line 1", "'nan'"}, "nan nan nan\n1 -2 3");
  expect_refusal(kCopy, {"standard input", "empty"});
  expect_refusal(kCopy, {"no frame", "heading"}, "# none\na,b,c\n");
  expect_refusal(decode + "missing.txt", {"missing.txt", "check the path"});
}

TEST_F(Files, NpyAndRawFramesReadInAnyTypeAndOrder) {
  const std::string halves =
      raw_bytes<std::uint16_t>({0x3C00, 0xC000, 0x4200, 0x4400, 0x4500, 0xC600});
  const std::string by_columns =
      npy_file("<f8", "(2, 3)", raw_bytes<double>({1, 4, -2, 5, 3, -6}), true);
  for (const std::string& file : {npy_file("<f4", "(2, 3)", raw_bytes<float>(values)),
                                  npy_file(">f8", "(6,)", raw_bytes<double>(values, true)),
                                  npy_file("|i1", "(2, 1, 3)", raw_bytes<std::int8_t>(values)),
                                  npy_file("<i8", "(6, 1)", raw_bytes<std::int64_t>(values), true),
                                  npy_file("<f2", "(1, 6)", halves), by_columns}) {
    EXPECT_EQ(shell(kCopy, file).out, kTwoFrames) << file;
  }
  const std::string piped = fmt::format("cat | {}", kCopy);
  EXPECT_EQ(shell(piped + " --input-format f64", raw_bytes<double>(values)).out, kTwoFrames);
  EXPECT_EQ(shell(piped + " --input-format i8", raw_bytes<std::int8_t>(values)).out, kTwoFrames);
  expect_refusal(piped, {"Fortran", "ascontiguousarray"}, by_columns);
  expect_refusal(piped, {"less data", "(3, 3)"},
                 npy_file("<f4", "(3, 3)", raw_bytes<float>(values)));
  expect_refusal(piped, {"more data"}, npy_file("<f4", "(1, 3)", raw_bytes<float>(values)));
  expect_refusal(kCopy, {"(3, 2)", "transposed"},
                 npy_file("<f4", "(3, 2)", raw_bytes<float>(values)));
  expect_refusal(kCopy, {"value 2 of frame 1", "nan"},
                 npy_file("<f4", "(3,)", raw_bytes<float>({1, NAN, 3})));
  expect_refusal(piped + " --input-format f32", {"20 bytes"}, raw_bytes<float>({1, 2, 3, 4, 5}));
  expect_refusal(piped + " --input-format f32", {"is text"}, "1.5 -2.5 3.5\n4 5 -6.125\n");
  expect_refusal("spat encode --k 3 --n 9 --input-format i8", {"value 2 of frame 1", "0 or 1"},
                 raw_bytes<std::int8_t>(values));
}

TEST_F(Files, ColumnsThatAreNamedInAnotherOrderAreRefused) {
  for (const char* heading : {"llr2,llr1,llr0", "L[1] L[0] L[2]", "b1;b10;b2"}) {
    expect_refusal(kCopy, {"line 1", "ambiguous", "sort the columns", "delete the heading"},
                   fmt::format("{}\n1,-2,3", heading));
  }
  expect_refusal(kCopy, {"ambiguous", "'5' stands before '4'"}, "5,4,3,2,1,0\n1,-2,3,4,5,-6");
  expect_refusal(kCopy, {"line 3", "index falls"}, ",llr\n2,3\n1,-2\n0,1");
  expect_refusal(kCopy, {"decimal commas"}, "1.000,5;-2,5;3,5");
  EXPECT_EQ(shell(kCopy, "x0,x1,x2,x0,x1,x2\n1,-2,3,4,5,-6").out, kTwoFrames);
  EXPECT_EQ(shell(kCopy, ",llr\n0,1\n1,-2\n2,3\n0,4\n1,5\n2,-6").out, kTwoFrames);
}

TEST_F(Files, MatlabsAndOctavesFramesReadByColumnsOrRows) {
  const std::string encode = "spat encode --k 72 --n 144 --base-graph 2 ";
  const std::string sent = shell(encode + "f/bits.txt").out;
  EXPECT_EQ(sent.size(), 145U);
  EXPECT_EQ(shell(encode + "f/bits.mat").out, sent);
  EXPECT_EQ(shell(fmt::format("cat f/llr-columns.mat | {}", kCopy)).out, kTwoFrames);
  const std::string head = "# Created by Octave\n# name: x\n# type: matrix\n";
  EXPECT_EQ(shell(kCopy, head + "# rows: 2\n# columns: 3\n1 -2 3\n4 5 -6").out, kTwoFrames);
  EXPECT_EQ(shell(kCopy, head + "# rows: 3\n# columns: 2\n1 4\n-2 5\n3 -6").out, kTwoFrames);
  expect_refusal(kCopy, {"ambiguous", "in columns or in rows"},
                 head + "# rows: 3\n# columns: 3\n1 2 3\n4 5 6\n7 8 9");
  expect_refusal(decode + "f/bits.mat --input-format i8", {"MAT-file", "leave out"});
  expect_refusal("spat encode --k 70 --n 140 f/bits.mat", {"msg (72 x 1)", "70 bits"});
  expect_refusal(decode + "f/graph.xlsx", {"save the sheet as CSV"});
}

TEST_F(Files, ASoftBufferIsKnownByItsFillers) {
  const std::string command = "spat decode --k 72 --base-graph 2 ";
  for (const char* flags :
       {"--n 600", "--n 600 --rv 2 --modulation 16qam", "--n 600 --rule min-sum --precision i8"}) {
    EXPECT_EQ(shell(command + flags + " f/soft-buffer.txt").out, read("f/bits.txt")) << flags;
  }
  const auto with_fillers = [&](std::string_view llr) {
    return fmt::format("sed s/Inf/{}/ f/soft-buffer.txt | {} --n 600", llr, command);
  };
  EXPECT_EQ(shell(with_fillers("127")).out, read("f/bits.txt"));
  EXPECT_THAT(shell(with_fillers("0")).err, HasSubstr("LLRs 49 to 96 are all alike"));
  expect_refusal(command + "--n 200 f/soft-buffer.txt", {"fillers", "--n 600"});
  // The all-zero codeword without noise is certain at every bit, and is no soft buffer.
  EXPECT_EQ(shell("yes inf | head -n 200 | " + command + "--n 200").out,
            std::string(72, '0') + "\n");
}

TEST_F(Files, WhatAPatternOrAnExportLosesIsSaid) {
  write(
      "p.json",
      R"({"format": 2, "k": 64, "n": 128, "base_graph": 2, "lifting": 11, "sent": [[22,42],[110,86]], "offsets": [1, 0.5]})");
  const std::string simulate = "spat simulate --pattern p.json --snr 3 --max-frames 64 ";
  EXPECT_THAT(shell(simulate).err, HasSubstr("'offsets' of the pattern p.json has no effect"));
  EXPECT_THAT(shell(simulate + "--rule offset-min-sum").err, Not(HasSubstr("no effect")));
  EXPECT_THAT(shell("spat code --pattern p.json --export qc").err, HasSubstr("offsets or scales"));
  expect_refusal("sed s/offsets/ofsets/ p.json > q.json; spat code --pattern q.json",
                 {"q.json", "'ofsets'", "offset"});

  const std::string harq = " --k 64 --n 128 --retransmit 2,3";
  EXPECT_THAT(shell("spat code --export qc --out out" + harq).err,
              testing::AllOf(HasSubstr("HARQ"), Not(HasSubstr("for the same code"))));
  const std::string information(64, '1');
  const std::string sent = shell("spat encode" + harq, information).out;
  EXPECT_EQ(sent.size(), 3 * 128 + 1U);
  EXPECT_EQ(shell("spat encode --pattern out/matrix-pattern.json", information).out, sent);
}

TEST_F(Files, NpyIsWrittenWholeOrNotAtAll) {
  EXPECT_EQ(shell(fmt::format("{} --output soft.npy", kCopy), kTwoFrames).out, "");
  const std::string soft = npy_file("<f4", "(2, 3)", raw_bytes<float>(values));
  EXPECT_EQ(read("soft.npy"), soft);
  expect_refusal(fmt::format("{} --output soft.npy", kCopy), {"line 2"}, "7 8 9\n1 2");
  expect_refusal(fmt::format("{} soft.npy --output soft.npy", kCopy), {"--output", "input"});
  expect_refusal(fmt::format("{} --output no/soft.npy", kCopy), {"--output", "no/soft.npy"});
  EXPECT_EQ(read("soft.npy"), soft);
  EXPECT_EQ(shell(decode + "f/llr-column.txt --output bits.NPY").status, 0);
  EXPECT_EQ(
      read("bits.NPY"),
      npy_file("|u1", "(1, 12)", raw_bytes<std::uint8_t>({1, 0, 1, 1, 0, 0, 1, 0, 1, 1, 1, 0})));
  EXPECT_EQ(shell("spat encode --k 12 --n 36 bits.NPY --output sent.txt; cat sent.txt").out,
            shell("spat encode --k 12 --n 36", bits).out);
  EXPECT_THAT(shell("ls -a").out, Not(HasSubstr("draft")));
}

TEST_F(Files, ALongInputComesOutInOrder) {
  std::vector<double> many(3'000'000);
  for (std::size_t index = 0; index < many.size(); ++index) {
    many[index] = static_cast<double>(index % 1021) - 500;
  }
  const std::string file = npy_file("<f4", "(1000000, 3)", raw_bytes<float>(many));
  EXPECT_EQ(shell(fmt::format("cat | {} --output out.npy", kCopy), file).status, 0);
  EXPECT_TRUE(read("out.npy") == file);
}

TEST_F(Files, CodeSaysHowItReadTheMatrixAndExportsIt) {
  EXPECT_THAT(shell("spat code --matrix f/rows-first.alist").out,
              HasSubstr("read as  alist, rows first"));
  EXPECT_THAT(
      json_of("spat code --matrix f/other-negative.qc")["matrix_read_as"].get<std::string>(),
      HasSubstr("-11 is an empty block"));
  EXPECT_THAT(
      shell("spat simulate --matrix f/rows-first-deficient.alist --snr 3 --max-frames 64 --quiet")
          .err,
      HasSubstr("read as transposed"));
  const Outcome exported = shell("spat code --matrix f/no-header.txt --lifting 7 --export qc");
  EXPECT_THAT(exported.err, HasSubstr("Z from --lifting"));
  EXPECT_EQ(exported.out, shell("spat code --matrix f/good.qc --export qc").out);
  EXPECT_EQ(shell("spat code --matrix f/dense.txt --export npy").out, read("f/hamming.npy"));
  const std::string alist = shell("spat code --matrix f/multi-edge.qc --export alist").out;
  for (const char* format : {"mtx", "npy", "qc"}) {
    EXPECT_EQ(
        shell(fmt::format("spat code --matrix f/multi-edge.qc --export {0} --out {0} >/dev/null;"
                          "spat code --matrix {0}/matrix.{0} --export alist",
                          format))
            .out,
        alist);
  }
  EXPECT_EQ(shell("spat compare 5g original --matrix f/no-header.txt --lifting 7 --target-bler 0.1 "
                  "--tolerance 0.2")
                .status,
            0);
  expect_refusal("spat code --matrix f/dense.txt --matrix-format alist", {"dense.txt", "line"});
  expect_refusal("spat code --k 64 --n 128 --matrix-format qc", {"--matrix-format", "--matrix"});
}

TEST_F(Files, OnlyACloseNameIsSuggested) {
  const auto error_of = [&](std::string_view flags) {
    return shell(fmt::format("spat simulate --k 64 --n 128 --snr 3 {}", flags)).err;
  };
  for (const char* flags : {"--crc 24", "--verbose", "--rule viterbi", "--channel bsc", "--q 2"}) {
    EXPECT_THAT(error_of(flags),
                testing::AllOf(HasSubstr("error"), Not(HasSubstr("did you mean"))));
  }
  EXPECT_THAT(error_of("--sede 2"), HasSubstr("did you mean --seed?"));
  EXPECT_THAT(error_of("--max-iterations 2"), HasSubstr("did you mean --iterations?"));
  EXPECT_THAT(error_of("--schedule layred"), HasSubstr("did you mean layered?"));
  expect_refusal(decode + "--out bits.npy", {"did you mean --output?"});
}

TEST_F(Files, TablesFitTheWidth) {
  const std::string code =
      " --k 64 --n 128 --rule offset-min-sum --schedule layered --early-stop --precision i8";
  for (const std::string& command :
       {"simulate --snr -12,3 --max-errors 20 --max-frames 1e9" + code,
        "simulate --snr -9 --max-frames 64 --retransmit 2,3,1,0,2,3,1,0" + code,
        "convergence --snr 3 --max-frames 1000" + code, "predict --snr 3,4" + code,
        "operating-point --iterations 2,5 --target-bler 0.1 --tolerance 0.2" + code,
        "compare 5g catalogue --target-bler 0.1 --tolerance 0.2" + code,
        "optimize --method best --budget-frames 2e4 --target-bler 0.1 --tolerance 0.2" + code,
        "optimize-family --budget-frames 2e4 --target-bler 0.1 --tolerance 0.2" + code,
        "bench --seconds 0.01" + code, std::string("code --k 8448 --n 9000"),
        std::string("devices")}) {
    for (const std::size_t width : {80, 60}) {
      const Outcome outcome =
          shell(fmt::format("{} spat {}", width == 80 ? "unset COLUMNS;" : "COLUMNS=60", command));
      EXPECT_EQ(outcome.status, 0) << outcome.err;
      for (const std::string_view line : split(outcome.out, "\n")) {
        EXPECT_LE(line.size(), width) << command << "\n" << line;
      }
    }
  }
  const std::string narrow =
      shell("COLUMNS=60 spat simulate --k 64 --n 128 --esn0 0 --max-frames 64").out;
  EXPECT_THAT(narrow,
              testing::AllOf(HasSubstr("Es/N0"), Not(HasSubstr("Eb/N0")), HasSubstr("BLER")));
  EXPECT_THAT(shell("COLUMNS=120 spat simulate --k 64 --n 128 --snr 3 --max-frames 64").out,
              HasSubstr("iter."));
}

}  // namespace
}  // namespace spat::test
