#include "host/store/database.hpp"

#include <fmt/format.h>
#include <sqlite3.h>

#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "spat/error.hpp"

namespace spat {
namespace {

bool is_lock_fault(int extended_status) {
  return extended_status == SQLITE_IOERR_LOCK || extended_status == SQLITE_IOERR_RDLOCK ||
         extended_status == SQLITE_IOERR_UNLOCK ||
         extended_status == SQLITE_IOERR_CHECKRESERVEDLOCK;
}

}  // namespace

void Database::Close::operator()(sqlite3* connection) const { sqlite3_close(connection); }
void Database::Close::operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }

Database::Database(std::filesystem::path path) : path_(std::move(path)) {
  constexpr int kPatienceMs = 60'000;
  sqlite3* connection = nullptr;
  // An absolute path cannot be taken for a "file:" address.
  const int status = sqlite3_open(std::filesystem::absolute(path_).c_str(), &connection);
  connection_.reset(connection);
  check(status);
  sqlite3_busy_timeout(connection, kPatienceMs);
}

void Database::refuse_as_damaged(std::string_view fault) const {
  throw InputError(
      fmt::format("{} is damaged, or is no result store ({}). It was left as it is; restore it "
                  "from a copy, move it aside, or use another folder",
                  path_.string(), fault));
}

void Database::check(int status) const {
  if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE) {
    return;
  }
  const int error = sqlite3_system_errno(connection_.get());
  std::string fault = sqlite3_errmsg(connection_.get());
  if (status == SQLITE_IOERR && error != 0) {
    fault += ": " + std::generic_category().message(error);
  }
  const auto message = [&](std::string_view cure) {
    return fmt::format("cannot use {} ({}). What it holds is safe; {}", path_.string(), fault,
                       cure);
  };
  switch (status) {
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
    case SQLITE_ERROR:  // The statements are fixed, so a table is not as they expect.
      refuse_as_damaged(fault);
    case SQLITE_CANTOPEN:
    case SQLITE_PERM:
    case SQLITE_READONLY:
      throw InputError(message("make it and its folder writable, or use another folder"));
    case SQLITE_BUSY:
      throw std::runtime_error(
          message("end the program that locks it, and run this again. If none does, the file "
                  "system's locks fail; give --out a folder on a local disk"));
    default:
      break;
  }
  if (is_lock_fault(sqlite3_extended_errcode(connection_.get()))) {
    throw InputError(message(
        "this file system does not lock files, so give --out a folder on a local disk, or have it "
        "mounted with locks (Lustre: -o flock)"));
  }
  const bool may_be_full =
      status == SQLITE_FULL || error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw std::runtime_error(
      message(may_be_full ? "free some disk space, and run this again"
                          : "check the disk or its connection, or use another folder"));
}

void Database::roll_back() {
  // SQLite may have done so itself, and otherwise the next connection does.
  sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
}

std::vector<Database::Row> Database::run(std::string_view sql,
                                         std::initializer_list<Parameter> parameters) {
  auto& prepared = statements_[sql];
  if (!prepared) {
    sqlite3_stmt* fresh = nullptr;
    check(sqlite3_prepare_v2(connection_.get(), std::to_address(sql.begin()),
                             static_cast<int>(sql.size()), &fresh, nullptr));
    prepared.reset(fresh);
  }
  // A statement that is not reset keeps its lock.
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> running(prepared.get(),
                                                                      sqlite3_reset);
  sqlite3_stmt* const statement = running.get();
  int index = 0;
  for (const Parameter& parameter : parameters) {
    const auto* text = std::get_if<std::string_view>(&parameter);
    check(text != nullptr
              ? sqlite3_bind_text64(statement, ++index, text->empty() ? "" : text->data(),
                                    text->size(), nullptr, SQLITE_UTF8)
              : sqlite3_bind_int64(statement, ++index, std::get<std::int64_t>(parameter)));
  }
  std::vector<Row> rows;
  int status = sqlite3_step(statement);
  for (; status == SQLITE_ROW; status = sqlite3_step(statement)) {
    Row& row = rows.emplace_back();
    for (int column = 0; column < sqlite3_column_count(statement); ++column) {
      const auto* text = reinterpret_cast<const char*>(sqlite3_column_text(statement, column));
      row.emplace_back(text != nullptr ? text : "", sqlite3_column_bytes(statement, column));
    }
  }
  check(status);
  return rows;
}

}  // namespace spat
