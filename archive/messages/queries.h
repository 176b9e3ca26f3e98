#pragma once

#include "polygate/v1/history.pb.h"
#include "store.h"

// From the requests of HistoryService to the store's queries, and back.

namespace polygate::archive {

Result<SampleQuery> query_of(const v1::ReadHistoryRequest& request);
Result<AggregateQuery> query_of(const v1::AggregateHistoryRequest& request, WallTime now);
Result<EventQuery> query_of(const v1::ListEventsRequest& request);

v1::ReadHistoryResponse response_of(const SamplePage& page, std::string_view tag);
v1::AggregateHistoryResponse response_of(std::span<const Aggregate> intervals,
                                         std::span<const WallTime> edges);

/// `asked` is 0 for `most`.
Result<std::size_t> size_of_page(std::string_view field, std::size_t asked, std::size_t most);
std::string page_token(Position position, std::string_view tag);

}  // namespace polygate::archive
