#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "host/backend/cuda/mirror.hpp"
#include "host/backend/symbols.hpp"

/// The tables that serve any matrix and any link, in the general and the fast kernels.
namespace spat::cuda {

class EncoderTables {
 public:
  EncoderTables() = default;
  /// `cells` has each position's. The encoder's own positions take those from `first_scratch` on.
  EncoderTables(const DecodingGraph& graph, std::span<const int> cells, int first_scratch,
                std::uint32_t lifting, std::uint32_t codewords);

  [[nodiscard]] std::size_t bytes() const { return padded_bytes_of(levels_, steps_, terms_); }
  Encoder upload(Mirror& mirror) const {
    return {
        .levels = mirror.add(levels_), .steps = mirror.add(steps_), .terms = mirror.add(terms_)};
  }

 private:
  std::vector<Level> levels_;
  std::vector<EncodingStep> steps_;
  std::vector<std::uint32_t> terms_;
};

class ReceiverTables {
 public:
  ReceiverTables() = default;
  /// `place` gives a position's receiver, without its passages; or nothing to leave it out.
  ReceiverTables(std::span<const Symbol> symbols, Modulation modulation,
                 const std::function<std::optional<Receiver>(int)>& place);

  [[nodiscard]] std::size_t bytes() const { return padded_bytes_of(positions_, passages_); }
  Receivers upload(Mirror& mirror) const {
    return {.positions = mirror.add(positions_),
            .passages = mirror.add(passages_),
            .modulation = modulation_};
  }

 private:
  std::vector<Receiver> positions_;
  std::vector<Passage> passages_;
  Modulation modulation_{};
};

}  // namespace spat::cuda
