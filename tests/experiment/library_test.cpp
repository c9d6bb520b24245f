// The installed headers alone, held to the program.

#include <gmock/gmock.h>

#include "spat/error.hpp"
#include "spat/report.hpp"
#include "spat/study.hpp"
#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

class Library : public ProgramTest {
 protected:
  void expect_the_programs(const Request& request, const std::string& command) {
    const Result result = run(simulator, request);
    EXPECT_EQ(format_json(result), shell(command + " --backend cpu --json").out);
    EXPECT_EQ(format_text(result, /*unicode=*/false),
              shell("LC_ALL=C " + command + " --backend cpu").out);
  }

  std::unique_ptr<Backend> backend = make_cpu_backend();
  Simulator simulator{*backend};
  Monitor silent;
  Subject subject{.system = System(standard_code({.k = 20, .n = 40}), {}), .label = "5g"};
  OperatingPointSettings rough{.target_bler = 0.1, .tolerance_db = 0.3};
  SearchSettings search{.target_bler = 0.1, .tolerance_db = 0.3, .budget = {.frames = 20'000}};
};

TEST_F(Library, ARequestWithItsDefaultsIsTheCommandWithItsOwn) {
  const std::string code = " --k 20 --n 40";
  const std::string target = code + " --target-bler 0.1 --tolerance 0.3";
  expect_the_programs(CodeRequest{.subject = subject}, "spat code" + code);
  expect_the_programs(SimulateRequest{.subject = subject, .snrs_db = {0, 1}},
                      "spat simulate --snr 0,1" + code);
  expect_the_programs(ConvergenceRequest{.subject = subject}, "spat convergence --snr 0" + code);
  expect_the_programs(PredictRequest{.subject = subject}, "spat predict" + code);
  expect_the_programs(OperatingPointRequest{.subject = subject, .target = rough},
                      "spat operating-point" + target);
  expect_the_programs(
      CompareRequest{.subject = subject,
                     .baseline = subject.system.with_code(first_bits_code({.k = 20, .n = 40})),
                     .baseline_label = "first-bits",
                     .target = rough},
      "spat compare first-bits 5g" + target);
  expect_the_programs(FamilyRequest{.standards = {subject.system}, .search = search},
                      "spat optimize-family --budget-frames 20000" + target);
  search.method = Method::kBest;
  expect_the_programs(OptimizeRequest{.subject = subject, .search = search, .start_label = "5g"},
                      "spat optimize --method best --budget-frames 20000" + target);
}

TEST_F(Library, ABadRequestIsRefused) {
  EXPECT_THROW(run(simulator, OperatingPointRequest{.subject = subject, .iterations = {}}),
               InputError);
  EXPECT_THROW(
      run(simulator, CompareRequest{.subject = subject,
                                    .baseline = System(standard_code({.k = 20, .n = 44}), {})}),
      InputError);
  EXPECT_THROW(validate(Request(FamilyRequest())), InputError);
  EXPECT_THROW(read_request("simulat", {}, silent), InputError);
}

TEST_F(Library, TheProgramResumesFromItsFolder) {
  write("c.toml", "k = 20\nn = 40\nsnr = 3\nmax-frames = 3000\n");
  {
    ResultFolder out(folder / "out", silent);
    Simulator storing(*backend, &silent, nullptr, &out.archive_for(*backend));
    const Result result =
        run(storing, read_request("simulate", read_config(folder / "c.toml"), silent));
    out.keep(result);
    out.save(result);
  }
  EXPECT_EQ(write_report(folder / "out", silent), folder / "out/report/index.html");
  EXPECT_THAT(read("out/report/20-40-bler-spa-flooding-10-iterations.csv"), HasSubstr(",3000,"));
  EXPECT_THAT(
      shell("spat simulate --config c.toml --out out").err,
      testing::AllOf(HasSubstr("3000 of 3000 frames came from the store"), HasSubstr("curve.csv")));
}

TEST_F(Library, AStudyGivesTypedResults) {
  write("s.toml",
        "k = 20\nn = 40\n[[step]]\ncommand = 'simulate'\nsnr = 3\nmax-frames = [640, 1280]\n");
  Study study(folder / "s.toml", silent);
  ResultFolder out(folder / "out", silent);
  std::vector<std::uint64_t> frames;
  study.run(simulator, out, [&](const StudyTask& /*task*/, const TaskOutcome& outcome) {
    if (outcome.result) {
      frames.push_back(std::get<SimulateResult>(*outcome.result).points.at(0).counts.frames);
    }
  });
  EXPECT_THAT(frames, testing::ElementsAre(640, 1280));
}

}  // namespace
}  // namespace spat::test
