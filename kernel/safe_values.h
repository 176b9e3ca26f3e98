#pragma once

#include <future>
#include <map>
#include <set>

#include "site.h"
#include "tag_table.h"

namespace polygate {

/// Writes an output's safe value when the last of its programs has ceased to run, and when the
/// gateway stops. It belongs to the logic thread.
class SafeValues : public Pinned {
 public:
  /// Keeps outputs from their safe values for as long as it lives and runs.
  class Driver : public Pinned {
   public:
    virtual bool is_running() const = 0;
  };

  SafeValues(const Site& site, const Clock& clock, Executor& logic, TagTable& tags, Bus& bus);

  /// Once the site has loaded: reports the outputs whose tags cannot take what the site says.
  void check() const;
  /// The site has changed. Each driver must then be added again.
  void reconfigure();
  /// Until now programs are starting, and their states mean nothing.
  void start();
  /// Writes every safe value. The future is ready when each write has succeeded.
  std::future<void> finish();

  Registration add_driver(const Driver& driver, std::set<std::string> outputs);
  /// The tag may be an output of a program that cannot be loaded.
  void note_orphan(const std::string& tag);
  void note_change(const Driver& driver);
  /// After the present task, so that a restart or a deploy moves no output.
  void review_soon();
  /// The tag has a safe value, and has programs of which none runs.
  bool applies_to(TagId tag) const;

 private:
  enum class Phase : std::uint8_t { free, due, under_way, done };
  struct Output {
    Value safe;
    std::set<const Driver*> drivers;
    /// One that no program ever had is made safe only at the end.
    bool had_a_driver = false;
    Phase phase = Phase::free;
    /// Only the outcome of the latest counts.
    std::uint64_t writes = 0;
    /// False once it has left the site. It stays here, since writes under way refer to it.
    bool is_listed = true;

    bool is_driven() const;
  };

  void add(const std::string& tag, const OutputRule& rule);
  void check(const std::string& name, const OutputRule& rule) const;
  void review();
  void write(TagId tag, Output& output);
  void report(TagId tag, const Output& output, const Status& status);
  void check_finished();

  const Site& site_;
  const Clock& clock_;
  TagTable& tags_;
  Bus& bus_;
  std::map<TagId, Output> outputs_;
  bool started_ = false;
  /// From finish() until it is fulfilled.
  std::unique_ptr<std::promise<void>> finished_;
  std::unique_ptr<Timer> soon_;
  std::unique_ptr<Timer> retry_;
};

}  // namespace polygate
