// Makes the back-end tests run on each SIMD target of this processor.

#include "tests/support/checks.hpp"

namespace spat::test {

std::vector<std::string> usable_targets() {
  std::vector<std::string> names;
  for (const SimdTarget& target : simd_targets()) {
    if (target.obstacle.empty()) {
      names.push_back(target.name);
    }
  }
  return names;
}

std::unique_ptr<Backend> make_target(const std::string& name) {
  return make_cpu_backend({.simd = name});
}

}  // namespace spat::test
