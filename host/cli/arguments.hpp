#pragma once

#include <span>
#include <string>

#include "host/config/commands.hpp"

namespace spat::cli {

/// A command with its options, or else the text that --help or --version asked for.
struct Arguments {
  const Command* command = nullptr;
  Options options;
  std::string operand;
  std::string text;
};

/// Reads the command line and the config file that it names. Throws InputError.
Arguments parse_arguments(std::span<const Command> commands, int argc, const char* const* argv);

}  // namespace spat::cli
