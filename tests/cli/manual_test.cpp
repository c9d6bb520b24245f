// The manual, held to the program.

#include <fmt/format.h>

#include "host/config/option_table.hpp"
#include "host/text/text_file.hpp"
#include "host/text/words.hpp"
#include "tests/support/program.hpp"

namespace spat::test {
namespace {

using testing::HasSubstr;

class Manual : public ProgramTest {
 protected:
  [[nodiscard]] std::string complete(std::string_view words, int index) const {
    return shell(fmt::format("bash -c '. {}/spat.bash; COMP_WORDS=({}); COMP_CWORD={}; _spat; echo "
                             "${{COMPREPLY[@]}}'",
                             SPAT_PROGRAM_DIR, words, index))
        .out;
  }

  /// Runs the page's shell commands in their order, as in a checkout that is built. Those that
  /// build or install are what the tests and scripts/test-packages have run already.
  int run_commands_of(const std::string& page) {
    const std::filesystem::path source = SPAT_SOURCE_DIR;
    std::filesystem::create_directory_symlink(SPAT_PROGRAM_DIR, folder / "build");
    std::filesystem::create_directory_symlink(source / "configs", folder / "configs");
    const std::string text = read_text_file(source / page);
    const bool has_mpi =
        shell("trap '' PIPE; mpirun --allow-run-as-root --oversubscribe -n 2 spat --version")
            .status == 0;
    int commands = 0;
    bool is_shell = false;
    for (const std::string_view line : split(text, "\n")) {
      if (line.starts_with("```")) {
        is_shell = line == "```sh";
      } else if (is_shell && line.starts_with("scripts/")) {
        EXPECT_TRUE(std::filesystem::exists(source / split(line, " ").front())) << line;
      } else if (is_shell && !line.starts_with("pip ") &&
                 (has_mpi || !line.starts_with("mpirun"))) {
        const Outcome outcome = shell(fmt::format(
            "trap '' PIPE; export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 "
            "OMPI_MCA_rmaps_base_oversubscribe=1; {}",
            line));
        EXPECT_EQ(outcome.status, 0) << line << "\n" << outcome.err;
        ++commands;
      }
    }
    return commands;
  }
};

TEST_F(Manual, TheCommandsOfTheReadmeRun) { EXPECT_GE(run_commands_of("README.md"), 5); }

TEST_F(Manual, TheCommandsOfTheFirstSearchRun) {
  EXPECT_GE(run_commands_of("docs/first-search.md"), 5);
}

TEST_F(Manual, TheHelpTheReferenceAndTheManPageListEveryFlag) {
  std::string help;
  const std::string names = complete("spat", 1);
  for (const std::string_view command : split(names, " \n")) {
    const Outcome outcome = shell(fmt::format("spat {} --help", command));
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.out, HasSubstr(command == "--version" ? "spat" : "Examples:"));
    help += outcome.out;
  }
  const std::string reference = read_text_file(SPAT_SOURCE_DIR "/docs/reference.md");
  std::string page = read_text_file(SPAT_PROGRAM_DIR "/spat.1");
  std::erase(page, '\\');
  for (const OptionSpec& spec : option_table()) {
    const std::string flag = "--" + std::string(spec.name);
    EXPECT_THAT(help, HasSubstr(flag + " "));
    EXPECT_THAT(page, HasSubstr(flag + "fR"));
    EXPECT_THAT(reference, testing::AnyOf(HasSubstr("`" + flag + "`"), HasSubstr("`" + flag + " ")))
        << flag;
  }
}

TEST_F(Manual, CompletionKnowsFlagsAndTheirValues) {
  EXPECT_EQ(complete("spat simulate --max", 2), "--max-frames --max-errors\n");
  EXPECT_EQ(complete("spat simulate --channel r", 3), "rayleigh\n");
}

}  // namespace
}  // namespace spat::test
