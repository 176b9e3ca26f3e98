#include <set>

#include "polygate/calls.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/tags.pb.h"
#include "services.h"
#include "stream_set.h"

namespace polygate {
namespace {

using GetCall = ServerCall<v1::GetTagRequest, v1::GetTagResponse>;
using ListCall = ServerCall<v1::ListTagsRequest, v1::ListTagsResponse>;
using WriteCall = ServerCall<v1::WriteTagRequest, v1::WriteTagResponse>;
using WatchCall = ServerCall<v1::WatchTagsRequest, v1::WatchTagsResponse>;

// Responses are built between scans, so none may take long.
constexpr std::size_t tags_per_response = 1000;
constexpr std::size_t text_per_response = std::size_t{1} << 20U;
constexpr int patterns_per_watch = 1000;
constexpr std::size_t longest_pattern = 255;

v1::Tag describe(const Tags& tags, TagId id, const Reading& reading) {
  const auto& spec = tags.spec(id);
  v1::Tag tag;
  tag.set_name(spec.name);
  tag.set_type(to_message(spec.type));
  tag.set_unit(spec.unit);
  tag.set_writable(spec.writable);
  tag.set_retained(spec.retained);
  tag.set_forced(tags.is_forced(id));
  tag.set_forceable(TagTable::can_force(spec));
  *tag.mutable_reading() = to_message(reading);
  return tag;
}

std::size_t text_bytes(const Reading& reading) {
  const auto* const text = std::get_if<std::string>(&reading.value);
  return text ? text->size() : 0;
}

Status check_pattern(const std::string& pattern) {
  if (pattern.size() <= longest_pattern) return {};
  return invalid(fmt::format("a pattern has at most {} bytes", longest_pattern));
}

class Watch : public Pinned {
 public:
  Watch(WatchCall call, Tags& tags, const Clock& clock)
      : call_(std::move(call)),
        tags_(tags),
        clock_(clock),
        interval_(from_message(call_.request().interval())) {
    const auto& patterns = call_.request().patterns();
    subscription_ = tags.subscribe({patterns.begin(), patterns.end()},
                                   [this](std::span<const TagChange> changes) { keep(changes); });
  }

  bool pump() {
    if (call_.cancelled()) return false;
    if (call_.congested() || clock_.monotonic() < quiet_until_) return true;
    v1::WatchTagsResponse response;
    for (const auto& change : changes_) {
      *response.add_tags() = describe(tags_, change.id, change.reading);
    }
    for (auto room = tags_per_response - changes_.size();
         room > 0 && bytes_ < text_per_response && !behind_.empty(); --room) {
      const auto id = behind_.extract(behind_.begin()).value();
      *response.add_tags() = describe(tags_, id, tags_.read(id));
      bytes_ += text_bytes(tags_.read(id));
    }
    changes_.clear();
    bytes_ = 0;
    if (!std::exchange(first_, false) && response.tags().empty()) return true;
    if (behind_.empty()) quiet_until_ = clock_.monotonic() + interval_;
    call_.send(std::move(response));
    return true;
  }

 private:
  void keep(std::span<const TagChange> changes) {
    for (const auto& change : changes) {
      if (interval_ == Duration() && behind_.empty() && changes_.size() < tags_per_response &&
          bytes_ < text_per_response) {
        bytes_ += text_bytes(change.reading);
        changes_.push_back(change);
      } else {
        behind_.insert(change.id);
      }
    }
  }

  WatchCall call_;
  Tags& tags_;
  const Clock& clock_;
  Duration interval_;
  MonoTime quiet_until_;
  bool first_ = true;
  std::vector<TagChange> changes_;
  std::size_t bytes_ = 0;
  /// Tags that changed while there was no room. The reader gets their latest readings.
  std::set<TagId> behind_;
  Registration subscription_;
};

class TagService : public Pinned {
 public:
  explicit TagService(Kernel& kernel)
      : kernel_(kernel), tags_(kernel.tags), watches_(kernel.clock, kernel.logic) {
    add(&TagService::get);
    add(&TagService::list);
    add(&TagService::write);
    add(&TagService::watch);
  }

 private:
  template <class Request, class Response>
  void add(void (TagService::*handler)(const ServerCall<Request, Response>&)) {
    methods_.push_back(serve_on(kernel_.logic, kernel_.bus, *this, handler));
  }

