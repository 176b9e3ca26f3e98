#pragma once

#include "polygate/calls.h"
#include "polygate/plugin.h"
#include "polygate/v1/bus.pb.h"

namespace polygate::external {

using AttachCall = ServerCall<v1::AttachRequest, v1::AttachResponse>;

/// One attached process: its tags, the writes that it has yet to answer, and its events. It belongs
/// to the logic thread.
class Attachment final : private TagOwner {
 public:
  static constexpr int most_tags = 1000;

  Attachment(Host& host, AttachCall call, std::uint64_t session);
  ~Attachment() override;

  /// Defines the tags and sends the first response.
  Status open();
  /// Sends what waits. False once the stream has ended.
  bool pump();

  Status update(const v1::UpdateTagsRequest& request);
  Status answer(const v1::AnswerWriteRequest& request);
  Status publish(const v1::PublishEventRequest& request);

  const std::string& name() const { return call_.request().name(); }
  const std::string& user() const { return call_.caller().name; }

 private:
  struct Write {
    std::size_t index = 0;
    Value value;
    WriteDone done;
    MonoTime deadline;
  };

  void write(std::size_t index, const Value& value, WriteDone done) override;
  Status define(const v1::AttachRequest::Tag& tag);
  Status send_events();
  Status update(const std::string& tag, const v1::Reading& reading, bool only_checks);
  void fail_writes(MonoTime due, const Error& error);

  Host& host_;
  AttachCall call_;
  std::uint64_t session_;
  std::string source_;
  std::unique_ptr<TagGroup> group_;
  std::map<std::string, std::size_t> indices_;
  /// A tag's reading does not tell while it is forced.
  std::vector<Value> values_;
  std::unique_ptr<EventQueue> events_;
  std::map<std::uint64_t, Write> writes_;
  std::uint64_t last_write_ = 0;
  bool is_open_ = false;
};

}  // namespace polygate::external
