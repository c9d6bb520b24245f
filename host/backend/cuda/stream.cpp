#include "host/backend/cuda/stream.hpp"

#include <algorithm>
#include <utility>

#include "host/backend/bias.hpp"
#include "host/backend/cuda/check.hpp"
#include "host/backend/parameters.hpp"

namespace spat::cuda {
namespace {

std::uint32_t items_of(const Slice& slice, std::uint32_t frames_per_block) {
  return (slice.frames + frames_per_block - 1) / frames_per_block;
}

std::size_t deferred_words(const Slice& slice) {
  const DecoderParameters& decoder = slice.route->parameters;
  return runs_on_ratios(decoder) ? (slice.frames + 31) / 32 : 0;
}

template <class Tables>
PieceOf<Tables> with_tables(const Piece& piece, const Tables& tables, std::uint32_t first_item) {
  const auto& [graph, decoder, transmission, wanted, deferred, llrs, posteriors, outcomes, tracks,
               frames, first] = piece;
  return {tables,     decoder,  transmission, wanted, deferred,  llrs,
          posteriors, outcomes, tracks,       frames, first_item};
}

/// Piece::wanted, for `count` frames from the job's frame `first`, in whole words of 64
/// frames. Empty where all are wanted.
std::vector<std::uint32_t> wanted_words(const SimulatedFrames& frames, std::uint64_t first,
                                        std::uint64_t count) {
  if (!frames.only) {
    return {};
  }
  std::vector<std::uint32_t> words((count + 63) / 64 * 2);
  const std::uint64_t start = frames.first + first;
  for (auto frame = std::ranges::lower_bound(*frames.only, start);
       frame != frames.only->end() && *frame - start < count; ++frame) {
    words[(*frame - start) / 32] |= 1U << (*frame - start) % 32;
  }
  return words;
}

const BiasTables* upload_bias(const Bias& bias, Mirror& upload) {
  BiasTables tables = bias.tables();
  tables.sets = upload.add(bias.sets).items;
  tables.pushes = upload.add(bias.pushes).items;
  tables.places = upload.add(bias.places).items;
  return upload.add(std::vector{tables}).items;
}

}  // namespace

/// The sizes of a launch. Device memory holds the upload, the download, the outcomes, the
/// tracks, the gathered LLRs, CUB's scratch and the workspaces, in that order. For received frames
/// the download takes in the outcomes.
struct Stream::Extent {
  bool received = false;
  bool lists_failures = false;
  std::uint32_t frames = 0;
  std::uint32_t tracks = 0;
  std::size_t gathered_llrs = 0;
  /// These three are the general kernels'.
  std::uint32_t items = 0;
  Grid grid;
  std::uint32_t workspace_bytes = 0;
  Grid fast_grid;
  std::size_t upload_bytes = 0;
  std::size_t download_bytes = 0;
};

/// The arrays that stay on the device, from which each piece takes its part.
struct Stream::DeviceArrays {
  FrameOutcome* outcomes;
  IterationOutcome* tracks;
  float* gathered_llrs;
};

struct Stream::Pieces {
  Table<Piece> general;
  Table<fast::Piece> fast;
  std::vector<LlrGather> gathers;
};

Stream::Stream(Device& device) : device_(&device) {
  device.select();
  check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "creating a stream");
}

Stream::~Stream() {
  // This also selects the device that the buffers belong to.
  abandon();
  static_cast<void>(cudaStreamDestroy(stream_));
}

void Stream::abandon() noexcept {
  // An error here is one that is already being reported, or will be by the next call.
  static_cast<void>(cudaSetDevice(device_->index()));
  static_cast<void>(cudaStreamSynchronize(stream_));
  load_.slices.clear();
}

void Stream::add_segments(const Job& job, const Slice& slice, const Extent& before,
                          std::vector<Segment>& segments) {
  const std::uint64_t chunk = job.system.chunk_frames();
  const auto tracked = static_cast<std::uint16_t>(tracked_iterations(job));
  for (std::uint32_t done = 0; done < slice.frames; done += credits_.back().frames) {
    const std::uint64_t frame = slice.first + done;
    const auto frames = static_cast<std::uint32_t>(
        std::min<std::uint64_t>(chunk - frame % chunk, slice.frames - done));
    for (int iteration = 0; std::cmp_less_equal(iteration, tracked); ++iteration) {
      segments.push_back({.first_outcome = before.frames + done,
                          .frames = frames,
                          .first_track = before.tracks + done * tracked,
                          .iteration = static_cast<std::uint16_t>(iteration),
                          .track_length = tracked});
      credits_.push_back(
          {.job = slice.job,
           .list = iteration == 0 ? &Answer::chunks : &Answer::by_iteration,
           .index = iteration == 0 ? frame / chunk : frame / chunk * tracked + iteration - 1,
           .frames = frames});
    }
  }
}

