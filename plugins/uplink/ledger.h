#pragma once

#include <optional>

#include "polygate/v1/link.pb.h"
#include "standing.h"
#include "waiting_client.h"

namespace polygate::uplink {

/// Makes batches of the archive's records, and keeps the bookmark. The archive is the only buffer.
class Ledger {
 public:
  using Lane = v1::ExportRecordsRequest::Lane;

  Ledger(doors::WaitingClient archive, std::vector<std::string> tags);

  /// Takes the bookmark from the history file that is there now.
  Status open();
  const v1::Mark& acknowledged() const { return bookmark_.acknowledged(); }
  /// At the start of a connection.
  Result<v1::Standing> meet(const v1::Holding& holding);

  /// Nothing if the lane has nothing to send. Until it is acknowledged, no other may be made.
  Result<std::optional<v1::Batch>> next_batch(Lane lane);
  /// `was_quick` lets batches grow again, after one that did not pass has halved them.
  Status acknowledge(bool was_quick);
  /// Brings the counts up to date.
  Status count();

  /// The lane had more than the last batch could take.
  bool has_more() const { return has_more_; }
  std::int64_t unsent() const { return unsent_; }
  std::int64_t lost() const;

 private:
  Result<v1::ExportRecordsResponse> export_records(Lane lane,
                                                   const v1::ArchivePosition& until = {});
  void note_losses(const v1::ExportRecordsResponse& exported);
  void drop_known_names(v1::Records& records);
  Status save() const;

  doors::WaitingClient archive_;
  std::vector<std::string> tags_;
  std::string archive_id_;
  v1::Bookmark bookmark_;
  /// Where the batch that is on its way ends.
  v1::ArchivePosition pending_;
  v1::Mark centres_last_;
  /// Until a batch has told the centre.
  v1::Standing standing_{};
  /// The file may have been restored since the last batch, so serials may repeat on its line.
  bool begins_line_ = true;
  /// By tag, on this connection.
  std::vector<bool> is_named_;
  std::uint32_t turn_ = 0;
  bool is_unacknowledged_ = false;
  std::uint32_t halvings_ = 0;
  bool has_more_ = false;
  std::int64_t unsent_ = 0;
};

}  // namespace polygate::uplink
