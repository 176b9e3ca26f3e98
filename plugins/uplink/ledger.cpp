#include "ledger.h"

#include "bytes.h"

namespace polygate::uplink {
namespace {

using Request = v1::ExportRecordsRequest;

// Down to about one block.
constexpr std::uint32_t most_halvings = 5;

std::int64_t count_of(const v1::Records& records) {
  std::int64_t count = records.events_size();
  for (const auto& run : records.runs())
    count += static_cast<std::int64_t>(archive::ByteReader(run.block()).varint());
  return count;
}

}  // namespace

Ledger::Ledger(doors::WaitingClient archive, std::vector<std::string> tags)
    : archive_(std::move(archive)), tags_(std::move(tags)) {}

Status Ledger::open() {
  auto stored = archive_.call<v1::ReadBookmarkResponse>(v1::ReadBookmarkRequest());
  if (!stored) return failure(stored.error());
  if (archive_id_ != stored->archive_id()) begins_line_ = true;
  archive_id_ = stored->archive_id();
  bookmark_ = stored->bookmark();
  if (stored->has_bookmark()) return {};
  // What retention has deleted before there was an uplink is no loss of the uplink's.
  const auto start = export_records(Request::LANE_UNSPECIFIED);
  if (!start) return failure(start.error());
  *bookmark_.mutable_position() = start->position();
  return save();
}

Result<v1::Standing> Ledger::meet(const v1::Holding& holding) {
  const auto before = bookmark_.position();
  centres_last_ = link::end_of(holding.trail());
  standing_ = link::reconcile(bookmark_, holding);
  begins_line_ = begins_line_ || link::is_a_restore(standing_);
  is_named_.clear();
  if (std::exchange(is_unacknowledged_, false) && standing_ != v1::STANDING_UNHEARD)
    halvings_ = std::min(halvings_ + 1, most_halvings);
  if (standing_ != v1::STANDING_CENTRE_RESTORED) return standing_;

  // Retention has not counted the events that it deleted behind the bookmark.
  const auto left = export_records(Request::LANE_UNSPECIFIED, before);
  if (!left) return failure(left.error());
  const auto at_hand = holding.position().event_count() + left->events_until();
  bookmark_.set_lost(bookmark_.lost() + std::max(before.event_count(), at_hand) - at_hand);
  return standing_;
}

Result<v1::ExportRecordsResponse> Ledger::export_records(Lane lane,
                                                         const v1::ArchivePosition& until) {
  Request request;
  request.set_archive_id(archive_id_);
  *request.mutable_position() = bookmark_.position();
  request.set_lane(lane);
  request.mutable_tags()->Add(tags_.begin(), tags_.end());
  request.set_turn(turn_);
  request.set_halvings(halvings_);
  *request.mutable_until() = until;
  auto exported = archive_.call<v1::ExportRecordsResponse>(std::move(request));
  if (exported) unsent_ = static_cast<std::int64_t>(exported->unsent());
  return exported;
}

void Ledger::note_losses(const v1::ExportRecordsResponse& exported) {
  bookmark_.set_lost(bookmark_.lost() + exported.deleted_samples());
  bookmark_.set_deleted_events(exported.deleted_events());
  // Past what was deleted, but not past what is on its way, so that nothing is counted twice.
  auto& samples = *bookmark_.mutable_position()->mutable_samples();
  samples = exported.position().samples();
  for (const auto& run : exported.records().runs()) {
    auto& next = samples[static_cast<int>(run.tag() - 1)];
    next = std::min(next, run.first());
  }
}

Status Ledger::count() {
  const auto exported = export_records(Request::LANE_UNSPECIFIED);
  if (!exported) return failure(exported.error());
  const auto before = lost();
  note_losses(*exported);
  return lost() == before ? Status() : save();
}

Result<std::optional<v1::Batch>> Ledger::next_batch(Lane lane) {
  auto exported = export_records(lane);
  if (!exported) return failure(exported.error());
  const auto lost_before = lost();
  note_losses(*exported);
  turn_ = exported->turn();
  has_more_ = exported->has_more();
  if (exported->records().ByteSizeLong() == 0 && !link::is_a_restore(standing_) &&
      lost() == lost_before)
    return std::nullopt;

  // On disk before it is sent, so that a batch which the file does not know betrays a restore.
  v1::Batch batch;
  *batch.mutable_mark() = link::issue(bookmark_, begins_line_);
  if (const auto saved = save(); !saved) return failure(saved.error());
  begins_line_ = false;
  is_unacknowledged_ = true;
  pending_ = exported->position();
  *batch.mutable_follows() = centres_last_;
  batch.set_standing(standing_);
  batch.mutable_records()->Swap(exported->mutable_records());
  drop_known_names(*batch.mutable_records());
  *batch.mutable_position() = pending_;
  batch.mutable_position()->clear_samples();
  unsent_ -= count_of(batch.records());
  return std::optional(std::move(batch));
}

void Ledger::drop_known_names(v1::Records& records) {
  is_named_.resize(pending_.samples_size() + 1);
  for (auto& run : *records.mutable_runs()) {
    if (is_named_[run.tag()]) run.clear_name();
    is_named_[run.tag()] = true;
  }
}

Status Ledger::acknowledge(bool was_quick) {
  is_unacknowledged_ = false;
  if (was_quick && halvings_ > 0) --halvings_;
  *bookmark_.mutable_position() = pending_;
  *bookmark_.mutable_acknowledged() = centres_last_ = link::end_of(bookmark_.trail());
  standing_ = {};
  return save();
}

std::int64_t Ledger::lost() const {
  return static_cast<std::int64_t>(bookmark_.lost() + bookmark_.deleted_events());
}

Status Ledger::save() const {
  v1::WriteBookmarkRequest request;
  request.set_archive_id(archive_id_);
  *request.mutable_bookmark() = bookmark_;
  const auto written = archive_.call<v1::WriteBookmarkResponse>(std::move(request));
  if (!written) return failure(written.error());
  return {};
}

}  // namespace polygate::uplink
