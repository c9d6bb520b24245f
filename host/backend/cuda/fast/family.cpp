#include "host/backend/cuda/fast/family.hpp"

#include <algorithm>
#include <tuple>

#include "host/backend/parameters.hpp"

namespace spat::cuda::fast {
namespace {

Front front_of(const System& system) {
  if (system.link == Link() && system.code().transmissions() == 1) {
    return Front::kBpsk;
  }
  return std::ranges::max(system.graph->copies) > 1 ? Front::kPositions : Front::kAxes;
}

std::vector<Family::Fillers> fillers_of(const Code& code) {
  const MotherCode& mother = code.mother();
  std::vector<Family::Fillers> fillers(mother.columns, Family::Fillers::kNone);
  for (int block = 0; block < mother.columns; ++block) {
    if (code.capacity(block) < mother.lifting) {
      fillers[block] = code.capacity(block) == 0 ? Family::Fillers::kAll : Family::Fillers::kSome;
    }
  }
  return fillers;
}

}  // namespace

bool Family::operator==(const Family& other) const {
  const auto members = [](const Family& of) {
    return std::tie(of.mother->digest, of.fillers, of.order, of.arithmetic, of.layered,
                    of.early_stop, of.tracked, of.biased, of.scales, of.offsets, of.weighted,
                    of.front, of.link);
  };
  return members(*this) == members(other) && mother->rows == other.mother->rows;
}

std::optional<Family> family_of(const System& system, const Layout& layout) {
  const DecoderParameters& parameters = layout.parameters;
  const Arithmetic arithmetic = layout.demand.kernel.arithmetic;
  const bool has_fast_rule =
      runs_on_ratios(parameters) || parameters.kernel == CheckKernel::kMinSum;
  if (layout.is_scattered() || !has_fast_rule || parameters.iterations == 0) {
    return std::nullopt;
  }
  const bool weighted = parameters.weights.iterations != 0;
  const Correction correction = traits_of(system.decoder.rule).correction;
  return Family{.mother = system.graph->mother,
                .fillers = fillers_of(system.code()),
                .order = decoding_order(system),
                .arithmetic = arithmetic,
                .layered = parameters.layered,
                .early_stop = parameters.early_stop,
                .scales = weighted ? correction == Correction::kScale : parameters.scale != 1,
                .offsets = weighted ? correction == Correction::kOffset : parameters.offset != 0,
                .weighted = weighted,
                .front = front_of(system),
                .link = system.link};
}

RowSet kept_rows_of(const DecodingGraph& graph) {
  RowSet rows;
  for (std::size_t row = 0; row < std::min(rows.size(), graph.row_starts.size() - 1); ++row) {
    rows[row] = graph.row_starts[row] != graph.row_starts[row + 1];
  }
  return rows;
}

}  // namespace spat::cuda::fast