Stream::Extent Stream::measure(std::span<const Job> jobs, std::vector<Segment>& segments) {
  Extent extent;
  credits_.clear();
  for (const Slice& slice : load_.slices) {
    const Job& job = jobs[slice.job];
    const Route& route = *slice.route;
    extent.upload_bytes += route.bytes() + input_table_bytes(job, route);
    if (const auto* input = std::get_if<SimulatedFrames>(&job.input)) {
      extent.lists_failures = extent.lists_failures || input->list_failures;
      extent.upload_bytes +=
          padded_bytes<std::uint32_t>(wanted_words(*input, slice.first, slice.frames).size());
      extent.download_bytes += padded_bytes<std::uint32_t>(deferred_words(slice));
      add_segments(job, slice, extent, segments);
    } else {
      extent.received = true;
      extent.upload_bytes += padded_bytes<float>(slice.frames * route.general->llrs());
      extent.gathered_llrs += slice.frames * route.general->cells();
      extent.download_bytes +=
          padded_bytes<float>(std::size_t{slice.frames} * job.system.code().k());
    }
    extent.frames += slice.frames;
    extent.tracks += slice.frames * tracked_iterations(job);
    if (route.general) {
      const Shape& shape = route.general->shape();
      extent.items += items_of(slice, shape.frames_per_block());
      extent.grid.threads = std::max(extent.grid.threads, shape.threads);
      extent.grid.shared_bytes = std::max(extent.grid.shared_bytes, shape.shared_bytes);
      extent.workspace_bytes = std::max(extent.workspace_bytes, shape.workspace_bytes);
    }
    if (route.fast) {
      extent.fast_grid = {
          .blocks = extent.fast_grid.blocks + items_of(slice, route.frames_per_block),
          .threads = route.kernel->spec.threads(),
          .shared_bytes = std::max(extent.fast_grid.shared_bytes, route.fast->shared_bytes())};
    }
  }
  extent.grid.blocks = std::min(extent.items, load_.most_blocks);
  extent.upload_bytes += padded_bytes<Piece>(load_.slices.size()) +
                         padded_bytes<fast::Piece>(load_.slices.size()) +
                         padded_bytes<Segment>(segments.size());
  extent.download_bytes += padded_bytes<Tally>(segments.size()) + padded_bytes<std::uint32_t>(1);
  return extent;
}

LlrGather Stream::write_llrs(const Job& job, const Slice& slice, Mirror& upload, Mirror& download,
                             float* by_cell, Piece& piece) {
  const Plan& plan = *slice.route->general;
  const auto llrs = std::get<ReceivedFrames>(job.input).llrs.subspan(slice.first * plan.llrs(),
                                                                     slice.frames * plan.llrs());
  const auto received = upload.take<float>(llrs.size());
  std::ranges::copy(llrs, received.host);
  LlrGather gather = plan.upload_gather(upload);
  gather.received = received.device;
  gather.by_cell = by_cell;
  gather.frames = slice.frames;
  const auto posteriors = download.take<float>(std::size_t{slice.frames} * job.system.code().k());
  piece.llrs = by_cell;
  piece.posteriors = posteriors.device;
  posteriors_.push_back(posteriors.host);
  return gather;
}

