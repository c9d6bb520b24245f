// Frames as arrays: .npy, a variable of MATLAB or Octave, or raw numbers.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/frames/frame_reader.hpp"
#include "host/text/any_value.hpp"
#include "host/text/npy.hpp"
#include "host/text/variables.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

[[noreturn]] void refuse_input(const InputStream& input, std::string_view fault) {
  throw InputError(fmt::format("{}: {}", input.name(), fault));
}

/// Adds the values that FrameBuffer::room() gave, up to a bad one.
void add_checked(const InputStream& input, std::span<const float> values, FrameBuffer& frames) {
  const bool bits = frames.holds_bits();
  const auto is_no_bit = [](float value) { return value != 0 && value != 1; };
  const auto is_nan = [](float value) { return std::isnan(value); };
  if (!(bits ? any_value(values, is_no_bit) : any_value(values, is_nan))) {
    frames.add(values.size());
    return;
  }
  const auto bad =
      bits ? std::ranges::find_if(values, is_no_bit) : std::ranges::find_if(values, is_nan);
  const float value = *bad;
  frames.add(bad - values.begin());
  refuse_input(input,
               fmt::format("value {} of frame {} is {}; {}, and check the type of raw numbers",
                           frames.values() % frames.frame_values() + 1,
                           frames.values() / frames.frame_values() + 1, value,
                           bits ? "give one number, 0 or 1, for each bit"
                                : "use 0 for a bit that was not received"));
}

/// Up to `most` numbers, or to the end. Returns the bytes that were there.
std::uint64_t read_numbers(InputStream& input, NumberType type, std::uint64_t most,
                           FrameBuffer& frames) {
  while (frames.values() < most) {
    const std::string_view bytes = input.peek(type.bytes);
    if (bytes.size() < type.bytes) {
      break;
    }
    const std::span<float> values =
        frames.room(std::min<std::uint64_t>(bytes.size() / type.bytes, most - frames.values()));
    convert_numbers(type, bytes, values);
    input.skip(values.size() * type.bytes);
    add_checked(input, values, frames);
  }
  return frames.values() * type.bytes + input.peek(1).size();
}

/// In Fortran order a row's values lie far apart, so this reads a batch from each column in turn.
void read_by_columns(InputStream& input, const NpyHeader& header, FrameBuffer& frames) {
  const std::uint64_t rows = header.shape[0];
  const std::uint64_t columns = header.shape[1];
  const std::uint64_t batch =
      std::max<std::uint64_t>(frames.batch_frames() * frames.frame_values() / columns, 1);
  std::vector<char> bytes;
  std::vector<float> run;
  for (std::uint64_t first = 0; first < rows; first += batch) {
    run.resize(std::min(batch, rows - first));
    bytes.resize(run.size() * header.type.bytes);
    const std::span<float> values = frames.room(run.size() * columns);
    for (std::uint64_t column = 0; column < columns; ++column) {
      input.read_ahead((column * rows + first) * header.type.bytes, bytes);
      convert_numbers(header.type, {bytes.data(), bytes.size()}, run);
      for (std::size_t row = 0; row < run.size(); ++row) {
        values[row * columns + column] = run[row];
      }
    }
    add_checked(input, values, frames);
  }
}

NpyHeader take_header(InputStream& input) {
  try {
    NpyHeader header =
        parse_npy_header(input.peek(npy_header_bytes(input.peek(kNpyPreambleBytes))));
    input.skip(header.bytes);
    return header;
  } catch (const InputError& error) {
    refuse_input(input, error.what());
  }
}

/// 2 for one with a side of just a frame, and 1 for a side of several.
int rank_as_frames(const VariableShape& shape, std::size_t width) {
  if (shape.is_sparse || shape.rows == 0 || shape.columns == 0) {
    return 0;
  }
  if (shape.rows == width || shape.columns == width) {
    return 2;
  }
  return shape.rows % width == 0 || shape.columns % width == 0 ? 1 : 0;
}

Variable variable_of_frames(InputStream& input, const FrameBuffer& frames) {
  const auto choose = [&](std::span<const VariableShape> shapes) {
    return best_variable(
        shapes,
        [&](const VariableShape& shape) { return rank_as_frames(shape, frames.frame_values()); },
        "frames of " + frames.describe_frame());
  };
  const auto next_bytes = [&] {
    const std::string_view bytes = input.peek(1);
    input.skip(bytes.size());
    return bytes;
  };
  try {
    if (is_mat_file(input.peek(1))) {
      return read_mat_variable(next_bytes, choose);
    }
    const std::string_view text = input.peek(limits::kFileBytes + 1);
    if (text.size() > limits::kFileBytes) {
      throw InputError(fmt::format("Octave's text may have {} MiB; save it with save -v7",
                                   limits::kFileBytes >> 20U));
    }
    return read_octave_variable(text, choose);
  } catch (const InputError& error) {
    refuse_input(input, error.what());
  }
}