  void get(const GetCall& call) {
    const auto id = tags_.lookup(call.request().name());
    if (!id) return call.finish(failure(id.error()));
    v1::GetTagResponse response;
    *response.mutable_tag() = describe(tags_, *id, tags_.read(*id));
    call.reply(std::move(response));
  }

  static std::size_t page_size(const ListCall& call) {
    const std::size_t asked = call.request().page_size();
    return asked == 0 ? tags_per_response : std::min(asked, tags_per_response);
  }

  void list(const ListCall& call) {
    const auto& request = call.request();
    if (!request.search().empty() && !request.pattern().empty())
      return call.finish(invalid("give a pattern or a search, not both"));
    if (const auto valid = check_pattern(request.pattern() + request.search()); !valid)
      return call.finish(valid);
    if (!request.search().empty()) return search(call, request.page_token(), {});
    reply(call, tags_.list(request.pattern().empty() ? "*" : request.pattern(),
                           request.page_token(), page_size(call) + 1));
  }

  // In pieces, between which scans run.
  void search(const ListCall& call, const std::string& after, std::vector<TagId> found) {
    const auto pattern = "*" + lower_case(call.request().search()) + "*";
    const auto piece = tags_.list("*", after, tags_per_response);
    for (const auto id : piece) {
      if (matches(pattern, lower_case(tags_.spec(id).name))) found.push_back(id);
    }
    if (piece.size() < tags_per_response || found.size() > page_size(call) || call.cancelled())
      return reply(call, found);
    kernel_.logic.post([this, call, last = tags_.spec(piece.back()).name,
                        found = std::move(found)] { search(call, last, found); });
  }

  void reply(const ListCall& call, const std::vector<TagId>& ids) {
    const auto size = page_size(call);
    v1::ListTagsResponse response;
    std::size_t bytes = 0;
    for (const auto id : ids) {
      if (response.tags_size() == static_cast<int>(size) || bytes >= text_per_response) {
        response.set_next_page_token(response.tags().rbegin()->name());
        break;
      }
      *response.add_tags() = describe(tags_, id, tags_.read(id));
      bytes += text_bytes(tags_.read(id));
    }
    call.reply(std::move(response));
  }

  void write(const WriteCall& call) {
    const auto id = tags_.lookup(call.request().name());
    if (!id) return call.finish(failure(id.error()));
    const auto value = from_message(call.request().value());
    if (!value) return call.finish(failure(value.error()));
    if (auto allowed = require_role(call.caller(), tags_.write_role(*id), "writing this tag");
        !allowed)
      return call.finish(allowed);
    if (tags_.is_forced(*id))
      return call.finish(
          failure(ErrorCode::failed_precondition, in_quotes(call.request().name()) + " is forced"));

    tags_.write(*id, *value, [this, call, id = *id](const Status& written) {
      if (!written) return call.finish(written);
      if (!is_retained(id)) return call.reply(v1::WriteTagResponse());
      kernel_.retainer.sync([call](const Status& synced) {
        if (synced) return call.reply(v1::WriteTagResponse());
        call.finish(failure(synced.error().code,
                            "the value is in force but not yet saved: " + synced.error().message));
      });
    });
  }

  bool is_retained(TagId id) const { return tags_.spec(tags_.origin_of(id)).retained; }

  void watch(const WatchCall& call) {
    const auto& patterns = call.request().patterns();
    if (patterns.empty() || patterns.size() > patterns_per_watch) {
      return call.finish(
          invalid(fmt::format("a watch takes 1 to {} patterns", patterns_per_watch)));
    }
    for (const auto& pattern : patterns) {
      if (const auto valid = check_pattern(pattern); !valid) return call.finish(valid);
      if (has_wildcard(pattern) || call.request().allow_missing()) continue;
      if (const auto id = tags_.lookup(pattern); !id) return call.finish(failure(id.error()));
    }
    if (const auto interval = from_message(call.request().interval());
        interval < Duration() || interval > std::chrono::hours(1))
      return call.finish(invalid("the interval must be from 0s to 1h"));
    watches_.open(call, tags_, kernel_.clock);
  }

  Kernel& kernel_;
  TagTable& tags_;
  StreamSet<Watch> watches_;
  std::vector<Registration> methods_;
};

}  // namespace

std::unique_ptr<Pinned> serve_tags(Kernel& kernel) { return std::make_unique<TagService>(kernel); }

}  // namespace polygate
