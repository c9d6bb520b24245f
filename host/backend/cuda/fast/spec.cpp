#include "host/backend/cuda/fast/spec.hpp"

#include <algorithm>
#include <utility>

#include "host/backend/cuda/fast/circulant_encoder.hpp"
#include "host/backend/cuda/fast/placement.hpp"
#include "host/backend/cuda/levels.hpp"
#include "host/backend/symbols.hpp"

namespace spat::cuda::fast {
namespace {

void number_columns(Spec& spec) {
  const Family& family = spec.purpose.family;
  const MotherCode& mother = *family.mother;
  spec.column_of.assign(mother.columns, -1);
  for (const bool informs : {true, false}) {
    spec.form.information_columns = spec.form.columns;
    for (int block = 0; block < mother.columns; ++block) {
      if ((mother.systematic[block] > 0) == informs &&
          family.fillers[block] != Family::Fillers::kAll &&
          std::ranges::count(mother.leaves, block) == 0) {
        spec.column_of[block] = spec.form.columns++;
      }
    }
  }
}

/// A row that has nothing but its leaf is left out.
void list_rows(Spec& spec) {
  const Family& family = spec.purpose.family;
  for (const int number : family.order) {
    Row row{.first_edge = static_cast<int>(spec.edges.size()),
            .has_leaf = family.mother->leaves[number] >= 0,
            .leaf_word = -1,
            .number = number};
    if (row.has_leaf && !spec.purpose.rows[number]) {
      if (!spec.purpose.has_rivals) {
        continue;
      }
      row.storage = Storage::kOptional;
    }
    for (const Circulant circulant : family.mother->rows[number]) {
      if (const int column = spec.column_of[circulant.column]; column >= 0) {
        spec.edges.push_back(
            {.column = column,
             .shift = circulant.shift,
             .may_be_filler = family.fillers[circulant.column] == Family::Fillers::kSome});
        ++row.degree;
      }
    }
    if (row.degree != 0) {
      spec.rows.push_back(row);
    }
  }
  spec.form.rows = static_cast<int>(spec.rows.size());
}

/// An optional row waits for all before it, and the next row for it, whether or not it runs.
void place_barriers(Spec& spec) {
  Hazards hazards(spec.form.columns);
  bool follows_optional = false;
  for (Row& row : spec.rows) {
    std::vector<int> columns;
    for (const Edge edge : std::span(spec.edges).subspan(row.first_edge, row.degree)) {
      columns.push_back(edge.column);
    }
    if (row.storage == Storage::kOptional) {
      row.waits = follows_optional = true;
      continue;
    }
    if (follows_optional) {
      hazards = Hazards(spec.form.columns);
    }
    row.waits = hazards.must_wait_for(columns) || std::exchange(follows_optional, false);
    for (const int column : columns) {
      hazards.write(column);
    }
  }
}

}  // namespace

int Spec::optional_slots(const RowSet& kept) const {
  int slots = 0;
  for (const Row& row : rows) {
    if (row.storage == Storage::kOptional && kept[row.number]) {
      slots += 1 + row.degree;
    }
  }
  return slots;
}

int Spec::scratch_slots() const {
  const MotherCode& mother = *purpose.family.mother;
  return form.encodes_by_circulant ? 0 : (mother.scratch + mother.lifting - 1) / mother.lifting;
}

std::uint32_t Spec::shared_bytes(const RowSet& kept) const {
  const int slots = form.first_optional_slot + optional_slots(kept) + scratch_slots();
  return bytes_before_slots(form.codewords) + slots * threads() * kSlotBytes;
}

std::optional<Spec> plan_spec(const Purpose& purpose, std::span<const RowSet> kept,
                              const cudaDeviceProp& device) {
  const Family& family = purpose.family;
  Spec spec{.purpose = purpose,
            .form = {.lifting = static_cast<std::uint32_t>(family.mother->lifting),
                     .sum_product = family.arithmetic == Arithmetic::kRatios,
                     .layered = family.layered,
                     .tracked = family.tracked,
                     .biased = family.biased,
                     .scales = family.scales,
                     .offsets = family.offsets,
                     .weighted = family.weighted,
                     .has_signed_min = 10 * device.major + device.minor >= 86,
                     .front = family.front,
                     .modulation = modulation_of(family.link)}};
  number_columns(spec);
  list_rows(spec);
  if (spec.rows.empty()) {
    return std::nullopt;
  }
  place_barriers(spec);
  plan_circulant_encoder(spec);
  int optional_slots = 0;
  for (const RowSet& rows : kept) {
    optional_slots = std::max(optional_slots, spec.optional_slots(rows));
  }
  return place_state(spec, optional_slots, device) ? std::optional(std::move(spec)) : std::nullopt;
}

}  // namespace spat::cuda::fast
