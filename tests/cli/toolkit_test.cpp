// What the build makes of the CUDA toolkits that users have, with scripts for nvcc and nvidia-smi.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class Toolkit : public ProgramTest {
 protected:
  void add_script(const std::string& path, const std::string& text) const {
    std::filesystem::create_directories((folder / path).parent_path());
    write(path, "#!/bin/sh\n" + text);
    std::filesystem::permissions(folder / path, std::filesystem::perms::owner_all);
  }

  /// It fails on the arguments that match `refused`.
  void add_nvcc(const std::string& path, const char* release, const char* refused = "none") const {
    add_script(path, fmt::format(R"(case "$*" in
      --version) echo "Cuda compilation tools, release {}, V1" ;;
      --list-gpu-arch) echo compute_75 compute_80 compute_86 compute_89 compute_90 compute_100 compute_120 ;;
      {}) echo "unsupported GNU version"; exit 1 ;;
    esac)",
                                 release, refused));
  }

  /// Without a capability, nvidia-smi fails.
  [[nodiscard]] std::string configure(const std::string& capability,
                                      const std::string& options = "") const {
    add_script("bin/nvidia-smi", capability.empty() ? "exit 9" : "echo " + capability);
    return shell(fmt::format(
                     "CUDA_HOME=$PWD/home PATH=$PWD/bin:$PATH cmake -DCMAKE_CXX_COMPILER=g++-14 "
                     "-DSPAT_CUDA_ARCHITECTURES=auto {} -P '{}/cmake/cuda_toolkit.cmake'",
                     options, SPAT_SOURCE_DIR))
        .err;
  }
};

TEST_F(Toolkit, WithNoGpuInSightEveryGenerationGetsMachineCode) {
  add_nvcc("bin/nvcc", "13.0");
  EXPECT_THAT(configure(""), HasSubstr("for sm_75, sm_80, sm_90, sm_100, sm_120,"));
  EXPECT_THAT(configure("8.9"), HasSubstr("for sm_89,"));
  EXPECT_THAT(configure("8.9", "-DSPAT_CUDA_ARCHITECTURES=all"),
              HasSubstr("sm_89, sm_90, sm_100, sm_120,"));
}

TEST_F(Toolkit, AVoltaIsToldToGetCuda12) {
  add_nvcc("bin/nvcc", "13.0");
  EXPECT_THAT(configure("7.0"), AllOf(HasSubstr("Install CUDA 12"), HasSubstr("CPU alone")));
}

TEST_F(Toolkit, AnOldOneIsNamedAndHidesNoNewOne) {
  add_nvcc("home/bin/nvcc", "11.8");
  EXPECT_THAT(configure("", "-DCMAKE_CUDA_COMPILER=$PWD/home/bin/nvcc"),
              AllOf(HasSubstr("CUDA 11.8, which is too old"), HasSubstr("cuda-downloads")));
  add_nvcc("bin/nvcc", "12.4");
  EXPECT_THAT(configure("9.0"), HasSubstr("for sm_90, with " + (folder / "bin/nvcc").string()));
}

TEST_F(Toolkit, OneThatRefusesTheDefaultCompilerTakesItsOwn) {
  add_nvcc("bin/nvcc", "12.4", "*g++-14*");
  EXPECT_THAT(configure("9.0"), HasSubstr("for sm_90"));
  add_nvcc("bin/nvcc", "12.4", "*");
  EXPECT_THAT(configure("9.0"),
              AllOf(HasSubstr("CMAKE_CUDA_HOST_COMPILER"), HasSubstr("unsupported GNU")));
}

TEST_F(Toolkit, OneWithoutItsLibrariesHeadersIsNamed) {
  add_nvcc("bin/nvcc", "12.4", "*-M\\ *");
  EXPECT_THAT(configure("9.0"), AllOf(HasSubstr("cuRAND"), HasSubstr("CPU alone")));
}

}  // namespace
}  // namespace spat::test
