#pragma once

#include "shared_tag.h"

namespace polygate::bacnet {

/// Keeps another owner's tag at an output's present value, from when the programs have had their
/// first scan, except while that tag's safe value is due. It belongs to the logic thread.
class Follower : public Pinned {
 public:
  /// Reads the key `tag`.
  Follower(Host& host, const Settings& settings);

  void want(Value value);
  /// `done` gets the outcome of the write that is under way, if there is one.
  void after_write(WriteDone done);
  bool is_failing() const { return is_failing_; }
  TagId tag() const { return tag_.id(); }
  const std::string& unit() const { return tag_.spec().unit; }

 private:
  void send();
  void try_later();
  void complete(const Status& status);

  Host& host_;
  field::SharedTag tag_;
  Value wanted_;
  /// What the tag showed once it had taken `wanted_`, which a device may have rounded.
  std::optional<Value> echo_;
  std::optional<Value> under_way_;
  std::vector<WriteDone> waiting_;
  bool is_active_ = false;
  MonoTime next_try_;
  bool is_failing_ = false;
  std::unique_ptr<Timer> retry_;
  Registration subscription_;
};

}  // namespace polygate::bacnet
