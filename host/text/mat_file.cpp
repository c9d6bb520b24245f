// MAT-files, through matio. It needs HDF5, and that needs curl and some thirty more libraries. So
// it is opened at the first such file, and no other run pays for loading them.

#include <dlfcn.h>
#include <fmt/format.h>
#include <matio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <memory>
#include <mutex>
#include <optional>
#include <system_error>

#include "host/text/npy.hpp"
#include "host/text/variables.hpp"
#include "host/text/words.hpp"
#include "spat/error.hpp"

namespace spat {
namespace {

void* matio_symbol(const char* name) {
  static const std::string kFile = fmt::format("libmatio.so.{}", SPAT_MATIO_SOVERSION);
  void* const library = dlopen(kFile.c_str(), RTLD_LAZY);
  void* const symbol = library != nullptr ? dlsym(library, name) : nullptr;
  if (symbol == nullptr) {
    throw InputError(
        fmt::format("a MAT-file needs the library {}; install it, on Debian with `apt install "
                    "libmatio{}`, or save the numbers with writematrix",
                    kFile, SPAT_MATIO_SOVERSION));
  }
  return symbol;
}

// NOLINTNEXTLINE(cppcoreguidelines-macro-usage): only a macro has both the name and the type.
#define SPAT_MATIO(name) reinterpret_cast<decltype(&(name))>(matio_symbol(#name))

/// matio often reports damage only to its log, and goes on with what it has.
std::string& matio_complaint() {
  static std::string complaint;
  return complaint;
}

[[noreturn]] void refuse_damaged_mat() {
  const std::string complaint = plain_line(trim(matio_complaint()).substr(0, 100));
  throw InputError(
      fmt::format("the MAT-file is cut short or damaged, or holds what matio cannot read{}; save "
                  "the variable again, alone and with save -v7",
                  complaint.empty() ? "" : " (" + complaint + ")"));
}

/// matio takes a file that is cut short for a whole one, and leaves the lost numbers as zeros. In
/// versions 5 to 7, a header of 128 bytes is followed by the variables, each after its type and
/// length.
std::size_t count_whole_variables(const char* path) {
  std::ifstream file(path, std::ios::binary);
  const auto size = static_cast<std::streamoff>(std::filesystem::file_size(path));
  const bool is_big_endian = file.seekg(126).get() == 'M';
  std::size_t count = 0;
  std::streamoff end = 128;
  for (; end + 8 <= size; ++count) {
    std::streamoff length = 0;
    file.seekg(end + 4);
    for (int byte = 0; byte < 4; ++byte) {
      length += std::streamoff{file.get()} << (is_big_endian ? 24 - 8 * byte : 8 * byte);
    }
    end += 8 + length;
  }
  if (end != size) {
    refuse_damaged_mat();
  }
  return count;
}

/// matio reads only named files in which it can seek, and the bytes may come from a pipe.
class TemporaryCopy {
 public:
  TemporaryCopy() {
    std::error_code error;
    path_ = std::filesystem::temp_directory_path(error) / "spat-XXXXXX";
    const int descriptor = mkstemp(path_.data());
    if (descriptor < 0) {
      refuse();
    }
    close(descriptor);
  }
  ~TemporaryCopy() { unlink(path_.c_str()); }
  TemporaryCopy(const TemporaryCopy&) = delete;
  TemporaryCopy& operator=(const TemporaryCopy&) = delete;

  void fill(const std::function<std::string_view()>& next_bytes) const {
    std::ofstream file(path_, std::ios::binary);
    for (std::string_view bytes = next_bytes(); file && !bytes.empty(); bytes = next_bytes()) {
      file << bytes;
    }
    if (!file.flush()) {
      refuse();
    }
  }

  [[nodiscard]] const char* path() const { return path_.c_str(); }

 private:
  [[noreturn]] void refuse() const {
    throw InputError(fmt::format("cannot copy it to {} ({}); set TMPDIR to a folder with room",
                                 path_, std::generic_category().message(errno)));
  }

