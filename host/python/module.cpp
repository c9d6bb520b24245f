#include <nanobind/nanobind.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/variant.h>
#include <nlohmann/json.hpp>

#include "host/cli/program.hpp"
#include "host/python/calls.hpp"
#include "host/python/codec.hpp"
#include "spat/version.hpp"

namespace nb = nanobind;

namespace spat::python {
namespace {

/// Each command that gives one record, with its options.
nb::object commands() {
  Json json;
  for (const Command& command : all_commands()) {
    if (command.action == Command::Action::kEncode || command.action == Command::Action::kDecode) {
      continue;
    }
    Json& entry = json[std::string(command.name)];
    entry = {{"summary", command.summary},
             {"takes_path", !command.operand.empty() && command.operand_options.empty()},
             {"operands", command.operand_options},
             {"options", Json::array()}};
    for (const OptionSpec& spec : option_table()) {
      if (command.takes(spec.group) && spec.name != "json") {
        entry["options"].push_back(
            {{"name", spec.name}, {"value", spec.value}, {"help", spec.help}});
      }
    }
  }
  return to_python(json);
}

nb::object call(const std::string& name, const std::string& path, const Keywords& keywords,
                bool live) {
  const Command& command = command_named(name);
  return to_python(run_interruptibly(live, [&](Console& console, const StopFlag& stop) {
    const Options options = options_for(command, keywords);
    console.configure(options);
    run_command({.command = command,
                 .options = options,
                 .operand = path,
                 .console = console,
                 .stop = stop});
  }));
}

int program(const std::vector<std::string>& words) {
  std::vector<const char*> pointers(words.size());
  std::ranges::transform(words, pointers.begin(), &std::string::c_str);
  return cli::run_program(static_cast<int>(pointers.size()), pointers.data());
}

// A message may quote part of a character, or a path in another encoding.
void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_SetObject(PyExc_ValueError,
                    nb::bytes(error.what()).attr("decode")("utf-8", "replace").ptr());
  }
}

}  // namespace
}  // namespace spat::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param): nanobind's macro
  using namespace spat::python;
  nb::register_exception_translator(translate);
  module.attr("version") = std::string(spat::kVersion);
  module.def("commands", commands);
  module.def("run", call);
  module.def("program", program);
  bind_codec(module);
}
