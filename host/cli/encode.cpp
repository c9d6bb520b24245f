#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/cli/filter.hpp"
#include "host/config/system_options.hpp"
#include "host/record/system_records.hpp"
#include "host/text/frame_lines.hpp"
#include "spat/codec.hpp"

namespace spat::cli {

ExitStatus run_encode(const Invocation& call) {
  const ChosenPattern pattern = pattern_from(call.options);
  pattern.warn_of_source(call.console);
  const Codec codec(system_from(call.options, pattern), scrambling_from(call.options));
  const System& system = codec.system();
  FrameWriter writer = writer_for(call, system.all_bits());
  Json records = Json::array();
  const auto take = [&](std::span<const float> bits) {
    std::vector<std::uint8_t> all;
    for (; !bits.empty(); bits = bits.subspan(system.k())) {
      const std::vector<std::uint8_t> sent =
          codec.encode(std::vector<std::uint8_t>(bits.begin(), bits.begin() + system.k()));
      all.insert(all.end(), sent.begin(), sent.end());
      if (call.console.wants_json()) {
        records.push_back({{"bits", format_bits(sent)}});
      }
    }
    writer.write(all);
  };
  constexpr std::size_t kBatchBits = std::size_t{1} << 18U;
  FrameBuffer frames(FrameBuffer::Kind::kBits, system.k(),
                     kBatchBits / std::max(system.k(), system.all_bits()) + 1, take);
  const ExitStatus status = filter_frames(call, frames, writer);
  Json fields{{"k", system.k()}, {"n", system.n()}};
  fields.update(transport_json(system));
  fields["frames"] = std::move(records);
  call.console.deliver(record_with(call.command.name, fields));
  return status;
}

}  // namespace spat::cli
