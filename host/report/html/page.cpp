#include "host/report/html/page.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/text/words.hpp"

namespace spat {
namespace {

constexpr std::string_view kStyle = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 1180px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 1.7em; margin-bottom: .2em }
h2 { margin: 1.8em 0 0; border-top: 1px solid #ccc; padding-top: .8em }
h3 { font-size: 1em; margin: 0 0 .3em }
p { margin: .3em 0 }
a { color: #0060a0 }
nav a, .files a { display: inline-block; margin-right: .8em }
.note, .files, summary { color: #555; font-size: .9em }
.fault { background: #fff3d6; padding: .6em 1em }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 440px), 1fr));
           gap: 1.6em 2em; margin-top: 1em }
figure { margin: 0; min-width: 0 }
figure.wide { grid-column: 1 / -1 }
img { width: 100% }
.numbers { overflow: auto; max-height: 32em }
pre { overflow: auto }
table { border-collapse: collapse; font-size: .88em; font-variant-numeric: tabular-nums }
th, td { padding: .15em .7em; text-align: right; white-space: nowrap; border-bottom: 1px solid #e4e4e4 }
th { position: sticky; top: 0; background: #f4f4f4 }
.text { text-align: left }
.tall { max-height: 64em }
.block { text-align: left; white-space: normal; font-weight: 600; padding-top: .9em; max-width: 0 }
summary { cursor: pointer }
)";

std::string escaped(std::string_view text) {
  std::string html;
  for (const char letter : text) {
    const bool special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    html += special ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return html;
}

// As an image, an SVG can run nothing, whatever its labels hold.
std::string svg_address(std::string_view svg) {
  std::string address = "data:image/svg+xml,";
  for (const char letter : svg) {
    const bool special = std::string_view("%#\"<>&\n\r\t").find(letter) != std::string_view::npos;
    if (special) {
      address += fmt::format("%{:02X}", static_cast<int>(letter));
    } else {
      address += letter;
    }
  }
  return address;
}

std::string cell(const std::string& name, const Json& value) {
  if (value.is_string()) {
    return fmt::format("<td class=text>{}", escaped(value.get<std::string>()));
  }
  if (!value.is_number_float()) {
    return value.is_null() ? "<td>" : "<td>" + value.dump();
  }
  const bool in_db =
      name.ends_with("_db") || name.starts_with("snr") || name.find("gain") != std::string::npos;
  return in_db ? fmt::format("<td>{:.3f}", value.get<double>())
               : fmt::format("<td>{:.4g}", value.get<double>());
}

std::string table(const Json& rows) {
  // Each column, and whether it holds text.
  std::vector<std::pair<std::string, bool>> columns;
  for (const Json& row : rows) {
    for (auto field = row.begin(); field != row.end(); ++field) {
      if (std::ranges::count(columns, field.key(), &std::pair<std::string, bool>::first) == 0) {
        columns.emplace_back(field.key(), field->is_string());
      }
    }
  }
  std::string html = "<div class=numbers><table>\n<tr>";
  for (const auto& [name, is_text] : columns) {
    html += fmt::format("<th{}>{}", is_text ? " class=text" : "", name);
  }
  for (const Json& row : rows) {
    html += "\n<tr>";
    for (const auto& [name, is_text] : columns) {
      html += cell(name, row.value(name, Json()));
    }
  }
  return html + "\n</table></div>\n";
}

std::string table(const DisplayTable& display) {
  const auto row_of = [](const std::vector<std::string>& cells, std::string_view tag) {
    std::string html = "\n<tr>";
    for (const std::string& text : cells) {
      html +=
          fmt::format("<{}{}>{}", tag, &text == cells.data() ? " class=text" : "", escaped(text));
    }
    return html;
  };
  std::string html = "<div class='numbers tall'><table>" + row_of(display.columns, "th");
  for (const DisplayTable::Block& block : display.blocks) {
    html += fmt::format("\n<tr><td class=block colspan={}>{}", display.columns.size(),
                        escaped(block.heading));
    for (const std::vector<std::string>& row : block.rows) {
      html += row_of(row, "td");
    }
  }
  return html + "\n</table></div>\n";
}

std::string figure_html(const Figure& figure, const Plots& plots) {
  const auto svg = plots.files.find(figure.name + ".svg");
  const bool drawn = svg != plots.files.end();
  const bool wide = !figure.sketch.empty() || !drawn;
  std::string html =
      fmt::format("<figure{}><h3>{}</h3>\n", wide ? " class=wide" : "", escaped(figure.title));
  if (drawn) {
    html += fmt::format("<img alt=\"{}\" src=\"{}\">\n", escaped(figure.title),
                        svg_address(svg->second));
  } else if (!figure.sketch.empty()) {
    html += fmt::format("<pre>{}</pre>\n", escaped(figure.sketch));
  }
  html += fmt::format("<p>{}</p>\n", escaped(trim(figure.caption)));
  if (figure.display) {
    html += table(*figure.display);
  } else if (drawn || std::holds_alternative<BlockGrid>(figure.picture)) {
    html += fmt::format("<details><summary>Numbers</summary>{}</details>\n", table(figure.numbers));
  } else {
    html += table(figure.numbers);
  }
  html += "<p class=files>";
  for (const auto& [extension, word] : {std::pair("svg", "SVG"), {"pdf", "PDF"}}) {
    if (const std::string name = fmt::format("{}.{}", figure.name, extension);
        plots.files.contains(name)) {
      html += fmt::format("<a href=\"{}\">{}</a>", name, word);
    }
  }
  if (figure.display) {
    html += fmt::format("<a href=\"{}.tex\">LaTeX</a>", figure.name);
  }
  return html + fmt::format("<a href=\"{}.csv\">CSV</a></p></figure>\n", figure.name);
}

}  // namespace

std::string html_page(const StoredWork& work, std::span<const Section> sections,
                      const Plots& plots) {
  std::string html = fmt::format(
      "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n"
      "<meta name=viewport content=\"width=device-width, initial-scale=1\">\n"
      "<meta http-equiv=Content-Security-Policy "
      "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
      "<title>{0}</title>\n<style>{1}</style>\n<h1>{0}</h1>\n"
      "<p class=note>The link is BPSK over AWGN, unless another is named. SNR is 1/\u03c3\u00b2 "
      "for "
      "BPSK, and otherwise Es/N0. Bands and intervals are 95 %. A point without errors shows as "
      "its "
      "upper bound.</p>\n",
      escaped(work.title.empty() ? "spat report" : work.title), kStyle);
  for (const std::string& machine : work.machines) {
    html += fmt::format("<p class=note>Simulated by {}.</p>\n", escaped(machine));
  }
  if (!plots.fault.empty()) {
    html += fmt::format("<p class=fault>Pictures are missing: {}.</p>\n", escaped(plots.fault));
  }
  html += "<nav>";
  for (std::size_t index = 0; sections.size() > 2 && index < sections.size(); ++index) {
    html += fmt::format("<a href=\"#part{}\">{}</a> ", index, escaped(sections[index].title));
  }
  html += sections.empty() ? "</nav>\n<p>No result is stored yet.</p>\n" : "</nav>\n";
  for (std::size_t index = 0; index < sections.size(); ++index) {
    html += fmt::format("<h2 id=part{}>{}</h2>\n<p class=note>{}</p>\n<div class=figures>\n", index,
                        escaped(sections[index].title), escaped(sections[index].caption));
    for (const Figure& figure : sections[index].figures) {
      html += figure_html(figure, plots);
    }
    html += "</div>\n";
  }
  return html + "</html>\n";
}

}  // namespace spat
