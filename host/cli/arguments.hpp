#pragma once

#include <span>
#include <string>

#include "host/cli/command.hpp"

namespace spat::cli {

/// A command with its options, or else the text that --help or --version asked for.
struct Request {
  const Command* command = nullptr;
  Options options;
  std::string operand;
  std::string text;
};

/// Throws the InputError for a word that the command does not take.
[[noreturn]] void refuse_word(const Command& command, std::string_view word);

/// Reads the command line and the config file that it names. Throws InputError.
Request parse_arguments(std::span<const Command> commands, int argc, const char* const* argv);

}  // namespace spat::cli