Stream::Pieces Stream::write_pieces(std::span<const Job> jobs, Mirror& upload, Mirror& download,
                                    DeviceArrays arrays) {
  auto& [outcomes, tracks, gathered_llrs] = arrays;
  std::vector<Piece> general;
  std::vector<fast::Piece> fast;
  std::vector<LlrGather> gathers;
  std::uint32_t general_items = 0;
  std::uint32_t fast_items = 0;
  posteriors_.clear();
  for (const Slice& slice : load_.slices) {
    const Job& job = jobs[slice.job];
    const Route& route = *slice.route;
    Piece piece{.decoder = with_weights(route.parameters, upload.add(route.weights).items),
                .outcomes = std::exchange(outcomes, outcomes + slice.frames),
                .frames = slice.frames};
    if (const auto* input = std::get_if<SimulatedFrames>(&job.input)) {
      piece.transmission = transmission_of(*input);
      piece.transmission.first_frame += slice.first;
      if (input->bias) {
        piece.transmission.bias = upload_bias(*input->bias, upload);
      }
      if (input->only) {
        piece.wanted = upload.add(wanted_words(*input, slice.first, slice.frames)).items;
      }
      if (const std::size_t words = deferred_words(slice); words != 0) {
        piece.deferred = download.take<std::uint32_t>(words).device;
      }
      if (const std::size_t tracked = tracked_iterations(job); tracked != 0) {
        piece.tracks = {.outcomes = std::exchange(tracks, tracks + slice.frames * tracked),
                        .with_bce = input->tracking == Tracking::kErrorsAndBce};
      }
    } else {
      gathers.push_back(write_llrs(job, slice, upload, download, gathered_llrs, piece));
      gathered_llrs += slice.frames * route.general->cells();
    }
    if (route.general) {
      general.push_back(with_tables(piece, route.general->upload(upload), general_items));
      general_items += items_of(slice, route.general->shape().frames_per_block());
    }
    if (route.fast) {
      fast.push_back(with_tables(piece, route.fast->upload(upload), fast_items));
      fast_items += items_of(slice, route.frames_per_block);
    }
  }
  return {.general = upload.add(general), .fast = upload.add(fast), .gathers = gathers};
}

void Stream::launch_decoders(const Extent& extent, const Pieces& pieces, unsigned char* workspace) {
  for (const LlrGather& gather : pieces.gathers) {
    check(gather_llrs(stream_, gather), "gathering the LLRs");
  }
  const Route& route = *load_.slices.front().route;
  if (route.fast) {
    route.kernel->module->launch(extent.fast_grid, stream_, {.pieces = pieces.fast});
  }
  if (!route.general) {
    return;
  }
  const auto decode_with = [&](KernelChoice choice, std::uint32_t items_per_group) {
    Grid grid = extent.grid;
    grid.blocks = std::min(grid.blocks, (extent.items + items_per_group - 1) / items_per_group);
    check(launch_chain(choice, grid, stream_,
                       {.pieces = pieces.general,
                        .items = extent.items,
                        .items_per_group = items_per_group,
                        .workspace = workspace,
                        .workspace_bytes = extent.workspace_bytes}),
          "starting the decoder");
  };
  const Shape& shape = route.general->shape();
  if (extent.received || deferred_words(load_.slices.front()) == 0) {
    decode_with(shape.kernel.in_log_domain(), 1);
    return;
  }
  if (!route.fast) {
    decode_with(shape.kernel, 1);
  }
  // Few frames are deferred. If many are, there must still be groups enough for every block.
  const std::uint32_t wave =
      shape.blocks_per_multiprocessor * device_->properties().multiProcessorCount;
  decode_with(shape.kernel.in_log_domain(), std::clamp(extent.items / (4 * wave), 1U, kWarp));
}

