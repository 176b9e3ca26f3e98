#include "event_messages.h"

#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

#include "polygate/v1/events.pb.h"
#include "test_store.h"

namespace polygate::archive {
namespace {

v1::Event record() {
  v1::Event event;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(
      R"(sequence: 1 time { seconds: 5 nanos: 1000 } source: "pump" text: "daily"
         kind: EVENT_KIND_RECORD severity: SEVERITY_WARNING
         fields { name: "volume" value { real_value: 12.5 } }
         fields { name: "since" value { time_value { seconds: 2 } } })",
      &event));
  return event;
}

v1::Event stored_and_read(const v1::Event& event) {
  TestStore store;
  must(store->add(to_stored(event)));
  must(store->commit());
  v1::Event read;
  fill_message(must(store->list({})).events.at(0), read);
  return read;
}

TEST(EventMessages, ARecordComesBackWithItsFields) {
  EXPECT_EQ(stored_and_read(record()).DebugString(), record().DebugString());
}

TEST(EventMessages, AnEventThatIsTooLargeIsCutAndSaysSo) {
  auto event = record();
  event.mutable_fields(0)->mutable_value()->set_text_value(std::string(1 << 20, 'x'));
  const auto read = stored_and_read(event);
  EXPECT_EQ(read.text(), "daily (cut short: the event was larger than 1 MiB)");
  EXPECT_TRUE(read.fields().empty());
}

}  // namespace
}  // namespace polygate::archive
