#include "host/python/calls.hpp"

#include <nanobind/nanobind.h>

#include <future>
#include <mutex>
#include <utility>

#include "host/config/config_file.hpp"
#include "host/text/words.hpp"

namespace nb = nanobind;

namespace spat::python {
namespace {

/// A path may be in another encoding.
nb::object text_of(const std::string& bytes) {
  return nb::bytes(bytes.data(), bytes.size()).attr("decode")("utf-8", "replace");
}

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
      stream.attr("write")(text_of(text));
      stream.attr("flush")();
    }
  }

 private:
  std::mutex mutex_;
  std::string text_;
};

}  // namespace

Options options_for(const Command& command, const Keywords& keywords) {
  Options options;
  for (const auto& [keyword, value] : keywords) {
    const std::string name = canonical_name(keyword);
    if (const OptionSpec* spec = find_option(name);
        spec == nullptr || !command.takes(spec->group)) {
      refuse_word(command, "--" + name);
    }
    const auto* text = std::get_if<std::string>(&value);
    options.set(name,
                {.text = text != nullptr ? *text : "",
                 .origin = "--" + name,
                 .matrix = text != nullptr ? nullptr : std::get<std::shared_ptr<Matrix>>(value)});
  }
  add_config(options);
  return options;
}

nb::object to_python(const Json& json) {
  switch (json.type()) {
    case Json::value_t::object: {
      nb::dict fields;
      for (const auto& [key, value] : json.items()) {
        fields[key.c_str()] = to_python(value);
      }
      return fields;
    }
    case Json::value_t::array: {
      nb::list items;
      for (const Json& item : json) {
        items.append(to_python(item));
      }
      return items;
    }
    case Json::value_t::string:
      return text_of(json.get_ref<const std::string&>());
    case Json::value_t::boolean:
      return nb::bool_(json.get<bool>());
    case Json::value_t::number_integer:
      return nb::int_(json.get<std::int64_t>());
    case Json::value_t::number_unsigned:
      return nb::int_(json.get<std::uint64_t>());
    case Json::value_t::number_float:
      return std::isfinite(json.get<double>()) ? nb::cast(json.get<double>()) : nb::none();
    default:
      return nb::none();
  }
}

Json run_interruptibly(bool live, const std::function<void(Console&, const StopFlag&)>& work) {
  Mailbox mailbox;
  Json record;
  StopFlag stop;
  std::future<void> done = std::async(std::launch::async, [&] {
    Console console({.record = [&](const Json& delivered) { record = delivered; },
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
  return record;
}

}  // namespace spat::python
