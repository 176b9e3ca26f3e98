#include <fmt/format.h>
#include <libpq-fe.h>
#include <poll.h>

#include <bit>

#include "polygate/text.h"
#include "reactor.h"
#include "sql.h"

// Parameters and results travel in PostgreSQL's binary form, which is exact and needs no quoting.

namespace polygate::collector {
namespace {

using namespace std::chrono_literals;
using Outcome = std::unique_ptr<PGresult, void (*)(PGresult*)>;

// The server gives a statement up sooner, so this is for one that does not answer at all.
constexpr Duration answering_time = 130s;
constexpr WallTime postgres_epoch = std::chrono::sys_days(std::chrono::year(2000) / 1 / 1);

struct Type {
  Oid oid;
  Oid array_oid;
};
// In the order of Cell: unknown, int8, float8, text, bytea, timestamptz.
constexpr std::array<Type, 6> types = {
    {{0, 0}, {20, 1016}, {701, 1022}, {25, 1009}, {17, 1001}, {1184, 1185}}};

// An acknowledgement must outlive a crash of the server, whatever its defaults are. A collector
// that freezes must not keep its locks.
constexpr const char* session_settings =
    "SET statement_timeout = '120s'; SET idle_in_transaction_session_timeout = '60s'; "
    "SET client_min_messages = warning; SET timezone = 'UTC'; SET jit = off; "
    "SET default_transaction_isolation = 'read committed'; "
    "SELECT set_config('synchronous_commit', 'on', false) "
    "WHERE current_setting('synchronous_commit') = 'off'";

void put_number(std::string& out, std::uint64_t number, unsigned bytes) {
  while (bytes-- > 0) out += static_cast<char>(number >> (8 * bytes));
}

struct Encoder {
  std::string operator()(std::nullptr_t) const { return {}; }
  std::string operator()(std::int64_t number) const {
    std::string out;
    put_number(out, number, 8);
    return out;
  }
  std::string operator()(double real) const { return (*this)(std::bit_cast<std::int64_t>(real)); }
  std::string operator()(const std::string& text) const { return storable(text); }
  std::string operator()(const Bytes& bytes) const { return bytes.content; }
  std::string operator()(WallTime time) const {
    return (*this)((storable(time) - postgres_epoch).count());
  }
};

struct Parameter {
  Oid type = 0;
  std::optional<std::string> bytes;
};

Parameter array_of(const Table& table, std::size_t column, std::span<const Cell> cells) {
  const auto width = table.columns.size();
  const auto type = types.at(table.columns[column].second.index());
  std::string out;
  // One dimension, which may have NULLs and counts from 1.
  for (const std::uint64_t word : {1UL, 1UL, 0UL + type.oid, 0UL + cells.size() / width, 1UL})
    put_number(out, word, 4);
  for (auto index = column; index < cells.size(); index += width) {
    const auto bytes = std::visit(Encoder(), cells[index]);
    put_number(out, cells[index].index() == 0 ? UINT32_MAX : bytes.size(), 4);
    out += bytes;
  }
  return {type.array_oid, std::move(out)};
}

// libpq takes what follows such a password's / or @ for a host or a port, and quotes it in errors.
bool may_spill_password(std::string_view uri) {
  uri.remove_prefix(uri.find("://") + std::size("://") - 1);
  const auto last = uri.rfind('@');
  return last != std::string_view::npos && uri.find_first_of("/@") < last;
}

class PostgresRow final : public Row {
 public:
  PostgresRow(const PGresult* result, int row) : result_(result), row_(row) {}

  bool is_null(int column) const override { return PQgetisnull(result_, row_, column) != 0; }
  std::int64_t integer(int column) const override {
    const auto bytes = view(column);
    std::uint64_t number = !bytes.empty() && (bytes[0] & 0x80) != 0 ? UINT64_MAX : 0;
    for (const unsigned char byte : bytes) number = number << 8U | byte;
    return static_cast<std::int64_t>(number);
  }
  double real(int column) const override { return std::bit_cast<double>(integer(column)); }
  std::string text(int column) const override { return std::string(view(column)); }
  WallTime time(int column) const override {
    return is_null(column) ? WallTime() : postgres_epoch + Duration(integer(column));
  }

 private:
  std::string_view view(int column) const {
    return {PQgetvalue(result_, row_, column),
            static_cast<std::size_t>(PQgetlength(result_, row_, column))};
  }

  const PGresult* result_;
  int row_;
};

class Postgres final : public Sql {
 public:
  Postgres(const std::string& connection, std::stop_token stop)
      : stop_(std::move(stop)), handle_(connect(connection), PQfinish) {
    if (PQstatus(handle_.get()) != CONNECTION_OK) {
      if (may_spill_password(connection))
        fail("cannot connect; in a password, write / as %2F and @ as %40");
      give_up();
    }
    PQsetnonblocking(handle_.get(), 1);
    PQsetNoticeProcessor(
        handle_.get(), [](void* /*data*/, const char* /*notice*/) {}, nullptr);
    script(session_settings);
  }

  bool is_postgres() const override { return true; }

  // Twice, since a server that shuts down says so before it closes.
  bool is_usable() override {
    return !is_lost_ && PQconsumeInput(handle_.get()) == 1 && PQconsumeInput(handle_.get()) == 1 &&
           PQtransactionStatus(handle_.get()) == PQTRANS_IDLE;
  }

