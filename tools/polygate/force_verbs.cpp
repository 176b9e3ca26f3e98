#include <fmt/core.h>

#include "client.h"
#include "command_line.h"
#include "listing.h"
#include "polygate/messages.h"
#include "polygate/v1/tags.pb.h"

namespace polygate::cli {
namespace {

Value value_of(const v1::Force& force) { return from_message(force.value()).value_or(Value()); }

Json to_json(const v1::Force& force) {
  const auto actual = from_message(force.actual());
  return Json::object({{"name", force.tag()},
                       {"value", Json::of(value_of(force))},
                       {"actual_value", Json::of(actual.value)},
                       {"actual_quality", name_of(actual.quality)},
                       {"user", force.user()},
                       {"until", from_message(force.until())},
                       {"comment", force.comment()}});
}

class ForceVerbs : public Pinned {
 public:
  explicit ForceVerbs(CommandLine& line) : remote_(line.remote()) {
    auto& verb =
        line.add_remote_verb("force", "Hold a tag at a value for a while, against all writers",
                             [this] { return force(); });
    verb.add_option("TAG", name_)->required();
    verb.add_option("VALUE", value_)->required();
    add_parsed(verb, "--for", length_, parse_duration, "DURATION", "How long (1h)");
    verb.add_option("-m,--comment", comment_, "Why");
    line.add_remote_verb("release", "End the forcing of tags", [this] { return release(); })
        .add_option("PATTERN", name_, "A tag, or * for all")
        ->required();
    line.add_remote_verb("forces", "List the forced tags", [this] { return list(); });
    for (const auto* text : {&name_, &value_, &comment_}) line.require_utf8(*text);
  }

 private:
  Exit force() const {
    v1::ForceTagRequest request;
    request.set_name(name_);
    request.mutable_value()->set_text_value(value_);
    request.set_comment(comment_);
    if (length_) *request.mutable_length() = to_message(*length_);
    const auto response = Client(remote_).call<v1::ForceTagResponse>(request);
    if (!response) return fail(response.error());
    const auto& made = response->force();
    return print(remote_, to_json(made),
                 fmt::format("{} is forced to {} until {}", made.tag(), describe(value_of(made)),
                             to_the_second(from_message(made.until()))));
  }

  Exit release() const {
    v1::ReleaseTagsRequest request;
    request.set_pattern(name_);
    const auto response = Client(remote_).call<v1::ReleaseTagsResponse>(request);
    if (!response) return fail(response.error());
    return print(remote_, Json::object({{"released", response->released()}}),
                 "released " + count_of(response->released(), "tag"));
  }

  Exit list() const {
    const auto response = Client(remote_).call<v1::ListForcesResponse>(v1::ListForcesRequest());
    if (!response) return fail(response.error());
    Listing listing({"TAG", "FORCED TO", "ACTUAL", "BY", "UNTIL", "COMMENT"});
    for (const auto& one : response->forces())
      listing.add(to_json(one),
                  {one.tag(), describe(value_of(one)), describe(from_message(one.actual())),
                   one.user(), to_the_second(from_message(one.until())), one.comment()});
    return listing.print(remote_);
  }

  const Remote& remote_;
  std::string name_;
  std::string value_;
  std::string comment_;
  std::optional<Duration> length_;
};

}  // namespace

std::unique_ptr<Pinned> add_force_verbs(CommandLine& line) {
  return std::make_unique<ForceVerbs>(line);
}

}  // namespace polygate::cli
