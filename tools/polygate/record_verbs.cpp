#include "record_options.h"

namespace polygate::cli {
namespace {

class RecordVerbs : public Pinned {
 public:
  explicit RecordVerbs(CommandLine& line) : line_(line), remote_(line.remote()) {
    add_history();
    add_logs();
    add_backup_verbs();
    add_alarm_list();
    add_alarm_orders();
    add_trend_verbs();
    for (const auto* text : {&name_, &order_.id, &order_.comment, &logs_.source})
      line.require_utf8(*text);
  }

 private:
  /// A verb that prints rows of values.
  CLI::App& add_table_verb(const std::string& name, const std::string& help,
                           std::function<Exit()> action) {
    auto& verb =
        line_.add_remote_verb(name, help, as_table(remote_, csv_, history_, std::move(action)));
    add_table_options(verb, csv_, history_);
    return verb;
  }

  void add_history() {
    auto& verb = add_table_verb("history", "Print a tag's samples, by default of the last hour",
                                [this] { return history(remote_, name_, history_); });
    verb.add_option("TAG", name_)->required();
    add_history_options(verb, history_);
  }

  void add_event_options(CLI::App& verb) {
    cli::add_event_options(verb, logs_);
    verb.add_flag("-f,--follow", logs_.follow, "Go on printing new events")->excludes("--to");
  }

  void add_logs() {
    auto& verb = line_.add_remote_verb("logs", "Print events, by default the last 100",
                                       [this] { return logs(remote_, logs_); });
    add_kind_option(verb, logs_);
    add_event_options(verb);
  }

  void add_backup_verbs() {
    auto& verb = line_.add_remote_verb("backup", "Copy the history into a file",
                                       [this] { return back_up(remote_, file_, overwrite_); });
    verb.add_option("FILE", file_)->required();
    verb.add_flag("--overwrite", overwrite_, "Replace the file if it exists");
    auto& back = line_.add_remote_verb("restore", "Replace the history with a backup",
                                       [this] { return restore(remote_, file_, salvage_); });
    back.add_option("FILE", file_)->required();
    back.add_flag("--salvage", salvage_, "Leave gaps where samples are damaged");
  }

  void add_alarm_list() {
    auto& verb = line_.add_remote_verb("alarms", "List the alarms that are not normal", [this] {
      logs_.kinds = {"alarm", "transition"};
      return journal_ ? logs(remote_, logs_) : list_alarms(remote_, name_, with_normal_);
    });
    verb.add_option("PATTERN", name_, "Only those whose id matches");
    verb.add_flag("--all", with_normal_, "Also the rules that are normal");
    verb.add_flag("--journal", journal_, "Print what has happened to alarms, like logs")
        ->excludes("--all", "PATTERN");
    add_event_options(verb);
    for (const auto* option : {"--from", "--to", "--source", "--lines", "--follow"})
      verb.get_option(option)->needs("--journal");
  }

  CLI::App& add_alarm_order(const std::string& name, AlarmAction action, const std::string& help) {
    auto& verb = line_.add_remote_verb(name, help, [this, action] {
      order_.action = action;
      return order_alarm(remote_, order_);
    });
    verb.add_option("ALARM", order_.id, "Its id, as `alarms` shows it")->required();
    verb.add_option("-m,--comment", order_.comment, "For the journal");
    return verb;
  }

  void add_alarm_orders() {
    using enum AlarmAction;
    add_alarm_order("ack", acknowledge, "Acknowledge an alarm, or all that match a pattern");
    add_parsed(add_alarm_order("shelve", shelve, "Silence an alarm for a time"), "--for",
               order_.length, parse_duration, "DURATION", "How long")
        ->required();
    add_alarm_order("unshelve", unshelve, "End an alarm's shelving early");
    add_alarm_order("out-of-service", remove_from_service, "Silence an alarm until further notice");
    add_alarm_order("in-service", return_to_service, "Return an alarm to service");
  }

  void add_trend_verbs() {
    line_.add_remote_verb("trends", "List the trends", [this] { return list_trends(remote_); });
    auto& verb = add_table_verb("trend", "Print a trend's rows, or start or stop it", [this] {
      return starts_ || stops_ ? switch_trend(remote_, name_, starts_)
                               : print_trend(remote_, name_, history_.timezone);
    });
    verb.add_option("NAME", name_)->required();
    verb.add_flag("--start", starts_, "Take rows from now on")->excludes("--csv", "--timezone");
    verb.add_flag("--stop", stops_, "Take no more rows")
        ->excludes("--csv", "--timezone", "--start");
  }

  CommandLine& line_;
  Remote& remote_;
  HistoryOptions history_;
  LogsOptions logs_;
  AlarmOrder order_;
  std::string name_;
  std::string file_;
  bool csv_ = false;
  bool overwrite_ = false;
  bool salvage_ = false;
  bool with_normal_ = false;
  bool journal_ = false;
  bool starts_ = false;
  bool stops_ = false;
};

}  // namespace

std::unique_ptr<Pinned> add_record_verbs(CommandLine& line) {
  return std::make_unique<RecordVerbs>(line);
}

}  // namespace polygate::cli
