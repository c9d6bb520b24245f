#include "host/text/loose_lists.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>
#include <vector>

#include "host/text/words.hpp"
#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

bool is_digit(char letter) { return std::isdigit(static_cast<unsigned char>(letter)) != 0; }

class Mender {
 public:
  Mender(std::string_view text, std::string_view source, Syntax syntax, std::size_t most_values)
      : text_(text), source_(source), toml_(syntax == Syntax::kToml), most_values_(most_values) {}

  std::string run() {
    while (at_ < text_.size()) {
      const char letter = text_[at_];
      if (letter == '#' || rest().starts_with("//")) {
        at_ = std::min(text_.find('\n', at_), text_.size());
      } else if (!toml_ && rest().starts_with("/*")) {
        copy(std::min(rest().find("*/", 2), rest().size() - 2) + 2);
      } else if (letter == '"' || (toml_ && letter == '\'')) {
        start_value();
        copy(string_length(letter));
      } else if (kPunctuation.find(letter) != std::string_view::npos) {
        punctuate(letter);
      } else {
        copy_word();
      }
    }
    return std::move(result_);
  }

 private:
  static constexpr std::string_view kPunctuation = " \t\r\n,;[]{}=:";

  struct Bracket {
    bool is_list;
    std::size_t start;
    bool has_values = false;
  };

  [[nodiscard]] std::string_view rest() const { return text_.substr(at_); }
  [[nodiscard]] bool in_list() const { return !open_.empty() && open_.back().is_list; }

  [[noreturn]] void refuse(std::string_view fault) const {
    throw InputError(fmt::format("{}:{}: {}", source_,
                                 std::ranges::count(text_.substr(0, at_), '\n') + 1, fault));
  }

  void copy(std::size_t length) {
    result_ += text_.substr(at_, length);
    at_ = std::min(at_ + length, text_.size());
  }

  [[nodiscard]] std::size_t string_length(char mark) const {
    const std::string triple(3, mark);
    const bool spans_lines = toml_ && rest().starts_with(triple);
    const std::string_view text = rest();
    std::size_t end = spans_lines ? 3 : 1;
    for (; end < text.size(); end += mark == '"' && text[end] == '\\' ? 2 : 1) {
      if (spans_lines ? text.substr(end).starts_with(triple) : text[end] == mark) {
        // TOML lets quotes end a text of several lines.
        return spans_lines ? std::min(text.find_first_not_of(mark, end), text.size()) : end + 1;
      }
    }
    return text.size();
  }

  /// In a list, every comma is written here.
  void start_value() {
    if (++values_ > most_values_) {
      refuse(fmt::format("the file passes the limit of {} values; split it", most_values_));
    }
    if (in_list() && std::exchange(open_.back().has_values, true)) {
      result_ += ',';
    }
    comma_at_ = std::string::npos;
  }

  void copy_word() {
    const std::string_view word = rest().substr(0, rest().find_first_of(" \t\r\n,;[]{}=\"'#:", 1));
    start_value();
    const std::string lower = word.size() <= 5 ? canonical_name(word) : "";
    const bool is_value = in_list() || after_key_;
    if (is_value && (lower == "true" || lower == "false" || lower == "null")) {
      result_ += lower;
      at_ += word.size();
      return;
    }
    // toml++ recurses once for each part of a dotted key, without a limit.
    dots_ += is_value ? 0 : std::ranges::count(word, '.');
    if (dots_ > limits::kNesting) {
      refuse("the key is nested too deeply; use a flag's name");
    }
    copy(word.size());
    if (!in_list() && is_value && is_digit(word.back()) && rest().size() > 1 && rest()[0] == ',' &&
        is_digit(rest()[1])) {
      refuse(
          fmt::format("{} has a decimal comma, or is a list; write 0.5 with a point, and a list "
                      "as [3, 4]",
                      quote(std::string(word).append(
                          rest().substr(0, rest().find_first_not_of(",0123456789"))))));
    }
  }

  void open(char letter) {
    // At the start of a line, TOML's bracket begins the name of a table.
    const bool is_list = letter == '[' && (!toml_ || after_key_ || in_list());
    start_value();
    open_.push_back({.is_list = is_list, .start = at_});
    if (std::ssize(open_) > limits::kNesting) {
      refuse(fmt::format("nested deeper than {} levels; flatten it", limits::kNesting));
    }
  }

  void close() {
    if (open_.empty()) {
      return;
    }
    const std::string_view inside =
        text_.substr(open_.back().start + 1, at_ - open_.back().start - 1);
    if (in_list() && inside.find_first_of("[\"'#") == std::string_view::npos &&
        inside.find(';') != std::string_view::npos && has_decimal_commas(inside)) {
      refuse("the list seems to have decimal commas; write its numbers with decimal points");
    }
    if (comma_at_ != std::string::npos) {
      result_[std::exchange(comma_at_, std::string::npos)] = ' ';
    }
    open_.pop_back();
  }

  void punctuate(char letter) {
    const bool separates = letter == ',' || letter == ';';
    if (letter == '[' || letter == '{') {
      open(letter);
    } else if (letter == ']' || letter == '}') {
      close();
    }
    if (letter != ' ' && letter != '\t' && (toml_ || (letter != '\n' && letter != '\r'))) {
      after_key_ = letter == (toml_ ? '=' : ':');
      dots_ = 0;
    }
    ++at_;
    if (separates && !open_.empty()) {
      comma_at_ = in_list() ? std::string::npos : result_.size();
      letter = in_list() ? ' ' : ',';
    }
    result_ += letter;
  }

  std::string_view text_;
  std::string_view source_;
  bool toml_;
  std::size_t most_values_;
  std::size_t at_ = 0;
  std::string result_;
  std::vector<Bracket> open_;
  std::size_t values_ = 0;
  std::ptrdiff_t dots_ = 0;
  bool after_key_ = false;
  /// A table's comma that no value has followed yet.
  std::size_t comma_at_ = std::string::npos;
};

}  // namespace

std::string strict_text(std::string_view text, std::string_view source, Syntax syntax,
                        std::size_t most_values) {
  return Mender(text, source, syntax, most_values).run();
}

}  // namespace spat
