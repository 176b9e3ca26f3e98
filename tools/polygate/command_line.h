#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <map>

#include "commands.h"

namespace polygate::cli {

/// What all verbs share: the common options, and the way from a verb to its work.
class CommandLine : public Pinned {
 public:
  static constexpr const char* gateway_group = "On a running gateway";

  CommandLine();

  CLI::App& add_verb(const std::string& name, const std::string& help,
                     std::function<Exit()> action);
  /// `action` runs only if remote() names a gateway.
  CLI::App& add_remote_verb(const std::string& name, const std::string& help,
                            std::function<Exit()> action);
  /// A verb that only leads to further ones, as `sms` does to `sms send`.
  CLI::App& add_family(const std::string& name, const std::string& help);
  CLI::App& add_remote_verb(CLI::App& family, const std::string& name, const std::string& help,
                            std::function<Exit()> action);
  /// They may stand before the verb or after it.
  void add_common_options(CLI::App& verb, bool remote);
  /// For an option's text that goes into a request.
  void require_utf8(const std::string& text) { texts_.push_back(&text); }

  const CLI::App& root() const { return app_; }
  Remote& remote() { return remote_; }
  /// From the environment and a profile.
  Status complete_remote();
  Exit run(int count, const char* const* arguments);

 private:
  CLI::App app_{"Polygate runs vendors' controller programs unchanged, on one gateway.",
                "polygate"};
  std::map<const CLI::App*, std::function<Exit()>> actions_;
  std::vector<const std::string*> texts_;
  Remote remote_;
};

template <class Target, class Parser>
CLI::Option* add_parsed(CLI::App& verb, const std::string& name, Target& target, Parser parse,
                        const std::string& type, const std::string& help) {
  const auto store = [&target, name, parse](const std::string& text) {
    const auto value = parse(text);
    if (!value) throw CLI::ValidationError(name, value.error().message);
    target = *value;
  };
  return verb.add_option_function<std::string>(name, store, help)->type_name(type);
}

// Repeatable, with one value each time, so that it does not swallow the arguments after it.
inline CLI::Option* add_repeated(CLI::App& verb, const std::string& name,
                                 std::vector<std::string>& values, const std::string& type,
                                 const std::string& help) {
  return verb.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
}

/// Whether gRPC's metadata can take it.
bool is_plain_word(const std::string& text);
/// A check for an option of the form NAME=VALUE.
std::string check_assignment(const std::string& text);

// Each adds a group of verbs, and its result holds their options.
std::unique_ptr<Pinned> add_change_verbs(CommandLine& line);
std::unique_ptr<Pinned> add_debug_verbs(CommandLine& line);
std::unique_ptr<Pinned> add_force_verbs(CommandLine& line);
std::unique_ptr<Pinned> add_login_verbs(CommandLine& line);
std::unique_ptr<Pinned> add_user_verbs(CommandLine& line);
std::unique_ptr<Pinned> add_completion(CommandLine& line);
/// History, events, alarms and trends.
std::unique_ptr<Pinned> add_record_verbs(CommandLine& line);
std::unique_ptr<Pinned> add_sms_verbs(CommandLine& line);
std::unique_ptr<Pinned> add_fleet_verbs(CommandLine& line);
std::unique_ptr<Pinned> add_rollout_verbs(CommandLine& line);

}  // namespace polygate::cli