  std::string path_;
};

using MatVariable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

/// Missing for text, cells, structs and objects. The last have no class that matio knows, and are a
/// handle of 6 numbers; a larger array of no class is one that it cannot read.
std::optional<VariableShape> mat_shape(const matvar_t& variable) {
  if (variable.class_type == MAT_C_EMPTY && variable.rank == 2 && variable.dims != nullptr &&
      variable.dims[0] * variable.dims[1] > 6) {
    refuse_damaged_mat();
  }
  const bool is_numeric =
      variable.class_type >= MAT_C_SPARSE && variable.class_type <= MAT_C_UINT64;
  if (!is_numeric || variable.isComplex != 0 || variable.rank != 2 || variable.name == nullptr ||
      *variable.name == '\0' || variable.dims == nullptr) {
    return std::nullopt;
  }
  return VariableShape{.name = variable.name,
                       .rows = variable.dims[0],
                       .columns = variable.dims[1],
                       .is_sparse = variable.class_type == MAT_C_SPARSE};
}

std::vector<float> mat_numbers(matio_types type, const void* data, std::size_t count) {
  using enum NumberType::Kind;
  NumberType number{.kind = kUnsigned, .bytes = SPAT_MATIO(Mat_SizeOf)(type)};
  if (type == MAT_T_DOUBLE || type == MAT_T_SINGLE) {
    number.kind = kFloat;
  } else if (type == MAT_T_INT8 || type == MAT_T_INT16 || type == MAT_T_INT32 ||
             type == MAT_T_INT64) {
    number.kind = kSigned;
  }
  if (number.bytes == 0 || (data == nullptr && count != 0)) {
    refuse_damaged_mat();
  }
  std::vector<float> values(count);
  convert_numbers(number, {static_cast<const char*>(data), count * number.bytes}, values);
  return values;
}

void take_sparse_mat(const matvar_t& saved, Variable& variable) {
  const auto* sparse = static_cast<const mat_sparse_t*>(saved.data);
  if (sparse == nullptr || sparse->jc == nullptr || sparse->njc != variable.shape.columns + 1) {
    refuse_damaged_mat();
  }
  const std::span starts(sparse->jc, sparse->njc);
  if (starts.front() != 0 || !std::ranges::is_sorted(starts) ||
      starts.back() > std::min(sparse->nir, sparse->ndata)) {
    refuse_damaged_mat();
  }
  variable.values = mat_numbers(saved.data_type, sparse->data, starts.back());
  for (std::size_t column = 0; column < variable.shape.columns; ++column) {
    for (std::size_t entry = starts[column]; entry < starts[column + 1]; ++entry) {
      if (sparse->ir[entry] >= variable.shape.rows) {
        refuse_damaged_mat();
      }
      variable.places.emplace_back(sparse->ir[entry], column);
    }
  }
}

}  // namespace

bool is_mat_file(std::string_view start) {
  return start.starts_with("MATLAB ") &&
         start.substr(0, 24).find(" MAT-file") != std::string_view::npos;
}

Variable read_mat_variable(const std::function<std::string_view()>& next_bytes,
                           const ChooseVariable& choose) {
  // Neither matio's log nor HDF5 is safe among threads.
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  matio_complaint().clear();
  // NOLINTNEXTLINE(readability-non-const-parameter): matio fixes the type.
  SPAT_MATIO(Mat_LogInitFunc)("spat", [](int level, char* message) {
    if (level < (MATIO_LOG_LEVEL_WARNING) && matio_complaint().empty()) {
      matio_complaint() = message;
    }
  });
  const TemporaryCopy copy;
  copy.fill(next_bytes);
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(
      SPAT_MATIO(Mat_Open)(copy.path(), MAT_ACC_RDONLY), SPAT_MATIO(Mat_Close));
  if (!file) {
    refuse_damaged_mat();
  }
  // HDF5 checks the length of version 7.3 itself.
  std::size_t unlisted = SPAT_MATIO(Mat_GetVersion)(file.get()) == MAT_FT_MAT5
                             ? count_whole_variables(copy.path())
                             : 0;
  auto* const read_next = SPAT_MATIO(Mat_VarReadNextInfo);
  auto* const release = SPAT_MATIO(Mat_VarFree);
  std::vector<MatVariable> saved;
  std::vector<VariableShape> shapes;
  while (MatVariable next{read_next(file.get()), release}) {
    unlisted -= unlisted != 0 ? 1 : 0;
    if (std::optional<VariableShape> shape = mat_shape(*next)) {
      shapes.push_back(std::move(*shape));
      saved.push_back(std::move(next));
    }
  }
  // A variable that is not seen could be the one that is meant.
  if (unlisted != 0 || (shapes.empty() && !matio_complaint().empty())) {
    refuse_damaged_mat();
  }
  const std::size_t index = choose(shapes);
  Variable variable{.shape = shapes.at(index)};
  check_variable_size(variable.shape);
  // What it said of objects that it does not know is no fault of this variable.
  matio_complaint().clear();
  matvar_t& chosen = *saved[index];
  if (SPAT_MATIO(Mat_VarReadDataAll)(file.get(), &chosen) != 0 || !matio_complaint().empty()) {
    refuse_damaged_mat();
  }
  if (variable.shape.is_sparse) {
    take_sparse_mat(chosen, variable);
  } else {
    variable.values =
        mat_numbers(chosen.data_type, chosen.data, variable.shape.rows * variable.shape.columns);
  }
  return variable;
}

#undef SPAT_MATIO

}  // namespace spat
