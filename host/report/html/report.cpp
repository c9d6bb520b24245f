#include "spat/report.hpp"

#include <fmt/format.h>

#include "host/record/csv.hpp"
#include "host/report/html/gnuplot.hpp"
#include "host/report/html/latex.hpp"
#include "host/report/html/page.hpp"
#include "host/report/html/plotter.hpp"
#include "host/report/html/sections.hpp"
#include "host/store/output_folder.hpp"
#include "host/store/store.hpp"
#include "spat/stop.hpp"

namespace spat {
namespace {

constexpr std::string_view kReportPage = "index.html";

std::vector<OutputFile> make_report(const StoredWork& work, Monitor& monitor) {
  const std::vector<Section> sections = sections_of(work, monitor);
  const std::string script = gnuplot_script(sections);
  Plots plots = run_gnuplot(script);
  if (!plots.fault.empty()) {
    monitor.warn(fmt::format(
        "the report has its tables, but lacks pictures: {}, then run `spat report`", plots.fault));
  }
  std::vector<OutputFile> files{
      {.name = std::string(kReportPage), .text = html_page(work, sections, plots)},
      {.name = "figures.gp", .text = script}};
  for (auto& [name, text] : plots.files) {
    files.push_back({.name = name, .text = std::move(text)});
  }
  for (const Section& section : sections) {
    for (const Figure& figure : section.figures) {
      StopScope::throw_if_stopped();
      files.push_back({.name = figure.name + ".csv", .text = csv_of(figure.numbers)});
      if (figure.display) {
        files.push_back({.name = figure.name + ".tex", .text = latex_of(*figure.display)});
      }
    }
  }
  return files;
}

}  // namespace

std::filesystem::path write_report(const std::filesystem::path& folder, Monitor& monitor,
                                   const std::optional<std::filesystem::path>& out,
                                   const FigureSettings& settings) {
  StoredWork work = Store::read(folder);
  FigureSettings& all = work.layout.settings;
  all.axis = settings.axis ? settings.axis : all.axis;
  all.legends.insert(all.legends.begin(), settings.legends.begin(), settings.legends.end());
  all.curves.insert(all.curves.end(), settings.curves.begin(), settings.curves.end());
  return OutputFolder(out.value_or(folder)).replace_folder("report", make_report(work, monitor)) /
         kReportPage;
}

}  // namespace spat
