#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

struct sqlite3;       // NOLINT(readability-identifier-naming): SQLite's name
struct sqlite3_stmt;  // NOLINT(readability-identifier-naming): SQLite's name

namespace spat {

/// One connection to an SQLite file, for one thread at a time. Its errors name the file and the
/// cure: InputError for a file that is damaged or may not be written, and otherwise runtime_error.
class Database {
 public:
  using Parameter = std::variant<std::int64_t, std::string_view>;
  /// Each column as text.
  using Row = std::vector<std::string>;

  explicit Database(std::filesystem::path path);

  /// Runs one statement, and returns its rows. `sql` must outlive the connection.
  std::vector<Row> run(std::string_view sql, std::initializer_list<Parameter> parameters = {});

  /// All that `body` writes is kept, or none of it. It waits for other processes.
  template <class Body>
  void write(const Body& body) {
    run("BEGIN IMMEDIATE");
    try {
      body();
      run("COMMIT");
    } catch (...) {
      roll_back();
      throw;
    }
  }

  [[noreturn]] void refuse_as_damaged(std::string_view fault) const;
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  struct Close {
    void operator()(sqlite3* connection) const;
    void operator()(sqlite3_stmt* statement) const;
  };
  void check(int status) const;
  void roll_back();

  std::filesystem::path path_;
  std::unique_ptr<sqlite3, Close> connection_;
  std::map<std::string_view, std::unique_ptr<sqlite3_stmt, Close>> statements_;
};

}  // namespace spat
