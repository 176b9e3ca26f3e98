#pragma once

#include <condition_variable>
#include <mutex>
#include <stop_token>

#include "polygate/calls.h"

namespace polygate::doors {

/// Calls the bus from a thread that may wait.
struct WaitingClient {
  Bus& bus;
  Caller caller;
  std::stop_token stop;
  Duration patience = std::chrono::seconds(10);

  template <class Response, class Request>
  Result<Response> call(Request request) const {
    struct Outcome {
      std::mutex mutex;
      std::condition_variable_any ended;
      Response response;
      std::optional<Status> status;
    };
    const auto outcome = std::make_shared<Outcome>();
    const auto responder = polygate::call<Response>(
        bus, caller, std::move(request),
        [outcome](const Response& response) { outcome->response = response; },
        [outcome](const Status& status) {
          const std::lock_guard lock(outcome->mutex);
          outcome->status = status;
          outcome->ended.notify_one();
        });
    std::unique_lock lock(outcome->mutex);
    outcome->ended.wait_for(lock, stop, patience, [&] { return outcome->status.has_value(); });
    responder->cancel();
    const auto status =
        outcome->status.value_or(failure(ErrorCode::unavailable, "the gateway does not answer"));
    if (!status) return failure(status.error());
    return std::move(outcome->response);
  }
};

}  // namespace polygate::doors
