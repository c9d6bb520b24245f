#include "host/text/foreign_files.hpp"

#include <algorithm>
#include <initializer_list>

namespace spat {

std::optional<std::string_view> foreign_file_fault(std::string_view start) {
  const bool is_zip = start.starts_with("PK\3\4");
  const auto has = [&](std::string_view member) {
    return start.find(member) != std::string_view::npos;
  };
  const std::initializer_list<std::string_view> members{"xl/", "docProps/", "[Content_Types]",
                                                        "opendocument.spreadsheet"};
  if ((is_zip && std::ranges::any_of(members, has)) || start.starts_with("\xD0\xCF\x11\xE0")) {
    return "is a spreadsheet's workbook; save the sheet as CSV, and give that file";
  }
  if (is_zip) {
    return "is a binary archive, such as .npz; unpack it, or save one array with numpy.save, or a "
           "sparse one with scipy.io.mmwrite";
  }
  if (start.starts_with("\x1F\x8B\x08")) {
    return "is compressed; unpack it with gunzip";
  }
  if (start.starts_with("Octave-1-") || start.starts_with("\x89HDF")) {
    return "is HDF5, or in Octave's binary format; save it with save -v7, or with numpy.save";
  }
  return std::nullopt;
}

}  // namespace spat
