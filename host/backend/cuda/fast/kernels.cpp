#include "host/backend/cuda/fast/kernels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>

namespace spat::cuda::fast {
namespace {

// A shorter command would end before the compiler does.
constexpr double kSecondsWorthCompiling = 0.25;
// A kernel made for other patterns runs the rows that these lack, to no effect.
constexpr std::size_t kMostIdleRows = 3;
// A search over layer orders meets a new family at every step.
constexpr std::size_t kMostEntries = 256;

}  // namespace

Purpose Request::purpose() const {
  Purpose purpose{.family = family, .rows = rows.front()};
  for (const RowSet& kept : rows) {
    purpose.rows &= kept;
    purpose.has_rivals = purpose.has_rivals || kept != rows.front();
  }
  return purpose;
}

Kernels::~Kernels() {
  // The modules belong to it. Nothing can be done about a failure here.
  static_cast<void>(cudaSetDevice(device_->index()));
}

Kernels::Entry& Kernels::entry_for(const Request& request) {
  const Purpose purpose = request.purpose();
  const auto known = std::ranges::find_if(
      entries_, [&](const Entry& entry) { return entry.kernel.spec.purpose == purpose; });
  if (known != entries_.end()) {
    return *known;
  }
  if (entries_.size() >= kMostEntries) {
    entries_.remove_if([](const Entry& entry) { return entry.state == State::kPlanned; });
  }
  std::optional<Spec> spec = plan_spec(purpose, request.rows, device_->properties());
  if (!spec) {
    return entries_.emplace_back(
        Entry{.kernel = {.spec = {.purpose = purpose}}, .key = {"", 0}, .state = State::kUnusable});
  }
  Images::Key key(source_of(*spec), device_->architecture());
  Entry& entry = entries_.emplace_back(
      Entry{.kernel = {.spec = std::move(*spec)}, .key = std::move(key), .state = State::kPlanned});
  if (const std::optional<std::string> image = Images::stored(entry.key)) {
    attempt(entry, [&] { load(entry, *image); });
  }
  return entry;
}

void Kernels::load(Entry& entry, const std::string& image) {
  device_->select();
  entry.kernel.module = load_module(image, device_->properties().sharedMemPerBlockOptin);
  entry.state = State::kLoaded;
}

void Kernels::attempt(Entry& entry, const std::function<void()>& step) {
  try {
    step();
  } catch (const DeviceError& error) {
    entry.state = State::kUnusable;
    if (std::exchange(last_fault_, error.what()) != error.what()) {
      warnings_->push_back(
          fmt::format("GPU {} uses the slower general kernels: {}", device_->index(), last_fault_));
    }
  }
}

void Kernels::advance(Entry& entry, const Check& check) {
  attempt(entry, [&] {
    if (entry.state == State::kRequested) {
      if (const std::optional<std::string> image = images_->result(entry.key)) {
        load(entry, *image);
      }
    }
    if (entry.state == State::kLoaded) {
      check(entry.kernel);
      entry.state = State::kChecked;
    }
  });
}

bool Kernels::serves(const Spec& spec, const Request& request) const {
  return spec.purpose.family == request.family &&
         std::ranges::all_of(request.rows, [&](const RowSet& kept) {
           return (spec.purpose.has_rivals || (kept & ~spec.purpose.rows).none()) &&
                  (spec.purpose.rows & ~kept).count() <= kMostIdleRows &&
                  spec.shared_bytes(kept) <= device_->properties().sharedMemPerBlockOptin;
         });
}

const Kernel* Kernels::ready_for(const Request& request, Entry& wanted, const Check& check) {
  const auto is_ready = [&](Entry& entry) {
    if (entry.state == State::kPlanned || entry.state == State::kUnusable ||
        !serves(entry.kernel.spec, request)) {
      return false;
    }
    advance(entry, check);
    return entry.state == State::kChecked;
  };
  if (is_ready(wanted)) {
    return &wanted.kernel;
  }
  // The latest is the nearest to where a search has got.
  const auto other = std::ranges::find_if(entries_.rbegin(), entries_.rend(), is_ready);
  return other != entries_.rend() ? &other->kernel : nullptr;
}

const Kernel* Kernels::choose(const Request& request, const Check& check) {
  Entry& wanted = entry_for(request);
  const Kernel* const kernel = ready_for(request, wanted, check);
  if (wanted.state == State::kPlanned) {
    slow_work_ += kernel == nullptr ? request.work : request.work / 50;
    if (slow_work_ >= kSecondsWorthCompiling * device_->edge_updates_per_second() &&
        images_->request(wanted.key)) {
      wanted.state = State::kRequested;
      slow_work_ = 0;
    }
  }
  return kernel;
}

void Kernels::wait_for(const Request& request, const Check& check, const StopFlag* stop) {
  Entry& wanted = entry_for(request);
  while (ready_for(request, wanted, check) == nullptr &&
         (wanted.state == State::kPlanned || wanted.state == State::kRequested)) {
    throw_if_set(stop);
    if (images_->request(wanted.key)) {
      wanted.state = State::kRequested;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    advance(wanted, check);
  }
}

}  // namespace spat::cuda::fast
