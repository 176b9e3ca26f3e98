#include "purge.h"

#include <algorithm>
#include <vector>

#include "export.h"

namespace polygate::archive {
namespace {

constexpr std::int64_t most_rows = 512;
constexpr std::int64_t most_bytes = 256 << 10;
// Old events lie side by side, while each chunk's summary is on a page of its tag.
constexpr int weight_of_a_chunk = 8;

}  // namespace

bool Purge::has_budget() const { return rows_ < most_rows && bytes_ < most_bytes; }

void Purge::erase(Statement& statement, std::int64_t key, int weight) {
  for (statement.with(key); statement.next();) bytes_ += statement.integer(0);
  rows_ += weight;
}

void Purge::erase_chunk(std::int64_t id) {
  database_.prepare("DELETE FROM chunks WHERE data_id = ?").with(id).run();
  auto data = database_.prepare("DELETE FROM chunk_data WHERE id = ? RETURNING length(data)");
  erase(data, id, weight_of_a_chunk);
}

void Purge::delete_events(std::span<const EventKind> kinds, std::int64_t end) {
  auto oldest = database_.prepare(
      "SELECT sequence FROM events INDEXED BY events_by_kind WHERE kind = ? AND sequence < ? "
      "ORDER BY sequence LIMIT ?");
  std::vector<std::pair<std::int64_t, EventKind>> events;
  for (const auto kind : kinds) {
    oldest.with(static_cast<std::int64_t>(kind), end, most_rows);
    while (oldest.next()) events.emplace_back(oldest.integer(0), kind);
  }
  std::ranges::sort(events);
  auto event = database_.prepare(
      "DELETE FROM events WHERE sequence = ? RETURNING length(text) + length(fields)");
  auto count_unsent = database_.prepare(
      "UPDATE bookmark SET deleted_events = deleted_events + 1 WHERE ? > iif(?, alarms, events)");
  for (const auto& [sequence, kind] : events) {
    if (!has_budget()) return;
    erase(event, sequence, 1);
    count_unsent.with(sequence, std::ranges::count(alarm_kinds, kind)).run();
  }
}

void Purge::delete_chunks(std::int64_t end) {
  while (has_budget()) {
    const auto id = database_.number("SELECT min(data_id) FROM chunks");
    if (id == 0 || id >= end) return;
    erase_chunk(id);
  }
}

void Purge::delete_oldest() {
  auto oldest =
      database_.prepare("SELECT data_id, next_event FROM chunks ORDER BY data_id LIMIT 1");
  for (std::int64_t events_done = 0; has_budget();) {
    if (!oldest.with().next()) return delete_events(ordinary_kinds, INT64_MAX);
    const auto id = oldest.integer(0);
    const auto next_event = oldest.integer(1);
    oldest.reset();
    if (std::exchange(events_done, next_event) != next_event)
      delete_events(ordinary_kinds, next_event);
    if (has_budget()) erase_chunk(id);
  }
}

void Purge::delete_open_chunks() {
  auto chunk = database_.prepare("DELETE FROM open_chunks WHERE tag = ? RETURNING length(data)");
  while (has_budget()) {
    const auto tag = database_.number("SELECT min(tag) FROM open_chunks");
    if (tag == 0) return;
    erase(chunk, tag, 1);
  }
}

}  // namespace polygate::archive
