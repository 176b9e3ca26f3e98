#include "command_line.h"

#include <cstdio>

#include "polygate/text.h"
#include "profile.h"
#include "services.h"

namespace polygate::cli {

bool is_plain_word(const std::string& text) {
  return std::all_of(text.begin(), text.end(), [](char one) { return one > ' ' && one <= '~'; });
}

std::string check_assignment(const std::string& text) {
  const auto equals = text.find('=');
  return equals == std::string::npos || equals == 0 ? in_quotes(text) + " needs a name and an ="
                                                    : "";
}

CommandLine::CommandLine() {
  app_.set_version_flag("--version", "polygate " + std::string(product_version()));
  app_.require_subcommand(0, 1);
  add_common_options(app_, true);
}

Exit CommandLine::run(int count, const char* const* arguments) {
  try {
    app_.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return static_cast<Exit>(app_.exit(error));
    return fail(std::string(error.what()) + "; see --help", Exit::usage);
  }
  const auto* verb = &app_;
  while (!verb->get_subcommands().empty()) verb = verb->get_subcommands().front();
  if (!actions_.contains(verb)) {
    std::fputs(app_.help().c_str(), stderr);
    return Exit::usage;
  }
  for (const auto* option : app_.parse_order()) {
    if (verb->get_option_no_throw(option->get_name()) != nullptr) continue;
    return fail(verb->get_name() + " does not take " + option->get_name(), Exit::usage);
  }
  return actions_.at(verb)();
}

void CommandLine::add_common_options(CLI::App& verb, bool remote) {
  verb.add_flag_callback(
      "--json", [this] { remote_.format = Format::json; }, "Print JSON");
  if (!remote) return;
  verb.add_option("--gateway", remote_.address,
                  "unix:PATH, HOST:PORT or a profile; or set POLYGATE_GATEWAY")
      ->type_name("ADDRESS");
  verb.add_option("--via", remote_.via, "That is the centre; go on to this gateway of its fleet")
      ->type_name("NAME")
      ->check([](const std::string& name) {
        return name.empty() || !is_plain_word(name) ? in_quotes(name) + " is no gateway's name"
                                                    : "";
      });
  verb.add_option("--ca", remote_.ca, "Who signed the gateway's certificate; or POLYGATE_CA")
      ->type_name("FILE");
  verb.add_option("--cert", remote_.certificate, "Your certificate; or POLYGATE_CERT")
      ->type_name("FILE");
  verb.add_option("--key", remote_.key, "Its private key; or POLYGATE_KEY")->type_name("FILE");
  add_parsed(verb, "--timeout", remote_.timeout, parse_duration, "DURATION",
             "How long to wait for an answer (30s)");
}

CLI::App& CommandLine::add_verb(const std::string& name, const std::string& help,
                                std::function<Exit()> action) {
  auto* const verb = app_.add_subcommand(name, help)->group("At your desk");
  actions_[verb] = std::move(action);
  return *verb;
}

CLI::App& CommandLine::add_remote_verb(const std::string& name, const std::string& help,
                                       std::function<Exit()> action) {
  return *add_remote_verb(app_, name, help, std::move(action)).group(gateway_group);
}

CLI::App& CommandLine::add_family(const std::string& name, const std::string& help) {
  return *app_.add_subcommand(name, help)->group(gateway_group)->require_subcommand(0, 1);
}

CLI::App& CommandLine::add_remote_verb(CLI::App& family, const std::string& name,
                                       const std::string& help, std::function<Exit()> action) {
  auto& verb = *family.add_subcommand(name, help);
  actions_[&verb] = [this, action = std::move(action)] {
    const auto usable = complete_remote();
    return usable ? action() : fail(usable.error().message, Exit::usage);
  };
  add_common_options(verb, true);
  return verb;
}

Status CommandLine::complete_remote() {
  for (const auto& [variable, value] :
       {std::pair("POLYGATE_GATEWAY", &remote_.address), std::pair("POLYGATE_CA", &remote_.ca),
        std::pair("POLYGATE_CERT", &remote_.certificate), std::pair("POLYGATE_KEY", &remote_.key),
        std::pair("POLYGATE_TOKEN", &remote_.token)}) {
    const char* const set = std::getenv(variable);
    if (value->empty() && set != nullptr) *value = set;
  }
  const auto applied = apply_profile(remote_);
  if (!applied && applied.error().code != ErrorCode::not_found) return failure(applied.error());
  if (remote_.address.find(':') == std::string::npos || remote_.address.ends_with(':')) {
    return invalid(
        "say which gateway, as unix:PATH or HOST:PORT or a profile, with --gateway or "
        "POLYGATE_GATEWAY" +
        (applied ? "" : "; " + applied.error().message));
  }
  if (!is_plain_word(remote_.token)) return invalid("the token has characters that no token has");
  for (const auto* text : texts_) {
    if (!is_utf8(*text)) return invalid("names and values must be valid UTF-8");
  }
  if (remote_.certificate.empty() != remote_.key.empty())
    return invalid("--cert and --key go together");
  return {};
}

}  // namespace polygate::cli
