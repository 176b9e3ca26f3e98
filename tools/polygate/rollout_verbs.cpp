#include <fmt/core.h>

#include "change_options.h"
#include "client.h"
#include "fleet.h"
#include "listing.h"
#include "polygate/v1/rollouts.pb.h"
#include "site_path.h"

namespace polygate::cli {
namespace {

// ROLLOUT_STATE_RUNNING reads "running".
std::string last_word_of(const std::string& constant) {
  return constant.empty() ? "unknown" : lower_case(constant.substr(constant.rfind('_') + 1));
}

std::string state_of(const v1::Rollout& rollout) {
  return last_word_of(v1::RolloutState_Name(rollout.state()));
}

std::vector<Json::Member> members_of(const v1::Rollout& rollout) {
  return {{"id", rollout.id()},           {"started", from_message(rollout.started())},
          {"author", rollout.author()},   {"program", rollout.program()},
          {"comment", rollout.comment()}, {"state", state_of(rollout)},
          {"reason", rollout.reason()},   {"gateways", rollout.gateways()},
          {"done", rollout.done()},       {"failed", rollout.failed()}};
}

std::string progress_of(const v1::Rollout& rollout) {
  return fmt::format("{} of {} done{}", rollout.done(), rollout.gateways(),
                     rollout.failed() > 0 ? fmt::format(", {} failed", rollout.failed()) : "");
}

std::string summary_of(const v1::Rollout& rollout) {
  return fmt::format("rollout {} is {}, with {}{}{}", rollout.id(), state_of(rollout),
                     progress_of(rollout), rollout.reason().empty() ? "" : ": ", rollout.reason());
}

class RolloutVerbs : public Pinned {
 public:
  explicit RolloutVerbs(CommandLine& line)
      : line_(line),
        remote_(line.remote()),
        family_(line.add_family("rollout", "At the centre: deploy to many gateways, a few first")) {
    add_start();
    line.add_remote_verb(family_, "list", "List the last 100 rollouts", [this] { return list(); });
    add_for_one("show", "Show how far each gateway has come", [this] { return show(); });
    add_for_one("stop", "Deploy to no further gateway",
                [this] { return steer<v1::StopRolloutRequest, v1::StopRolloutResponse>(); });
    add_for_one("resume", "Go on with the gateways that wait",
                [this] { return steer<v1::ResumeRolloutRequest, v1::ResumeRolloutResponse>(); });
    line.require_utf8(flags_.comment);
  }

 private:
  void add_for_one(const std::string& name, const std::string& help, std::function<Exit()> action) {
    line_.add_remote_verb(family_, name, help, std::move(action))
        .add_option("ROLLOUT", id_, "Its number")
        ->required()
        ->check(CLI::PositiveNumber);
  }

  void add_start() {
    start_ = &line_.add_remote_verb(family_, "start", "Roll a program or a whole site out",
                                    [this] { return start(); });
    auto& verb = *start_;
    verb.add_option("FILE", deploy_.file, "A program, or a site's folder")->required();
    selection_.add_options(verb);
    verb.add_option("--first", first_, "So many must have passed before any other gets it (1)")
        ->check(CLI::Range(1, 100'000));
    verb.add_option("--at-once", at_once_, "From then on, so many at a time (10)")
        ->check(CLI::Range(1, 100'000));
    add_parsed(verb, "--probation", flags_.probation, parse_duration, "DURATION",
               "A fault within this time stops the rollout (1m)");
    verb.add_flag("--cold", flags_.cold, "Start afresh what has changed");
    verb.add_option("-m,--comment", flags_.comment, "Stored with the version");
    add_program_options(verb, deploy_);
  }

  template <class Response, class Request>
  Exit report(const Request& request) const {
    const auto response = Client(remote_).call<Response>(request);
    if (!response) return fail(response.error());
    const auto& rollout = response->rollout();
    return print(remote_, Json::object(members_of(rollout)), summary_of(rollout));
  }

  Exit start() const {
    if (selection_.names.empty() && selection_.labels.empty())
      return fail("choose the gateways with --label or --on; --on '*' is all", Exit::usage);
    const bool has_site = is_site(deploy_.file);
    if (const auto fits = has_site ? check_for_a_site(*start_) : Status(); !fits)
      return fail(fits.error().message, Exit::usage);
    v1::StartRolloutRequest request;
    request.set_first(first_);
    request.set_at_once(at_once_);
    auto filled = has_site ? fill_request(*request.mutable_site(), deploy_.file, flags_)
                           : fill_request(*request.mutable_program(), deploy_, flags_);
    if (filled) filled = selection_.fill(*request.mutable_selection());
    return filled ? report<v1::StartRolloutResponse>(request) : fail(filled.error());
  }

  template <class Request, class Response>
  Exit steer() const {
    Request request;
    request.set_id(id_);
    return report<Response>(request);
  }

  Exit list() const {
    const auto response = Client(remote_).call<v1::ListRolloutsResponse>(v1::ListRolloutsRequest());
    if (!response) return fail(response.error());
    Listing listing({"ROLLOUT", "STARTED", "BY", "OF", "STATE", "PROGRESS", "COMMENT"});
    for (const auto& rollout : response->rollouts())
      listing.add(Json::object(members_of(rollout)),
                  {std::to_string(rollout.id()), to_the_second(from_message(rollout.started())),
                   rollout.author(), rollout.program().empty() ? "the site" : rollout.program(),
                   state_of(rollout), progress_of(rollout), rollout.comment()});
    return listing.print(remote_);
  }

  Exit show() const {
    const Client client(remote_);
    v1::GetRolloutRequest request;
    request.set_id(id_);
    v1::Rollout rollout;
    std::vector<Json> items;
    std::vector<std::vector<std::string>> rows = {{"GATEWAY", "STATE", "SINCE", "DETAIL"}};
    do {
      const auto page = client.call<v1::GetRolloutResponse>(request);
      if (!page) return fail(page.error());
      rollout = page->rollout();
      for (const auto& target : page->targets()) {
        const auto state = last_word_of(v1::TargetState_Name(target.state()));
        const auto since = from_message(target.since());
        items.push_back(Json::object({{"gateway", target.gateway()},
                                      {"state", state},
                                      {"since", since},
                                      {"detail", target.detail()}}));
        rows.push_back({target.gateway(), state, to_the_second(since), target.detail()});
      }
      request.set_page_token(page->next_page_token());
    } while (!request.page_token().empty());

    auto members = members_of(rollout);
    members.emplace_back("targets", Json::array(items));
    print(remote_, Json::object(members), summary_of(rollout));
    if (remote_.format == Format::text) print_table(rows);
    return Exit::done;
  }

  CommandLine& line_;
  const Remote& remote_;
  CLI::App& family_;
  CLI::App* start_ = nullptr;
  Selection selection_;
  DeployOptions deploy_;
  ChangeFlags flags_;
  std::uint32_t first_ = 0;
  std::uint32_t at_once_ = 0;
  std::uint64_t id_ = 0;
};

}  // namespace

std::unique_ptr<Pinned> add_rollout_verbs(CommandLine& line) {
  return std::make_unique<RolloutVerbs>(line);
}

}  // namespace polygate::cli
