#include "host/cli/arguments.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>

#include "host/study/config_file.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/version.hpp"

namespace spat::cli {
namespace {

std::string flag_of(const OptionSpec& spec) { return fmt::format("--{}", spec.name); }

void add_command(CLI::App& app, const Command& command) {
  CLI::App* sub = app.add_subcommand(std::string(command.name), std::string(command.summary));
  sub->group("Commands");
  for (const std::string_view operand : split(command.operand, " ")) {
    sub->add_option(std::string(operand))->type_name("");
  }
  sub->footer(fmt::format("Examples:\n  {}", fmt::join(command.examples, "\n  ")));
  for (const OptionSpec& spec : option_table()) {
    if (belongs(spec, command.groups)) {
      const std::string help(spec.help);
      CLI::Option* option =
          spec.value.empty()
              ? sub->add_flag(flag_of(spec), help)
              : sub->add_option(flag_of(spec), help)->type_name(std::string(spec.value));
      option->group(std::string(title_of(spec.group)))->take_last();
    }
  }
}

[[noreturn]] void refuse_command(std::span<const Command> commands,
                                 const std::vector<std::string>& words) {
  std::vector<std::string_view> names(commands.size());
  std::ranges::transform(commands, names.begin(), &Command::name);
  const std::string listed =
      fmt::format("The commands are {}; see spat --help", fmt::join(names, ", "));
  if (words.empty() || words.front().starts_with('-')) {
    throw InputError("the first word must be a command. " + listed);
  }
  throw InputError(fmt::format("unknown command {}; did you mean {}? {}", quote(words.front()),
                               nearest_name(words.front(), names), listed));
}

/// The operands, in their order; empty where one is missing.
std::vector<std::string> operands_of(const CLI::App& sub, const Command& command) {
  std::vector<std::string> operands;
  for (const std::string_view name : split(command.operand, " ")) {
    operands.push_back(sub.get_option(std::string(name))->as<std::string>());
  }
  return operands;
}

Options options_of(const CLI::App& sub, const Command& command,
                   std::span<const std::string> operands) {
  Options options;
  for (std::size_t index = 0; index < command.operand_options.size(); ++index) {
    if (!operands[index].empty()) {
      options.set(command.operand_options[index],
                  {.text = operands[index],
                   .origin = fmt::format("pattern {}", split(command.operand, " ")[index])});
    }
  }
  for (const OptionSpec& spec : option_table()) {
    const CLI::Option* option = sub.get_option_no_throw(flag_of(spec));
    if (option != nullptr && option->count() > 0) {
      const std::string& text = option->results().back();
      // CLI11 takes whatever follows a flag as its value.
      if (text.starts_with("--")) {
        throw InputError(fmt::format("{} needs a value: {}", flag_of(spec), spec.value));
      }
      options.set(spec.name, {.text = text, .origin = flag_of(spec), .folder = {}});
    }
  }
  add_config(options);
  return options;
}

}  // namespace

void refuse_word(const Command& command, std::string_view word) {
  const std::string see = fmt::format("See spat {} --help", command.name);
  if (!word.starts_with('-') || word.find_first_not_of("-0123456789.") == std::string_view::npos) {
    throw InputError(
        fmt::format("{} follows no flag; write a list as 3,4,5, and a file as --config FILE or "
                    "--pattern FILE. {}",
                    quote(word), see));
  }
  const std::string_view flag = word.substr(0, word.find('='));
  const std::string_view name = flag.substr(std::min(flag.find_first_not_of('-'), flag.size()));
  if (const OptionSpec* spec = find_option(name);
      spec != nullptr && !belongs(*spec, command.groups)) {
    throw InputError(
        fmt::format("{} does not take --{}; leave it out. {}", command.name, name, see));
  }
  std::vector<std::string_view> names;
  for (const OptionSpec& spec : option_table()) {
    if (belongs(spec, command.groups)) {
      names.push_back(spec.name);
    }
  }
  throw InputError(fmt::format("unknown flag {}; did you mean --{}? {}", quote(flag),
                               nearest_name(name, names), see));
}

Request parse_arguments(std::span<const Command> commands, int argc, const char* const* argv) {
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
  const Command& command = *std::ranges::find(commands, sub.get_name(), &Command::name);
  const std::vector<std::string> operands = operands_of(sub, command);
  Options options = options_of(sub, command, operands);
  if (!sub.remaining().empty()) {
    refuse_word(command, sub.remaining().front());
  }
  const std::string operand = operands.empty() ? "" : operands.front();
  const bool from_options =
      !command.operand_options.empty() && options.has_alike(command.operand_options.back());
  if (std::ranges::count(operands, "") != 0 && !from_options) {
    throw InputError(fmt::format("{} needs {}{}, as in: {}", command.name,
                                 operands.size() == 1 ? "a " : "", command.operand,
                                 command.examples.front()));
  }
  return {.command = &command, .options = std::move(options), .operand = operand, .text = {}};
}

}  // namespace spat::cli
