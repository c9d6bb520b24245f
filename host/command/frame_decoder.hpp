#pragma once

#include <memory>
#include <span>

#include "host/backend/soft_buffer.hpp"
#include "host/command/invocation.hpp"
#include "host/config/pattern_choice.hpp"
#include "spat/codec.hpp"

namespace spat {

/// Decodes the caller's LLRs, for `spat decode` and for Python's Decoder.
class FrameDecoder {
 public:
  /// Warns of the options. Throws InputError.
  FrameDecoder(Options options, const ChosenPattern& pattern, Monitor& monitor);

  [[nodiscard]] const System& system() const { return codec_.system(); }
  [[nodiscard]] const Codec& codec() const { return codec_; }

  /// Opens the back end that the options pick, which decode() needs.
  const Backend& open_backend(Monitor& monitor, mpi::Transport* ranks = nullptr);

  /// Warns, once, if many of the LLRs in the first frames saturate.
  void check_saturation(std::span<const float> llrs, Monitor& monitor);

  [[nodiscard]] const SoftBuffers& soft_buffers() const { return soft_buffers_; }
  /// As SoftBuffers::as_sent(), which it says once. They last until the next call.
  std::span<const float> as_sent(std::span<const float> llrs, Monitor& monitor);

  /// With both of those.
  Decoded decode(const ReceivedFrames& frames, Monitor& monitor, const StopFlag& stop);

  /// The frames for one decode(), so that its answer needs little memory.
  [[nodiscard]] std::size_t batch_frames() const;

 private:
  Options options_;
  Codec codec_;
  SoftBuffers soft_buffers_;
  std::vector<float> rewritten_;
  bool met_soft_buffer_ = false;
  std::unique_ptr<Backend> backend_;
  bool warned_ = false;
};

}  // namespace spat
