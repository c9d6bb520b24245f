#include "host/command/frame_decoder.hpp"

#include "host/config/system_options.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "spat/saturation.hpp"

namespace spat {

FrameDecoder::FrameDecoder(Options options, const ChosenPattern& pattern, Monitor& monitor)
    : options_(std::move(options)),
      codec_(system_from(options_, pattern), scrambling_from(options_)) {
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

Decoded FrameDecoder::decode(const ReceivedFrames& frames, Monitor& monitor, const StopFlag& stop) {
  check_saturation(frames.llrs, monitor);
  return codec_.decode(*backend_, frames, &stop);
}

std::size_t FrameDecoder::batch_frames() const {
  constexpr std::size_t kValues = std::size_t{1} << 21U;
  return kValues / std::max(system().all_bits(), system().k()) + 1;
}

}  // namespace spat
