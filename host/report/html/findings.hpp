#pragma once

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "host/code/pattern_json.hpp"
#include "host/record/stored_result.hpp"
#include "spat/decoder.hpp"

/// Stored results, sorted into what belongs in one figure.
namespace spat {

/// A map that keeps its items in the order of their coming.
template <class Key, class Item>
class Ordered {
 public:
  /// `make` gives the item if the key is new.
  template <class Make>
  std::size_t index_of(const Key& key, const Make& make) {
    const auto [place, is_new] = indices_.emplace(key, items_.size());
    if (is_new) {
      items_.push_back(make());
    }
    return place->second;
  }
  template <class Make>
  Item& at(const Key& key, const Make& make) {
    return items_[index_of(key, make)];
  }
  [[nodiscard]] const Item* find(const Key& key) const {
    const auto place = indices_.find(key);
    return place != indices_.end() ? &items_[place->second] : nullptr;
  }
  [[nodiscard]] const std::vector<Item>& items() const { return items_; }
  [[nodiscard]] Item& operator[](std::size_t index) { return items_[index]; }

 private:
  std::map<Key, std::size_t> indices_;
  std::vector<Item> items_;
};

struct NamedPattern {
  /// No two patterns of a code have the same.
  std::string label;
  Code code;
};

/// The standard's pattern is the first of every code, measured or not.
inline constexpr std::size_t kStandardPattern = 0;

/// One pattern's rows on one seed, by SNR or by iterations. Of two results for a row, the more
/// precise one stands; they share frames, so they are never added.
template <class Row>
struct Trace {
  std::size_t pattern = 0;
  std::uint64_t seed = 0;
  std::map<double, Row> rows;
  /// The short curve that ends a search gives way to a sweep.
  bool from_search = false;
};

/// The traces that one figure compares.
template <class Row>
struct Comparison {
  /// The 5G pattern's trace, on this seed if it has one; or null.
  [[nodiscard]] const Trace<Row>* baseline(std::uint64_t seed) const {
    if (const Trace<Row>* same = traces.find({kStandardPattern, seed})) {
      return same;
    }
    const auto any = std::ranges::find(traces.items(), kStandardPattern, &Trace<Row>::pattern);
    return any != traces.items().end() ? &*any : nullptr;
  }

  /// Without iterations, if the rows go by iterations.
  Decoder decoder;
  /// What a study calls that; or empty.
  std::string name;
  /// The target BLER of operating points, or the SNR of a convergence.
  double setting = 0;
  Ordered<std::pair<std::size_t, std::uint64_t>, Trace<Row>> traces;
};

/// By algorithm_key(), and then by Comparison::setting.
template <class Row>
using Comparisons = std::map<std::string, std::map<double, Comparison<Row>>>;

/// A measurement that the report shows whole.
template <class Kind>
struct Finding {
  std::size_t pattern = 0;
  const StoredResult* result = nullptr;
  const Kind* measurement = nullptr;
};

/// All about one code on one link, from one model.
struct CodeFindings {
  int model = 0;
  FrameSize size;
  Link link;
  /// What sets it apart from BPSK over AWGN with a 5G code; or empty.
  std::string setting;
  Ordered<std::string, NamedPattern> patterns;
  /// By the decoder's JSON.
  Ordered<std::string, Comparison<PointRow>> curves;
  Comparisons<OperatingRow> operating_points;
  Comparisons<IterationRow> convergences;
  std::vector<Finding<StoredSearch>> searches;
  std::vector<Finding<StoredFloor>> floors;
  /// From `compare` and from families.
  std::vector<Finding<StoredGains>> gains;
  std::map<std::string, int> label_uses;
  /// What studies call the code, and for each name of a decoder, its algorithm_key()s.
  std::set<std::string> names;
  std::map<std::string, std::set<std::string>> decoder_names;
  /// The last that a run was given, other than the SNR itself.
  SnrAxis axis = SnrAxis::kSnr;

  /// A study's name where that is enough, and otherwise the description.
  [[nodiscard]] std::string title_of(const std::string& name, const Decoder& decoder,
                                     bool with_iterations) const;

  [[nodiscard]] const std::string& standard_name() const { return pattern(kStandardPattern).label; }
  /// With its layer order: "5g in natural order".
  [[nodiscard]] std::string standard_under(const Decoder& decoder) const;
  [[nodiscard]] std::string order_of(const Decoder& decoder) const;
  [[nodiscard]] const NamedPattern& pattern(std::size_t index) const {
    return patterns.items()[index];
  }
};

/// "transport block, then rv 2". Empty for one transmission of a code block.
std::string describe_sending(const StoredResult& result);

/// The same for decoders that differ only in their iterations.
std::string algorithm_key(Decoder decoder);

/// They point into `work`.
Ordered<std::string, CodeFindings> sort_results(const StoredWork& work);

}  // namespace spat
