#include "host/montecarlo/importance/tilted_log.hpp"

#include <cmath>
#include <numeric>

#include "host/montecarlo/importance/parallel.hpp"
#include "host/montecarlo/importance/weigher.hpp"
#include "host/montecarlo/waterfall.hpp"

namespace spat {
namespace {

/// How well a frame's overall noise foretells its failure, on a short code. On a long one it is
/// higher.
constexpr double kCorrelation = 0.75;

/// In standard deviations. A stronger tilt would pay on long codes, but a failure from a few bad
/// bits would then weigh too much for a race to see a floor.
int tilt_for(double bler) {
  return std::clamp(static_cast<int>(0.7 * Waterfall().snr_at(bler) + 0.3), 0, 2);
}

}  // namespace

double TiltedChannel::errors_per_frame(double bler) {
  const int tilt = tilt_for(bler);
  const Waterfall tail;
  const double squares =
      std::exp(tilt * tilt) * tail.bler_at(tail.snr_at(bler) + kCorrelation * tilt);
  return tilt == 0 ? bler : bler * bler / squares;
}

std::shared_ptr<const TiltedChannel> TiltedChannel::at(const System& system, double snr_db,
                                                       double bler) {
  const int tilt = tilt_for(bler);
  if (tilt == 0) {
    return nullptr;
  }
  const auto tilts = std::make_shared<importance::Tilts>(importance::Geometry(system), snr_db);
  return std::make_shared<TiltedChannel>(
      TiltedChannel{.tilts = tilts,
                    .tilt = tilt,
                    .bias = importance::tilt_bias(*tilts, tilt),
                    .usual_weight = bler / errors_per_frame(bler)});
}

TiltedLog::TiltedLog(System system, double snr_db, Noise noise,
                     std::shared_ptr<const TiltedChannel> channel)
    : log_(std::move(system), snr_db, noise, channel ? channel->bias : nullptr),
      channel_(std::move(channel)),
      geometry_(channel_ ? std::make_shared<importance::Geometry>(log_.series().system) : nullptr) {
}

double TiltedLog::errors(std::uint64_t frames) const {
  const std::span<const double> own = weights(frames);
  return std::reduce(own.begin(), own.end());
}

Counts TiltedLog::plain_counts(std::uint64_t frames) const {
  const std::span<const double> own = weights(frames);
  const double squares = std::transform_reduce(own.begin(), own.end(), own.begin(), 0.0);
  const double weight = own.empty() ? usual_weight() : squares / errors(frames);
  const auto plain = [&](double sum) {
    return static_cast<std::uint64_t>(std::llround(sum / weight));
  };
  const std::uint64_t all = plain(static_cast<double>(frames));
  return {.frames = all, .block_errors = std::min(plain(errors(frames)), all)};
}

double TiltedLog::discord(const TiltedLog& other, std::uint64_t frames) const {
  const std::span<const std::uint64_t> own = log_.below(frames);
  const std::span<const std::uint64_t> others = other.log_.below(frames);
  double sum = 0;
  for (std::size_t one = 0, two = 0; one < own.size() || two < others.size();) {
    const std::uint64_t first = one < own.size() ? own[one] : frames;
    const std::uint64_t second = two < others.size() ? others[two] : frames;
    const double difference =
        (first <= second ? weights_[one++] : 0) - (second <= first ? other.weights_[two++] : 0);
    sum += difference * difference;
  }
  return sum;
}

void TiltedLog::extend(Simulator& simulator, std::span<const Goal> goals,
                       const std::function<bool()>& goes_on) {
  std::vector<FailureLog::Goal> plain;
  for (const auto [log, frames] : goals) {
    plain.push_back({.log = &log->log_, .frames = frames});
  }
  FailureLog::extend(simulator, plain, goes_on);

  std::vector<std::pair<TiltedLog*, std::size_t>> unweighed;
  for (const auto [log, frames] : goals) {
    const std::size_t failures = log->log_.below(log->frames()).size();
    for (std::size_t next = log->weights_.size(); log->channel_ && next < failures; ++next) {
      unweighed.emplace_back(log, next);
    }
    log->weights_.resize(failures, 1);
  }
  const auto weigh = [&](std::size_t /*part*/, std::size_t first, std::size_t end) {
    const importance::Mixture none;
    while (first < end) {
      TiltedLog& log = *unweighed[first].first;
      const Series& series = log.log_.series();
      const std::span<const std::uint64_t> failures = log.log_.below(log.frames());
      importance::Weigher weigher(*log.geometry_, *log.channel_->tilts, none);
      SimulatedFrames frame{.snr_db = series.snr_db, .noise = series.noise, .bias = series.bias};
      for (; first < end && unweighed[first].first == &log; ++first) {
        frame.first = failures[unweighed[first].second];
        weigher.draw(frame);
        log.weights_[unweighed[first].second] = std::exp(-weigher.log_ratios()[log.channel_->tilt]);
      }
    }
  };
  if (!unweighed.empty()) {
    importance::in_parts(simulator, unweighed.size(), weigh);
  }
}

}  // namespace spat
