#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>

namespace spat::test {

/// For tests that need many frames of any decoder.
inline constexpr const char* kQuickDecoder =
    " --rule offset-min-sum --schedule layered --precision i8 --iterations 5 --backend cpu ";

struct Outcome {
  int status = -1;
  std::string out;
  std::string err;

  [[nodiscard]] nlohmann::json json() const { return nlohmann::json::parse(out); }
};

/// Runs the built program as a user would, in a folder of the test's own.
class ProgramTest : public testing::Test {
 protected:
  ProgramTest();
  ~ProgramTest() override;

  /// A shell command, in which `spat` is the built program.
  [[nodiscard]] Outcome shell(const std::string& command, const std::string& input = "") const;
  /// The JSON of a command that must succeed.
  [[nodiscard]] nlohmann::json json_of(const std::string& command) const;
  /// Expects exit status 2, and a message with all these words.
  void expect_refusal(const std::string& command, std::initializer_list<std::string> words,
                      const std::string& input = "") const;
  /// Starts the command, and sends it SIGINT once standard error shows `cue`.
  [[nodiscard]] Outcome interrupt(const std::string& command, const std::string& cue) const;

  /// The two halves of shell(). The status is -1 if a signal ended the process.
  [[nodiscard]] pid_t start(const std::string& command, const std::string& input = "") const;
  [[nodiscard]] Outcome finish(pid_t process) const;

  void write(const std::string& name, const std::string& text) const;
  [[nodiscard]] std::string read(const std::string& name) const;

  std::filesystem::path folder;
};

}  // namespace spat::test
