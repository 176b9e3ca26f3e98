#pragma once

#include "polygate/calls.h"
#include "polygate/plugin.h"

namespace polygate::sms {

template <class T>
using Then = std::function<void(const Result<T>&)>;

/// Calls a plain method through the dispatcher. `then` runs on the logic thread, in a later task.
template <class Response, class Request>
void ask(Host& host, const Caller& caller, Request request, Then<Response> then) {
  const auto answer = std::make_shared<Response>();
  call<Response>(
      host.bus(), caller, std::move(request),
      [answer](const Response& response) { *answer = response; },
      [&logic = host.logic(), answer, then = std::move(then)](const Status& status) {
        logic.post([answer, then, status] {
          then(status ? Result<Response>(std::move(*answer)) : failure(status.error()));
        });
      });
}

}  // namespace polygate::sms
