#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "spat/decoder.hpp"
#include "spat/decoding_graph.hpp"
#include "spat/link.hpp"
#include "spat/names.hpp"
#include "spat/transport_block.hpp"

namespace spat {

/// A code, or a transport block, with the decoder and the link that it is used with.
struct System {
  System(Code code, Decoder settings, Link channel = {});

  System(const std::shared_ptr<const TransportBlock>& block, Decoder settings, Link channel = {});

  /// For a transport block, that of its first code block; `graph` is too.
  [[nodiscard]] const Code& code() const { return graph->code; }

  /// These are of a frame, which is a whole transport block if there is one.
  [[nodiscard]] int k() const { return transport ? transport->segmentation().bits : code().k(); }
  [[nodiscard]] int n(int transmission = 0) const {
    return transport ? transport->n(transmission) : code().n(transmission);
  }
  [[nodiscard]] std::vector<int> lengths() const;
  [[nodiscard]] int all_bits() const;
  [[nodiscard]] double rate() const { return static_cast<double>(k()) / n(); }
  [[nodiscard]] int code_blocks() const {
    return transport ? transport->segmentation().code_blocks : 1;
  }
  [[nodiscard]] int checks() const;
  [[nodiscard]] int edges() const;

  /// One code block of one of the transport block's groups. Any other system is its own group 0.
  [[nodiscard]] System group(std::size_t index) const;

  [[nodiscard]] System with_decoder(Decoder other) const;
  /// These two give a system of one code block.
  [[nodiscard]] System with_code(Code other) const;
  /// The same frames, in the same chunks, after fewer transmissions.
  [[nodiscard]] System first_transmissions(int count) const;

  /// In edge updates. The stages around the decoder count as one more iteration.
  [[nodiscard]] double work_per_frame() const {
    return static_cast<double>(std::max(graph->edges(), 1)) * code_blocks() *
           (decoder.iterations + 1);
  }

  /// 3GPP's measure of a decoder's work: the edges that it updates for each information bit, in its
  /// own iterations or in so many.
  [[nodiscard]] double complexity() const { return complexity(decoder.iterations); }
  [[nodiscard]] double complexity(double iterations) const { return iterations * edges() / k(); }

  /// The frames in a chunk, the unit of counting. It depends on the settings alone, so that
  /// counts do not depend on the hardware.
  [[nodiscard]] std::uint64_t chunk_frames() const;

  [[nodiscard]] bool is_copy_of(const System& other) const {
    return graph == other.graph && transport == other.transport && decoder == other.decoder &&
           link == other.link;
  }
  /// For a copy in another process, which must count in the same chunks.
  void limit_chunk_frames(std::uint64_t frames) { most_chunk_frames_ = frames; }

  std::shared_ptr<const DecodingGraph> graph;
  Decoder decoder;
  Link link;
  /// Null where a frame is one code block, without a CRC.
  std::shared_ptr<const TransportBlock> transport;

 private:
  /// Only their graphs count, since `decoder` and `link` may change.
  std::shared_ptr<const std::vector<System>> groups_;
  /// The graph after each transmission but the last.
  std::vector<std::shared_ptr<const DecodingGraph>> earlier_graphs_;
  std::uint64_t most_chunk_frames_ = 1024;
};

/// Chunks, and the first frames of jobs, are multiples of this.
inline constexpr std::uint64_t kFrameAlignment = 64;

/// A frame's bits and noise are a pure function of its number and this. `stream` is below 2^31.
struct Noise {
  std::uint64_t seed = 0;
  std::uint32_t stream = 0;

