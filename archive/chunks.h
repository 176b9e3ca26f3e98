#pragma once

#include <vector>

#include "compression.h"
#include "page.h"
#include "polygate/database.h"

// A chunk is a compressed block. Each tag has full chunks, which never change, and at most one open
// chunk, which is rewritten as it grows: a tag that seldom changes still gets large chunks. A tag's
// newest sample always stays in the open one, so that retention never takes its present value.

namespace polygate::archive {

/// Use it within one transaction.
class ChunkWriter {
 public:
  /// `next_event` places the new chunks among the events, by age.
  ChunkWriter(Database& database, Compressor& compressor, std::int64_t next_event);

  /// `samples` must follow those that the tag's chunks hold, and `sequence` is that of the first.
  /// To `seal` makes a full chunk of any number. Returns about how many bytes it has written.
  std::size_t append(std::int64_t tag, std::int64_t sequence, std::vector<Reading> samples,
                     bool seal);

 private:
  std::string compress(std::span<const Reading> samples);
  void add_full_chunk(std::int64_t tag, std::int64_t sequence, std::span<const Reading> samples);

  Compressor& compressor_;
  std::int64_t next_event_;
  std::size_t written_ = 0;
  Statement take_open_;
  Statement add_open_;
  Statement add_data_;
  Statement add_summary_;
  Statement advance_tag_;
};

std::vector<Reading> decode_chunk(std::string_view chunk);

void read_chunks(Database& database, std::int64_t tag, PageBuilder& page);

}  // namespace polygate::archive
