#include "spat/figure_settings.hpp"
#include "tests/support/checks.hpp"

namespace spat::test {
namespace {

TEST(OutsideCurves, ATableReadsAlikeHoweverItIsSaved) {
  for (const std::string text :
       {"ebn0,bler\n1.5,0.1\n2,1e-3\n", "\uFEFFEb/N0 [dB];FER\r\n1,5;0,1\r\n\r\n2;0,001\r\n",
        "My decoder, run 3\n\n\"\",\"ebno_db\",\"BLER\"\n0,1.5,0.1\n1,2.0,0.001",
        "# Eb/N0 (dB)  WER\n 1.5  0.1\n 2  1E-3\n# end\n",
        "note\tEbN0\tbler\tber\n\t1.5\t0.1\t\nx\t2\t.001\t\n",
        "| Eb/N0 | BLER |\n|---|---|\n| 1.5 | 0.1 |\n| 2 | 0.001 |\n"}) {
    const std::vector<OutsideCurve> curves = parse_curves(text, "runs/peer.csv");
    ASSERT_EQ(curves.size(), 1U) << text;
    EXPECT_EQ(curves[0].label, "peer");
    ASSERT_EQ(curves[0].points.size(), 2U) << text;
    EXPECT_EQ(curves[0].points[0].ebn0_db, 1.5);
    EXPECT_EQ(curves[0].points[1].bler, 1e-3);
    EXPECT_TRUE(std::isnan(curves[0].points[1].ber));
  }
}

TEST(OutsideCurves, Aff3ctsTextGivesItsSizeAndCounts) {
  const std::vector<OutsideCurve> curves = parse_curves(
      "[metadata]\ncommand=aff3ct -K 64 -m 1\n[trace]\n"
      "#    ** Info. bits (K)    = 64\n#    ** Frame size (N)    = 128\n"
      "# -------|-------||-----|----|----|-----|-----||---------|------\n"
      "\x1b[1m#  Es/N0 | Eb/N0 || FRA | BE | FE | BER | FER || SIM_THR | ET/RT\x1b[0m\n"
      "#   (dB) |  (dB) ||     |    |    |     |     ||  (Mb/s) | (hhmmss)\n"
      "   -0.01 |  3.00 || 2000 | 640 | 12 | 5.0e-03 | 6.0e-03 || 9.1 | 00h00'00\r"
      "   -0.01 |  3.00 || 4000 | 1280 | 100 | 5.0e-03 | 2.5e-02 || 9.1 | 00h00'01\n"
      "    0.99 |  4.00 || 50000 | 320 | 50 | 1.0e-04 | 1.0e-03 || 9.9 | 00h00'02  x\n"
      "# End of the simulation.\n",
      "ldpc.txt");
  ASSERT_EQ(curves.size(), 1U);
  EXPECT_EQ(curves[0].k, 64);
  EXPECT_EQ(curves[0].n, 128);
  ASSERT_EQ(curves[0].points.size(), 2U);
  EXPECT_EQ(curves[0].points[0].frames, 4000);
  EXPECT_EQ(curves[0].points[0].block_errors, 100);
  EXPECT_EQ(curves[0].points[1].esn0_db, 0.99);
  EXPECT_EQ(curves[0].points[1].ber, 1e-4);
}

std::vector<double> blers_in(const std::vector<OutsideCurve>& curves) {
  std::vector<double> blers;
  for (const OutsidePoint& point : curves.at(0).points) {
    blers.push_back(point.bler);
  }
  return blers;
}

TEST(OutsideCurves, TheSamplesGiveTheirRates) {
  const auto sample = [](const char* name) {
    return blers_in(read_curves(std::filesystem::path(SPAT_SOURCE_DIR "/tests/data/files") / name));
  };
  EXPECT_THAT(sample("percent.csv"), testing::ElementsAre(0.006, 0.0013, 0.0002));
  EXPECT_THAT(sample("aligned.txt"), testing::ElementsAre(0.155, 0.0225));
  EXPECT_THAT(sample("printed.txt"), testing::ElementsAre(0.5, 0.022, 0));
}

TEST(OutsideCurves, AUnitCountsWhereverItStands) {
  for (const char* text :
       {"snr,bler\n1,0.6%\n", "snr;BLER in %\n1;0,6\n", "snr,bler_percent\n1,0.6\n",
        "snr FER [%]\n1 0.6\n", "snr,% BLER\n1,0.6\n", "snr,bler \u2030\n1,6\n",
        "snr,bler\ndB,%\n1,0.6\n", "# snr | bler\n# (dB) | (%)\n1 | 0.6\n",
        "snr,ber (%),bler\n1,0.1,0.006\n", "With 95 % intervals\nsnr,bler\n1,0.006\n",
        "snr;bler;frames;fe\n1;0,006;10,000;60\n",
        "SNR in dB  Frame errors  FER (%)\n1 12 0.6\nNo errors in 5000 frames at 2 dB.\n"}) {
    EXPECT_THAT(blers_in(parse_curves(text, "x")), testing::ElementsAre(0.006)) << text;
  }
  const auto parsing = [](const char* text) { return [=] { return parse_curves(text, "x.csv"); }; };
  EXPECT_THAT(parsing("All rates in %\nsnr,bler\n1,0.6\n"), refuses("ambiguous", "BLER (%)"));
  EXPECT_THAT(parsing("snr,bler,frames,fe\n1,0.6,1000,6\n"), refuses("x.csv:2", "per cent"));
  EXPECT_THAT(parsing("snr,bler\n1,0.6\nNow with 20 iterations\n2,0.1\n"),
              refuses("x.csv:4", "another curve"));
  EXPECT_THAT(parsing("snr,bler\n1,\n"), refuses("no curve"));
}

TEST(OutsideCurves, ALabelColumnPartsTheCurves) {
  const auto curves =
      parse_curves("label,snr,ber\n\"a, b\",1,0.1\nc,1,0.2\n\"a, b\",2,0.01\n", "x.csv");
  ASSERT_EQ(curves.size(), 2U);
  EXPECT_EQ(curves[0].label, "x: a, b");
  EXPECT_EQ(curves[0].points.size(), 2U);
}

TEST(OutsideCurves, AFaultNamesItsLineAndCure) {
  const auto parsing = [](const char* text) { return [=] { return parse_curves(text, "x.csv"); }; };
  EXPECT_THAT(parsing("1,0.1\n2,0.01\n"), refuses("x.csv", "ebn0,bler"));
  EXPECT_THAT(parsing("snr,bler\n1,0.1\n2,12\n"), refuses("x.csv:3", "0 to 1"));
  EXPECT_THAT(parsing("snr,bler\n1,5,0,1\n"), refuses("x.csv:2", "4 values"));
  EXPECT_THAT(parsing("snr,bler\n1,0.1\n1,0.2\n"), refuses("x.csv:3", "label"));
  EXPECT_THAT(parsing("snr,bler\n#DIV/0!,0.1\n"), refuses("x.csv:2", "no snr"));
  EXPECT_THAT(parsing("snr,bler,fer\n1,0.1,0.2\n"), refuses("x.csv:1", "keep one"));
}

}  // namespace
}  // namespace spat::test
