#include <fmt/core.h>

#include <set>

#include "changes.h"
#include "client.h"
#include "includes.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "program_view.h"
#include "site_file_editor.h"

namespace polygate::cli {
namespace {

Result<std::string> read_upload(const std::string& file) {
  auto bytes = read_file(file, largest_upload);
  if (!bytes) return invalid(file + ": " + bytes.error().message);
  return bytes;
}

Status define(v1::ProgramDefinition& program, const DeployOptions& options) {
  namespace fs = std::filesystem;
  auto source = read_upload(options.file);
  if (!source) return failure(source.error());
  program.set_name(options.name.empty() ? fs::path(options.file).stem().string() : options.name);
  program.set_dialect(options.dialect);
  program.set_file_name(options.file);
  program.set_source(std::move(*source));
  if (options.period) *program.mutable_period() = to_message(*options.period);
  if (options.resume) program.set_resume(*options.resume);
  for (const auto& binding : options.bindings) {
    const auto equals = binding.find('=');
    (*program.mutable_bind())[binding.substr(0, equals)] = binding.substr(equals + 1);
  }
  for (const auto& option : options.options) *program.mutable_options() += as_toml(option) + "\n";

  const auto found =
      find_includes(options.file, options.dialect, program.name(), program.options());
  program.mutable_includes()->insert(found.begin(), found.end());
  for (const auto& file : options.includes) {
    auto bytes = read_upload(file);
    if (!bytes) return failure(bytes.error());
    (*program.mutable_includes())[include_key(fs::path(file).filename().string())] =
        std::move(*bytes);
  }
  return {};
}

Exit report(const Remote& remote, const v1::DeployProgramResponse& outcome, bool is_dry) {
  const auto diagnostics = diagnostics_of(outcome.diagnostics());
  const bool is_possible = outcome.has_plan() && outcome.plan().obstacles().empty();
  const Exit status = (is_dry ? is_possible : outcome.deployed()) ? Exit::done : Exit::failed;
  if (remote.format == Format::json) {
    std::vector<Json::Member> members = {{"deployed", outcome.deployed()},
                                         {"diagnostics", cli::to_json(diagnostics)}};
    if (outcome.has_program()) members.emplace_back("program", to_json(outcome.program()));
    if (outcome.has_plan()) members.emplace_back("plan", to_json(outcome.plan()));
    print_line(Json::object(members));
    return status;
  }
  print_diagnostics(diagnostics);
  if (is_dry && outcome.has_plan()) {
    print_plan(outcome.plan());
    return status;
  }
  if (!outcome.deployed()) return fail("not deployed; nothing has changed");
  const auto& program = outcome.program();
  print_line(printable(fmt::format("{} is {}", program.name(), state_of(program))));
  if (program.version() > 1 || outcome.plan().afresh().empty()) remark_on(outcome.plan());
  if (program.on_probation())
    remark(fmt::format("version {} is on probation: a fault rolls it back", program.version()));
  return status;
}

}  // namespace

Status fill_request(v1::DeployProgramRequest& request, const DeployOptions& options,
                    const ChangeFlags& flags) {
  std::set<std::string> bound;
  for (const auto& binding : options.bindings) {
    const auto point = binding.substr(0, binding.find('='));
    if (!bound.insert(point).second)
      return failure(ErrorCode::already_exists, in_quotes(point) + " is bound twice");
  }
  set_flags(request, flags);
  if (options.replaces) request.set_replaces(*options.replaces);
  return define(*request.mutable_program(), options);
}

Exit deploy(const Remote& remote, const DeployOptions& options, const ChangeFlags& flags) {
  v1::DeployProgramRequest request;
  if (const auto filled = fill_request(request, options, flags); !filled)
    return fail(filled.error().message,
                filled.error().code == ErrorCode::already_exists ? Exit::usage : Exit::failed);
  const auto response = Client(remote).call<v1::DeployProgramResponse>(request);
  return response ? report(remote, *response, flags.dry_run) : fail(response.error());
}

Exit roll_back(const Remote& remote, const std::string& program, std::uint64_t version,
               const ChangeFlags& flags) {
  v1::RollBackProgramRequest request;
  request.set_name(program);
  request.set_version(version);
  request.set_cold(flags.cold);
  request.set_dry_run(flags.dry_run);
  const auto response = Client(remote).call<v1::RollBackProgramResponse>(request);
  if (!response) return fail(response.error());
  const Exit status = report(remote, response->outcome(), flags.dry_run);
  if (remote.format == Format::text && response->outcome().deployed())
    remark(fmt::format("version {} is back", response->outcome().program().version()));
  return status;
}

}  // namespace polygate::cli
