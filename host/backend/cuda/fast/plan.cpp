#include "host/backend/cuda/fast/plan.hpp"

#include <numeric>
#include <utility>

namespace spat::cuda::fast {
namespace {

/// In both halves of the word, which serves one frame or two.
void set_flag(std::vector<std::uint32_t>& words, int lifting, int flag, int thread) {
  words[flag / kFlagsPerWord * lifting + thread] |= 0x80008000U >> (flag % kFlagsPerWord);
}

}  // namespace

Plan::Plan(const System& system, const Spec& spec)
    : shared_bytes_(spec.shared_bytes(kept_rows_of(*system.graph))),
      information_bits_(system.code().k()) {
  const Form& form = spec.form;
  const int free_slot = lay_out_cells(*system.graph, spec);
  lay_out_columns(*system.graph, spec);
  if (!form.encodes_by_circulant) {
    encoder_ = {*system.graph, cells_, free_slot * system.code().mother().lifting, form.lifting,
                form.codewords};
  }
  channel_ = {system, form, cells_};
  if (form.private_leaves != 0) {
    private_leaves_ = {system, form, borrowed_cells_};
  }
}

int Plan::lay_out_cells(const DecodingGraph& graph, const Spec& spec) {
  const MotherCode& mother = *graph.mother;
  const int lifting = mother.lifting;
  cells_.assign(mother.length(), -1);
  borrowed_cells_ = cells_;
  const auto place = [&](std::vector<int>& cells, int block, int slot) {
    std::iota(&cells[block * lifting], &cells[block * lifting] + lifting, slot * lifting);
  };
  for (int block = 0; block < mother.columns; ++block) {
    if (spec.column_of[block] >= 0) {
      place(cells_, block, spec.column_of[block]);
    }
  }
  const RowSet kept = kept_rows_of(graph);
  is_kept_.resize(flag_words(spec.form.rows) * lifting);
  int next = spec.form.first_optional_slot;
  for (int index = 0; index < spec.form.rows; ++index) {
    const Row& row = spec.rows[index];
    if (!row.has_leaf || !kept[row.number]) {
      continue;
    }
    const int leaf = mother.leaves[row.number];
    has_row_.at(index / 32) |= 1U << (index % 32);
    place(row.leaf_word < 0 ? cells_ : borrowed_cells_, leaf,
          row.storage == Storage::kOptional ? std::exchange(next, next + 1 + row.degree)
                                            : row.leaf_slot);
    for (int check = 0; check < lifting; ++check) {
      if (graph.variable_at[leaf * lifting + check] >= 0) {
        set_flag(is_kept_, lifting, index, check);
      }
    }
  }
  return next;
}

void Plan::lay_out_columns(const DecodingGraph& graph, const Spec& spec) {
  const Code& code = graph.code;
  const int lifting = code.mother().lifting;
  information_.assign((code.k() + 3) / 4, kNoCells);
  is_information_.resize(flag_words(spec.form.information_columns) * lifting);
  for (int bit = 0; bit < code.k(); ++bit) {
    const int cell = cells_[code.information()[bit]];
    information_[bit / 4].cells.at(bit % 4) = cell;
    set_flag(is_information_, lifting, cell / lifting, cell % lifting);
  }
  for (int position = 0; position < std::ssize(cells_); ++position) {
    const int variable = graph.variable_at[position];
    if (spec.column_of[position / lifting] >= 0 && (variable < 0 || graph.copies[variable] == 0)) {
      (code.is_filler(position) ? fillers_ : erasures_).push_back(cells_[position]);
    }
  }
}

std::size_t Plan::bytes() const {
  return padded_bytes_of(information_, fillers_, erasures_, is_information_, is_kept_) +
         encoder_.bytes() + channel_.bytes() + private_leaves_.bytes();
}

Tables Plan::upload(Mirror& mirror) const {
  return {.information = mirror.add(information_),
          .information_bits = information_bits_,
          .fillers = mirror.add(fillers_),
          .erasures = mirror.add(erasures_),
          .is_information = mirror.add(is_information_),
          .is_kept = mirror.add(is_kept_),
          .has_row = has_row_,
          .encoder = encoder_.upload(mirror),
          .channel = channel_.upload(mirror),
          .private_leaves = private_leaves_.upload(mirror)};
}

}  // namespace spat::cuda::fast
