#pragma once

#include <shared_mutex>

#include "switchboard.h"

namespace polygate::collector {

/// FleetService and RolloutService. Without a running collector their calls are UNAVAILABLE.
class FleetService : public Pinned {
 public:
  explicit FleetService(Host& host);

  /// Calls go to these while the result lives.
  Registration attach(Centre& centre, Switchboard& switchboard);

 private:
  template <class Request, class Response, class Handler>
  void add_method(Handler handler);
  /// `answer` takes a connection and the call, on a worker's thread.
  template <class Request, class Response, class Answer>
  void add_query(Answer answer);
  void add_roster();
  void add_records();
  void add_rollouts();
  void add_calls();

  Host& host_;
  std::shared_mutex mutex_;
  Centre* centre_ = nullptr;
  Switchboard* switchboard_ = nullptr;
  std::vector<Registration> methods_;
};

}  // namespace polygate::collector
