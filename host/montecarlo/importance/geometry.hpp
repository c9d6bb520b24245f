#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/montecarlo/importance/symmetry.hpp"
#include "kernels/common/bias.hpp"
#include "spat/job.hpp"

namespace spat::importance {

/// A position of a set of bits on which the decoder fails.
struct Member {
  int position = 0;
  /// As Push::strength.
  float strength = 0;
};

/// Consecutive rotations of a set, under which its members are sent alike.
struct Rotations {
  int first = 0;
  int count = 0;
};

/// A system's graph, its cyclic symmetry, and where its positions are sent.
class Geometry {
 public:
  /// Throws InputError unless importance sampling serves the system.
  explicit Geometry(const System& system);

  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] const DecodingGraph& graph() const { return *system_.graph; }
  [[nodiscard]] int length() const { return static_cast<int>(places_.size()); }
  [[nodiscard]] std::span<const int> checks_of(int variable) const { return checks_of_[variable]; }

  [[nodiscard]] const Symmetry& symmetry() const { return symmetry_; }
  [[nodiscard]] int period() const { return symmetry_.period; }
  /// A position's slot is its index in Symmetry::cycles. With circulants, that is the position.
  [[nodiscard]] int slot_of(int position) const { return slots_[position]; }
  [[nodiscard]] int position_at(int slot) const { return symmetry_.cycles[slot]; }
  [[nodiscard]] int rotated(int position, int by) const {
    const int slot = slot_of(position);
    return position_at(slot - slot % period() + (slot % period() + by) % period());
  }

  /// Each has the first of the position's copies.
  [[nodiscard]] const std::vector<Place>& places() const { return places_; }
  [[nodiscard]] bool is_sent(int position) const { return copies_[position] != 0; }
  /// The copies that one push moves.
  [[nodiscard]] int copies(int position) const { return copies_[position]; }
  /// The axes that carry something, ascending; and the quads of noise that they lie in.
  [[nodiscard]] const std::vector<std::uint32_t>& axes() const { return axes_; }
  [[nodiscard]] const std::vector<std::uint32_t>& quads() const { return quads_; }

  /// Fillers, blocks that are partly sent and the bit levels of QAM break the symmetry. These runs
  /// cover all rotations that keep the set off the fillers.
  [[nodiscard]] std::vector<Rotations> rotations_of(std::span<const Member> set) const;
  /// Whether a push can move this member: it is sent, and no earlier one is on its axis.
  [[nodiscard]] bool takes_push(std::span<const Member> set, std::size_t member, int by = 0) const;

  /// The same for all rotations of these positions.
  [[nodiscard]] std::uint64_t class_of(std::span<const int> positions) const;

 private:
  System system_;
  IndexLists checks_of_;
  Symmetry symmetry_;
  std::vector<int> slots_;
  std::vector<Place> places_;
  std::vector<int> copies_;
  std::vector<std::uint32_t> axes_;
  std::vector<std::uint32_t> quads_;
};

}  // namespace spat::importance
