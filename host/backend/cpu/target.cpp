#include "host/backend/cpu/target.hpp"

#include <fmt/format.h>

#include "host/text/words.hpp"
#include "spat/backend.hpp"
#include "spat/error.hpp"

namespace spat {

const cpu::Target& cpu::choose_target(const std::string& name) {
  std::vector<std::string_view> usable;
  for (const cpu::Target& target : cpu::targets()) {
    if (target.kernels != nullptr) {
      if (name == "auto" || name == target.name) {
        return target;
      }
      usable.emplace_back(target.name);
    }
  }
  throw InputError(fmt::format("this processor cannot run {}; use auto, {}", quote(name),
                               fmt::join(usable, ", ")));
}

std::vector<SimdTarget> simd_targets() {
  std::vector<SimdTarget> targets;
  for (const cpu::Target& target : cpu::targets()) {
    targets.push_back(
        {.name = target.name,
         .lanes = target.lanes,
         .obstacle = target.kernels != nullptr ? "" : "this processor lacks the instructions"});
  }
  return targets;
}

}  // namespace spat
