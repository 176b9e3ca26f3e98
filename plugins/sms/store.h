#pragma once

#include <google/protobuf/timestamp.pb.h>

#include "polygate/plugin.h"

namespace polygate::sms {

/// The plugin's records in the state file, and the times in them. On the logic thread.
class Store : public Pinned {
 public:
  using Done = std::function<void(const Status&)>;

  explicit Store(Host& host);

  /// What earlier runs have saved under keys with this prefix, by the rest of the key. Each record
  /// is given once. One that cannot be read raises an alarm and stays in the file.
  template <class Message>
  std::map<std::string, Message> take(std::string_view prefix) {
    std::map<std::string, Message> messages;
    for (const auto& [key, bytes] : take_bytes(prefix)) {
      if (messages[key].ParseFromString(bytes)) continue;
      messages.erase(key);
      report_unreadable(std::string(prefix) + key);
    }
    return messages;
  }
  Records take_bytes(std::string_view prefix);

  void save(const std::string& key, const google::protobuf::Message& message);
  void save(const std::string& key, const std::string& bytes) { host_.save_record(key, bytes); }
  void erase(const std::string& key) { host_.save_record(key, std::nullopt); }
  /// `done` runs on the logic thread. Calls that come together share one write.
  void sync(Done done = nullptr);

  /// Times run on the monotonic clock, and are saved by the wall clock.
  google::protobuf::Timestamp to_saved(MonoTime time) const;
  /// No later than `at_most` from now, for the gateway may have started with its clock behind.
  MonoTime from_saved(const google::protobuf::Timestamp& time, Duration at_most) const;
  /// For saving times anew.
  void after_clock_step(Executor::Task task) { step_tasks_.push_back(std::move(task)); }

 private:
  void report_unreadable(const std::string& key);
  void check_clock();

  Host& host_;
  Records saved_;
  std::vector<Done> awaiting_sync_;
  Duration clock_offset_;
  std::unique_ptr<Timer> clock_check_;
  std::vector<Executor::Task> step_tasks_;
};

/// For a key that sorts as the number does.
std::string key_part(std::uint64_t number);
/// For a key that does not show what it stands for.
std::string digest(std::string_view bytes);

}  // namespace polygate::sms
