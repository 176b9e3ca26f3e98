#include "export_service.h"

#include "event_messages.h"
#include "polygate/calls.h"
#include "polygate/messages.h"
#include "polygate/v1/export.pb.h"

namespace polygate::archive {
namespace {

std::int64_t number_of(std::uint64_t number) {
  return static_cast<std::int64_t>(std::min<std::uint64_t>(number, INT64_MAX));
}

Cursor cursor_of(const v1::ArchivePosition& position) {
  Cursor cursor{
      {}, number_of(position.alarms()), number_of(position.events()), number_of(position.breaks())};
  for (const auto next : position.samples()) cursor.samples.push_back(number_of(next));
  return cursor;
}

void fill_message(const Cursor& cursor, v1::ArchivePosition& position) {
  position.mutable_samples()->Add(cursor.samples.begin(), cursor.samples.end());
  position.set_alarms(cursor.alarms);
  position.set_events(cursor.events);
  position.set_breaks(cursor.breaks);
}

void fill_message(Export& found, v1::Records& records) {
  for (auto& run : found.runs) {
    auto& message = *records.add_runs();
    make_utf8(run.name);
    message.set_tag(run.tag);
    message.set_name(std::move(run.name));
    message.set_first(run.first);
    message.set_block(std::move(run.block));
  }
  for (const auto& event : found.events) archive::fill_message(event, *records.add_events());
  for (const auto time : found.breaks) *records.add_breaks() = to_message(time);
}

tl::unexpected<Error> replaced() {
  return failure(ErrorCode::aborted, "the history file has been replaced");
}

Result<v1::ExportRecordsResponse> export_records(Store& store,
                                                 const v1::ExportRecordsRequest& request) {
  ExportQuery query{.from = cursor_of(request.position()),
                    .lane = static_cast<Lane>(request.lane()),
                    .tags = {request.tags().begin(), request.tags().end()},
                    .turn = request.turn(),
                    .until = cursor_of(request.until())};
  const auto halvings = std::min(request.halvings(), 10U);
  query.bytes >>= halvings;
  query.samples >>= halvings;
  auto found = store.export_records(query);
  if (!found) return failure(found.error());
  // Only now, since the export itself may have begun a fresh file.
  if (request.archive_id() != store.identity()) return replaced();
  v1::ExportRecordsResponse response;
  fill_message(*found, *response.mutable_records());
  fill_message(found->next, *response.mutable_position());
  response.mutable_position()->set_event_count(request.position().event_count() +
                                               found->events.size());
  response.set_events_until(found->events_until);
  response.set_turn(found->turn);
  response.set_has_more(found->has_more);
  response.set_unsent(found->unsent);
  response.set_deleted_samples(found->deleted_samples);
  response.set_deleted_events(found->deleted_events);
  return response;
}

Result<v1::ReadBookmarkResponse> read_bookmark(Store& store,
                                               const v1::ReadBookmarkRequest& /*request*/) {
  const auto bytes = store.bookmark();
  if (!bytes) return failure(bytes.error());
  v1::ReadBookmarkResponse response;
  response.set_archive_id(store.identity());
  // Without a bookmark everything is sent again, which loses nothing.
  if (!bytes->empty() && !response.mutable_bookmark()->ParseFromString(*bytes))
    response.clear_bookmark();
  return response;
}

Result<v1::WriteBookmarkResponse> write_bookmark(Store& store,
                                                 const v1::WriteBookmarkRequest& request) {
  // A file that was found damaged gives way to a fresh one, with another identity, at this read.
  if (const auto read = store.bookmark(); !read) return failure(read.error());
  if (request.archive_id() != store.identity()) return replaced();
  const auto& bookmark = request.bookmark();
  const auto saved =
      store.save_bookmark(cursor_of(bookmark.position()), bookmark.SerializeAsString());
  if (!saved) return failure(saved.error());
  return v1::WriteBookmarkResponse();
}

template <class Request, class Response>
Registration serve_query(Bus& bus, Recorder& recorder,
                         Result<Response> (*answer)(Store&, const Request&)) {
  return serve<Request, Response>(bus, [&recorder, answer](const auto& call) {
    if (!call.caller().internal)
      return call.finish(failure(ErrorCode::permission_denied, "this call is the uplink's own"));
    const auto taken =
        recorder.query([call, answer](Store& store) { call.reply(answer(store, call.request())); });
    if (!taken) call.finish(taken);
  });
}

}  // namespace

std::vector<Registration> serve_exports(Bus& bus, Recorder& recorder) {
  std::vector<Registration> methods;
  methods.push_back(serve_query(bus, recorder, export_records));
  methods.push_back(serve_query(bus, recorder, read_bookmark));
  methods.push_back(serve_query(bus, recorder, write_bookmark));
  return methods;
}

}  // namespace polygate::archive
