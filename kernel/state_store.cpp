#include "state_store.h"

#include <fmt/core.h>

#include "polygate/messages.h"

namespace polygate {
namespace {

constexpr std::array<std::string_view, 3> migrations = {R"sql(
  CREATE TABLE retained (
    tag   TEXT PRIMARY KEY,
    value BLOB NOT NULL
  ) WITHOUT ROWID;
  CREATE TABLE programs (
    position         INTEGER PRIMARY KEY,
    name             TEXT NOT NULL UNIQUE,
    site_fingerprint TEXT NOT NULL,
    deployed         BLOB NOT NULL,
    removed          INTEGER NOT NULL,
    hold             INTEGER NOT NULL
  );
)sql",
                                                        R"sql(
  CREATE TABLE records (
    plugin TEXT NOT NULL,
    key    TEXT NOT NULL,
    bytes  BLOB NOT NULL,
    PRIMARY KEY (plugin, key)
  ) WITHOUT ROWID;
)sql",
                                                        R"sql(
  ALTER TABLE programs ADD version   INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE programs ADD digest    TEXT NOT NULL DEFAULT '';
  ALTER TABLE programs ADD probation INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE programs ADD excused   INTEGER NOT NULL DEFAULT 0;
  CREATE TABLE versions (
    name       TEXT NOT NULL,
    number     INTEGER NOT NULL,
    about      BLOB NOT NULL,
    definition BLOB NOT NULL,
    UNIQUE (name, number)
  );
)sql"};

constexpr std::int64_t versions_kept = 20;

// `check` makes a store in memory for each lone file, and altering tables would take longer than
// compiling. So such a store is given the tables that the migrations end with.
std::span<const std::string_view> migrations_for(const std::filesystem::path& path) {
  if (!path.empty()) return migrations;
  static const std::string tables = [] {
    Database migrated({}, migrations);
    auto all = migrated.prepare("SELECT group_concat(sql, ';') FROM sqlite_schema");
    return std::string(all.next() ? all.bytes(0) : "");
  }();
  static const std::array<std::string_view, 1> at_once = {tables};
  return at_once;
}

Value decode_value(std::string_view bytes) {
  v1::Value message;
  if (message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    if (auto value = from_message(message)) return std::move(*value);
  }
  throw DatabaseError(ErrorCode::data_loss, "a retained value cannot be read");
}

}  // namespace

StateStore::StateStore(const std::filesystem::path& path) : database_(path, migrations_for(path)) {
  auto check = database_.prepare("PRAGMA quick_check(1)");
  if (!check.next() || check.bytes(0) != "ok") {
    throw DatabaseError(ErrorCode::data_loss, path.string() + " fails its integrity check");
  }
  auto values = database_.prepare("SELECT tag, value FROM retained");
  while (values.next()) retained_.emplace(values.bytes(0), decode_value(values.bytes(1)));

  auto rows = database_.prepare(
      "SELECT name, site_fingerprint, deployed, removed, hold, version, digest, probation, excused "
      "FROM programs ORDER BY position");
  while (rows.next()) {
    programs_[program_names_.emplace_back(rows.bytes(0))] = {std::string(rows.bytes(1)),
                                                             std::string(rows.bytes(2)),
                                                             rows.integer(3) != 0,
                                                             static_cast<Hold>(rows.integer(4)),
                                                             rows.integer(5),
                                                             std::string(rows.bytes(6)),
                                                             Duration(rows.integer(7)),
                                                             rows.integer(8) != 0};
  }
}

Result<std::unique_ptr<StateStore>> StateStore::open(const std::filesystem::path& path) {
  const auto attempt = [&]() -> Result<std::unique_ptr<StateStore>> {
    try {
      return std::unique_ptr<StateStore>(new StateStore(path));
    } catch (const DatabaseError& error) {
      return failure(error.error());
    }
  };
  auto first = attempt();
  if (first || first.error().code != ErrorCode::data_loss) return first;

  const auto kept = set_aside(path);
  if (!kept) return failure(kept.error());
  auto fresh = attempt();
  if (fresh) {
    (*fresh)->damage_ = fmt::format(
        "the state file is damaged ({}) and was kept as {}; deployed, stopped and aborted programs "
        "and retained values are back to what the site file says, and alarms, trends and users "
        "start afresh",
        first.error().message, kept->filename().string());
  }
  return fresh;
}

