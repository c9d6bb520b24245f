#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/cli/filter.hpp"
#include "host/config/system_options.hpp"
#include "host/record/system_records.hpp"
#include "host/text/frame_lines.hpp"

namespace spat::cli {

ExitStatus run_encode(const Invocation& call) {
  const ChosenPattern pattern = pattern_from(call.options);
  pattern.warn_of_source(call.console);
  const System system = system_from(call.options, pattern.file);
  const Code& code = system.code();
  FrameWriter writer = writer_for(call, code.all_bits());
  const std::vector<int> order = channel_order(code, system.link);
  Json records = Json::array();
  const auto take = [&](std::span<const float> bits) {
    std::vector<std::uint8_t> sent;
    for (; !bits.empty(); bits = bits.subspan(code.k())) {
      const std::vector<std::uint8_t> information(bits.begin(), bits.begin() + code.k());
      const std::vector<std::uint8_t> codeword = encode_codeword(code, information);
      std::ranges::transform(order, std::back_inserter(sent),
                             [&](int position) { return codeword[position]; });
    }
    writer.write(sent);
    for (std::size_t first = 0; call.console.wants_json() && first < sent.size();
         first += code.all_bits()) {
      records.push_back({{"bits", format_bits(std::span(sent).subspan(first, code.all_bits()))}});
    }
  };
  constexpr std::size_t kBatchBits = std::size_t{1} << 18U;
  FrameBuffer frames(FrameBuffer::Kind::kBits, code.k(),
                     kBatchBits / std::max(code.k(), code.all_bits()) + 1, take);
  const ExitStatus status = filter_frames(call, frames, writer);
  call.console.deliver(
      record_with(call.command.name, {{"k", code.k()}, {"n", code.n()}, {"frames", records}}));
  return status;
}

}  // namespace spat::cli
