#include <fmt/core.h>

#include "change_options.h"
#include "polygate/calls.h"
#include "polygate/text.h"
#include "polygate/v1/programs.pb.h"
#include "program_messages.h"
#include "services.h"

namespace polygate {
namespace {

using ListCall = ServerCall<v1::ListProgramsRequest, v1::ListProgramsResponse>;
using DescribeCall = ServerCall<v1::DescribeProgramRequest, v1::DescribeProgramResponse>;
using DeployCall = ServerCall<v1::DeployProgramRequest, v1::DeployProgramResponse>;
using ControlCall = ServerCall<v1::ControlProgramRequest, v1::ControlProgramResponse>;
using RemoveCall = ServerCall<v1::RemoveProgramRequest, v1::RemoveProgramResponse>;

static_assert(v1::ProgramAction_MAX == program_action_names.size());
static_assert(v1::ProgramState_MAX == program_state_names.size());

using RollBackCall = ServerCall<v1::RollBackProgramRequest, v1::RollBackProgramResponse>;
using VersionsCall = ServerCall<v1::ListProgramVersionsRequest, v1::ListProgramVersionsResponse>;
using VersionCall = ServerCall<v1::GetProgramVersionRequest, v1::GetProgramVersionResponse>;

class ProgramService : public Pinned {
 public:
  ProgramService(Kernel& kernel, ProgramSet& programs, Deployer& deployer)
      : kernel_(kernel),
        programs_(programs),
        deployer_(deployer),
        store_(kernel.environment.store) {
    add(&ProgramService::list);
    add(&ProgramService::describe_program);
    add(&ProgramService::deploy);
    methods_.push_back(serve_on(kernel.logic, kernel.bus, *this, &ProgramService::begin_control));
    add(&ProgramService::remove);
    add(&ProgramService::roll_back);
    add(&ProgramService::list_versions);
    add(&ProgramService::get_version);
  }

 private:
  template <class Request, class Response>
  void add(void (ProgramService::*handler)(const ServerCall<Request, Response>&)) {
    methods_.push_back(serve_on(kernel_.control, kernel_.bus, *this, handler));
  }

  void list(const ListCall& call) {
    v1::ListProgramsResponse response;
    const auto& name = call.request().name();
    const auto one = name.empty() ? ProgramSummary() : programs_.summary(name);
    if (!one) return call.finish(failure(one.error()));
    for (const auto& summary : name.empty() ? programs_.summaries() : std::vector{*one}) {
      auto& program = *response.add_programs() = to_message(summary);
      program.set_held(store_.program(summary.name).hold != Hold::none);
    }
    call.reply(std::move(response));
  }

  void describe_program(const DescribeCall& call) {
    const auto& name = call.request().name();
    if (const auto known = programs_.summary(name); !known)
      return call.finish(failure(known.error()));
    v1::DescribeProgramResponse response;
    *response.mutable_description() = polygate::describe(*programs_.find(name));
    call.reply(std::move(response));
  }

  /// 0 for a program that has been removed, whose record still has its last version.
  std::int64_t running_version(const std::string& name) const {
    return programs_.definition(name) ? store_.program(name).version : 0;
  }

  void deploy(const DeployCall& call) {
    const auto& request = call.request().program();
    auto definition =
        from_message(request, programs_.definition(request.name()), kernel_.site.limits);
    if (!definition) return call.finish(failure(definition.error()));
    const auto running = running_version(request.name());
    if (call.request().has_replaces() &&
        call.request().replaces() != static_cast<std::uint64_t>(running))
      return call.finish(
          failure(ErrorCode::aborted, fmt::format("version {} is running by now", running)));
    call.reply(outcome_of(
        request.name(),
        deployer_.deploy(std::move(*definition), options_of(call.request(), call.caller()))));
  }

  void roll_back(const RollBackCall& call) {
    const auto& request = call.request();
    auto outcome =
        outcome_of(request.name(),
                   deployer_.roll_back(request.name(), static_cast<std::int64_t>(request.version()),
                                       {.cold = request.cold(), .dry_run = request.dry_run()}));
    if (!outcome) return call.finish(failure(outcome.error()));
    v1::RollBackProgramResponse response;
    *response.mutable_outcome() = std::move(*outcome);
    call.reply(std::move(response));
  }

