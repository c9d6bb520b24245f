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
  std::erase(command.groups, OptionGroup::kInput);
  std::erase(command.groups, OptionGroup::kFrames);
  return options_for(command, keywords);
}

class PythonCode {
 public:
  explicit PythonCode(const Keywords& keywords)
      : options(array_options("encode", keywords)),
        pattern(pattern_from(options)),
        codec(system_from(options, pattern), scrambling_from(options)) {}

  [[nodiscard]] nb::object fields() const {
    Json json = code_json(codec.system());
    json["pattern"] = pattern_json(pattern.file);
    return to_python(json);
  }

  [[nodiscard]] int rows() const {
    const MotherCode& mother = codec.system().code().mother();
    return static_cast<int>(mother.rows.size()) * mother.lifting;
  }
  [[nodiscard]] int columns() const { return codec.system().code().mother().length(); }
  [[nodiscard]] nb::tuple shape() const {
    const int blocks = codec.system().code_blocks();
    return nb::make_tuple(blocks * rows(), blocks * columns());
  }

  /// Each frame's whole codeword, or its bits sent.
  void encode(const Array<const std::uint8_t>& input, bool whole,
              const Array<std::uint8_t>& output) const {
    const System& system = codec.system();
    const std::size_t k = system.k();
    const std::size_t frames = input.size() / k;
    const auto bits = span_of(input, frames * k);
    auto next =
        span_of(output, frames * (whole ? system.code_blocks() * columns() : system.all_bits()))
            .begin();
    run_interruptibly(false, [&](Console& /*console*/, const StopFlag& stop) {
      for (std::size_t frame = 0; frame < frames && !stop; ++frame) {
        const auto own = bits.subspan(frame * k, k);
        next = std::ranges::copy(whole ? codec.codeword(own) : codec.encode(own), next).out;
      }
    });
  }

  /// The row and the column of each one, in turn. Code blocks lie along the diagonal.
  [[nodiscard]] nb::object ones() const {
    const MotherCode& mother = codec.system().code().mother();
    const IndexLists checks = lifted_checks(
        mother.is_5g() ? Matrix{.lifting = mother.lifting, .rows = mother.rows} : mother.matrix);
    std::vector<int> pairs;
    for (int block = 0; block < codec.system().code_blocks(); ++block) {
      for (int check = 0; check < checks.size(); ++check) {
        for (const int position : checks[check]) {
          pairs.insert(pairs.end(), {block * rows() + check, block * columns() + position});
        }
      }
    }
    return array_of(pairs);
  }

  Options options;
  ChosenPattern pattern;
  Codec codec;
};

class PythonDecoder {
 public:
  PythonDecoder(const PythonCode& code, const Keywords& keywords) {
    Options options = array_options("decode", keywords);
    for (const OptionSpec& spec : option_table()) {
      using enum OptionGroup;
      if (belongs(spec, {kCode, kTransport, kScrambling, kLink, kLlrSign, kPosteriors}) &&
          options.has(spec.name) && !options.has("config")) {
        options.refuse(spec.name, "this is not for a Decoder; give it to the Code, or to decode()");
      }
    }
    run_interruptibly(false, [&](Console& console, const StopFlag& /*stop*/) {
      Options all = code.options;
      all.fill_from(options);
      ChosenPattern pattern{
          .file = code.pattern.file, .label = "given", .transport = code.pattern.transport};
      apply_pattern_options(all, pattern.file);
      decoder_ = std::make_unique<FrameDecoder>(all, pattern, console);
      backend_ = decoder_->open_backend(console).name();
    });
  }

  [[nodiscard]] std::string backend() const { return backend_; }

  void decode(const Array<const float>& input, const Array<float>& posteriors,
              const Array<int>& iterations, const Array<std::uint8_t>& checks_hold,
              const Array<std::uint8_t>& crc_ok, const Array<std::uint8_t>& code_block_crc_ok) {
    const System& system = decoder_->system();
    const std::size_t n = system.all_bits();
    const std::size_t frames = input.size() / n;
    const auto llrs = span_of(input, frames * n);
    const auto all_posteriors = span_of(posteriors, frames * system.k());
    const auto all_iterations = span_of(iterations, frames);
    const auto all_holding = span_of(checks_hold, frames);
    const auto all_crcs = span_of(crc_ok, frames);
    const auto all_block_crcs = span_of(code_block_crc_ok, frames * system.code_blocks());
    run_interruptibly(false, [&](Console& console, const StopFlag& stop) {
      const std::scoped_lock lock(mutex_);
      const std::size_t batch = decoder_->batch_frames();
      for (std::size_t first = 0; first < frames; first += batch) {
        const auto own = llrs.subspan(first * n, std::min(batch, frames - first) * n);
        const auto [answer, crcs, block_crcs] = decoder_->decode({own}, console, stop);
        std::ranges::copy(answer.posteriors, &all_posteriors[first * system.k()]);
        std::ranges::copy(answer.iterations, &all_iterations[first]);
        std::ranges::copy(answer.checks_hold, &all_holding[first]);
        std::ranges::copy(crcs, &all_crcs[first]);
        std::ranges::copy(block_crcs, &all_block_crcs[first * system.code_blocks()]);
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
      .def("shape", &PythonCode::shape)
      .def("information", [](const PythonCode& code) { return array_of(code.codec.information()); })
      .def("sent", [](const PythonCode& code) { return array_of(code.codec.sent()); });
  nb::class_<PythonDecoder>(module, "Decoder")
      .def(nb::init<const PythonCode&, const Keywords&>())
      .def("backend", &PythonDecoder::backend)
      .def("decode", &PythonDecoder::decode);
}

}  // namespace spat::python
