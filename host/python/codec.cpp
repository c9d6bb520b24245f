#include "host/python/codec.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>

#include <mutex>

#include "host/code/lifting.hpp"
#include "host/code/pattern_json.hpp"
#include "host/command/frame_decoder.hpp"
#include "host/config/system_options.hpp"
#include "host/python/calls.hpp"
#include "host/record/system_records.hpp"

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

using Indices = nb::ndarray<nb::numpy, const int, nb::ndim<1>>;

/// NumPy gets its own copy.
nb::object array_of(const std::vector<int>& numbers) {
  return Indices(numbers.data(), {numbers.size()}).cast();
}

/// From compressed sparse rows, whose columns ascend.
std::shared_ptr<Matrix> matrix_of(int columns, const Array<const int>& row_starts,
                                  const Array<const int>& ones) {
  const auto matrix = std::make_shared<Matrix>(Matrix{.columns = columns});
  const auto starts = span_of(row_starts, row_starts.size());
  for (std::size_t row = 0; row + 1 < starts.size(); ++row) {
    auto& entries = matrix->rows.emplace_back();
    for (const int column :
         span_of(ones, starts.back()).subspan(starts[row], starts[row + 1] - starts[row])) {
      entries.push_back({.column = column});
    }
  }
  return matrix;
}

/// Those of the command, less the ones about files of frames.
Options array_options(std::string_view name, const Keywords& keywords) {
  Command command = command_named(name);
  std::erase(command.groups, OptionGroup::kFrames);
  return options_for(command, keywords);
}

class PythonCode {
 public:
  explicit PythonCode(const Keywords& keywords)
      : options(array_options("encode", keywords)),
        pattern(pattern_from(options).file),
        system(system_from(options, pattern)) {}

  [[nodiscard]] nb::object fields() const {
    Json json = code_json(system);
    json["pattern"] = pattern_json(pattern);
    return to_python(json);
  }

  /// The bits at these positions of each frame's codeword.
  void encode(const Array<const std::uint8_t>& input, const Array<const int>& wanted,
              const Array<std::uint8_t>& output) const {
    const Code& code = system.code();
    const auto positions = span_of(wanted, wanted.size());
    const std::size_t frames = input.size() / code.k();
    const auto bits = span_of(input, frames * code.k());
    auto sent = span_of(output, frames * positions.size()).begin();
    run_interruptibly(false, [&](Console& /*console*/, const StopFlag& stop) {
      for (std::size_t frame = 0; frame < frames && !stop; ++frame) {
        const auto codeword = encode_codeword(code, bits.subspan(frame * code.k(), code.k()));
        sent = std::ranges::transform(positions, sent, [&](int position) {
                 return codeword.at(position);
               }).out;
      }
    });
  }

  /// The row and the column of each one, in turn.
  [[nodiscard]] nb::object ones() const {
    const MotherCode& mother = system.code().mother();
    const IndexLists checks = lifted_checks(
        mother.is_5g() ? Matrix{.lifting = mother.lifting, .rows = mother.rows} : mother.matrix);
    std::vector<int> pairs;
    for (int check = 0; check < checks.size(); ++check) {
      for (const int position : checks[check]) {
        pairs.insert(pairs.end(), {check, position});
      }
    }
    return array_of(pairs);
  }

  Options options;
  PatternFile pattern;
  System system;
};

class PythonDecoder {
 public:
  PythonDecoder(const PythonCode& code, const Keywords& keywords) {
    Options options = array_options("decode", keywords);
    for (const OptionSpec& spec : option_table()) {
      using enum OptionGroup;
      if (belongs(spec, {kCode, kLink, kPosteriors}) && options.has(spec.name) &&
          !options.has("config")) {
        options.refuse(spec.name, "this is not for a Decoder; give it to the Code, or to decode()");
      }
    }
    run_interruptibly(false, [&](Console& console, const StopFlag& /*stop*/) {
      Options all = code.options;
      all.fill_from(options);
      PatternFile pattern = code.pattern;
      apply_pattern_options(all, pattern);
      decoder_ = std::make_unique<FrameDecoder>(
          all, ChosenPattern{.file = pattern, .label = "given"}, console);
      backend_ = decoder_->open_backend(console).name();
    });
  }

  [[nodiscard]] std::string backend() const { return backend_; }

  void decode(const Array<const float>& input, const Array<float>& posteriors,
              const Array<int>& iterations, const Array<std::uint8_t>& checks_hold) {
    const Code& code = decoder_->system().code();
    const std::size_t n = code.all_bits();
    const std::size_t frames = input.size() / n;
    const auto llrs = span_of(input, frames * n);
    const auto all_posteriors = span_of(posteriors, frames * code.k());
    const auto all_iterations = span_of(iterations, frames);
    const auto all_holding = span_of(checks_hold, frames);
    run_interruptibly(false, [&](Console& console, const StopFlag& stop) {
      const std::scoped_lock lock(mutex_);
      const std::size_t batch = decoder_->batch_frames();
      for (std::size_t first = 0; first < frames; first += batch) {
        const auto own = llrs.subspan(first * n, std::min(batch, frames - first) * n);
        const Answer answer = decoder_->decode({own}, console, stop);
        std::ranges::copy(answer.posteriors, &all_posteriors[first * code.k()]);
        std::ranges::copy(answer.iterations, &all_iterations[first]);
        std::ranges::copy(answer.checks_hold, &all_holding[first]);
      }
    });
  }

 private:
  std::unique_ptr<FrameDecoder> decoder_;
  std::string backend_;
  std::mutex mutex_;
};

}  // namespace

void bind_codec(nb::module_& module) {
  const nb::class_<Matrix> matrix(module, "Matrix");
  module.def("matrix_of", matrix_of);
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
      .def("information",
           [](const PythonCode& code) { return array_of(code.system.code().information()); })
      .def("sent", [](const PythonCode& code) {
        return array_of(channel_order(code.system.code(), code.system.link));
      });
  nb::class_<PythonDecoder>(module, "Decoder")
      .def(nb::init<const PythonCode&, const Keywords&>())
      .def("backend", &PythonDecoder::backend)
      .def("decode", &PythonDecoder::decode);
}

}  // namespace spat::python
