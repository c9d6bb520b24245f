#include "spat/matrix.hpp"

#include "fuzz/target.hpp"
#include "spat/decoding_graph.hpp"

// The last three bytes are the flags: the format, Z and the length. A seed ends with newlines, for
// none.
void spat::fuzz::read(std::string_view text) {
  const auto take_flag = [&](std::size_t choices) {
    const auto byte = static_cast<unsigned char>(text.empty() ? '\n' : text.back());
    text.remove_suffix(text.empty() ? 0 : 1);
    return static_cast<int>((byte ^ static_cast<unsigned>('\n')) % choices);
  };
  const MatrixHints hints{.format = kMatrixFormats.at(take_flag(kMatrixFormats.size())).value,
                          .lifting = take_flag(32),
                          .length = 360 * take_flag(8)};
  const Matrix matrix = parse_matrix(text, "input", hints);
  // Larger ones only slow the search.
  if (std::max<std::size_t>(matrix.columns, matrix.rows.size()) * matrix.lifting > 500) {
    return;
  }
  const DecodingGraph graph(standard_code({.matrix = mother_code_of(matrix)}));
  require(parse_matrix(format_qc(matrix), "export", {.format = MatrixFormat::kQc}) == matrix);
  const auto codeword = encode_codeword(graph.code, std::vector<std::uint8_t>(graph.code.k(), 1));
  for (int check = 0; check < graph.checks.size(); ++check) {
    unsigned sum = 0;
    for (const int variable : graph.checks[check]) {
      sum ^= codeword[graph.positions[variable]];
    }
    require(sum == 0);
  }
  require(accepts([&] {
    const Matrix lifted =
        parse_matrix(format_alist(matrix), "export", {.format = MatrixFormat::kAlist});
    require(parse_matrix(format_matrix_market(matrix), "export",
                         {.format = MatrixFormat::kMatrixMarket}) == lifted);
  }));
}