  friend bool operator==(const Noise&, const Noise&) = default;
};

/// What to count after every iteration, as well as after the last.
enum class Tracking : std::uint8_t { kNone, kErrors, kErrorsAndBce };
inline constexpr auto kTrackings =
    std::to_array<Name<Tracking>>({{.value = Tracking::kNone, .name = "none"},
                                   {.value = Tracking::kErrors, .name = "errors"},
                                   {.value = Tracking::kErrorsAndBce, .name = "errors and bce"}});
constexpr const auto& names_of(Tracking /*tracking*/) { return kTrackings; }

/// Makes failures more likely, for importance sampling. The sampler of importance.hpp makes it.
struct Bias;

/// Frames to draw, encode, send, decode and count.
struct SimulatedFrames {
  double snr_db = 0;
  Noise noise;
  std::uint64_t first = 0;
  std::uint64_t count = 0;
  /// Whether to fill Answer::failed_frames.
  bool list_failures = false;
  Tracking tracking = Tracking::kNone;
  /// The frames to decode, ascending, if not all. The others count as free of errors and
  /// iterations.
  std::optional<std::vector<std::uint64_t>> only;
  /// Null for the channel as it is.
  std::shared_ptr<const Bias> bias;
};

/// The caller's LLRs, log P(0) / P(1): for each frame, those of channel_order().
struct ReceivedFrames {
  std::span<const float> llrs;
  /// If only the posteriors' signs are wanted, large ones may saturate, and SPA is several times
  /// as fast.
  bool needs_magnitudes = true;
};

/// A back end decodes single code blocks, once, from all transmissions. Simulator::run() decodes
/// after each, and takes transport blocks too.
struct Job {
  System system;
  std::variant<SimulatedFrames, ReceivedFrames> input;
};

struct Counts {
  std::uint64_t frames = 0;
  std::uint64_t block_errors = 0;
  std::uint64_t bit_errors = 0;
  std::uint64_t iterations = 0;
  /// The sum of the squares of each frame's figure gives the figure's interval.
  std::uint64_t bit_error_squares = 0;
  /// Of each frame's binary cross-entropy, in nats a bit. Only Tracking::kErrorsAndBce fills them.
  double bce_sum = 0;
  double bce_squares = 0;
  /// Block errors in which every kept check holds, so that a receiver could not tell.
  std::uint64_t undetected_errors = 0;
  /// Under HARQ: the frames that needed a second transmission, a third, and so on. The errors above
  /// are those left after the last, and the iterations those of all.
  std::vector<std::uint64_t> retransmitted;
  /// Where a frame has several code blocks: their number in all frames, and those that are wrong
  /// after each transmission. Bits, iterations and undetected errors are then of code blocks.
  std::uint64_t code_blocks = 0;
  std::vector<std::uint64_t> code_block_errors;

  /// The same counts, with each code block as a frame.
  [[nodiscard]] Counts of_code_blocks() const;

  [[nodiscard]] double bler() const { return per_frame(block_errors); }
  [[nodiscard]] double ber(int k) const { return per_code_block(bit_errors) / k; }
  [[nodiscard]] double mean_iterations() const { return per_code_block(iterations); }

  [[nodiscard]] double bler_after(std::size_t transmission) const {
    return per_frame(errors_after(transmission));
  }
  [[nodiscard]] double mean_transmissions() const {
    return 1 + per_frame(std::reduce(retransmitted.begin(), retransmitted.end()));
  }
  /// The frames still in error after this transmission, counted from 0.
  [[nodiscard]] std::uint64_t errors_after(std::size_t transmission) const {
    return transmission < retransmitted.size() ? retransmitted[transmission] : block_errors;
  }

  Counts& operator+=(const Counts& other);
  friend bool operator==(const Counts&, const Counts&) = default;

 private:
  [[nodiscard]] double per_frame(std::uint64_t total) const {
    return frames == 0 ? 0 : static_cast<double>(total) / static_cast<double>(frames);
  }
  [[nodiscard]] double per_code_block(std::uint64_t total) const {
    return code_blocks == 0 ? per_frame(total)
                            : static_cast<double>(total) / static_cast<double>(code_blocks);
  }
};

struct Answer {
  /// For simulated frames: the counts of each chunk, in frame order.
  std::vector<Counts> chunks;
  /// For tracked frames: the first chunk's counts after iteration 1, 2 and so on, then the next's.
  /// Each is what a decoder with that many iterations would get.
  std::vector<Counts> by_iteration;
  /// For simulated frames, if asked: the numbers of the frames with a block error, ascending.
  std::vector<std::uint64_t> failed_frames;
  /// With those, under HARQ: the frames that needed a second transmission, a third, and so on.
  std::vector<std::vector<std::uint64_t>> retransmitted_frames;

  /// For received frames: k posterior LLRs each. A negative one decides 1.
  std::vector<float> posteriors;
  /// For received frames: the iterations that each took.
  std::vector<int> iterations;
  /// For received frames: 1 where every kept check holds at the end, and otherwise 0.
  std::vector<std::uint8_t> checks_hold;

  [[nodiscard]] Counts total() const;
};

/// The number of frames in a job. Throws InputError if the job is malformed.
std::uint64_t checked_frame_count(const Job& job);

}  // namespace spat