void Stream::start(Load load, std::span<const Job> jobs) {
  load_ = std::move(load);
  std::vector<Segment> segments;
  const Extent extent = measure(jobs, segments);
  const std::size_t outcome_bytes = padded_bytes<FrameOutcome>(extent.frames);
  const std::size_t recorded_bytes = outcome_bytes + padded_bytes<IterationOutcome>(extent.tracks);
  const std::size_t copied_back = extent.download_bytes + (extent.received ? outcome_bytes : 0);

  device_->select();
  FailureSelection selection{.outcomes = {.size = extent.frames}};
  std::size_t scratch_bytes = 0;
  if (extent.lists_failures) {
    check(select_failures(stream_, selection, nullptr, scratch_bytes), "listing the failures");
    failures_ = selection.failures = reinterpret_cast<std::uint32_t*>(
        failure_list_.reserve(extent.frames * sizeof(std::uint32_t)));
  }
  const std::size_t gathered_bytes = padded_bytes<float>(extent.gathered_llrs);
  unsigned char* const device_upload = memory_.reserve(
      extent.upload_bytes + extent.download_bytes + recorded_bytes + gathered_bytes +
      padded_bytes<char>(scratch_bytes) + std::size_t{extent.grid.blocks} * extent.workspace_bytes);
  unsigned char* const device_download = device_upload + extent.upload_bytes;
  unsigned char* const device_outcomes = device_download + extent.download_bytes;
  unsigned char* const scratch = device_outcomes + recorded_bytes + gathered_bytes;
  unsigned char* const host_upload = upload_.reserve(extent.upload_bytes);
  unsigned char* const host_download = download_.reserve(copied_back);
  const DeviceArrays arrays{
      .outcomes = reinterpret_cast<FrameOutcome*>(device_outcomes),
      .tracks = reinterpret_cast<IterationOutcome*>(device_outcomes + outcome_bytes),
      .gathered_llrs = reinterpret_cast<float*>(device_outcomes + recorded_bytes)};

  Mirror upload(host_upload, device_upload);
  Mirror download(host_download, device_download);
  const Pieces pieces = write_pieces(jobs, upload, download, arrays);
  const Table<Segment> device_segments = upload.add(segments);
  const auto tallies = download.take<Tally>(segments.size());
  const auto failure_count = download.take<std::uint32_t>(1);
  tallies_ = tallies.host;
  failure_count_ = failure_count.host;
  outcomes_ = reinterpret_cast<const FrameOutcome*>(host_download + extent.download_bytes);

  check(cudaMemcpyAsync(device_upload, host_upload, extent.upload_bytes, cudaMemcpyHostToDevice,
                        stream_),
        "uploading jobs");
  check(cudaMemsetAsync(device_download, 0, extent.download_bytes + recorded_bytes, stream_),
        "clearing the outcomes");
  launch_decoders(extent, pieces, scratch + padded_bytes<char>(scratch_bytes));
  if (!extent.received) {
    check(launch_count(stream_, {.segments = device_segments,
                                 .outcomes = arrays.outcomes,
                                 .tracks = arrays.tracks,
                                 .tallies = tallies.device}),
          "starting the count");
  }
  if (extent.lists_failures) {
    selection.outcomes.items = arrays.outcomes;
    selection.count = failure_count.device;
    check(select_failures(stream_, selection, scratch, scratch_bytes), "listing the failures");
  }
  check(
      cudaMemcpyAsync(host_download, device_download, copied_back, cudaMemcpyDeviceToHost, stream_),
      "downloading answers");
}

bool Stream::try_collect(std::span<const Job> jobs, std::span<Answer> answers) {
  device_->select();
  const cudaError_t status = cudaStreamQuery(stream_);
  if (status == cudaErrorNotReady) {
    return false;
  }
  check(status, "decoding");
  if (posteriors_.empty()) {
    collect_counts(answers);
    collect_failures(jobs, answers);
  } else {
    collect_posteriors(jobs, answers);
  }
  load_.slices.clear();
  return true;
}

void Stream::collect_counts(std::span<Answer> answers) const {
  for (std::size_t segment = 0; segment < credits_.size(); ++segment) {
    const Credit& credit = credits_[segment];
    (answers[credit.job].*credit.list)[credit.index] += counts_of(tallies_[segment], credit.frames);
  }
}

void Stream::collect_failures(std::span<const Job> jobs, std::span<Answer> answers) const {
  std::span<const std::uint32_t> rest(failures_, *failure_count_);
  std::uint32_t first = 0;
  for (const Slice& slice : load_.slices) {
    const auto own =
        rest.first(std::ranges::lower_bound(rest, first + slice.frames) - rest.begin());
    if (const auto& input = std::get<SimulatedFrames>(jobs[slice.job].input); input.list_failures) {
      // Launches end in any order, so a later slice of the job may be there already.
      const std::uint64_t start = input.first + slice.first;
      std::vector<std::uint64_t>& failed = answers[slice.job].failed_frames;
      const auto place = failed.insert(std::ranges::lower_bound(failed, start), own.size(), 0);
      std::ranges::transform(own, place,
                             [&](std::uint32_t frame) { return start + frame - first; });
    }
    rest = rest.subspan(own.size());
    first += slice.frames;
  }
}

void Stream::collect_posteriors(std::span<const Job> jobs, std::span<Answer> answers) const {
  const FrameOutcome* outcome = outcomes_;
  for (std::size_t index = 0; index < load_.slices.size(); ++index) {
    const Slice& slice = load_.slices[index];
    const std::size_t k = jobs[slice.job].system.code().k();
    Answer& answer = answers[slice.job];
    std::copy_n(posteriors_[index], slice.frames * k, &answer.posteriors[slice.first * k]);
    for (std::size_t frame = 0; frame < slice.frames; ++frame) {
      answer.iterations[slice.first + frame] = outcome->iterations;
      answer.checks_hold[slice.first + frame] = outcome++->checks_hold ? 1 : 0;
    }
  }
}

}  // namespace spat::cuda
