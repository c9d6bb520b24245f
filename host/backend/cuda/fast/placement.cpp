// The weights here were fitted with bench/gpu-model. They only rank shapes.

#include "host/backend/cuda/fast/placement.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace spat::cuda::fast {
namespace {

constexpr int kMostRegisters = 255;
constexpr std::uint32_t kMostFastThreads = 512;
constexpr std::uint32_t kSchedulers = 4;
/// More shifts than this would take the messages' registers.
constexpr int kMostHeldAddresses = 24;

/// What a thread needs, with some rows compressed.
struct Needs {
  int words = 0;
  int working_registers = 0;
  /// Those that cannot be registers.
  int slots = 0;
  /// In one iteration, with every private word in a register.
  double instructions = 0;
};

struct Placement {
  std::uint32_t codewords = 0;
  std::uint32_t blocks = 0;
  int shared_words = 0;
  int least_compressed_degree = 0;
  double speed = 0;
};

int distinct_shifts(const Spec& spec) {
  std::set<int> shifts;
  for (const Edge edge : spec.edges) {
    shifts.insert(edge.shift);
  }
  return static_cast<int>(shifts.size());
}

Needs needs_of(const Spec& spec, int least_compressed_degree, int optional_slots) {
  const Form& form = spec.form;
  Needs needs{.words = form.private_leaves + (form.layered ? 0 : form.columns),
              .slots = (form.layered ? 1 : 2) * form.columns + optional_slots +
                       spec.scratch_slots() - form.private_leaves};
  int widest = 0;
  for (const Row& row : spec.rows) {
    widest = std::max(widest, row.degree);
    if (row.storage != Storage::kOptional) {
      const bool compressed = row.degree >= least_compressed_degree;
      needs.words += compressed ? compressed_words(row.degree) : row.degree;
      needs.slots += row.has_leaf ? 1 : 0;
      needs.instructions += row.degree * (form.sum_product || compressed ? 20 : 9);
    }
  }
  // A check holds its addresses, and one or two values an edge beside the messages.
  needs.working_registers = 20 + (form.holds_addresses ? distinct_shifts(spec) : widest) +
                            (form.sum_product && form.layered ? 2 : 1) * widest;
  return needs;
}

/// In frames a cycle, but for a factor.
double speed_of(const Spec& spec, const Placement& placement, double instructions) {
  const std::uint32_t warps = (spec.form.lifting * placement.codewords + kWarp - 1) / kWarp;
  const double busiest = std::ceil(static_cast<double>(warps * placement.blocks) / kSchedulers);
  // Few warps leave latency bare, and a barrier stops all the warps of its block.
  const double issue_share = busiest / (busiest + 1) * placement.blocks / (placement.blocks + 0.3);
  // A block waits for its slowest frame.
  const double waiting = spec.purpose.family.early_stop ? std::pow(placement.codewords, 0.2) : 1;
  return placement.blocks * placement.codewords * issue_share / (busiest * instructions * waiting);
}

/// With `spills`, the compiler keeps in local memory what fits nowhere else.
Placement best_placement(const Spec& spec, const Needs& needs, const cudaDeviceProp& device,
                         bool spills) {
  Placement best;
  const std::uint32_t lifting = spec.form.lifting;
  for (std::uint32_t codewords = 1; codewords * lifting <= kMostFastThreads; ++codewords) {
    const std::uint32_t threads = codewords * lifting;
    const auto blocks_with = [&](int registers, int shared_words) {
      const std::size_t slots = needs.slots + shared_words;
      return resident_blocks(
          device, threads, bytes_before_slots(codewords) + slots * threads * kSlotBytes, registers);
    };
    for (int registers = 64; registers <= kMostRegisters + 1; registers += 8) {
      const int free = std::min(registers, kMostRegisters) - needs.working_registers;
      const int homeless = std::max(needs.words - std::max(free, 0), 0);
      Placement placement{.codewords = codewords, .shared_words = homeless};
      while (spills && placement.shared_words > 0 &&
             blocks_with(registers, placement.shared_words) == 0) {
        --placement.shared_words;
      }
      placement.blocks = free >= 0 || spills ? blocks_with(registers, placement.shared_words) : 0;
      if (placement.blocks != 0) {
        const int spilled = homeless - placement.shared_words + std::max(-free, 0);
        placement.speed = speed_of(
            spec, placement, needs.instructions + 3.0 * placement.shared_words + 40.0 * spilled);
        best = placement.speed > best.speed ? placement : best;
      }
    }
  }
  return best;
}

Placement choose_placement(const Spec& spec, int optional_slots, const cudaDeviceProp& device) {
  // A row of degree 4 is the least that compression shortens.
  const std::vector<int> degrees =
      spec.form.sum_product ? std::vector{INT32_MAX} : std::vector{INT32_MAX, 16, 9, 7, 6, 5, 4};
  Placement best;
  for (const bool spills : {false, true}) {
    for (const int degree : degrees) {
      Placement placement =
          best_placement(spec, needs_of(spec, degree, optional_slots), device, spills);
      placement.least_compressed_degree = degree;
      best = placement.speed > best.speed ? placement : best;
    }
    if (best.blocks != 0) {
      break;
    }
  }
  return best;
}

/// As few as let one codeword fit, if any number does.
int private_leaves_for(const Spec& spec, int optional_slots, const cudaDeviceProp& device) {
  const Form& form = spec.form;
  const auto room = static_cast<int>((device.sharedMemPerBlockOptin - bytes_before_slots(1)) /
                                     (std::size_t{form.lifting} * kSlotBytes));
  const int excess = needs_of(spec, INT32_MAX, optional_slots).slots - room;
  const auto leaves = std::ranges::count_if(
      spec.rows, [](const Row& row) { return row.has_leaf && row.storage != Storage::kOptional; });
  return form.encodes_by_circulant && excess > 0 && excess <= leaves && excess <= form.columns
             ? excess
             : 0;
}

}  // namespace

bool place_state(Spec& spec, int optional_slots, const cudaDeviceProp& device) {
  Form& form = spec.form;
  form.holds_addresses = distinct_shifts(spec) <= kMostHeldAddresses;
  form.private_leaves = private_leaves_for(spec, optional_slots, device);
  const Placement placement = choose_placement(spec, optional_slots, device);
  form.codewords = placement.codewords;
  spec.blocks_per_multiprocessor = placement.blocks;

  int slots = (form.layered ? 1 : 2) * form.columns;
  int words = form.private_leaves;
  int private_leaves = 0;
  for (Row& row : spec.rows) {
    if (row.storage == Storage::kOptional) {
      continue;
    }
    row.storage =
        row.degree >= placement.least_compressed_degree ? Storage::kCompressed : Storage::kPlain;
    row.first_word = std::exchange(words, words + words_of(row));
    if (row.has_leaf && private_leaves < form.private_leaves) {
      row.leaf_word = row.leaf_slot = private_leaves++;
    } else if (row.has_leaf) {
      row.leaf_slot = slots++;
    }
  }
  form.first_channel_word = std::exchange(words, words + (form.layered ? 0 : form.columns));
  form.register_words = words - placement.shared_words;
  form.first_word_slot = slots;
  form.first_optional_slot = slots + placement.shared_words;
  return placement.blocks != 0;
}

}  // namespace spat::cuda::fast
