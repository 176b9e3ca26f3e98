#include "schema.h"

namespace polygate::archive {
namespace {

// Without auto_vacuum from the start, a file can only shrink by being copied.
constexpr std::string_view layout = "PRAGMA page_size = 4096; PRAGMA auto_vacuum = INCREMENTAL";

// Released formats never change: add a migration, and describe it in docs/history-format.md.
constexpr std::array<std::string_view, 3> migrations = {R"sql(
  CREATE TABLE archive (
    identity   BLOB NOT NULL,
    next_event INTEGER NOT NULL
  );
  INSERT INTO archive VALUES (randomblob(16), 1);

  CREATE TABLE tags (
    id        INTEGER PRIMARY KEY,
    name      TEXT NOT NULL,
    compacted INTEGER NOT NULL
  );
  CREATE TABLE journal (
    id   INTEGER PRIMARY KEY,
    data BLOB NOT NULL
  );
  CREATE TABLE open_chunks (
    tag      INTEGER PRIMARY KEY,
    sequence INTEGER NOT NULL,
    data     BLOB NOT NULL
  );
  CREATE TABLE chunk_data (
    id   INTEGER PRIMARY KEY AUTOINCREMENT,
    data BLOB NOT NULL
  );
  CREATE TABLE chunks (
    tag      INTEGER NOT NULL,
    latest   INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    count    INTEGER NOT NULL,
    earliest INTEGER NOT NULL,
    data_id  INTEGER NOT NULL,
    numbers  INTEGER NOT NULL,
    least    REAL,
    most     REAL,
    first    REAL,
    last     REAL,
    seconds  REAL NOT NULL,
    area     REAL,
    PRIMARY KEY (tag, latest, sequence)
  ) WITHOUT ROWID;

  CREATE TABLE events (
    sequence INTEGER PRIMARY KEY,
    time     INTEGER NOT NULL,
    kind     INTEGER NOT NULL,
    severity INTEGER NOT NULL,
    source   TEXT NOT NULL,
    text     TEXT NOT NULL,
    fields   BLOB NOT NULL
  );
  CREATE INDEX events_by_time ON events (time);
  CREATE INDEX events_by_kind ON events (kind);
  CREATE INDEX events_by_source ON events (source, kind);
)sql",
                                                        R"sql(
  ALTER TABLE archive ADD COLUMN alive INTEGER;
  ALTER TABLE journal ADD COLUMN alive INTEGER;
  ALTER TABLE chunks ADD COLUMN next_event INTEGER NOT NULL DEFAULT 0;
  CREATE INDEX chunks_by_age ON chunks (data_id);

  CREATE TABLE breaks (time INTEGER PRIMARY KEY);
  CREATE TABLE marks (
    uptime     INTEGER PRIMARY KEY,
    next_chunk INTEGER NOT NULL,
    next_event INTEGER NOT NULL
  );
)sql",
                                                        R"sql(
  CREATE INDEX chunks_by_number ON chunks (tag, sequence);

  ALTER TABLE breaks ADD COLUMN number INTEGER NOT NULL DEFAULT 0;
  UPDATE breaks SET number = ranked.place
    FROM (SELECT time, row_number() OVER (ORDER BY time) AS place FROM breaks) AS ranked
    WHERE ranked.time = breaks.time;

  CREATE TABLE bookmark (
    id             INTEGER PRIMARY KEY CHECK (id = 1),
    alarms         INTEGER NOT NULL,
    events         INTEGER NOT NULL,
    deleted_events INTEGER NOT NULL,
    data           BLOB NOT NULL
  );
)sql"};

}  // namespace

Database open_history(const std::filesystem::path& path) {
  Database database(path, migrations, layout);
  // Debian's SQLite would otherwise write zeros over each page that is freed.
  database.execute("PRAGMA secure_delete = OFF");
  return database;
}

}  // namespace polygate::archive
