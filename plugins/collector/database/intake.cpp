#include "intake.h"

#include "alarms.h"
#include "block.h"
#include "events.h"
#include "frames.h"
#include "polygate/messages.h"
#include "request_shape.h"
#include "samples.h"
#include "standing.h"

namespace polygate::collector {
namespace {

// Each is well above what an uplink sends.
constexpr int most_fields = 300'000;
constexpr std::int64_t most_samples = 100'000;
constexpr int most_others = 2000;
constexpr std::uint32_t most_tags = 1'000'000;
constexpr std::size_t longest_name = 1024;
constexpr std::size_t largest_health = 8 << 10;
constexpr std::uint64_t highest_number = std::uint64_t{1} << 62U;

void require(bool holds, const char* rule) {
  if (!holds) throw Refusal(ErrorCode::invalid_argument, rule);
}

void check(const v1::Batch& batch) {
  const auto& records = batch.records();
  require(batch.mark().line() != 0, "a batch needs a line");
  require(records.events_size() <= most_others && records.breaks_size() <= most_others,
          "a batch has at most 2000 events and 2000 breaks");
  for (const auto& run : records.runs()) {
    require(run.tag() >= 1 && run.tag() <= most_tags, "a tag's id is from 1 to 1000000");
    require(run.name().size() <= longest_name, "a tag's name has at most 1024 bytes");
    require(run.first() < highest_number, "a sample's number is too high");
  }
  for (const auto& event : records.events())
    require(event.sequence() < highest_number, "an event's number is too high");
}

v1::Delivery unpack(const std::string& message) {
  v1::ConnectRequest request;
  or_refuse(doors::parse_request(message, request));
  v1::Delivery delivery;
  or_refuse(
      doors::parse_request(or_refuse(link::from_frame(request.frame())), delivery, most_fields));
  require(delivery.health().ByteSizeLong() <= largest_health, "the health has at most 8 KiB");
  if (delivery.has_batch()) check(delivery.batch());
  return delivery;
}

std::vector<Reading> decode(const v1::SampleRun& run) {
  try {
    return archive::decode_block(run.block());
  } catch (const DatabaseError& error) {
    throw Refusal(ErrorCode::invalid_argument, error.what());
  }
}

std::int64_t capped(std::uint64_t number) {
  return static_cast<std::int64_t>(std::min(number, highest_number));
}

}  // namespace

v1::Standing Intake::store(Sql& sql, const std::string& message, WallTime now) {
  const auto delivery = unpack(message);
  sql.transaction([&] {
    auto holding = renew_seat(sql, delivery, now);
    if (delivery.has_alarms()) store_alarms(sql, seat_.gateway, delivery.alarms());
    if (delivery.has_batch()) store_batch(sql, delivery.batch(), std::move(holding), now);
  });
  return delivery.batch().standing();
}

// This locks the gateway's row, so a new session sees all of this delivery or none.
v1::Holding Intake::renew_seat(Sql& sql, const v1::Delivery& delivery, WallTime now) const {
  const auto& health = delivery.health();
  const auto time = storable(from_message(delivery.time()));
  std::optional<v1::Holding> holding;
  sql.query(
      "UPDATE gateways SET seen = $3, silent_from = $4, silent = 0, clock_offset = $5, "
      "health = $6, unsent = $7, bytes_used = $8, complete_until = coalesce($9, complete_until) "
      "WHERE id = $1 AND session = $2 RETURNING holding",
      {seat_.gateway, seat_.session, now, now + seat_.patience, (time - now).count(),
       Bytes{health.SerializeAsString()}, capped(health.unsent()), capped(health.bytes_used()),
       delivery.is_complete() ? Cell(time) : nullptr},
      [&](const Row& row) {
        if (!holding.emplace().ParseFromString(row.text(0))) holding.emplace();
      });
  if (!holding)
    throw Refusal(ErrorCode::failed_precondition,
                  "the gateway was revoked or replaced, or has another connection by now");
  if (!link::is_same(link::end_of(holding->trail()), last_))
    throw Refusal(ErrorCode::failed_precondition, "the centre's database has gone back in time");
  return *holding;
}

void Intake::store_batch(Sql& sql, const v1::Batch& batch, v1::Holding holding, WallTime now) {
  const auto& records = batch.records();
  learn_names(sql, records);
  if (link::is_same(batch.mark(), last_)) return;
  if (!link::is_same(batch.follows(), last_))
    throw Refusal(ErrorCode::failed_precondition, "the batch does not follow the centre's last");
  if (link::voids_the_position(batch.standing())) holding.clear_position();
  last_ = batch.mark();
  link::extend(*holding.mutable_trail(), last_);
  auto& position = *holding.mutable_position();
  position.set_alarms(batch.position().alarms());
  position.set_events(batch.position().events());
  position.set_event_count(batch.position().event_count());
  position.set_breaks(batch.position().breaks());

  store_runs(sql, records, position, now);
  store_breaks(sql, seat_.gateway, records);
  store_events(sql, seat_.gateway, records, now);
  sql.run("UPDATE gateways SET holding = $2 WHERE id = $1",
          {seat_.gateway, Bytes{holding.SerializeAsString()}});
}

void Intake::store_runs(Sql& sql, const v1::Records& records, v1::ArchivePosition& position,
                        WallTime now) {
  SampleWriter writer(sql, seat_.gateway, now);
  std::int64_t count = 0;
  for (const auto& run : records.runs()) {
    const auto tag = tags_.find(run.tag());
    require(tag != tags_.end(), "a tag's first run must have its name");
    auto samples = decode(run);
    require((count += std::ssize(samples)) <= most_samples, "a batch has at most 100000 samples");
    const auto index = static_cast<int>(run.tag() - 1);
    if (index >= position.samples_size()) position.mutable_samples()->Resize(index + 1, 0);
    position.set_samples(index, run.first() + samples.size());
    writer.add(tag->second, static_cast<std::int64_t>(run.first()), std::move(samples));
  }
  writer.flush();
}

// It looks before it inserts, since an insert that is left out still uses up an id.
void Intake::learn_names(Sql& sql, const v1::Records& records) {
  for (const auto& run : records.runs()) {
    if (run.name().empty()) continue;
    const Cells key = {seat_.gateway, run.name()};
    auto id = sql.number("SELECT id FROM tags WHERE gateway = $1 AND name = $2", key);
    if (id == 0)
      id = sql.number("INSERT INTO tags (gateway, name) VALUES ($1, $2) RETURNING id", key);
    tags_[run.tag()] = static_cast<std::int32_t>(id);
  }
}

}  // namespace polygate::collector
