#include "host/text/text_file.hpp"

#include <fmt/format.h>

#include <array>
#include <boost/locale/encoding_utf.hpp>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "spat/error.hpp"
#include "spat/limits.hpp"

namespace spat {
namespace {

// Windows PowerShell's `>` writes UTF-16.
std::string from_utf16(std::string_view bytes) {
  const std::size_t high = bytes.front() == '\xFF' ? 1 : 0;
  std::u16string units;
  for (std::size_t at = 2; at + 1 < bytes.size(); at += 2) {
    units += static_cast<char16_t>(static_cast<unsigned char>(bytes[at + high]) * 256 +
                                   static_cast<unsigned char>(bytes[at + 1 - high]));
  }
  return boost::locale::conv::utf_to_utf<char>(units);
}

}  // namespace

std::string_view without_bom(std::string_view text) {
  constexpr std::string_view kBom = "\xEF\xBB\xBF";
  return text.starts_with(kBom) ? text.substr(kBom.size()) : text;
}

bool is_utf16(std::string_view text) {
  return text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF");
}

std::string read_file(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string text;
  std::array<char, 1U << 16U> buffer{};
  while (file.read(buffer.data(), buffer.size()) || file.gcount() > 0) {
    text.append(buffer.data(), static_cast<std::size_t>(file.gcount()));
    if (text.size() > limits::kFileBytes) {
      throw InputError(fmt::format("{}: larger than the limit of {} MiB; check the path",
                                   path.string(), limits::kFileBytes >> 20U));
    }
  }
  if (!file.eof()) {
    throw InputError(fmt::format("{}: cannot read it ({}); check the path", path.string(),
                                 std::generic_category().message(errno)));
  }
  return text;
}

std::string plain_text(std::string_view bytes) {
  std::string text = is_utf16(bytes) ? from_utf16(bytes) : std::string(without_bom(bytes));
  // TOML has no lines that end in a carriage return alone.
  for (std::size_t at = text.find('\r'); at != std::string::npos; at = text.find('\r', at + 1)) {
    text[at] = text[at + 1] == '\n' ? '\r' : '\n';
  }
  return text;
}

std::string read_text_file(const std::filesystem::path& path) {
  return plain_text(read_file(path));
}

}  // namespace spat
