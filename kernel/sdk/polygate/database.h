#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include "polygate/result.h"

struct sqlite3;
struct sqlite3_backup;
struct sqlite3_stmt;

// SQLite as the gateway uses it. Use a database and its statements from one thread at a time.
// Failures are thrown as DatabaseError; a store turns them into a Status at its edge.

namespace polygate {

class DatabaseError : public std::runtime_error {
 public:
  DatabaseError(ErrorCode code, const std::string& message)
      : std::runtime_error(message), code_(code) {}

  /// data_loss if the file is damaged, resource_exhausted if the disk is full.
  Error error() const { return {code_, what()}; }

 private:
  ErrorCode code_;
};

/// Bytes, as opposed to text.
struct Blob {
  std::string_view bytes;
};

class Statement {
 public:
  /// Starts the statement afresh with copies of these parameters.
  template <class... Parameters>
  Statement& with(const Parameters&... parameters) {
    reset();
    int position = 0;
    (bind(++position, parameters), ...);
    return *this;
  }

  /// Moves to the next row; false after the last.
  [[nodiscard]] bool next();
  /// Runs to the end.
  void run();
  /// Ends a query that was not read to its end, so that it holds no snapshot.
  void reset();

  std::int64_t integer(int column) const;
  /// Nothing for NULL.
  std::optional<double> real(int column) const;
  bool is_null(int column) const;
  /// Text or a blob, valid until the statement moves.
  std::string_view bytes(int column) const;

  /// For what with() cannot take: one parameter, counted from 1.
  void bind(int position, std::int64_t number);
  /// Nothing and NaN become NULL.
  void bind(int position, std::optional<double> real);
  void bind(int position, std::string_view text);
  void bind(int position, Blob blob);

 private:
  friend class Database;
  explicit Statement(sqlite3_stmt* handle);

  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

class Database {
 public:
  /// Opens or creates the file, in WAL mode with synced commits. An empty path gives a database in
  /// memory. `migrations[n]` is the SQL that takes format n to n + 1; a file of a later format than
  /// these reach is refused and left as it is. `layout` holds pragmas, such as auto_vacuum, that
  /// only work before the first table; it runs on a new file only.
  Database(const std::filesystem::path& path, std::span<const std::string_view> migrations,
           std::string_view layout = {});

  void execute(std::string_view sql);
  Statement prepare(std::string_view sql);
  /// Commits if `work` returns, and rolls back if it throws.
  void transaction(const std::function<void()>& work);
  /// The first column of the first row; 0 if that is NULL, or if there is no row.
  std::int64_t number(std::string_view sql);

 private:
  friend class DatabaseCopy;

  void migrate(std::span<const std::string_view> migrations, std::string_view layout);

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

/// Copies a database in steps, between which it can be used and changed. The copy is of the moment
/// of the last step. It is not synced. `source` must outlive this.
class DatabaseCopy {
 public:
  DatabaseCopy(Database& source, const std::filesystem::path& target);

  /// True when the copy is complete.
  [[nodiscard]] bool step(int pages);

 private:
  Database target_;
  std::unique_ptr<sqlite3_backup, int (*)(sqlite3_backup*)> handle_;
};

/// Renames a damaged database, with its WAL, to a name that is free, and returns that name.
Result<std::filesystem::path> set_aside(const std::filesystem::path& path);
/// The same, with another word than "damaged" in the name.
Result<std::filesystem::path> set_aside(const std::filesystem::path& path, std::string_view reason);

}  // namespace polygate
