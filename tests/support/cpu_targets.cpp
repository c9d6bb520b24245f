// Makes the back-end tests run on each SIMD target of this processor.

#include "tests/support/cpu_targets.hpp"

#include "tests/support/checks.hpp"

namespace spat::test {

std::vector<std::string> usable_simd_names() {
  std::vector<std::string> names;
  for (const SimdTarget& target : simd_targets()) {
    if (target.obstacle.empty()) {
      names.push_back(target.name);
    }
  }
  return names;
}

std::vector<std::string> usable_targets() {
  std::vector<std::string> names = usable_simd_names();
  for (const std::string& name : usable_simd_names()) {
    if (name != "portable") {
      names.push_back(name + "_folded");
    }
  }
  return names;
}

CpuSettings cpu_settings(const std::string& target, int threads) {
  CpuSettings settings{.threads = threads, .simd = target.substr(0, target.find('_'))};
  if (target.ends_with("_folded")) {
    settings.cache_bytes = 0;
  }
  return settings;
}

std::unique_ptr<Backend> make_target(const std::string& name) {
  return make_cpu_backend(cpu_settings(name));
}

}  // namespace spat::test
