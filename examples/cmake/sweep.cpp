// Measures a BLER curve into the folder results/, and writes its report. A second run reuses the
// frames.

#include <spat/choose_backend.hpp>
#include <spat/report.hpp>
#include <spat/result_folder.hpp>

#include <iostream>

int main() {
  spat::Monitor silent;
  const auto backend = spat::choose_backend({}, silent);
  spat::ResultFolder folder("results", silent);
  spat::Simulator simulator(*backend, &silent, nullptr, &folder.archive_for(*backend));

  const spat::System system(spat::standard_code({.k = 64, .n = 128}), {.iterations = 10});
  const spat::SimulateResult result =
      spat::run(simulator, spat::SimulateRequest{.subject = {.system = system, .label = "5g"},
                                                 .snrs_db = {2, 3, 4},
                                                 .limit = {.max_errors = 100}});
  std::cout << spat::format_text(result);

  folder.keep(result);
  folder.flush();
  std::cout << spat::write_report(folder.path(), silent).string() << '\n';
}
