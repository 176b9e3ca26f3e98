#include "writes.h"

#include <fmt/core.h>

#include "polygate/text.h"
#include "program.h"

namespace polygate::esl {

void Writes::send(TagId tag, const Datum& value, std::optional<WallTime> time) {
  auto& tags = runner_.objects().tags();
  const TagSpec& spec = tags.spec(tag);
  if (!tags.exists(tag))
    return refuse({Cause::not_found, "there is no tag " + in_quotes(spec.name)});
  convert(value, static_cast<Type>(spec.type), runner_.timezone(), converted_);
  // A device would take whatever number stood in for it.
  if (!converted_.valid && spec.kind != TagKind::memory)
    return refuse({Cause::write_failed, in_quotes(spec.name) + " cannot take an invalid value"});
  converted_.valid ? converted_.get(value_) : void(value_ = tags.read(tag).value);
  runner_.objects().set_flags(tag, converted_.marks.flags);
  runner_.spend(converted_.type == Type::text ? converted_.text.size() : 0);

  const auto is_free = [](const core::PendingWrite& write) { return !write.open(); };
  const std::size_t position =
      std::find_if(writes_.begin(), writes_.end(), is_free) - writes_.begin();
  if (position == writes_.size()) writes_.emplace_back();
  latest_ = position;
  failure_.reset();
  ++under_way_;
  writes_[position].begin(tags, tag, value_, converted_.valid ? Quality::good : Quality::bad, time);
  review();
}

void Writes::refuse(Failure failure) {
  log(failure);
  latest_.reset();
  failure_ = std::move(failure);
}

void Writes::review() {
  for (std::size_t position = 0; under_way_ > 0 && position < writes_.size(); ++position) {
    auto& write = writes_[position];
    if (!write.open() || write.under_way()) continue;
    write.close();
    --under_way_;
    const bool is_latest = latest_ == position;
    if (is_latest) latest_.reset();
    if (write.status()) {
      if (write.tag() == logged_tag_) logged_.clear();
      continue;
    }
    Failure failure{
        Cause::write_failed,
        fmt::format("{}: {}", in_quotes(runner_.objects().tags().spec(write.tag()).name),
                    write.status().error().message)};
    log(failure);
    logged_tag_ = write.tag();
    if (is_latest) failure_ = std::move(failure);
  }
}

void Writes::log(const Failure& failure) {
  if (failure.detail == logged_ || !runner_.may_send()) return;
  logged_ = failure.detail;
  runner_.context().report(warning_report("an assignment failed with " + failure.text()));
}

void Writes::adopt(const Snapshot& snapshot, const std::string& name) {
  const auto found = snapshot.live.find(name);
  if (found == snapshot.live.end()) return;
  const auto& old = *std::static_pointer_cast<Writes>(found->second);
  std::tie(writes_, under_way_, latest_, failure_) =
      std::tie(old.writes_, old.under_way_, old.latest_, old.failure_);
}

}  // namespace polygate::esl
