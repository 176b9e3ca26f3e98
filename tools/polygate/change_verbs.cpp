#include "change_options.h"
#include "site_path.h"

namespace polygate::cli {
namespace {

constexpr const char* program_group = "For a program";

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
    add_program_options(verb, deploy_);
    verb.add_option("--replaces", deploy_.replaces, "Only if this version is still running")
        ->type_name("VERSION");
  }

  Exit deploy_either() const {
    if (!is_site(deploy_.file)) return deploy(remote_, deploy_, flags_);
    if (const auto fits = check_for_a_site(*deploy_verb_); !fits)
      return fail(fits.error().message, Exit::usage);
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

void add_program_options(CLI::App& verb, DeployOptions& options) {
  verb.option_defaults()->group(program_group);
  verb.add_option("--name", options.name, "The program's name (the file's, without its extension)");
  verb.add_option("--dialect", options.dialect, "For a file whose extension does not tell");
  add_parsed(verb, "--period", options.period, parse_duration, "DURATION", "Time between scans");
  add_repeated(verb, "--bind", options.bindings, "POINT=TAG",
               "Give a point its tag; POINT= unbinds it")
      ->check(check_assignment);
  add_repeated(verb, "--option", options.options, "KEY=VALUE",
               "The dialect's settings; they replace all earlier ones")
      ->check(check_assignment);
  add_repeated(verb, "--include", options.includes, "FILE",
               "Send it too, if it does not lie where the program looks for it");
  verb.add_flag_function(
      "--resume,!--no-resume", [&options](std::int64_t count) { options.resume = count > 0; },
      "Whether it goes on where it was after a restart of the gateway");
}

Status check_for_a_site(const CLI::App& verb) {
  for (const auto* option : verb.parse_order()) {
    if (option->get_group() == program_group)
      return invalid(option->get_name() + " is for a program, and this is a site");
  }
  return {};
}

std::unique_ptr<Pinned> add_change_verbs(CommandLine& line) {
  return std::make_unique<ChangeVerbs>(line);
}

}  // namespace polygate::cli
