#pragma once

#include "commands.h"
#include "polygate/messages.h"

// Deploying, rolling back and comparing programs and sites.

namespace polygate::v1 {
class DeployProgramRequest;
class DeploySiteRequest;
}  // namespace polygate::v1

namespace polygate::cli {

struct ChangeFlags {
  bool cold = false;
  bool dry_run = false;
  std::optional<Duration> probation;
  std::string comment;
};

struct DeployOptions {
  std::string file;
  std::string name;
  std::string dialect;
  std::optional<Duration> period;
  /// POINT=TAG and KEY=VALUE.
  std::vector<std::string> bindings;
  std::vector<std::string> options;
  std::vector<std::string> includes;
  std::optional<bool> resume;
  std::optional<std::uint64_t> replaces;
};

/// A point that is bound twice is ALREADY_EXISTS.
Status fill_request(v1::DeployProgramRequest& request, const DeployOptions& options,
                    const ChangeFlags& flags);
Status fill_request(v1::DeploySiteRequest& request, const std::filesystem::path& site,
                    const ChangeFlags& flags);

Exit deploy(const Remote& remote, const DeployOptions& options, const ChangeFlags& flags);
/// To the one before if `version` is 0.
Exit roll_back(const Remote& remote, const std::string& program, std::uint64_t version,
               const ChangeFlags& flags);
Exit list_versions(const Remote& remote, const std::string& program);
/// Each of at most two `sides` is a version's number or a file.
Exit diff(const Remote& remote, const std::string& program, const std::vector<std::string>& sides);

Exit deploy_site(const Remote& remote, const std::filesystem::path& site, const ChangeFlags& flags);
Exit reload_site(const Remote& remote, const ChangeFlags& flags);
Exit pull_site(const Remote& remote, const std::filesystem::path& folder);

template <class Message>
void set_flags(Message& message, const ChangeFlags& flags) {
  message.set_cold(flags.cold);
  message.set_dry_run(flags.dry_run);
  message.set_comment(flags.comment);
  if (flags.probation) *message.mutable_probation() = to_message(*flags.probation);
}

/// The gateway has the say on size; this only keeps a wrong file from being read whole.
inline constexpr std::size_t largest_upload = std::size_t{64} << 20U;

}  // namespace polygate::cli
