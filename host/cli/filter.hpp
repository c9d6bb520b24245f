#pragma once

#include "host/command/invocation.hpp"
#include "host/frames/frame_reader.hpp"
#include "host/frames/frame_writer.hpp"

namespace spat::cli {

/// To --output, or else to the console. Throws InputError if the file cannot be written.
FrameWriter writer_for(const Invocation& call, std::size_t frame_values);

/// Reads the command's input into `frames`. It flushes them when the input pauses or ends, and
/// before the error of bad input is thrown. Once all is read, it finishes the writer.
ExitStatus filter_frames(const Invocation& call, FrameBuffer& frames, FrameWriter& writer);

/// The two commands that do so.
ExitStatus run_encode(const Invocation& call);
ExitStatus run_decode(const Invocation& call);

}  // namespace spat::cli