  Result<v1::DeployProgramResponse> outcome_of(const std::string& name,
                                               const Result<Deployment>& deployment) const {
    if (!deployment) return failure(deployment.error());
    v1::DeployProgramResponse response;
    response.set_deployed(deployment->is_done);
    for (const auto& diagnostic : deployment->diagnostics)
      *response.add_diagnostics() = to_message(diagnostic);
    if (const auto& plan = deployment->plan) *response.mutable_plan() = to_message(*plan);
    if (const auto summary = programs_.summary(name))
      *response.mutable_program() = to_message(*summary);
    return response;
  }

  void list_versions(const VersionsCall& call) {
    const auto& name = call.request().name();
    v1::ListProgramVersionsResponse response;
    for (const auto& [number, about] : store_.versions(name))
      response.add_versions()->ParseFromString(about);
    if (programs_.definition(name)) {
      response.set_running(store_.program(name).version);
    } else if (response.versions().empty()) {
      return call.finish(failure(ErrorCode::not_found, "there is no program " + in_quotes(name)));
    }
    call.reply(std::move(response));
  }

  void get_version(const VersionCall& call) {
    const auto& name = call.request().name();
    const auto program = programs_.find(name);
    const auto asked = static_cast<std::int64_t>(call.request().version());
    const auto stored = store_.version(name, asked == 0 ? running_version(name) : asked);
    if (!stored)
      return call.finish(
          failure(ErrorCode::not_found, "there is no such version of " + in_quotes(name)));
    // What the author of a program that does not run has allowed is not known.
    const auto role =
        program ? program->code->description.view_source.value_or(Role::admin) : Role::engineer;
    if (auto allowed = require_role(call.caller(), role, "reading this program"); !allowed)
      return call.finish(allowed);
    v1::GetProgramVersionResponse response;
    if (!response.mutable_version()->ParseFromString(stored->about) ||
        !response.mutable_definition()->ParseFromString(stored->definition))
      return call.finish(failure(ErrorCode::data_loss, "its record is damaged"));
    call.reply(std::move(response));
  }

  void begin_control(const ControlCall& call) {
    const auto& request = call.request();
    if (request.action() == v1::PROGRAM_ACTION_UNSPECIFIED ||
        !ProgramAction_IsValid(request.action())) {
      return call.finish(invalid("the action must be " + list_of(program_action_names)));
    }
    const auto action = static_cast<ProgramAction>(request.action() - 1);
    if (const auto* const slot = programs_.find_slot(request.name())) {
      const auto role = slot->loaded()->code->description.control.value_or(Role::admin);
      if (auto allowed = require_role(call.caller(), role, "controlling this program"); !allowed)
        return call.finish(allowed);
    }
    programs_.halt_at_once(request.name(), action);
    kernel_.control.post([this, call, action] { finish_control(call, action); });
  }

  void finish_control(const ControlCall& call, ProgramAction action) {
    const auto& request = call.request();
    const auto done = programs_.command(request.name(), action);
    if (!done) return call.finish(done);
    v1::ControlProgramResponse response;
    *response.mutable_program() = to_message(programs_.summary(request.name()).value());
    call.reply(std::move(response));
  }

  void remove(const RemoveCall& call) {
    if (const auto removed = programs_.remove(call.request().name()); !removed)
      return call.finish(removed);
    // Its retained values must not come back with a later program of the same name.
    kernel_.logic.post([this, call] {
      kernel_.retainer.sync([call](const Status& synced) {
        synced ? call.reply(v1::RemoveProgramResponse()) : call.finish(synced);
      });
    });
  }

  Kernel& kernel_;
  ProgramSet& programs_;
  Deployer& deployer_;
  StateStore& store_;
  std::vector<Registration> methods_;
};

}  // namespace

std::unique_ptr<Pinned> serve_programs(Kernel& kernel, ProgramSet& programs, Deployer& deployer) {
  return std::make_unique<ProgramService>(kernel, programs, deployer);
}

}  // namespace polygate
