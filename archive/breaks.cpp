#include "breaks.h"

#include "bytes.h"

namespace polygate::archive {

void Breaks::load(Database& database) {
  auto rows = database.prepare("SELECT time FROM breaks");
  while (rows.next()) times_.insert(time_at(rows.integer(0)));
  auto alive = database.prepare("SELECT " + std::string(last_alive_sql));
  if (alive.next() && !alive.is_null(0)) add(time_at(alive.integer(0)));
}

void Breaks::add(WallTime time) {
  if (times_.insert(time).second) unwritten_.push_back(time);
}

void Breaks::write(Database& database) const {
  if (unwritten_.empty()) return;
  auto insert = database.prepare(
      "INSERT OR IGNORE INTO breaks SELECT ?, coalesce(max(number), 0) + 1 FROM breaks");
  for (const auto time : unwritten_) insert.with(micros_of(time)).run();
}

}  // namespace polygate::archive
