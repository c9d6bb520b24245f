#pragma once

#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "host/record/stored_result.hpp"

/// Stored results by system, for figures and tables that reach across graphs, decoders and codes.
namespace spat {

/// One code under one decoder, on one link and seed.
struct Contender {
  /// The same for those that can be compared: k, n, and the link but for its demapper.
  [[nodiscard]] std::string size_key() const;
  /// Its code's name, with k and n.
  [[nodiscard]] std::string code_title() const;
  [[nodiscard]] double rate() const { return static_cast<double>(k) / n; }
  [[nodiscard]] bool is_in(const Selection& selection) const;

  int k = 0;
  int n = 0;
  Link link;
  /// As describe_sending().
  std::string harq;
  /// Its pattern's label, or its matrix's.
  std::string label;
  /// These tell its code, and its mother code, from all others.
  std::string code_key;
  std::string graph_key;
  int edges = 0;
  /// Whether it has the 5G pattern, or its matrix's own, under the decoder that the flags give.
  bool is_standard = false;
  /// With what its pattern brings, and without.
  Decoder decoder;
  Decoder given_decoder;
  std::uint64_t seed = 0;
  SnrAxis axis = SnrAxis::kSnr;
  Names names;
  /// Every name under which it was measured, after its kind: "code short".
  std::set<std::string> all_names;
};

struct ContenderCurve {
  Contender who;
  /// By the SNR.
  std::map<double, PointRow> rows;
  /// The short curve that ends a search gives way to a sweep.
  bool from_search = false;
};

/// The decoder's own iterations do not count.
struct ContenderPoints {
  Contender who;
  double target_bler = 0;
  /// By the iterations.
  std::map<int, CrossingRow> rows;
  /// Those that operating-point measured.
  std::set<int> asked_for;
};

/// The two sides of a comparison or of a search.
struct ContenderPair {
  Contender baseline;
  Contender rival;
  StoredComparison comparison;
};

struct Contenders {
  /// It takes only the results of this version's model.
  explicit Contenders(const StoredWork& work);

  std::vector<ContenderCurve> curves;
  std::vector<ContenderPoints> points;
  std::vector<ContenderPair> pairs;
};

/// A label for each that has all in which they differ, and no more. With `by_iterations`, those do
/// not count.
std::vector<std::string> labels_for(std::span<const Contender* const> contenders,
                                    bool by_iterations);

/// What they all share, as a sentence.
std::string common_ground(std::span<const Contender* const> contenders, bool by_iterations);

}  // namespace spat
