#include <fmt/core.h>

#include "forced_outputs.h"
#include "polygate/calls.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/tags.pb.h"
#include "services.h"

namespace polygate {
namespace {

using namespace std::chrono_literals;

using ForceCall = ServerCall<v1::ForceTagRequest, v1::ForceTagResponse>;
using ReleaseCall = ServerCall<v1::ReleaseTagsRequest, v1::ReleaseTagsResponse>;
using ListCall = ServerCall<v1::ListForcesRequest, v1::ListForcesResponse>;

constexpr Duration usual_length = 1h;
constexpr Duration longest_length = 7 * 24h;
constexpr Duration review_interval = 1s;
constexpr std::size_t most_forces = 256;
constexpr std::size_t longest_comment = 500;

/// Who has forced what, and until when. The values are the tag table's.
class ForceService : public Pinned {
 public:
  explicit ForceService(Kernel& kernel)
      : kernel_(kernel), tags_(kernel.tags), timer_(kernel.logic.make_timer([this] { review(); })) {
    add(&ForceService::force);
    add(&ForceService::release);
    add(&ForceService::list);
    kernel.stages.await(Stage::stopping, [this] { leave(); });
  }

 private:
  struct Order {
    std::string user;
    std::string comment;
    MonoTime until;
  };

  template <class Request, class Response>
  void add(void (ForceService::*handler)(const ServerCall<Request, Response>&)) {
    methods_.push_back(serve_on(kernel_.logic, kernel_.bus, *this, handler));
  }

  MonoTime now() const { return kernel_.clock.monotonic(); }
  std::string alarm_of(TagId id) const { return "forced:" + tags_.spec(id).name; }

  Result<Value> check(TagId id, const ForceCall& call, Duration length) const {
    if (length < 1s || length > longest_length)
      return invalid("a force lasts from 1s to " + format_duration(longest_length));
    if (count_characters(call.request().comment()) > longest_comment)
      return invalid(fmt::format("a comment has at most {} characters", longest_comment));
    if (!orders_.contains(id) && orders_.size() >= most_forces)
      return failure(ErrorCode::resource_exhausted,
                     fmt::format("the limit of {} forced tags is reached", most_forces));
    if (auto allowed = require_role(call.caller(), tags_.write_role(id), "this tag"); !allowed)
      return failure(allowed.error());
    const auto value = from_message(call.request().value());
    return value ? tags_.fit_force(id, *value) : value;
  }

  void force(const ForceCall& call) {
    const auto& request = call.request();
    const auto named = tags_.lookup(request.name());
    if (!named) return call.finish(failure(named.error()));
    const auto id = tags_.origin_of(*named);
    const auto length = request.has_length() ? from_message(request.length()) : usual_length;
    const auto value = check(id, call, length);
    if (!value) return call.finish(failure(value.error()));

    // Forced first, so that no program's write can come after ours.
    tags_.force(id, *value);
    if (tags_.is_output(id)) outputs_.note_force(id);
    const auto& order = orders_[id] = {call.caller().name, request.comment(), now() + length};
    kernel_.bus.publish(
        kernel_source,
        condition_report(alarm_of(id),
                         fmt::format("{} is forced to {} by {}, for {}{}{}", tags_.spec(id).name,
                                     format_value(*value), order.user, format_duration(length),
                                     order.comment.empty() ? "" : ": ", order.comment)));
    timer_->set(now());
    v1::ForceTagResponse response;
    *response.mutable_force() = describe(id);
    if (!tags_.is_output(id) && tags_.spec(id).kind != TagKind::variable)
      return call.reply(response);
    tags_.write_through(id, *value, [this, id, call, response](const Status& written) {
      if (written) return call.reply(response);
      end(id, written.error().message);
      call.finish(written);
    });
  }

  void release(const ReleaseCall& call) {
    const auto& pattern = call.request().pattern();
    const auto named = tags_.find(pattern);
    v1::ReleaseTagsResponse response;
    for (const auto& [id, order] : std::map(orders_)) {
      if (named ? tags_.origin_of(*named) != id
                : !matches(first_characters(pattern, 255), tags_.spec(id).name))
        continue;
      // Who did it is for the audit: the log goes into support bundles.
      end(id, "it has been released");
      response.set_released(response.released() + 1);
    }
    if (response.released() > 0 || has_wildcard(pattern)) return call.reply(response);
    call.finish(failure(ErrorCode::not_found, in_quotes(pattern) + " is not forced"));
  }

  void list(const ListCall& call) {
    review();
    v1::ListForcesResponse response;
    for (const auto& [id, order] : orders_) *response.add_forces() = describe(id);
    call.reply(std::move(response));
  }

  v1::Force describe(TagId id) {
    const auto& order = orders_.at(id);
    v1::Force force;
    force.set_tag(tags_.spec(id).name);
    *force.mutable_value() = to_message(tags_.forces().at(id).value);
    force.set_user(order.user);
    force.set_comment(order.comment);
    *force.mutable_until() = to_message(kernel_.clock.wall() + (order.until - now()));
    *force.mutable_actual() = to_message(tags_.unforced(id));
    return force;
  }

  void review() {
    auto next = now() + review_interval;
    for (const auto& [id, order] : std::map(orders_)) {
      if (!tags_.exists(id) || !tags_.is_forced(id)) {
        end(id, "the tag has changed, or has been given its safe value");
      } else if (order.until <= now()) {
        end(id, "its time is up");
      } else {
        next = std::min(next, order.until);
        restore(id);
      }
    }
    orders_.empty() ? timer_->cancel() : timer_->set(next);
  }

  // The device may have restarted, or have another master.
  void restore(TagId id) {
    const auto& force = tags_.forces().at(id);
    if (tags_.is_output(id) && force.actual.quality == Quality::good &&
        !same_value(force.actual.value, force.value) && writing_.insert(id).second)
      tags_.write_through(id, force.value, [this, id](const Status&) { writing_.erase(id); });
  }

  void end(TagId id, const std::string& reason) {
    if (orders_.erase(id) == 0) return;
    const auto name = tags_.spec(id).name;
    kernel_.bus.clear_alarm(kernel_source, alarm_of(id));
    kernel_.bus.publish(kernel_source,
                        info_report(fmt::format("{} is no longer forced: {}", name, reason)));
    const auto wanted = tags_.release(id);
    if (tags_.is_output(id)) outputs_.give_back(id, wanted);
  }

  // The tags stay forced to the end, so that no output moves but to its safe value.
  void leave() {
    for (const auto& [id, order] : std::exchange(orders_, {})) {
      kernel_.bus.clear_alarm(kernel_source, alarm_of(id));
      const auto rule = kernel_.site.outputs.find(tags_.spec(id).name);
      if (rule != kernel_.site.outputs.end() && rule->second.safe) outputs_.forget(id);
    }
  }

  Kernel& kernel_;
  TagTable& tags_;
  std::unique_ptr<Timer> timer_;
  ForcedOutputs outputs_{kernel_};
  std::map<TagId, Order> orders_;
  std::set<TagId> writing_;
  std::vector<Registration> methods_;
};

}  // namespace

std::unique_ptr<Pinned> serve_forces(Kernel& kernel) {
  return std::make_unique<ForceService>(kernel);
}

}  // namespace polygate