  void query(std::string_view text, const Cells& parameters, const OnRow& on_row) override {
    std::vector<Parameter> encoded;
    for (const auto& cell : parameters) {
      encoded.push_back({types.at(cell.index()).oid});
      if (cell.index() != 0) encoded.back().bytes = std::visit(Encoder(), cell);
    }
    const auto result = execute(std::string(text), encoded);
    for (int row = 0; row < PQntuples(result.get()); ++row) on_row(PostgresRow(result.get(), row));
  }

  void script(const std::string& text) override {
    if (is_lost_ || PQsendQuery(handle_.get(), text.c_str()) != 1) give_up();
    collect();
  }

  void insert_new(const Table& table, std::span<const Cell> cells) override {
    if (cells.empty()) return;
    std::vector<std::string_view> names;
    std::vector<Parameter> arrays;
    std::vector<std::size_t> numbers;
    for (const auto& column : table.columns) {
      arrays.push_back(array_of(table, names.size(), cells));
      names.push_back(column.first);
      numbers.push_back(names.size());
    }
    execute(fmt::format("INSERT INTO {} ({}) SELECT unnest(${}) ON CONFLICT DO NOTHING", table.name,
                        fmt::join(names, ", "), fmt::join(numbers, "), unnest($")),
            arrays);
  }

  void transaction(const std::function<void()>& work) override {
    script("BEGIN");
    try {
      work();
    } catch (...) {
      if (!is_lost_ && PQstatus(handle_.get()) == CONNECTION_OK) script("ROLLBACK");
      throw;
    }
    script("COMMIT");
  }

 private:
  // What stands before the user's string is a default, and what follows it holds regardless. Only
  // when it blocks does libpq go on to the next host after `connect_timeout`.
  PGconn* connect(const std::string& connection) const {
    if (stop_.stop_requested()) fail("the collector is stopping");
    const std::array<const char*, 5> keys = {"application_name", "connect_timeout", "dbname",
                                             "client_encoding"};
    const std::array<const char*, 5> values = {"polygate", "5", connection.c_str(), "UTF8"};
    return PQconnectdbParams(keys.data(), values.data(), 1);
  }

  [[noreturn]] static void fail(std::string_view message) {
    throw DatabaseError(ErrorCode::unavailable, printable(message.substr(0, message.find('\n'))));
  }

  [[noreturn]] void give_up() {
    is_lost_ = true;
    fail(PQerrorMessage(handle_.get()));
  }

  void await(short events, MonoTime deadline) {
    pollfd socket{PQsocket(handle_.get()), events, 0};
    while (poll(&socket, 1, 100) <= 0) {
      is_lost_ = stop_.stop_requested() || link::now() >= deadline;
      if (is_lost_) fail("PostgreSQL does not answer");
    }
  }

  Outcome execute(const std::string& text, const std::vector<Parameter>& parameters) {
    std::vector<Oid> oids;
    std::vector<const char*> values;
    std::vector<int> lengths;
    for (const auto& parameter : parameters) {
      const auto& bytes = parameter.bytes;
      oids.push_back(parameter.type);
      values.push_back(bytes ? bytes->data() : nullptr);
      lengths.push_back(bytes ? static_cast<int>(bytes->size()) : 0);
    }
    const std::vector<int> binary(parameters.size(), 1);
    if (is_lost_ ||
        PQsendQueryParams(handle_.get(), text.c_str(), static_cast<int>(oids.size()), oids.data(),
                          values.data(), lengths.data(), binary.data(), 1) != 1)
      give_up();
    return collect();
  }

  /// The last result of what was sent. It is the one that has failed, if any has.
  Outcome collect() {
    const auto deadline = link::now() + answering_time;
    Outcome last(nullptr, PQclear);
    while (auto next = next_result(deadline)) last = std::move(next);
    const auto status = PQresultStatus(last.get());
    if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK) return last;
    fail(PQresultErrorMessage(last.get()));
  }

  Outcome next_result(MonoTime deadline) {
    for (int unsent = PQflush(handle_.get()); unsent != 0 || PQisBusy(handle_.get()) != 0;
         unsent = PQflush(handle_.get())) {
      if (unsent < 0) give_up();
      await(unsent == 0 ? POLLIN : POLLIN | POLLOUT, deadline);
      if (PQconsumeInput(handle_.get()) != 1) give_up();
    }
    return {PQgetResult(handle_.get()), PQclear};
  }

  std::stop_token stop_;
  std::unique_ptr<PGconn, void (*)(PGconn*)> handle_;
  bool is_lost_ = false;
};

}  // namespace

Opener postgres_at(const std::string& connection) {
  return [connection](const std::stop_token& stop) {
    return std::make_unique<Postgres>(connection, stop);
  };
}

Status check_postgres_connection(const std::string& connection) {
  if (!connection.starts_with("postgresql://") && !connection.starts_with("postgres://"))
    return invalid("it must begin with postgresql://; leave the key out for SQLite");
  char* message = nullptr;
  auto* const options = PQconninfoParse(connection.c_str(), &message);
  Status status = options ? Status() : invalid(printable(trimmed(message ? message : "")));
  PQconninfoFree(options);
  PQfreemem(message);
  return status;
}

}  // namespace polygate::collector
