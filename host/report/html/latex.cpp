#include "host/report/html/latex.hpp"

#include <fmt/format.h>

#include <map>
#include <span>

namespace spat {
namespace {

/// Nothing in it is a command, an optional argument or a ligature.
std::string latex_text(std::string_view text) {
  static const std::map<char, std::string_view> kCommands{
      {'\\', R"(\textbackslash{})"}, {'^', R"(\textasciicircum{})"}, {'~', R"(\textasciitilde{})"},
      {'<', R"(\textless{})"},       {'>', R"(\textgreater{})"},     {'|', R"(\textbar{})"},
      {'`', R"(\textasciigrave{})"}, {'"', R"(\texttt{"})"}};
  std::string result;
  for (const char letter : text) {
    if (const auto command = kCommands.find(letter); command != kCommands.end()) {
      result += command->second;
    } else if (std::string_view("#$%&_{}").find(letter) != std::string_view::npos) {
      result += {'\\', letter};
    } else if (letter == '[' || letter == '*' || (letter == '-' && result.ends_with('-'))) {
      result += {'{', '}', letter};
    } else {
      result += letter;
    }
  }
  return result;
}

/// All cells but the first start with a number, or with words of ours.
std::string latex_row(const std::vector<std::string>& cells) {
  std::string row = latex_text(cells.front());
  for (const std::string& cell : std::span(cells).subspan(1)) {
    std::string text = latex_text(cell);
    if (const std::size_t minus = text.find('-');
        minus != std::string::npos && minus < text.find_first_of("0123456789")) {
      text.replace(minus, 1, "$-$");
    }
    if (const std::size_t sign = text.find("\u00b1"); sign != std::string::npos) {
      text.replace(sign, std::string_view("\u00b1").size(), R"($\pm$)");
    }
    row += " & " + text;
  }
  return row + " \\\\\n";
}

}  // namespace

std::string latex_of(const DisplayTable& table) {
  std::string text = "% A tabular for each block, so that a page can end between them.\n";
  for (const DisplayTable::Block& block : table.blocks) {
    text += fmt::format(
        "\\par\\medskip\\noindent\\begin{{minipage}}{{\\linewidth}}\\footnotesize\\setlength{{"
        "\\tabcolsep}}{{3pt}}\n"
        "{}\\par\\smallskip\n\\centerline{{\\begin{{tabular}}{{l{}}}\n\\hline\n{}\\hline\n",
        latex_text(block.heading), std::string(table.columns.size() - 1, 'r'),
        latex_row(table.columns));
    for (const std::vector<std::string>& row : block.rows) {
      text += latex_row(row);
    }
    text += "\\hline\n\\end{tabular}}\n\\end{minipage}\n";
  }
  return text;
}

}  // namespace spat
