// The verbs with their options. The work is behind commands.h.

#include <cstdio>

#include "command_line.h"
#include "loop.h"
#include "polygate/text.h"

namespace polygate::cli {
namespace {

class Verbs : public Pinned {
 public:
  /// The verb `serve` only fills in `served`.
  Verbs(CommandLine& line, std::optional<ServeOptions>& served)
      : line_(line), remote_(line.remote()), served_(served) {
    add_new();
    add_check();
    add_sim();
    add_test();
    add_serve();
    add_doctor();
    add_tag_verbs();
    add_program_verbs();
    line.require_utf8(name_);
    line.require_utf8(value_);
  }

 private:
  void add_new() {
    auto& verb = line_.add_verb("new", "Make a site, around your programs or a small example",
                                [this] { return new_site(new_, remote_.format); });
    verb.add_option("FOLDER", new_.folder)->required();
    auto* const programs = verb.add_option("PROGRAM", new_.programs, "A file to copy into it");
    verb.add_option("--dialect", new_.dialect, "For files whose extension does not tell")
        ->needs(programs);
    add_repeated(verb, "--option", new_.options, "KEY=VALUE",
                 "The dialect's settings, for each program")
        ->check(check_assignment)
        ->needs(programs);
    line_.add_common_options(verb, false);
  }

  void add_check() {
    auto& verb = line_.add_verb("check", "Compile sites or lone programs",
                                [this] { return check(check_, remote_.format); });
    verb.add_option("PATH", check_.paths, "A site's folder, or a program file")->required();
    verb.add_option("--dialect", check_.dialect, "For files whose extension does not tell");
    verb.add_flag("--disassemble", check_.disassemble, "Print the bytecode");
    line_.add_common_options(verb, false);
  }

  void add_sim() {
    auto& verb = line_.add_verb("sim", "Run a site or a lone program on a virtual clock",
                                [this] { return sim(sim_, remote_.format); });
    verb.add_option("PATH", sim_.path, "A site's folder, or a program file")->required();
    add_parsed(verb, "--for", sim_.length, parse_duration, "DURATION", "How long (1m)");
    add_parsed(verb, "--start", sim_.start, parse_time, "TIME",
               "The clock at the start (2026-01-05T00:00:00Z)");
    add_repeated(verb, "--set", sim_.sets, "TAG=VALUE[@TIME]",
                 "Write a tag, at the start or later");
    add_repeated(verb, "--watch", sim_.patterns, "PATTERN", "Show only these tags");
    verb.add_flag("--final", sim_.final_only, "Show the tags at the end, not their changes");
    verb.add_option("--dialect", sim_.dialect, "For a file whose extension does not tell");
    line_.add_common_options(verb, false);
  }

  void add_test() {
    auto& verb =
        line_.add_verb("test", "Run case files", [this] { return test(test_, remote_.format); });
    verb.add_option("PATH", test_.paths, "A case file, or a folder of them")->required();
    verb.add_option("--filter", test_.filter, "Only cases whose name holds this text");
    verb.add_option("--junit", test_.junit_file, "Also write JUnit XML")->type_name("FILE");
    verb.add_flag("-v,--verbose", test_.verbose, "Also list the cases that pass");
    line_.add_common_options(verb, false);
  }

  void add_serve() {
    auto& verb = line_.add_verb("serve", "Run the gateway", [this] {
      if (serve_.data_folder.empty()) return fail("--data needs a folder", Exit::usage);
      served_ = serve_;
      return Exit::done;
    });
    verb.add_option("SITE", serve_.site, "The site's folder")->required();
    verb.add_option("--data", serve_.data_folder, "For state, history and api.sock")
        ->type_name("DIR")
        ->required();
    verb.group(CommandLine::gateway_group);
  }

