#include "fleet.h"
#include "record_options.h"

namespace polygate::cli {
namespace {

class FleetVerbs : public Pinned {
 public:
  explicit FleetVerbs(CommandLine& line)
      : line_(line),
        remote_(line.remote()),
        family_(line.add_family("fleet", "At the centre: its gateways, and what they have sent")) {
    line.add_remote_verb("enrol", "Join the centre that [uplink] names",
                         [this] { return enrol(remote_, text_); })
        .add_option("TOKEN", text_, "From `fleet invite`")
        ->required();
    add_roster_verbs();
    add_alarm_verbs();
    add_record_verbs();
    for (const auto* text : {&invitation_.name, &text_, &order_.id, &order_.comment, &logs_.source})
      line.require_utf8(*text);
  }

 private:
  /// One that is about one gateway.
  CLI::App& add_for_one(const std::string& name, const std::string& help,
                        std::function<Exit()> action) {
    auto& verb = line_.add_remote_verb(family_, name, help, std::move(action));
    verb.add_option("GATEWAY", invitation_.name)->required();
    return verb;
  }

  CLI::App& add_for_many(const std::string& name, const std::string& help,
                         std::function<Exit()> action) {
    auto& verb = line_.add_remote_verb(family_, name, help, std::move(action));
    selection_.add_options(verb);
    return verb;
  }

  void add_roster_verbs() {
    add_for_many("list", "List the gateways, with their health and backlog", [this] {
      return list_gateways(remote_, selection_, all_);
    }).add_flag("--all", all_, "Also those that are revoked");

    auto& invite = add_for_one("invite", "Print a token with which a gateway can enrol, once",
                               [this] { return invite_gateway(remote_, invitation_); });
    add_repeated(invite, "--label", invitation_.labels, "KEY=VALUE", "Give it this label")
        ->check(check_assignment);
    add_parsed(invite, "--for", invitation_.validity, parse_duration, "DURATION",
               "How long the token is valid (7d)");
    invite.add_flag("--replace", invitation_.replace,
                    "It takes the place of the gateway that has this name");

    add_for_one("revoke", "Shut a gateway out; its records stay", [this] {
      return revoke_gateway(remote_, invitation_.name, all_);
    }).add_flag("--unknown", all_, "Even if the centre has forgotten it, by a restore");
    add_for_one("label", "Change a gateway's labels, and print them",
                [this] { return label_gateway(remote_, invitation_.name, invitation_.labels); })
        .add_option("LABEL", invitation_.labels, "KEY=VALUE; KEY= removes one")
        ->check(check_assignment);
  }

  void add_alarm_verbs() {
    add_for_many("alarms", "List the alarms of all gateways", [this] {
      return list_fleet_alarms(remote_, selection_, all_);
    }).add_flag("--hidden", all_, "Those that are shelved, suppressed or out of service");
    auto& ack = add_for_one("ack", "Acknowledge an alarm on its gateway",
                            [this] { return acknowledge_on(remote_, invitation_.name, order_); });
    ack.add_option("ALARM", order_.id, "Its id, or a pattern")->required();
    ack.add_option("-m,--comment", order_.comment, "For the journal");
  }

  void add_record_verbs() {
    auto& logs = add_for_many("logs", "Search the events of all gateways; by default the last 100",
                              [this] { return search_logs(remote_, selection_, text_, logs_); });
    logs.add_option("TEXT", text_, "Only those with this in their text");
    add_kind_option(logs, logs_);
    add_event_options(logs, logs_);

    add_for_many("tags", "List the tags of which samples have arrived", [this] {
      return list_fleet_tags(remote_, selection_, text_);
    }).add_option("TEXT", text_, "Only those with this in their name");

    auto& history = add_for_many("history", "Print a tag's samples from each gateway that has it",
                                 as_table(remote_, csv_, history_, [this] {
                                   return print_fleet_history(remote_, selection_, text_, history_);
                                 }));
    history.add_option("TAG", text_)->required();
    add_table_options(history, csv_, history_);
    add_history_options(history, history_);
  }

  CommandLine& line_;
  Remote& remote_;
  CLI::App& family_;
  Selection selection_;
  Invitation invitation_;
  AlarmOrder order_;
  LogsOptions logs_;
  HistoryOptions history_;
  std::string text_;
  bool all_ = false;
  bool csv_ = false;
};

}  // namespace

void Selection::add_options(CLI::App& verb) {
  add_repeated(verb, "--on", names, "NAME",
               "Only this gateway, or those that match; may be repeated");
  add_repeated(verb, "--label", labels, "KEY=VALUE",
               "Only gateways with this label, and each further one")
      ->check(check_assignment);
}

std::unique_ptr<Pinned> add_fleet_verbs(CommandLine& line) {
  return std::make_unique<FleetVerbs>(line);
}

}  // namespace polygate::cli
