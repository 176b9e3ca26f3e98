#include "changes.h"
#include "command_line.h"
#include "site_path.h"

namespace polygate::cli {
namespace {

std::string check_assignment(const std::string& text) {
  const auto equals = text.find('=');
  return equals == std::string::npos || equals == 0 ? in_quotes(text) + " needs a name and an ="
                                                    : "";
}

class ChangeVerbs : public Pinned {
 public:
  explicit ChangeVerbs(CommandLine& line) : line_(line), remote_(line.remote()) {
    add_deploy();
    auto& back = add_program_verb("rollback", "Go back to the version before, or to a given one",
                                  [this] { return roll_back(remote_, name_, version_, flags_); });
    back.add_option("VERSION", version_)->check(CLI::PositiveNumber);
    add_flags(back, false);
    add_program_verb("versions", "List a program's stored versions",
                     [this] { return list_versions(remote_, name_); });
    add_program_verb("diff", "Compare versions of a program, or one with a file",
                     [this] { return diff(remote_, name_, sides_); })
        .add_option("SIDE", sides_,
                    "A version or a file. With none, the last change; with one, it and what runs")
        ->expected(0, 2);
    add_flags(line.add_remote_verb("reload", "Run the site's folder as it is now",
                                   [this] { return reload_site(remote_, flags_); }),
              true);
    line.add_remote_verb("pull", "Write the running site to a new folder",
                         [this] { return pull_site(remote_, deploy_.file); })
        .add_option("FOLDER", deploy_.file)
        ->required();
    line.require_utf8(name_);
    line.require_utf8(flags_.comment);
  }

 private:
  static constexpr const char* program_group = "For a program";

  CLI::App& add_program_verb(const std::string& name, const std::string& help,
                             std::function<Exit()> action) {
    auto& verb = line_.add_remote_verb(name, help, std::move(action));
    verb.add_option("PROGRAM", name_)->required();
    return verb;
  }

  void add_flags(CLI::App& verb, bool makes_versions) {
    verb.add_flag("--dry-run", flags_.dry_run, "Only say what would be kept, reset and dropped");
    verb.add_flag("--cold", flags_.cold, "Start afresh what has changed");
    if (!makes_versions) return;
    add_parsed(verb, "--probation", flags_.probation, parse_duration, "DURATION",
               "A fault within this time brings the version before back (1m)");
    verb.add_option("-m,--comment", flags_.comment, "Stored with the version");
  }

  void add_deploy() {
    deploy_verb_ = &line_.add_remote_verb("deploy", "Add or change a program, or the whole site",
                                          [this] { return deploy_either(); });
    auto& verb = *deploy_verb_;
    verb.add_option("FILE", deploy_.file, "A program, or a site's folder")->required();
    add_flags(verb, true);
    verb.option_defaults()->group(program_group);
    verb.add_option("--name", deploy_.name,
                    "The program's name (the file's, without its extension)");
    verb.add_option("--dialect", deploy_.dialect, "For a file whose extension does not tell");
    add_parsed(verb, "--period", deploy_.period, parse_duration, "DURATION", "Time between scans");
    add_repeated(verb, "--bind", deploy_.bindings, "POINT=TAG",
                 "Give a point its tag; POINT= unbinds it")
        ->check(check_assignment);
    add_repeated(verb, "--option", deploy_.options, "KEY=VALUE",
                 "The dialect's settings; they replace all earlier ones")
        ->check(check_assignment);
    add_repeated(verb, "--include", deploy_.includes, "FILE",
                 "Send it too, if it does not lie where the program looks for it");
    verb.add_flag_function(
        "--resume,!--no-resume", [this](std::int64_t count) { deploy_.resume = count > 0; },
        "Whether it goes on where it was after a restart of the gateway");
    verb.add_option("--replaces", deploy_.replaces, "Only if this version is still running")
        ->type_name("VERSION");
  }

  Exit deploy_either() const {
    if (!is_site(deploy_.file)) return deploy(remote_, deploy_, flags_);
    for (const auto* option : deploy_verb_->parse_order()) {
      if (option->get_group() == program_group)
        return fail(option->get_name() + " is for a program, and this is a site", Exit::usage);
    }
    return deploy_site(remote_, deploy_.file, flags_);
  }

  CommandLine& line_;
  const Remote& remote_;
  CLI::App* deploy_verb_ = nullptr;
  DeployOptions deploy_;
  ChangeFlags flags_;
  std::string name_;
  std::uint64_t version_ = 0;
  std::vector<std::string> sides_;
};

}  // namespace

std::unique_ptr<Pinned> add_change_verbs(CommandLine& line) {
  return std::make_unique<ChangeVerbs>(line);
}

}  // namespace polygate::cli
