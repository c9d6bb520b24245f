#include "host/command/frame_decoder.hpp"

#include "host/config/system_options.hpp"
#include "host/experiment/saturation_warning.hpp"
#include "spat/saturation.hpp"

namespace spat {

FrameDecoder::FrameDecoder(Options options, const ChosenPattern& pattern, Monitor& monitor)
    : options_(std::move(options)), system_(system_from(options_, pattern.file)) {
  pattern.warn_of_source(monitor);
  pattern.warn_of_other_use(system_, monitor);
  warn_of_decoder_options(options_, system_.decoder, monitor);
}

const Backend& FrameDecoder::open_backend(Monitor& monitor, mpi::Transport* ranks) {
  backend_ = backend_from(options_, system_.decoder.precision, monitor, ranks);
  return *backend_;
}

void FrameDecoder::check_saturation(std::span<const float> llrs, Monitor& monitor) {
  constexpr std::size_t kEnough = 20'000;
  const std::size_t n = system_.code().all_bits();
  llrs = llrs.first(std::min(llrs.size(), (kEnough / n + 1) * n));
  warned_ = warned_ ||
            warn_of_saturation(monitor, system_.decoder, saturated_share(system_, llrs), "read");
}

Answer FrameDecoder::decode(const ReceivedFrames& frames, Monitor& monitor, const StopFlag& stop) {
  check_saturation(frames.llrs, monitor);
  const Job job{.system = system_, .input = frames};
  return std::move(backend_->run({&job, 1}, &stop).front());
}

std::size_t FrameDecoder::batch_frames() const {
  constexpr std::size_t kValues = std::size_t{1} << 21U;
  return kValues / std::max(system_.code().all_bits(), system_.code().k()) + 1;
}

}  // namespace spat
