#pragma once

#include "context.h"

namespace polygate::sms {

/// The tags under sms/, other than the link's, and the alarm for a lack of network. Whether there
/// is one is read back from the tag, so that a case can take it away.
class ModemTags final : private TagOwner {
 public:
  ModemTags(const Context& context, const Settings& settings,
            std::function<void(bool covered)> on_coverage);

  void show(const Coverage& coverage);
  void show_counts(std::size_t waiting, std::size_t parts_in_a_day);
  /// A modem that is offline has an alarm of its own.
  void show_offline();

 private:
  void write(std::size_t index, const Value& value, WriteDone done) override;
  void update(std::size_t index, const Value& value);
  void follow(std::int64_t registration);

  const Context& context_;
  std::function<void(bool)> on_coverage_;
  std::unique_ptr<TagGroup> tags_;
  std::size_t tag_count_ = 0;
  Condition no_network_;
  std::unique_ptr<Timer> patience_;
  bool is_online_ = false;
  bool is_patient_ = false;
  std::int64_t registration_ = 0;
  Registration subscription_;
};

}  // namespace polygate::sms
