#include "host/command/frame_decoder.hpp"

#include <utility>

#include "host/config/system_options.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "spat/saturation.hpp"

namespace spat {

FrameDecoder::FrameDecoder(Options options, const ChosenPattern& pattern, Monitor& monitor)
    : options_(std::move(options)),
      codec_(system_from(options_, pattern), scrambling_from(options_)),
      soft_buffers_(system(), scrambling_from(options_).has_value()) {
  pattern.warn_of_source(monitor);
  pattern.warn_of_other_use(system(), monitor);
  warn_of_decoder_options(options_, system().decoder, monitor);
}

const Backend& FrameDecoder::open_backend(Monitor& monitor, mpi::Transport* ranks) {
  backend_ = backend_from(options_, system().decoder.precision, monitor, ranks);
  return *backend_;
}

void FrameDecoder::check_saturation(std::span<const float> llrs, Monitor& monitor) {
  constexpr std::size_t kEnough = 20'000;
  if (warned_ || integer_bits(system().decoder.precision) == 0) {
    return;
  }
  const std::size_t n = system().all_bits();
  llrs = llrs.first(std::min(llrs.size(), (kEnough / n + 1) * n));
  warned_ =
      warn_of_saturation(monitor, system().decoder,
                         saturated_share(system(), codec_.code_block_llrs(llrs).front()), "read");
}

std::span<const float> FrameDecoder::as_sent(std::span<const float> llrs, Monitor& monitor) {
  llrs = soft_buffers_.as_sent(llrs, rewritten_);
  if (!rewritten_.empty() && !std::exchange(met_soft_buffer_, true)) {
    monitor.note("the LLRs are certain at the fillers, so they are read as a soft buffer");
  }
  return llrs;
}

Decoded FrameDecoder::decode(const ReceivedFrames& frames, Monitor& monitor, const StopFlag& stop) {
  ReceivedFrames sent = frames;
  sent.llrs = as_sent(frames.llrs, monitor);
  check_saturation(sent.llrs, monitor);
  return codec_.decode(*backend_, sent, &stop);
}

std::size_t FrameDecoder::batch_frames() const {
  constexpr std::size_t kValues = std::size_t{1} << 21U;
  return kValues / std::max(system().all_bits(), system().k()) + 1;
}

}  // namespace spat
