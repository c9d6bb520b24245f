#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/backend/cuda/fast/family.hpp"

namespace spat::cuda::fast {

/// The jobs that a kernel is made for.
struct Purpose {
  Family family;
  /// Those that all of them keep.
  RowSet rows;
  /// Whether the code's other rows are optional ones.
  bool has_rivals = false;

  bool operator==(const Purpose&) const = default;
};

/// All that a fast kernel is compiled from. kernels/cuda/fast/form.hpp explains it.
struct Spec {
  [[nodiscard]] std::uint32_t threads() const { return form.lifting * form.codewords; }
  [[nodiscard]] std::uint32_t frames_per_block() const {
    return form.codewords *
           KernelChoice{.arithmetic = purpose.family.arithmetic}.frames_per_codeword();
  }
  /// What the optional ones among these rows take.
  [[nodiscard]] int optional_slots(const RowSet& kept) const;
  /// For a job that keeps these rows.
  [[nodiscard]] std::uint32_t shared_bytes(const RowSet& kept) const;
  /// The slots past the optional rows, in which the encoder works.
  [[nodiscard]] int scratch_slots() const;

  Purpose purpose;
  Form form{};
  std::vector<Row> rows;
  std::vector<Edge> edges;
  std::vector<Step> steps;
  /// Each block's slot; -1 for a leaf, and where it has only fillers.
  std::vector<int> column_of;
  /// The compiler leaves registers for so many.
  std::uint32_t blocks_per_multiprocessor = 0;
};

/// Missing if the graph does not fit the device. `kept` has the rows of each job at hand.
std::optional<Spec> plan_spec(const Purpose& purpose, std::span<const RowSet> kept,
                              const cudaDeviceProp& device);

inline constexpr const char* kKernelName = "fast_chain";

/// The class that the kernels have for it.
const char* rule_of(Arithmetic arithmetic);

/// CUDA C++ with one kernel, of that name.
std::string source_of(const Spec& spec);

}  // namespace spat::cuda::fast
