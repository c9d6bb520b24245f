#include "fuzz/target.hpp"
#include "spat/decoding_graph.hpp"
#include "spat/pattern_file.hpp"

void spat::fuzz::read(std::string_view text) {
  const PatternFile pattern = read_pattern(File(text).path(), {.k = 8, .n = 24});
  const DecodingGraph graph(pattern.code);
  require(accepts([&] {
    const Code again = parse_pattern(format_pattern(pattern), "export", size_of(pattern.code)).code;
    require(again.copies() == pattern.code.copies());
  }));
}