  void add_doctor() {
    auto& verb =
        line_.add_verb("doctor", "Check this machine's site, ports, permissions, clock and disk",
                       [this] { return doctor(doctor_, remote_.format); });
    verb.add_option("SITE", doctor_.site, "The site's folder (/etc/polygate)");
    verb.add_option("--data", doctor_.data_folder, "Its data folder (/var/lib/polygate)")
        ->type_name("DIR");
    verb.add_option("--bundle", doctor_.bundle, "Also write a report for support, without secrets")
        ->type_name("FILE");
    line_.add_common_options(*verb.group(CommandLine::gateway_group), false);
  }

  void add_tag_verbs() {
    line_.add_remote_verb("status", "Show the gateway, its plugins and its programs",
                          [this] { return status(remote_); });
    line_.add_remote_verb("tags", "List tags", [this] { return list_tags(remote_, name_); })
        .add_option("PATTERN", name_, "* stands for any text and ? for one character");
    auto& getter = line_.add_remote_verb("get", "Print a tag's value",
                                         [this] { return get(remote_, name_, unit_); });
    getter.add_option("TAG", name_)->required();
    getter.add_option("--unit", unit_, "Convert it to this unit, such as psig or bbl/day");

    auto& setter = line_.add_remote_verb("set", "Write a tag and wait until it is taken",
                                         [this] { return set(remote_, name_, value_); });
    setter.add_option("TAG", name_)->required();
    setter.add_option("VALUE", value_, "Put -- before text that starts with a dash")->required();

    auto& watcher = line_.add_remote_verb("watch", "Print tags as they change",
                                          [this] { return watch(remote_, patterns_, count_); });
    watcher.add_option("PATTERN", patterns_, "* stands for any text and ? for one character")
        ->required();
    watcher.add_option("--count", count_, "End after this many lines")
        ->check(CLI::Range(1, INT32_MAX));
  }

  void add_program_verbs() {
    line_
        .add_remote_verb("describe", "Show a program's registers, fields and states",
                         [this] { return describe_program(remote_, name_); })
        .add_option("PROGRAM", name_)
        ->required();

    for (const auto& [action, help] :
         {std::pair("start", "Run a program from its beginning, unless it is running"),
          std::pair("stop", "Stop a program; its outputs stay, or take their safe values"),
          std::pair("restart", "Run a program from its beginning"),
          std::pair("abort", "Give a program its emergency stop")}) {
      line_
          .add_remote_verb(action, help,
                           [this, action = action] { return control(remote_, action, name_); })
          .add_option("PROGRAM", name_)
          ->required();
    }
    line_
        .add_remote_verb("remove", "Remove a program and its retained values",
                         [this] { return remove(remote_, name_); })
        .add_option("PROGRAM", name_)
        ->required();
  }

  CommandLine& line_;
  const Remote& remote_;
  std::optional<ServeOptions>& served_;
  NewOptions new_;
  DoctorOptions doctor_;
  CheckOptions check_;
  SimOptions sim_;
  TestOptions test_;
  ServeOptions serve_;
  std::string name_;
  std::string value_;
  std::string unit_;
  std::vector<std::string> patterns_;
  std::size_t count_ = 0;
};

Exit run_verb(int count, const char* const* arguments, std::optional<ServeOptions>& served) {
  CommandLine line;
  const Verbs verbs(line, served);
  std::vector<std::unique_ptr<Pinned>> more_verbs;
  for (const auto add :
       {add_change_verbs, add_debug_verbs, add_force_verbs, add_record_verbs, add_sms_verbs,
        add_fleet_verbs, add_rollout_verbs, add_login_verbs, add_user_verbs, add_completion})
    more_verbs.push_back(add(line));
  return line.run(count, arguments);
}

Exit run(int count, const char* const* arguments) {
  try {
    // A gateway runs for months, and so only once the options of all verbs have been freed.
    std::optional<ServeOptions> served;
    Exit status = run_verb(count, arguments, served);
    if (served) status = serve(*served);
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
      return fail("cannot write to standard output");
    return status;
  } catch (...) {
    return fail(describe_current_exception());
  }
}

}  // namespace
}  // namespace polygate::cli

int main(int count, char** arguments) {
  return static_cast<int>(polygate::cli::run(count, arguments));
}
