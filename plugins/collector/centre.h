#pragma once

#include "config.h"
#include "database/enrolment.h"
#include "reactor.h"
#include "workers.h"

namespace polygate::collector {

/// What the parts of a running collector share.
struct Centre {
  Host& host;
  const Config& config;
  Opener open;
  CentreIdentity identity;
  /// Of this run of this collector.
  std::int64_t id = 0;
  /// For gateways and for people, so that neither holds the other up.
  Workers intake;
  Workers queries;
  /// It has all streams.
  std::shared_ptr<link::Reactor> reactor;
  /// On its thread: all gateways together raise one alarm a minute about the database.
  MonoTime next_complaint;

  WallTime now() const { return host.clock().wall(); }

  /// `done` runs on the reactor's thread, and gets what `work` has returned or thrown.
  template <class T>
  void ask(Workers& workers, std::function<T(Sql&)> work, std::function<void(Result<T>)> done,
           std::size_t bytes = 0) const {
    const auto result = std::make_shared<T>();
    workers.add({[result, work = std::move(work)](Sql& sql) { *result = work(sql); },
                 [on = reactor, result, done = std::move(done)](const Status& status) {
                   on->post([result, done, status] {
                     done(status ? Result<T>(std::move(*result)) : failure(status.error()));
                   });
                 },
                 bytes});
  }
};

}  // namespace polygate::collector
