#include "host/python/calls.hpp"

#include <nanobind/nanobind.h>

#include <future>
#include <mutex>
#include <utility>

#include "host/cli/arguments.hpp"
#include "host/study/config_file.hpp"
#include "host/text/words.hpp"

namespace nb = nanobind;

namespace spat::python {
namespace {

/// Text on its way from the working thread to Python's.
class Mailbox {
 public:
  void post(std::string_view text) {
    const std::scoped_lock lock(mutex_);
    text_ += text;
  }

  /// With the GIL.
  void deliver() {
    std::unique_lock lock(mutex_);
    const std::string text = std::exchange(text_, {});
    lock.unlock();
    if (const nb::handle stream = PySys_GetObject("stderr");
        !text.empty() && stream && !stream.is_none()) {
      stream.attr("write")(nb::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace"));
      stream.attr("flush")();
    }
  }

 private:
  std::mutex mutex_;
  std::string text_;
};

}  // namespace

const cli::Command& command_named(std::string_view name) {
  const auto found = std::ranges::find(cli::all_commands(), name, &cli::Command::name);
  if (found == cli::all_commands().end()) {
    throw InputError("there is no command " + quote(name));
  }
  return *found;
}

Options options_for(const cli::Command& command, const Keywords& keywords) {
  Options options;
  for (const auto& [keyword, text] : keywords) {
    const std::string name = canonical_name(keyword);
    if (const OptionSpec* spec = find_option(name);
        spec == nullptr || !command.takes(spec->group)) {
      cli::refuse_word(command, "--" + name);
    }
    options.set(name, {.text = text, .origin = "--" + name});
  }
  add_config(options);
  return options;
}

std::string run_patiently(bool live,
                          const std::function<void(cli::Console&, const StopFlag&)>& work) {
  Mailbox mailbox;
  std::string results;
  StopFlag stop;
  std::future<void> done = std::async(std::launch::async, [&] {
    cli::Console console({.results = [&](std::string_view text) { results += text; },
                          .messages = [&](std::string_view text) { mailbox.post(text); },
                          .live = live});
    const StopScope scope(&stop);
    work(console, stop);
  });
  const auto is_done = [&] {
    const nb::gil_scoped_release release;
    return done.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
  };
  try {
    for (bool finished = false; !finished;) {
      finished = is_done();
      mailbox.deliver();
      if (PyErr_CheckSignals() != 0) {
        throw nb::python_error();
      }
    }
  } catch (...) {
    stop = true;
    while (!is_done()) {
    }
    throw;
  }
  done.get();
  return results;
}

}  // namespace spat::python
