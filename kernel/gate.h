#pragma once

#include <condition_variable>
#include <mutex>

#include "polygate/bus.h"
#include "polygate/executor.h"
#include "polygate/tags.h"

namespace polygate {

struct Kernel;

/// The kernel as one plugin sees it. Once the gate is closed, none of that plugin's tasks, handlers
/// or callbacks runs any more, so it can be destroyed while the gateway goes on. The gate itself
/// stays for the life of the gateway.
class Gate : public Pinned {
 public:
  explicit Gate(Kernel& kernel);
  ~Gate() override;

  Executor& logic() { return *logic_; }
  Tags& tags() { return *tags_; }
  Bus& bus() { return *bus_; }

  /// Waits for what other threads are running behind it, which never blocks.
  void close();

  /// False if it is closed.
  template <class Work>
  bool pass(const Work& work) const {
    if (!enter()) return false;
    const Registration leaving([this] { leave(); });
    work();
    return true;
  }
  template <class... Arguments>
  std::function<void(Arguments...)> guard(std::function<void(Arguments...)> function) const {
    if (!function) return nullptr;
    return [this, function = std::move(function)](Arguments... arguments) {
      pass([&] { function(arguments...); });
    };
  }

 private:
  bool enter() const;
  void leave() const;

  // No lock is held during the work, which passes other gates, and this one again, in any order.
  mutable std::mutex mutex_;
  mutable std::condition_variable emptied_;
  mutable int inside_ = 0;
  bool is_open_ = true;
  std::unique_ptr<Executor> logic_;
  std::unique_ptr<Tags> tags_;
  std::unique_ptr<Bus> bus_;
};

}  // namespace polygate
