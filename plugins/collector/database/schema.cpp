#include "schema.h"

#include <fmt/core.h>

namespace polygate::collector {
namespace {

// Released formats never change: add a migration, and describe it in docs/fleet-format.md.
constexpr std::array<std::string_view, 1> migrations = {R"sql(
  CREATE TABLE centre (id integer PRIMARY KEY CHECK (id = 1), certificate text, key text);
  CREATE TABLE collectors (id bigint PRIMARY KEY, address text NOT NULL, seen {time} NOT NULL);

  CREATE TABLE gateways (
    id             {id},
    name           {name} NOT NULL UNIQUE,
    fingerprint    text UNIQUE,
    revoked        smallint NOT NULL DEFAULT 0,
    changed        {time},
    invitation     text UNIQUE,
    invited_until  {time},
    holder         bigint,
    session        bigint,
    seen           {time},
    silent_from    {time},
    silent         smallint NOT NULL DEFAULT 0,
    clock_offset   bigint,
    health         {bytes},
    unsent         bigint,
    bytes_used     bigint,
    complete_until {time},
    holding        {bytes}
  );
  CREATE TABLE labels (
    gateway integer NOT NULL,
    key     text NOT NULL,
    value   text NOT NULL,
    PRIMARY KEY (gateway, key)
  );

  CREATE TABLE tags (id {id}, gateway integer NOT NULL, name {name} NOT NULL, UNIQUE (gateway, name));
  CREATE INDEX tags_by_name ON tags (name);
  CREATE TABLE samples (
    gateway  integer NOT NULL,
    tag      integer NOT NULL,
    time     {time} NOT NULL,
    number   bigint NOT NULL,
    received {time} NOT NULL,
    type     smallint NOT NULL,
    quality  smallint NOT NULL,
    value    double precision,
    text     text,
    PRIMARY KEY (gateway, tag, time, number)
  ) {samples};
  CREATE TABLE breaks (gateway integer NOT NULL, time {time} NOT NULL, PRIMARY KEY (gateway, time));

  CREATE TABLE events (
    gateway      integer NOT NULL,
    time         {time} NOT NULL,
    sequence     bigint NOT NULL,
    received     {time} NOT NULL,
    kind         text NOT NULL,
    severity     text NOT NULL,
    source       text NOT NULL,
    text         text NOT NULL,
    fields       text,
    typed_fields {bytes},
    PRIMARY KEY (gateway, time, sequence)
  ) {events};
  CREATE INDEX events_by_time ON events (time, gateway, sequence);
  {strays}

  CREATE TABLE alarms (
    gateway  integer NOT NULL,
    id       text NOT NULL,
    urgency  smallint NOT NULL,
    priority smallint NOT NULL,
    state    text NOT NULL,
    raised   {time} NOT NULL,
    text     text NOT NULL,
    message  {bytes} NOT NULL,
    PRIMARY KEY (gateway, id)
  );

  CREATE TABLE rollouts (
    id      {id},
    started {time} NOT NULL,
    author  text NOT NULL,
    role    smallint NOT NULL,
    program text NOT NULL,
    comment text NOT NULL,
    first   integer NOT NULL,
    at_once integer NOT NULL,
    watch   bigint NOT NULL,
    request {bytes} NOT NULL,
    reason  text
  );
  CREATE TABLE targets (
    rollout integer NOT NULL,
    gateway integer NOT NULL,
    state   smallint NOT NULL,
    since   {time} NOT NULL,
    detail  text NOT NULL DEFAULT '',
    note    text NOT NULL DEFAULT '',
    has_run smallint NOT NULL DEFAULT 0,
    PRIMARY KEY (rollout, gateway)
  );
  CREATE INDEX open_targets ON targets (gateway, rollout) WHERE state <= 3;

  CREATE VIEW fleet AS
    SELECT name AS gateway, seen, silent, unsent, bytes_used FROM gateways WHERE revoked = 0;
  CREATE VIEW fleet_labels AS
    SELECT g.name AS gateway, l.key, l.value FROM labels l JOIN gateways g ON g.id = l.gateway;
  CREATE VIEW fleet_tags AS
    SELECT g.name AS gateway, t.name AS tag FROM tags t JOIN gateways g ON g.id = t.gateway;
  CREATE VIEW fleet_samples AS
    SELECT g.name AS gateway, t.name AS tag, s.time, s.value, s.text,
           CASE s.quality WHEN 0 THEN 'good' WHEN 1 THEN 'stale' ELSE 'bad' END AS quality
    FROM gateways g JOIN tags t ON t.gateway = g.id
                    JOIN samples s ON s.gateway = t.gateway AND s.tag = t.id;
  CREATE VIEW fleet_events AS
    SELECT g.name AS gateway, e.time, e.sequence, e.kind, e.severity, e.source, e.text, e.fields
    FROM events e JOIN gateways g ON g.id = e.gateway;
  CREATE VIEW fleet_alarms AS
    SELECT g.name AS gateway, a.id, a.priority, a.state, a.raised, a.text
    FROM alarms a JOIN gateways g ON g.id = a.gateway;
)sql"};

std::string for_sqlite(std::string_view migration) {
  using fmt::arg;
  return fmt::format(fmt::runtime(migration), arg("id", "INTEGER PRIMARY KEY"), arg("name", "text"),
                     arg("time", "integer"), arg("bytes", "blob"), arg("samples", "WITHOUT ROWID"),
                     arg("events", ""), arg("strays", ""));
}

std::string for_postgres(std::string_view migration) {
  using fmt::arg;
  const auto* const partitioned = "PARTITION BY RANGE (time)";
  return fmt::format(fmt::runtime(migration),
                     arg("id", "integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY"),
                     arg("name", "text COLLATE \"C\""), arg("time", "timestamptz"),
                     arg("bytes", "bytea"), arg("samples", partitioned), arg("events", partitioned),
                     arg("strays",
                         "CREATE TABLE samples_stray PARTITION OF samples DEFAULT;"
                         "CREATE TABLE events_stray PARTITION OF events DEFAULT;"));
}

}  // namespace

std::span<const std::string_view> sqlite_migrations() {
  static const auto texts = [] {
    std::array<std::string, migrations.size()> made;
    std::ranges::transform(migrations, made.begin(), for_sqlite);
    return made;
  }();
  static const std::vector<std::string_view> views(texts.begin(), texts.end());
  return views;
}

// The number is "polygate" in ASCII.
void lock_schema(Sql& sql) { sql.script("SELECT pg_advisory_xact_lock(8101813523211719781)"); }

void migrate(Sql& sql) {
  if (!sql.is_postgres()) return;
  if (sql.run("SELECT 1 WHERE current_setting('server_encoding') = 'UTF8'") == 0)
    throw Refusal(ErrorCode::failed_precondition, "the fleet's database must be encoded in UTF8");
  sql.transaction([&] {
    lock_schema(sql);
    sql.script("CREATE TABLE IF NOT EXISTS formats (format integer PRIMARY KEY)");
    auto format = sql.number("SELECT max(format) FROM formats");
    if (format > std::ssize(migrations))
      throw Refusal(ErrorCode::failed_precondition,
                    fmt::format("the fleet's database has format {}, from a later Polygate; this "
                                "one reads up to {}",
                                format, migrations.size()));
    for (; format < std::ssize(migrations); ++format) {
      sql.script(for_postgres(migrations.at(format)));
      sql.run("INSERT INTO formats VALUES ($1)", {format + 1});
    }
  });
}

}  // namespace polygate::collector
