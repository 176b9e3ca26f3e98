#include "store.h"

#include <Poco/SHA2Engine.h>
#include <fmt/core.h>

#include "polygate/clock_offset.h"
#include "polygate/messages.h"
#include "polygate/text.h"

namespace polygate::sms {
namespace {

constexpr Duration clock_check_interval = std::chrono::seconds(10);

}  // namespace

Store::Store(Host& host)
    : host_(host),
      saved_(host.saved_records()),
      clock_offset_(offset_of(host.clock())),
      clock_check_(host.logic().make_timer([this] { check_clock(); })) {
  check_clock();
}

Records Store::take_bytes(std::string_view prefix) {
  Records taken;
  for (auto entry = saved_.lower_bound(std::string(prefix));
       entry != saved_.end() && entry->first.starts_with(prefix); entry = saved_.erase(entry))
    taken.emplace(entry->first.substr(prefix.size()), std::move(entry->second));
  return taken;
}

void Store::report_unreadable(const std::string& key) {
  host_.at_stage(Stage::loaded, [this, key] {
    host_.report(alarm_report("damaged", "the saved record " + in_quotes(key) + " cannot be read"));
  });
}

void Store::save(const std::string& key, const google::protobuf::Message& message) {
  save(key, message.SerializeAsString());
}

void Store::sync(Done done) {
  awaiting_sync_.push_back(std::move(done));
  if (awaiting_sync_.size() > 1) return;
  auto& logic = host_.logic();
  logic.post([this, &logic] {
    host_.sync_state([&logic, waiting = std::exchange(awaiting_sync_, {})](const Status& status) {
      for (const auto& task : waiting) {
        if (task) logic.post([task, status] { task(status); });
      }
    });
  });
}

google::protobuf::Timestamp Store::to_saved(MonoTime time) const {
  return to_message(WallTime(time.time_since_epoch() + offset_of(host_.clock())));
}

MonoTime Store::from_saved(const google::protobuf::Timestamp& time, Duration at_most) const {
  return host_.clock().monotonic() + std::min(from_message(time) - host_.clock().wall(), at_most);
}

void Store::check_clock() {
  clock_check_->set(host_.clock().monotonic() + clock_check_interval);
  const auto offset = offset_of(host_.clock());
  if (std::chrono::abs(offset - clock_offset_) <= clock_check_interval) return;
  clock_offset_ = offset;
  for (const auto& task : step_tasks_) task();
}

std::string key_part(std::uint64_t number) { return fmt::format("{:016x}", number); }

std::string digest(std::string_view bytes) {
  Poco::SHA2Engine engine;
  engine.update(bytes.data(), bytes.size());
  return Poco::DigestEngine::digestToHex(engine.digest()).substr(0, 32);
}

}  // namespace polygate::sms
