#include <fmt/format.h>

#include <map>
#include <mutex>

#include "schema.h"

namespace polygate::collector {
namespace {

// Selections make statements of many shapes.
constexpr std::size_t most_statements = 200;

class SqliteRow final : public Row {
 public:
  explicit SqliteRow(const Statement& statement) : statement_(statement) {}

  bool is_null(int column) const override { return statement_.is_null(column); }
  std::int64_t integer(int column) const override { return statement_.integer(column); }
  double real(int column) const override { return statement_.real(column).value_or(0); }
  std::string text(int column) const override { return std::string(statement_.bytes(column)); }
  WallTime time(int column) const override { return WallTime(Duration(integer(column))); }

 private:
  const Statement& statement_;
};

struct Binder {
  Statement& statement;
  int position;

  void operator()(std::nullptr_t) const { statement.bind(position, std::optional<double>()); }
  void operator()(std::int64_t number) const { statement.bind(position, number); }
  void operator()(double real) const { statement.bind(position, std::optional(real)); }
  void operator()(const std::string& text) const { statement.bind(position, storable(text)); }
  void operator()(const Bytes& bytes) const { statement.bind(position, Blob{bytes.content}); }
  void operator()(WallTime time) const { (*this)(storable(time).time_since_epoch().count()); }
};

class Sqlite final : public Sql {
 public:
  Sqlite(const std::filesystem::path& file, std::shared_ptr<std::mutex> writing)
      : database_(file, sqlite_migrations()), writing_(std::move(writing)) {
    // It holds the centre's key. SQLite gives the WAL the mode of the file, when it makes one.
    using std::filesystem::perms;
    for (const auto* suffix : {"", "-wal", "-shm"}) {
      std::error_code ignored;
      std::filesystem::permissions(file.string() + suffix, perms::owner_read | perms::owner_write,
                                   ignored);
    }
    // Each batch changes a page for each of its tags. With a larger WAL fewer are copied twice.
    database_.execute(
        "PRAGMA secure_delete = OFF; PRAGMA wal_autocheckpoint = 16384; "
        "PRAGMA journal_size_limit = 134217728; PRAGMA cache_size = -16384");
  }

  bool is_postgres() const override { return false; }

  void query(std::string_view text, const Cells& parameters, const OnRow& on_row) override {
    auto& statement = prepared(text);
    const Registration release([&] { statement.reset(); });
    bind(statement, parameters);
    while (statement.next()) on_row(SqliteRow(statement));
  }

  void script(const std::string& text) override { database_.execute(text); }

  void insert_new(const Table& table, std::span<const Cell> cells) override {
    std::vector<std::string_view> names;
    names.reserve(table.columns.size());
    for (const auto& column : table.columns) names.push_back(column.first);
    auto& insert = prepared(fmt::format("INSERT INTO {} ({}) VALUES ({}) ON CONFLICT DO NOTHING",
                                        table.name, fmt::join(names, ", "),
                                        fmt::join(std::string(names.size(), '?'), ", ")));
    for (; !cells.empty(); cells = cells.subspan(names.size())) {
      bind(insert, cells.first(names.size()));
      insert.run();
    }
  }

  // SQLite's own waiting for the lock gives up after a time, and favours whoever has just had it.
  void transaction(const std::function<void()>& work) override {
    const std::lock_guard lock(*writing_);
    database_.transaction(work);
  }

 private:
  static void bind(Statement& statement, std::span<const Cell> cells) {
    statement.reset();
    int position = 0;
    for (const auto& cell : cells) std::visit(Binder{statement, ++position}, cell);
  }

  Statement& prepared(std::string_view text) {
    if (const auto known = statements_.find(text); known != statements_.end()) return known->second;
    if (statements_.size() >= most_statements) statements_.clear();
    // To SQLite, $1 is a name and ?1 a number.
    std::string own(text);
    std::ranges::replace(own, '$', '?');
    return statements_.emplace(text, database_.prepare(own)).first->second;
  }

  Database database_;
  std::shared_ptr<std::mutex> writing_;
  std::map<std::string, Statement, std::less<>> statements_;
};

}  // namespace

Opener sqlite_at(const std::filesystem::path& file) {
  return [file, writing = std::make_shared<std::mutex>()](const std::stop_token& /*stop*/) {
    const std::lock_guard lock(*writing);
    return std::make_unique<Sqlite>(file, writing);
  };
}

}  // namespace polygate::collector
