#include "history_service.h"

#include <fmt/core.h>

#include "event_messages.h"
#include "polygate/calls.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "queries.h"

namespace polygate::archive {
namespace {

using ReadCall = ServerCall<v1::ReadHistoryRequest, v1::ReadHistoryResponse>;
using AggregateCall = ServerCall<v1::AggregateHistoryRequest, v1::AggregateHistoryResponse>;
using StatusCall = ServerCall<v1::GetHistoryStatusRequest, v1::GetHistoryStatusResponse>;
using ListCall = ServerCall<v1::ListEventsRequest, v1::ListEventsResponse>;
using SyncCall = ServerCall<v1::SyncHistoryRequest, v1::SyncHistoryResponse>;

v1::ListEventsResponse list_of_events(const EventPage& page, const std::string& identity) {
  v1::ListEventsResponse response;
  response.set_archive_id(identity);
  for (const auto& event : page.events) fill_message(event, *response.add_events());
  response.set_truncated(page.truncated);
  return response;
}

tl::unexpected<Error> no_history(std::string_view tag, bool exists) {
  return failure(ErrorCode::not_found,
                 fmt::format("{} has no history{}; to archive a tag, add its name or a pattern to "
                             "'tags' under [archive] in the site file",
                             in_quotes(tag), exists ? "" : " and is not a tag"));
}

class HistoryService : public Pinned {
 public:
  HistoryService(Host& host, Recorder& recorder, const Config& config)
      : host_(host), recorder_(recorder), config_(config) {
    add(&HistoryService::read);
    add(&HistoryService::aggregate);
    add(&HistoryService::get_status);
    add(&HistoryService::list);
    add(&HistoryService::sync);
  }

 private:
  // Calls go by way of the logic thread, which hands over its changes only at the end of a task:
  // the reply to a write, and the next call of its caller, can be sooner than that.
  template <class Request, class Response>
  void add(Status (HistoryService::*handler)(const ServerCall<Request, Response>&)) {
    methods_.push_back(serve<Request, Response>(host_.bus(), [this, handler](const auto& call) {
      if (const auto running = recorder_.check_running(); !running) return call.finish(running);
      host_.logic().post([this, handler, call] {
        if (const auto taken = (this->*handler)(call); !taken) call.finish(taken);
      });
    }));
  }

  bool is_selected(std::string_view tag) const { return config_.group_of(tag) != nullptr; }

  // A tag with two names is archived under its own if a pattern matches that.
  std::string archived_name(const std::string& tag) const {
    const auto id = host_.tags().find(tag);
    const auto original = id ? host_.tags().spec(*id).alias_of : std::string();
    return !original.empty() && is_selected(original) ? original : tag;
  }

  /// `answer` runs on the archive's thread, if the tag has a history.
  template <class Call, class Answer>
  Status query_tag(const Call& call, Answer answer) {
    const auto tag = archived_name(call.request().tag());
    const bool exists = host_.tags().find(tag).has_value();
    const bool is_archived = exists && is_selected(tag);
    return recorder_.query([call, tag, exists, is_archived, answer](Store& store) {
      if (call.cancelled()) return;
      if (!is_archived && !store.has_tag(tag)) return call.finish(no_history(tag, exists));
      answer(store, tag);
    });
  }

  Status read(const ReadCall& call) {
    const auto query = query_of(call.request());
    if (!query) return failure(query.error());
    return query_tag(call, [call, query = *query](Store& store, const std::string& tag) {
      const auto page = store.read(tag, query);
      if (!page) return call.finish(failure(page.error()));
      call.reply(response_of(*page, call.request().tag()));
    });
  }

  Status check_numeric(const std::string& tag) const {
    const auto id = host_.tags().find(tag);
    const auto type = id ? host_.tags().spec(*id).type : ValueType::real;
    if (as_number(zero_of(type))) return {};
    return failure(
        ErrorCode::failed_precondition,
        fmt::format("{} is a {}, which has no aggregates", in_quotes(tag), name_of(type)));
  }

  Status aggregate(const AggregateCall& call) {
    if (auto numeric = check_numeric(call.request().tag()); !numeric) return numeric;
    return query_tag(call,
                     [call, now = host_.clock().wall()](Store& store, const std::string& tag) {
                       const auto query = query_of(call.request(), now);
                       if (!query) return call.finish(failure(query.error()));
                       const auto intervals = store.aggregate(tag, *query);
                       if (!intervals) return call.finish(failure(intervals.error()));
                       call.reply(response_of(*intervals, query->edges));
                     });
  }

  Status get_status(const StatusCall& call) {
    return recorder_.query([this, call](Store& store) {
      const auto& faults = recorder_.faults();
      v1::GetHistoryStatusResponse status;
      status.set_archive_id(store.identity());
      status.set_disk_bytes(store.disk_bytes());
      status.set_quota_bytes(config_.limits.quota_bytes);
      status.set_lost_samples(faults.lost_samples());
      status.set_lost_events(faults.lost_events());
      status.set_write_failure(printable(faults.write_failure()));
      call.reply(std::move(status));
    });
  }

  Status list(const ListCall& call) {
    const auto query = query_of(call.request());
    if (!query) return failure(query.error());
    return recorder_.query([call, query = *query](Store& store) {
      if (call.cancelled()) return;
      const auto page = store.list(query);
      if (!page) return call.finish(failure(page.error()));
      call.reply(list_of_events(*page, store.identity()));
    });
  }

  Status sync(const SyncCall& call) {
    return recorder_.sync([call](const Status& synced) {
      if (!synced) return call.finish(synced);
      call.reply(v1::SyncHistoryResponse());
    });
  }

  Host& host_;
  Recorder& recorder_;
  const Config& config_;
  std::vector<Registration> methods_;
};

}  // namespace

std::unique_ptr<Pinned> serve_history(Host& host, Recorder& recorder, const Config& config) {
  return std::make_unique<HistoryService>(host, recorder, config);
}

}  // namespace polygate::archive
