#include "spat/matrix.hpp"

#include "fuzz/target.hpp"
#include "host/text/text_file.hpp"
#include "spat/decoding_graph.hpp"

void spat::fuzz::read(std::string_view text) {
  const Matrix matrix = parse_matrix(read_text_file(File(text).path()), "input");
  // Larger ones only slow the search.
  if (std::max<std::size_t>(matrix.columns, matrix.rows.size()) * matrix.lifting > 500) {
    return;
  }
  require(parse_matrix(format_qc(matrix), "export") == matrix);
  const DecodingGraph graph(standard_code({.matrix = mother_code_of(matrix)}));
  const auto codeword = encode_codeword(graph.code, std::vector<std::uint8_t>(graph.code.k(), 1));
  for (int check = 0; check < graph.checks.size(); ++check) {
    unsigned sum = 0;
    for (const int variable : graph.checks[check]) {
      sum ^= codeword[graph.positions[variable]];
    }
    require(sum == 0);
  }
  require(accepts([&] { parse_matrix(format_alist(matrix), "export"); }));
}
