#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <thread>

#include "polygate/bus.h"
#include "polygate/executor.h"
#include "polygate/program.h"
#include "polygate/settings.h"
#include "polygate/tags.h"

namespace polygate {

/// Rises whenever a plugin has to be compiled again. The kernel loads no other version. To avoid
/// that, only what the kernel makes may grow, and only at its end.
inline constexpr int sdk_version = 1;

struct SiteInfo {
  std::string name;
  /// Relative paths in the site file start here.
  std::filesystem::path folder;
  TimeZone timezone;
  /// How long samples and retained values may wait for the disk.
  Duration sync_interval = std::chrono::seconds(5);
};

enum class Stage : std::uint8_t {
  loading,
  /// All tags of the site exist. What a plugin reports through its Settings is still shown.
  loaded,
  /// Each program that starts with the gateway has had its first scan.
  running,
  /// Programs and drivers are about to stop.
  stopping,
};

/// What a plugin keeps in the state file: bytes under keys of its choice.
using Records = std::map<std::string, std::string>;

/// The gateway as one plugin sees it. It outlives the plugin. Any thread may call it, but what
/// tags() returns belongs to the logic thread.
class Host : public Pinned {
 public:
  virtual const SiteInfo& site() const = 0;
  /// Empty in a simulation.
  virtual const std::filesystem::path& data_folder() const = 0;
  virtual const Clock& clock() const = 0;
  virtual Executor& logic() = 0;
  virtual Tags& tags() = 0;
  virtual Bus& bus() = 0;

  /// Publishes an event in the plugin's name.
  virtual void report(const Report& report) = 0;
  /// The plugin cannot go on. The kernel raises an alarm, stops it and keeps trying to start it.
  virtual void fail(std::string reason) = 0;
  /// A thread whose exceptions end in fail(). Destroying it requests a stop and joins it.
  virtual std::jthread spawn(std::string name, std::function<void(std::stop_token)> body) = 0;

  /// What was saved of a retained tag that the plugin defines. On the logic thread.
  virtual std::optional<Value> saved_value(const std::string& /*tag*/, ValueType /*type*/) {
    return std::nullopt;
  }

  /// Runs the task on the logic thread when the gateway comes to that stage, in a simulation too.
  /// On the logic thread.
  virtual void at_stage(Stage /*stage*/, const Executor::Task& /*task*/) {}

  /// What earlier runs have saved. Only during Plugin::configure().
  virtual Records saved_records() { return {}; }
  /// Like a retained value, it reaches the disk within the sync interval. No bytes deletes it. On
  /// the logic thread.
  virtual void save_record(const std::string& /*key*/,
                           const std::optional<std::string>& /*bytes*/) {}
  /// Writes records and retained values now. Call it on the logic thread; `done` runs on another.
  virtual void sync_state(const std::function<void(const Status&)>& done) {
    if (done) done(failure(ErrorCode::unimplemented, "this host keeps no state"));
  }

  /// The tag's safe value is due, so a plugin that drives it must leave it alone. On the logic
  /// thread.
  virtual bool is_made_safe(TagId /*tag*/) const { return false; }

  /// The plugin is loaded because the site has changed, while programs and other plugins run on.
  virtual bool joins_late() const { return false; }
  /// The settings have come with a deploy or a reload, so nobody is there to see a start fail.
  virtual bool was_changed_remotely() const { return false; }
};

/// The life of a plugin: configure, then start and stop any number of times, then destruction. When
/// its settings change, a new one takes its place. None of its tasks or callbacks runs after its
/// destruction, so they may refer to it.
class Plugin : public Pinned {
 public:
  /// Reads the table of the site file that bears the plugin's name, reports mistakes through it,
  /// defines tags and serves methods. Runs on the logic thread, also for `check` and in
  /// simulations, so it opens no device or socket.
  virtual void configure(Host& host, const Settings& settings) = 0;

  /// Opens devices and files and starts threads. Runs off the logic thread, and never in a
  /// simulation. An exception counts as a failure, and stop() follows either.
  virtual Status start() { return {}; }
  virtual void stop() {}

  /// For runtimes. It lives as long as the plugin.
  virtual const Dialect* dialect() const { return nullptr; }
};

/// The whole plugin of a dialect that has no table in the site file.
template <class TheDialect>
class DialectPlugin : public Plugin {
 public:
  void configure(Host& /*host*/, const Settings& /*settings*/) override {}
  const Dialect* dialect() const override { return &dialect_; }

 private:
  TheDialect dialect_;
};

}  // namespace polygate
