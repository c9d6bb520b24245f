#include "host/cli/arguments.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>

#include "host/config/config_file.hpp"
#include "host/text/name_lookup.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/version.hpp"

namespace spat::cli {
namespace {

std::vector<std::string_view> operand_names(const Command& command) {
  return split(command.operand, " []");
}

std::string dashed(const OptionSpec& spec) { return fmt::format("--{}", spec.name); }

void add_flags(CLI::App& sub, const Command& command) {
  for (const OptionSpec& spec : option_table()) {
    if (belongs(spec, command.groups)) {
      const std::string help(spec.help);
      CLI::Option* option =
          spec.value.empty()
              ? sub.add_flag(dashed(spec), help)
              : sub.add_option(dashed(spec), help)->type_name(std::string(spec.value));
      option->group(std::string(title_of(spec.group)))->take_last();
    }
  }
}

void add_command(CLI::App& app, const Command& command) {
  CLI::App* sub = app.add_subcommand(std::string(command.name), std::string(command.summary));
  sub->group("Commands");
  for (const std::string_view operand : operand_names(command)) {
    sub->add_option(std::string(operand))->type_name("");
  }
  sub->footer(fmt::format("Examples:\n  {}", fmt::join(command.examples, "\n  ")));
  // CLI11 checks each new flag against all the others, so only the command that runs gets its
  // flags.
  sub->preparse_callback([sub, &command](std::size_t /*words*/) { add_flags(*sub, command); });
}

[[noreturn]] void refuse_command(std::span<const Command> commands,
                                 const std::vector<std::string>& words) {
  if (!words.empty() && !words.front().starts_with('-')) {
    command_named(words.front());
  }
  throw InputError(
      fmt::format("the first word must be a command. The commands are {}; see spat --help",
                  fmt::join(names_in(commands), ", ")));
}

/// The operands, in their order; empty where one is missing.
std::vector<std::string> operands_of(const CLI::App& sub, const Command& command) {
  std::vector<std::string> operands;
  for (const std::string_view name : operand_names(command)) {
    operands.push_back(sub.get_option(std::string(name))->as<std::string>());
  }
  return operands;
}

Options options_of(const CLI::App& sub, const Command& command,
                   std::span<const std::string> operands) {
  Options options;
  for (std::size_t index = 0; index < command.operand_options.size(); ++index) {
    if (!operands[index].empty()) {
      options.set(
          command.operand_options[index],
          {.text = operands[index],
           .origin = fmt::format("{}{}", command.operand_options.size() > 1 ? "operand " : "",
                                 operand_names(command)[index])});
    }
  }
  for (const OptionSpec& spec : option_table()) {
    const CLI::Option* option = sub.get_option_no_throw(dashed(spec));
    if (option != nullptr && option->count() > 0) {
      const std::string& text = option->results().back();
      // CLI11 takes whatever follows a flag as its value.
      if (text.starts_with("--")) {
        throw InputError(fmt::format("{} needs a value: {}", dashed(spec), spec.value));
      }
      options.set(
          spec.name,
          {.text = spec.accumulates() ? fmt::to_string(fmt::join(option->results(), ";")) : text,
           .origin = dashed(spec),
           .folder = {}});
    }
  }
  add_config(options);
  return options;
}

}  // namespace

Arguments parse_arguments(std::span<const Command> commands, int argc, const char* const* argv) {
  CLI::App app("Simulates 5G NR LDPC codes, and finds better puncturing patterns for them.",
               "spat");
  app.set_version_flag("--version", fmt::format("spat {}", kVersion));
  app.allow_extras()->require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  std::vector<std::string_view> examples;
  for (const Command& command : commands) {
    add_command(app, command);
    examples.push_back(command.examples.front());
  }
  app.footer(fmt::format("Examples:\n  {}\n\n`spat COMMAND --help` lists a command's flags.",
                         fmt::join(examples, "\n  ")));

  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForVersion& version) {
    return {.options = {}, .text = fmt::format("{}\n", version.what())};
  } catch (const CLI::CallForHelp&) {
    return {.options = {}, .text = app.help()};
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see spat --help", error.what()));
  }
  if (app.get_subcommands().empty() || !app.remaining().empty()) {
    refuse_command(commands, app.remaining());
  }
  const CLI::App& sub = *app.get_subcommands().front();
  const Command& command = command_named(sub.get_name());
  const std::vector<std::string> operands = operands_of(sub, command);
  Options options = options_of(sub, command, operands);
  if (!sub.remaining().empty()) {
    refuse_word(command, sub.remaining().front());
  }
  const std::string operand = operands.empty() ? "" : operands.front();
  const bool from_options =
      !command.operand_options.empty() && options.has_alike(command.operand_options.back());
  if (std::ranges::count(operands, "") != 0 && !from_options && !command.operand.starts_with('[')) {
    throw InputError(fmt::format("{} needs {}{}, as in: {}", command.name,
                                 operands.size() == 1 ? "a " : "", command.operand,
                                 command.examples.front()));
  }
  return {.command = &command, .options = std::move(options), .operand = operand, .text = {}};
}

}  // namespace spat::cli
