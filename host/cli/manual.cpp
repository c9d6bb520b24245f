// Writes the man page and the completion for bash from the tables that the program itself reads.
//
// Usage: spat_manual FOLDER

#include <fmt/format.h>

#include <exception>

#include "host/config/commands.hpp"
#include "host/text/output_file.hpp"
#include "spat/version.hpp"

namespace spat::cli {
namespace {

std::string roff(std::string_view text) {
  std::string result = "\\&";
  for (const char letter : text) {
    result.append(letter == '-' || letter == '\\' ? "\\" : "").push_back(letter);
  }
  return result;
}

std::vector<std::string> flags_of(const Command& command) {
  std::vector<std::string> flags;
  for (const OptionSpec& spec : option_table()) {
    if (command.takes(spec.group)) {
      flags.push_back(fmt::format("--{}", spec.name));
    }
  }
  return flags;
}

std::string man_page() {
  std::string page = fmt::format(R"(.TH SPAT 1 "" "spat {}"
.SH NAME
spat \- simulate 5G NR LDPC codes, and find better puncturing patterns
.SH SYNOPSIS
.B spat
.I command
.RI [ flags ]
.SH DESCRIPTION
Results go to standard output, and progress to standard error.
.B spat
.I command
.B \-\-help
lists the flags that a command takes.
Under
.BR mpirun (1),
the ranks share the work.
.SH COMMANDS
)",
                                 kVersion);
  for (const Command& command : all_commands()) {
    page += fmt::format(".TP\n.B {} {}\n{}.\n.IP\n.EX\n{}\n.EE\n", roff(command.name),
                        command.operand, roff(command.summary), roff(command.examples.front()));
  }
  page += ".SH OPTIONS\nEach flag is also a key of a config file.\n";
  for (const OptionSpec& spec : option_table()) {
    page += fmt::format(".TP\n\\fB{}\\fR {}\n{}\n", roff(fmt::format("--{}", spec.name)),
                        roff(spec.value), roff(spec.help));
  }
  return page + R"(.SH EXIT STATUS
0 when done, 2 for bad input, 130 after Ctrl-C, and 1 for anything else.
.SH SEE ALSO
The manual, in
.I share/doc/spat
under the prefix.
)";
}

std::string bash_completion() {
  std::string values;
  for (const OptionSpec& spec : option_table()) {
    if (!spec.value.empty()) {
      values += fmt::format(
          "    --{}) words='{}'; {};;\n", spec.name, fmt::join(choices_of(spec), " "),
          spec.value.find("FILE") != std::string_view::npos || spec.value == "DIR" ? "files=1"
                                                                                   : "");
    }
  }
  std::string flags;
  std::vector<std::string_view> names;
  for (const Command& command : all_commands()) {
    names.push_back(command.name);
    flags +=
        fmt::format("      {}) words='{} --help'; {};;\n", command.name,
                    fmt::join(flags_of(command), " "), command.operand.empty() ? "" : "files=1");
  }
  return fmt::format(R"sh(_spat() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words= files=
  case ${{COMP_WORDS[COMP_CWORD - 1]}} in
{}    *) case ${{COMP_WORDS[1]}} in
{}    esac;;
  esac
  [ "$COMP_CWORD" -gt 1 ] || words='{} --help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" ${{files:+-f}} -- "$word")
}}
complete -o filenames -F _spat spat
)sh",
                     values, flags, fmt::join(names, " "));
}

}  // namespace
}  // namespace spat::cli

int main(int argc, char** argv) {
  try {
    const std::filesystem::path folder = argc == 2 ? argv[1] : ".";
    spat::replace_file(folder / "spat.1", spat::cli::man_page());
    spat::replace_file(folder / "spat.bash", spat::cli::bash_completion());
  } catch (const std::exception& error) {
    static_cast<void>(std::fputs(error.what(), stderr));
    return 1;
  }
}
