#include "rollout_runner.h"

#include <set>

#include "rollout_step.h"

namespace polygate::collector {
namespace {

using namespace std::chrono_literals;

// Each waits for one gateway at a time. Watching takes a thread only for a look now and then.
constexpr int threads = 4;
constexpr Duration round_interval = 1s;
constexpr Duration longest_retry_delay = 5min;
constexpr Duration longest_watch_pause = 1min;

class Runner : public Pinned {
 public:
  Runner(const Centre& centre, std::stop_token stop)
      : centre_(centre),
        stop_(std::move(stop)),
        workers_(centre.host, "rollouts", threads, centre.open) {}

  void make_round(Sql& sql) {
    // A rollout's waiting targets come last, and do not begin while another's fault may be near.
    std::set<std::int64_t> held;
    std::set<Key> open;
    for (auto& target : open_targets(sql, centre_.id)) {
      open.insert(key_of(target));
      if (target.state != v1::TARGET_STATE_WAITING) {
        const auto known = next_steps_.find(key_of(target));
        if (known == next_steps_.end()) held.insert(target.rollout);
        if (known == next_steps_.end() || link::now() >= known->second) begin_step(target);
      } else if (!held.contains(target.rollout) && !is_busy(target.gateway)) {
        claim(sql, target, centre_.now()) ? begin_step(target) : void(held.insert(target.rollout));
      }
    }
    std::erase_if(next_steps_, [&](const auto& entry) { return !open.contains(entry.first); });
  }

 private:
  using Key = std::tuple<std::int64_t, std::int64_t, v1::TargetState, WallTime>;

  /// A new state or a new alarm makes another key, and so a step at once.
  static Key key_of(const Target& target) {
    return {target.rollout, target.gateway, target.state, target.last_alarm};
  }

  bool is_busy(std::int64_t gateway) {
    const std::lock_guard lock(mutex_);
    return busy_.contains(gateway);
  }

  // Each look costs the gateway bytes.
  Duration pause_after(const Target& target) const {
    const auto age = centre_.now() - target.since;
    if (target.state != v1::TARGET_STATE_WATCHING) return std::min(age, longest_retry_delay);
    const auto left = target.watch - age;
    return std::min({target.watch / 4, abs(left), longest_watch_pause});
  }

  void begin_step(const Target& target) {
    std::unique_lock lock(mutex_);
    if (!busy_.insert(target.gateway).second) return;
    lock.unlock();
    next_steps_[key_of(target)] = link::now() + pause_after(target);
    workers_.add({[this, target](Sql& sql) {
                    // It may have waited for a thread while the rollout was stopped.
                    if (const auto present = refreshed(sql, target))
                      take_step(centre_, sql, *present, stop_);
                  },
                  [this, gateway = target.gateway](const Status& /*status*/) {
                    const std::lock_guard removal(mutex_);
                    busy_.erase(gateway);
                  }});
  }

  const Centre& centre_;
  std::stop_token stop_;
  std::map<Key, MonoTime> next_steps_;
  std::mutex mutex_;
  std::set<std::int64_t> busy_;
  Workers workers_;
};

}  // namespace

void run_rollouts(const Centre& centre, const std::stop_token& stop) {
  Access access(centre.open, stop);
  Runner runner(centre, stop);
  // A database that fails has an alarm of its own.
  while (rest(round_interval, stop))
    std::ignore = access.attempt([&](Sql& sql) { runner.make_round(sql); });
}

}  // namespace polygate::collector
