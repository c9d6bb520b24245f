#include "host/backend/counts_json.hpp"

#include <nlohmann/json.hpp>

namespace spat {

Json counts_list(const Counts& counts) {
  Json list{counts.frames,      counts.block_errors,      counts.bit_errors,
            counts.iterations,  counts.bit_error_squares, counts.bce_sum,
            counts.bce_squares, counts.undetected_errors, counts.unexamined_errors};
  if (!counts.retransmitted.empty()) {
    list.push_back(counts.retransmitted);
  }
  return list;
}

Counts counts_from(const Json& list) {
  // A list of seven does not tell detected errors from undetected ones.
  const bool examined = list.size() > 7;
  return {.frames = list.at(0),
          .block_errors = list.at(1),
          .bit_errors = list.at(2),
          .iterations = list.at(3),
          .bit_error_squares = list.at(4),
          .bce_sum = list.at(5),
          .bce_squares = list.at(6),
          .undetected_errors = examined ? list.at(7) : Json(0),
          .unexamined_errors = list.at(examined ? 8 : 1),
          .retransmitted = list.size() > 9 ? list.at(9) : Json::array()};
}

}  // namespace spat
