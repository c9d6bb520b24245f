#pragma once

#include <string_view>

#include "host/record/system_records.hpp"
#include "spat/family.hpp"

/// The results of searches and comparisons as JSON.
namespace spat {

/// As describe_order().
std::string order_of(const System& system);
/// The standard comes first.
std::vector<Baseline> all_baselines(const Optimization& result);

/// The system's pattern and layer order, with its offset or scale where that is not the baseline's.
PatternFile pattern_file_of(const System& found, const System& baseline);

/// The pattern file of a search, with a record of how it was found.
Json found_pattern_json(const Optimization& result, const SearchSettings& settings);
Json optimization_json(const Optimization& result, const SearchSettings& settings);

/// The fields of `compare`. The gain is that over the first baseline.
Json comparison_json(const CompareResult& result);

/// The file with a family's order of blocks, and a record of how it was found.
Json found_order_json(const FamilyOptimization& result, const SearchSettings& settings);
Json family_json(const FamilyOptimization& result, const SearchSettings& settings);
/// The parts of those two that a design shares: `found_by`, the whole's fields, the mean gains
/// among them, and a member's.
Json family_record(const FamilyOptimization& result, const SearchSettings& settings);
Json family_fields(const FamilyOptimization& result, const SearchSettings& settings);
Json mean_fields(const FamilyOptimization& result);
Json member_fields(const FamilyMember& member);
/// A row for each code and baseline.
Json family_rows(const FamilyOptimization& result);

}  // namespace spat
