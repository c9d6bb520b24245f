#include "fuzz/target.hpp"
#include "host/config/choices.hpp"
#include "host/config/config_file.hpp"
#include "host/config/option_table.hpp"
#include "host/config/pattern_choice.hpp"

// Flags come as the same text, so this covers their values too.
void spat::fuzz::read(std::string_view text) {
  Options options = read_config(File(text).path());
  for (const OptionSpec& spec : option_table()) {
    if (options.has(spec.name)) {
      accepts([&] { return options.is_on(spec.name); });
      accepts([&] { return options.count(spec.name, 0, 1000); });
      accepts([&] { return options.real(spec.name, -1, 1); });
      accepts([&] { return options.integers(spec.name, 0, 100); });
      accepts([&] { return named_value(options, spec.name, kModulations); });
    }
  }
  // These would open whatever file the input names.
  options.remove("matrix");
  options.remove("pattern");
  pattern_from(options);
}
