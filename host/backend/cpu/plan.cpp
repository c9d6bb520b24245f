#include "host/backend/cpu/plan.hpp"

#include <algorithm>

#include "host/backend/symbols.hpp"
#include "host/code/encoding.hpp"

namespace spat::cpu {

Plan::Plan(const System& system, int lanes, int fold, Runs runs)
    : lanes_(lanes),
      fold_(fold),
      parameters_(parameters_of(system)),
      weights_(weights_of(system.decoder)),
      constants_(lanes, fold) {
  // A target with one lane holds any integer in all of it.
  const int bits = parameters_.fixed.storage_bits;
  parts_ = bits != 0 && lanes > 1 ? 32 / bits : 1;

  const FoldedGraph folded(*system.graph, fold);
  variables_ = folded.variables();
  no_leaf_ = variables_;
  discard_ = variables_ + 1;
  for (int variable = 0; variable < folded.information_variables(); ++variable) {
    information_rotations_.push_back(constants_.rotation(0, folded.fillers(variable)));
  }
  const auto slot_at = [&](int position) { return folded.slot_at(position); };
  std::ranges::transform(system.code().information(), std::back_inserter(information_), slot_at);
  for (int position = 0; position < folded.mother().length(); ++position) {
    slot_at_.push_back(slot_at(position));
  }
  lay_out_encoder(folded);
  for (int block = 0; block < folded.mother().columns; ++block) {
    lay_out_channel(folded, block);
  }
  lay_out_symbols(folded, system);
  lay_out_decoder(folded, decoding_order(system),
                  parameters_.weights.rows > 1 ? Runs::kWithinLayers : runs);
}

void Plan::lay_out_encoder(const FoldedGraph& folded) {
  const int length = folded.mother().length();
  const std::uint32_t scratch = discard_ * fold_ + lanes_ + 1;
  codeword_words_ = scratch + folded.mother().scratch;
  const IndexLists steps = kept_encoding(folded.graph(), [&](int position) {
    return position < length ? folded.slot_at(position) : scratch + position - length;
  });
  encoding_.assign(steps.items().begin(), steps.items().end());
  for (int index = 0; index < steps.size(); ++index) {
    const int terms = static_cast<int>(steps[index].size()) - 1;
    if (encoding_runs_.empty() || encoding_runs_.back().terms != terms) {
      encoding_runs_.push_back({.terms = terms, .steps = 0});
    }
    ++encoding_runs_.back().steps;
  }
}

void Plan::lay_out_symbols(const FoldedGraph& folded, const System& system) {
  modulation_ = modulation_of(system.link);
  const std::uint32_t bits = system.link.bits_per_symbol;
  const std::vector<Symbol> symbols = symbols_of(system);
  symbols_.reserve(symbols.size() / 3);
  symbol_slots_.reserve(symbols_.capacity() * 4 * bits);
  for (const Symbol& symbol : symbols) {
    if (symbols_.empty() || symbols_.back().number != symbol.number / 4) {
      symbols_.push_back({.number = symbol.number / 4});
      symbol_slots_.resize(symbols_.size() * 4 * bits, discard_ * fold_);
    }
    symbols_.back().weights.at(symbol.number % 4) = symbol.weight;
    auto slot = symbol_slots_.end() - (4 - symbol.number % 4) * bits;
    for (std::uint32_t axis = 0; axis < modulation_.axes; ++axis) {
      for (std::uint32_t bit = 0; bit < modulation_.bits_per_axis; ++bit) {
        *slot++ = folded.slot_at(symbol.positions.at(axis).at(bit));
      }
    }
  }
  if (symbols.empty()) {
    return;
  }
  std::vector<int> copies(static_cast<std::size_t>(discard_ + 1) * fold_);
  for (const std::uint32_t slot : symbol_slots_) {
    ++copies[slot];
  }
  for (int slot = 0; slot < variables_ * fold_; ++slot) {
    repeats_slots_ |= copies[slot] > 1;
    if (copies[slot] == 0) {
      unsent_slots_.push_back(slot);
    }
  }
}

void Plan::lay_out_channel(const FoldedGraph& folded, int block) {
  const DecodingGraph& graph = folded.graph();
  const int start = block * folded.mother().lifting;
  const auto first_of = [&](int member) { return start + member * folded.stride(); };
  // The members start at different places within their quads, and wait for the last of them.
  int lead = 0;
  for (int member = 0; member < fold_; ++member) {
    lead = std::max(lead, first_of(member) % 4);
  }
  std::vector<int> quads(fold_);
  std::vector<int> delays(fold_);
  for (int member = 0; member < fold_; ++member) {
    quads[member] = first_of(member) / 4 - start / 4;
    delays[member] = lead - first_of(member) % 4;
  }
  const Offset skew = constants_.skew(quads, delays);
  const std::uint32_t keys_per_block = folded.stride() / 4 + 3;
  noise_keys_ = (block + 1) * keys_per_block;
  const auto draw = [&](std::uint32_t number) {
    if (noise_.empty() || noise_.back().skew != skew || noise_.back().number < number) {
      const Offset none = constants_.copies(std::vector<int>(fold_));
      noise_.push_back({.number = number,
                        .key = block * keys_per_block + number - start / 4,
                        .skew = skew,
                        .variables = {discard_, discard_, discard_, discard_},
                        .copies = {none, none, none, none}});
    }
  };

  std::vector<int> copies(fold_);
  for (int index = 0; index < folded.stride(); ++index) {
    const int variable = folded.variable_at(start + index);
    if (variable < 0) {
      continue;
    }
    for (int member = 0; member < fold_; ++member) {
      const int own = graph.variable_at[first_of(member) + index];
      copies[member] = own >= 0 ? graph.copies[own] : 0;
    }
    if (std::ranges::max(copies) == 0) {
      unsent_.push_back(offset(variable));
      continue;
    }
    const int time = start / 4 * 4 + lead + index;
    draw((time - std::ranges::max(delays)) / 4);
    draw(time / 4);
    noise_.back().variables[time % 4] = variable;
    noise_.back().copies[time % 4] = constants_.copies(copies);
    noise_.back().uneven |= std::ranges::count(copies, 1) != fold_;
  }
}

std::vector<std::uint32_t> Plan::sent_slots(const System& system) const {
  std::vector<std::uint32_t> slots;
  for (const int position : channel_order(system.code(), system.link)) {
    slots.push_back(slot_at_[position]);
  }
  return slots;
}

Tables Plan::tables() const {
  return {.fold = fold_,
          .frames = lanes_ / fold_,
          .constants = constants_.data(),
          .variables = variables_,
          .inner_variables = inner_variables_,
          .no_leaf = no_leaf_,
          .discard = discard_,
          .information_rotations = information_rotations_,
          .information = information_,
          .slot_at = slot_at_,
          .encoding = encoding_,
          .encoding_runs = encoding_runs_,
          .noise = noise_,
          .noise_keys = noise_keys_,
          .symbols = symbols_,
          .symbol_slots = symbol_slots_,
          .unsent_slots = unsent_slots_,
          .repeats_slots = repeats_slots_,
          .modulation = modulation_,
          .unsent = unsent_,
          .leaves = leaves_,
          .check_runs = check_runs_,
          .check_edges = check_edges_,
          .check_rotations = check_rotations_,

          .gathering = gathering_.view(),
          .first_gathering = first_gathering_.view(),
          .probes = probes_,
          .stripes = stripes_,
          .diagonals = diagonals_};
}

}  // namespace spat::cpu
