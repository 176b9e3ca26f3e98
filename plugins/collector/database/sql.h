#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <variant>
#include <vector>

#include "polygate/database.h"
#include "polygate/registration.h"
#include "polygate/time.h"

// One connection to the fleet's database. The same SQL serves SQLite and PostgreSQL, with the
// parameters $1, $2 and so on. Failures of the database are thrown as DatabaseError.

namespace polygate::collector {

/// A request that cannot be met. Throwing it undoes the transaction.
class Refusal : public std::runtime_error {
 public:
  Refusal(ErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  Error error() const { return {code_, what()}; }

 private:
  ErrorCode code_;
};

template <class T>
T or_refuse(Result<T> result) {
  if (!result) throw Refusal(result.error().code, result.error().message);
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

struct Bytes {
  std::string content;
};
/// Text must be UTF-8. See storable().
using Cell = std::variant<std::nullptr_t, std::int64_t, double, std::string, Bytes, WallTime>;
using Cells = std::vector<Cell>;

/// The years 1 to 9999, which both databases and every reader can take. The open end of a period
/// stays beyond all other times.
inline WallTime storable(WallTime time) {
  using std::chrono::sys_days, std::chrono::year;
  const WallTime last = sys_days(year(9999) / 12 / 31);
  if (time == WallTime::max()) return last + std::chrono::seconds(1);
  return std::clamp<WallTime>(time, sys_days(year(1) / 1 / 1), last);
}

/// PostgreSQL's text cannot hold NUL, so that becomes its symbol.
inline std::string storable(std::string text) {
  if (text.find('\0') == std::string::npos) return text;
  std::string mended;
  for (const char byte : text) byte == '\0' ? mended += "␀" : mended += byte;
  return mended;
}

/// NULL reads as zero or empty.
class Row : public Pinned {
 public:
  virtual bool is_null(int column) const = 0;
  virtual std::int64_t integer(int column) const = 0;
  virtual double real(int column) const = 0;
  /// Text or bytes.
  virtual std::string text(int column) const = 0;
  virtual WallTime time(int column) const = 0;
};

/// Rows of these columns follow each other in one list of cells.
struct Table {
  std::string_view name;
  /// Each with a cell of its type.
  std::vector<std::pair<std::string_view, Cell>> columns;
};

class Sql : public Pinned {
 public:
  using OnRow = std::function<void(const Row&)>;

  virtual bool is_postgres() const = 0;
  /// False once it is known to be lost.
  virtual bool is_usable() { return true; }

  /// `on_row` must not use the connection.
  virtual void query(std::string_view text, const Cells& parameters, const OnRow& on_row) = 0;
  /// Several statements, without parameters.
  virtual void script(const std::string& text) = 0;
  /// Leaves out the rows whose key is there already.
  virtual void insert_new(const Table& table, std::span<const Cell> cells) = 0;
  /// Every write belongs in one. It is on disk when this returns.
  virtual void transaction(const std::function<void()>& work) = 0;

  /// Returns the number of rows that it gives.
  std::int64_t run(std::string_view text, const Cells& parameters = {}) {
    std::int64_t count = 0;
    query(text, parameters, [&](const Row& /*row*/) { ++count; });
    return count;
  }
  /// The first column of the last row; 0 if there is none.
  std::int64_t number(std::string_view text, const Cells& parameters = {}) {
    std::int64_t found = 0;
    query(text, parameters, [&](const Row& row) { found = row.integer(0); });
    return found;
  }
  /// Ends a SELECT whose rows no other transaction may change meanwhile. SQLite has one writer.
  std::string for_update() const { return is_postgres() ? " FOR UPDATE" : ""; }
};

/// `stop` ends the waiting for a server.
using Opener = std::function<std::unique_ptr<Sql>(const std::stop_token& stop)>;

Opener sqlite_at(const std::filesystem::path& file);
Opener postgres_at(const std::string& connection);
Status check_postgres_connection(const std::string& connection);

}  // namespace polygate::collector
