#include "host/python/codec.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <mutex>
#include <nlohmann/json.hpp>

#include "host/cli/saturation.hpp"
#include "host/code/lifting.hpp"
#include "host/python/calls.hpp"
#include "host/report/records.hpp"
#include "spat/saturation.hpp"

namespace nb = nanobind;

// Python checks the shapes, and makes the arrays that these fill.
namespace spat::python {
namespace {

template <class Item>
using Array = nb::ndarray<Item, nb::c_contig, nb::device::cpu>;

template <class Item>
std::span<Item> span_of(const Array<Item>& array, std::size_t size) {
  if (array.size() != size) {
    throw InputError("an array has the wrong size");
  }
  return {array.data(), size};
}

class PythonCode {
 public:
  explicit PythonCode(const Keywords& keywords)
      : options(options_for(command_named("encode"), keywords)),
        pattern(pattern_from(options).file),
        system(system_from(options, pattern)) {}

  [[nodiscard]] std::string fields() const {
    Json json = code_json(system);
    json["pattern"] = pattern_json(pattern);
    return json.dump();
  }

  /// The bits at these positions of each frame's codeword.
  void encode(const Array<const std::uint8_t>& input, const std::vector<int>& positions,
              const Array<std::uint8_t>& output) const {
    const Code& code = system.code();
    const std::size_t frames = input.size() / code.k();
    const auto bits = span_of(input, frames * code.k());
    auto sent = span_of(output, frames * positions.size()).begin();
    run_patiently(false, [&](cli::Console& /*console*/, const StopFlag& stop) {
      for (std::size_t frame = 0; frame < frames && !stop; ++frame) {
        const auto codeword = encode_codeword(code, bits.subspan(frame * code.k(), code.k()));
        sent = std::ranges::transform(positions, sent, [&](int position) {
                 return codeword.at(position);
               }).out;
      }
    });
  }

  /// The row and the column of each one, in turn.
  [[nodiscard]] std::vector<int> ones() const {
    const MotherCode& mother = system.code().mother();
    const IndexLists checks = lifted_checks(
        mother.is_5g() ? Matrix{.lifting = mother.lifting, .rows = mother.rows} : mother.matrix);
    std::vector<int> pairs;
    for (int check = 0; check < checks.size(); ++check) {
      for (const int position : checks[check]) {
        pairs.insert(pairs.end(), {check, position});
      }
    }
    return pairs;
  }

  Options options;
  PatternFile pattern;
  System system;
};

class PythonDecoder {
 public:
  PythonDecoder(const PythonCode& code, const Keywords& keywords) : system_(code.system) {
    Options options = options_for(command_named("decode"), keywords);
    for (const OptionSpec& spec : option_table()) {
      using enum OptionGroup;
      if (belongs(spec, {kCode, kLink, kPosteriors}) && options.has(spec.name) &&
          !options.has("config")) {
        options.refuse(spec.name, "this is not for a Decoder; give it to the Code, or to decode()");
      }
    }
    run_patiently(false, [&](cli::Console& console, const StopFlag& /*stop*/) {
      Options all = code.options;
      all.fill_from(options);
      PatternFile pattern = code.pattern;
      apply_pattern_options(all, pattern);
      system_ = system_from(all, pattern);
      for (const std::string& sentence : idle_options(all, system_.decoder)) {
        console.warn(sentence);
      }
      if (const std::string doubt =
              ChosenPattern{.file = pattern, .label = "given"}.doubt_about(system_);
          !doubt.empty()) {
        console.warn(doubt);
      }
      backend_ = backend_from(all, system_.decoder, console);
    });
  }

  [[nodiscard]] std::string backend() const { return backend_->name(); }

  void decode(const Array<const float>& input, const Array<float>& posteriors,
              const Array<int>& iterations, const Array<std::uint8_t>& checks_hold) {
    const Code& code = system_.code();
    const std::size_t n = code.all_bits();
    const std::size_t frames = input.size() / n;
    const auto llrs = span_of(input, frames * n);
    const auto all_posteriors = span_of(posteriors, frames * code.k());
    const auto all_iterations = span_of(iterations, frames);
    const auto all_holding = span_of(checks_hold, frames);
    run_patiently(false, [&](cli::Console& console, const StopFlag& stop) {
      const std::scoped_lock lock(mutex_);
      // A batch at a time, so that its answer needs little memory.
      const std::size_t batch = Simulator(*backend_).batch_frames(system_, 1);
      for (std::size_t first = 0; first < frames; first += batch) {
        const auto own = llrs.subspan(first * n, std::min(batch, frames - first) * n);
        if (std::exchange(is_first_, false)) {
          cli::warn_of_saturation(console, system_.decoder, saturated_share(system_, own), "given");
        }
        const Job job{.system = system_, .input = ReceivedFrames{own}};
        const Answer answer = std::move(backend_->run({&job, 1}, &stop).front());
        std::ranges::copy(answer.posteriors, &all_posteriors[first * code.k()]);
        std::ranges::copy(answer.iterations, &all_iterations[first]);
        std::ranges::copy(answer.checks_hold, &all_holding[first]);
      }
    });
  }

 private:
  System system_;
  std::unique_ptr<Backend> backend_;
  std::mutex mutex_;
  bool is_first_ = true;
};

}  // namespace

void bind_codec(nb::module_& module) {
  nb::class_<PythonCode>(module, "Code")
      .def(nb::init<const Keywords&>())
      .def("fields", &PythonCode::fields)
      .def("encode", &PythonCode::encode)
      .def("ones", &PythonCode::ones)
      .def("shape",
           [](const PythonCode& code) {
             const MotherCode& mother = code.system.code().mother();
             return nb::make_tuple(mother.rows.size() * mother.lifting, mother.length());
           })
      .def("information", [](const PythonCode& code) { return code.system.code().information(); })
      .def("sent", [](const PythonCode& code) {
        return channel_order(code.system.code(), code.system.link);
      });
  nb::class_<PythonDecoder>(module, "Decoder")
      .def(nb::init<const PythonCode&, const Keywords&>())
      .def("backend", &PythonDecoder::backend)
      .def("decode", &PythonDecoder::decode);
}

}  // namespace spat::python