Records StateStore::records(const std::string& plugin) {
  Records records;
  auto rows = database_.prepare("SELECT key, bytes FROM records WHERE plugin = ?");
  for (rows.with(plugin); rows.next();) records.emplace(rows.bytes(0), rows.bytes(1));
  return records;
}

void StateStore::write(const RetainedChanges& changes) {
  auto put = database_.prepare("INSERT OR REPLACE INTO retained VALUES (?, ?)");
  auto drop = database_.prepare("DELETE FROM retained WHERE tag = ?");
  for (const auto& [tag, value] : changes.values) {
    (value ? put.with(tag, Blob{to_message(*value).SerializeAsString()}) : drop.with(tag)).run();
  }
  put = database_.prepare("INSERT OR REPLACE INTO records VALUES (?, ?, ?)");
  drop = database_.prepare("DELETE FROM records WHERE plugin = ? AND key = ?");
  for (const auto& [name, bytes] : changes.records) {
    const auto& [plugin, key] = name;
    (bytes ? put.with(plugin, key, Blob{*bytes}) : drop.with(plugin, key)).run();
  }
}

void StateStore::write(const ProgramUpdate& update) {
  const auto& name = update.name;
  const auto& record = update.record;
  database_
      .prepare(
          "INSERT INTO programs VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9) "
          "ON CONFLICT (name) "
          "DO UPDATE SET site_fingerprint = ?2, deployed = ?3, removed = ?4, hold = ?5, "
          "version = ?6, digest = ?7, probation = ?8, excused = ?9")
      .with(name, record.site_fingerprint, Blob{record.deployed},
            static_cast<std::int64_t>(record.removed), static_cast<std::int64_t>(record.hold),
            record.version, record.digest, std::int64_t{record.probation.count()},
            static_cast<std::int64_t>(record.excuses_errors))
      .run();
  if (update.undone != 0)
    database_.prepare("DELETE FROM versions WHERE name = ? AND number = ?")
        .with(name, update.undone)
        .run();
  if (!update.version) return;
  database_.prepare("INSERT OR REPLACE INTO versions VALUES (?, ?, ?, ?)")
      .with(name, record.version, Blob{update.version->about}, Blob{update.version->definition})
      .run();
  database_.prepare("DELETE FROM versions WHERE name = ? AND number <= ? AND number != ?")
      .with(name, record.version - versions_kept, program(name).version)
      .run();
}

Status StateStore::save(const std::vector<ProgramUpdate>& updates, const RetainedChanges& changes) {
  try {
    database_.transaction([&] {
      write(changes);
      for (const auto& update : updates) write(update);
    });
  } catch (const DatabaseError& error) {
    return failure(error.error());
  }
  for (const auto& [tag, value] : changes.values) {
    retained_.erase(tag);
    if (value) retained_.emplace(tag, *value);
  }
  for (const auto& update : updates) {
    if (programs_.insert_or_assign(update.name, update.record).second)
      program_names_.push_back(update.name);
  }
  return {};
}

ProgramRecord StateStore::program(const std::string& name) const {
  const auto found = programs_.find(name);
  return found == programs_.end() ? ProgramRecord() : found->second;
}

std::map<std::int64_t, std::string> StateStore::versions(const std::string& name) {
  std::map<std::int64_t, std::string> versions;
  auto rows = database_.prepare("SELECT number, about FROM versions WHERE name = ?");
  for (rows.with(name); rows.next();) versions.emplace(rows.integer(0), rows.bytes(1));
  return versions;
}

std::optional<StoredVersion> StateStore::version(const std::string& name, std::int64_t number) {
  auto row =
      database_.prepare("SELECT about, definition FROM versions WHERE name = ? AND number = ?");
  if (!row.with(name, number).next()) return std::nullopt;
  return StoredVersion{std::string(row.bytes(0)), std::string(row.bytes(1))};
}

}  // namespace polygate
