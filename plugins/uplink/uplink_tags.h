#pragma once

#include "config.h"
#include "link.h"

namespace polygate::uplink {

/// The tags uplink/*, and the alarms that go with them. It belongs to the logic thread.
class UplinkTags final : private TagOwner {
 public:
  struct Figures {
    std::int64_t unsent = 0;
    std::int64_t lost = 0;
    std::int64_t bytes_used = 0;
    bool budget_is_spent = false;
  };

  UplinkTags(Host& host, const Config& config, const Settings& settings);

  void set_online();
  /// `was_reached` if the centre itself has refused.
  void set_failing(std::string error, bool was_reached);
  void set_stopped();
  void count_delivery(Duration latency) { link_.count_transfers(1, latency); }
  void show(const Figures& figures);

 private:
  void write(std::size_t index, const Value& value, WriteDone done) override;
  void update(std::size_t index, const Value& value);

  Host& host_;
  const Config& config_;
  field::Link link_;
  std::unique_ptr<TagGroup> tags_;
  /// Runs while the link is down.
  std::unique_ptr<Timer> patience_;
  std::optional<Figures> shown_;
};

}  // namespace polygate::uplink