/// MATLAB's toolboxes keep a frame in each column, and other programs one in each row.
bool has_frames_in_columns(const InputStream& input, const VariableShape& shape,
                           std::size_t width) {
  const int as_columns = rank_as_frames({.rows = shape.rows, .columns = 1}, width);
  const int as_rows = rank_as_frames({.rows = 1, .columns = shape.columns}, width);
  if (as_columns == as_rows && std::min(shape.rows, shape.columns) > 1) {
    refuse_input(input,
                 fmt::format("the file is ambiguous: {} could have its frames in columns or in "
                             "rows; for columns, save x(:); for rows, save reshape(x.', [], 1)",
                             shape.describe()));
  }
  return as_columns >= as_rows;
}

}  // namespace

void read_variable_frames(InputStream& input, FrameBuffer& frames,
                          const HeadingObserver& on_heading) {
  const Variable variable = variable_of_frames(input, frames);
  const VariableShape& shape = variable.shape;
  const std::size_t width = frames.frame_values();
  const bool in_columns = has_frames_in_columns(input, shape, width);
  on_heading(fmt::format("{}: the frames are in the {} of {}", input.name(),
                         in_columns ? "columns" : "rows", shape.describe()));
  for (std::size_t index = 0; index < variable.values.size();) {
    const std::span<float> values = frames.room(width);
    for (float& value : values) {
      value =
          variable.values[in_columns ? index
                                     : index % shape.columns * shape.rows + index / shape.columns];
      ++index;
    }
    add_checked(input, values, frames);
  }
}

void read_npy_frames(InputStream& input, FrameBuffer& frames) {
  const NpyHeader header = take_header(input);
  std::vector<std::uint64_t> shape = header.shape;
  std::erase(shape, 1);
  const std::size_t width = frames.frame_values();
  if (header.count == 0 || (shape.empty() ? 1 : shape.back()) % width != 0) {
    refuse_input(input, fmt::format("the array has the shape {}, and a frame {}; {}",
                                    header.describe_shape(), frames.describe_frame(),
                                    shape.size() == 2 && shape.front() == width
                                        ? "save it transposed, with a frame in each row"
                                        : "save it with a frame in each row"));
  }
  const auto require_bytes = [&](std::uint64_t found) {
    if (const std::uint64_t due = header.count * header.type.bytes; found != due) {
      refuse_input(
          input, fmt::format("it has {} data than its shape {} needs; save it again, as one array",
                             found < due ? "less" : "more", header.describe_shape()));
    }
  };
  const std::optional<std::uint64_t> bytes = input.bytes_left();
  if (bytes) {
    require_bytes(*bytes);
  }
  if (!header.fortran_order || shape.size() < 2) {
    require_bytes(read_numbers(input, header.type, header.count, frames));
  } else if (bytes && shape.size() == 2) {
    read_by_columns(input, {.type = header.type, .shape = shape}, frames);
  } else {
    refuse_input(input,
                 "the array is in Fortran order, which takes two axes and a file, not a pipe; "
                 "save it through numpy.ascontiguousarray");
  }
}

void read_raw_frames(InputStream& input, FrameFormat format, FrameBuffer& frames) {
  const NumberType type = format == FrameFormat::kI8
                              ? NumberType{.kind = NumberType::Kind::kSigned, .bytes = 1}
                              : NumberType{.bytes = format == FrameFormat::kF64 ? 8U : 4U};
  const auto require_whole = [&](std::uint64_t bytes) {
    if (const std::size_t each = frames.frame_values() * type.bytes; bytes % each != 0) {
      refuse_input(input, fmt::format("it has {} bytes, and a frame of {} in {} has {}; check the "
                                      "code's size and --input-format",
                                      bytes, frames.describe_frame(), name_of(format), each));
    }
  };
  require_whole(input.bytes_left().value_or(0));
  require_whole(read_numbers(input, type, std::numeric_limits<std::uint64_t>::max(), frames));
}

}  // namespace spat
