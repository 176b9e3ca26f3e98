#pragma once

#include "sql.h"

// docs/fleet-format.md describes the tables.

namespace polygate::collector {

std::span<const std::string_view> sqlite_migrations();

/// Brings PostgreSQL's tables to this version's format. SQLite's are when the file is opened.
void migrate(Sql& sql);

/// Until the end of the transaction, no other collector changes PostgreSQL's tables.
void lock_schema(Sql& sql);

}  // namespace polygate::collector
