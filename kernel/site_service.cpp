#include <algorithm>

#include "change_options.h"
#include "polygate/calls.h"
#include "polygate/text.h"
#include "polygate/v1/site.pb.h"
#include "program_messages.h"
#include "services.h"

namespace polygate {
namespace {

using DeployCall = ServerCall<v1::DeploySiteRequest, v1::DeploySiteResponse>;
using ReloadCall = ServerCall<v1::ReloadSiteRequest, v1::ReloadSiteResponse>;
using PullCall = ServerCall<v1::PullSiteRequest, v1::PullSiteResponse>;
using Part = v1::SiteChange::Part;

template <class Request, class Response>
void reply(const ServerCall<Request, Response>& call, const Result<SiteChange>& change) {
  if (!change) return call.finish(failure(change.error()));
  Response response;
  auto& message = *response.mutable_change();
  message.set_applied(change->applied);
  for (const auto& diagnostic : change->diagnostics)
    *message.add_diagnostics() = to_message(diagnostic);
  for (const auto& [kind, name, action] : change->parts) {
    auto& part = *message.add_parts();
    part.set_kind(static_cast<Part::Kind>(static_cast<int>(kind) + 1));
    part.set_name(name);
    part.set_action(static_cast<Part::Action>(static_cast<int>(action) + 1));
  }
  for (const auto& plan : change->plans) *message.add_plans() = to_message(plan);
  for (const auto& obstacle : change->obstacles) message.add_obstacles(obstacle);
  call.reply(std::move(response));
}

bool is_private(const std::vector<SiteFile>& files, const std::string& include) {
  const auto name = std::filesystem::path(include).filename().string();
  return std::ranges::any_of(files, [&](const SiteFile& file) {
    return file.is_private && include_key(file.path).ends_with(name);
  });
}

class SiteService : public Pinned {
 public:
  SiteService(Kernel& kernel, PluginSet& plugins, ProgramSet& programs, SiteChanger& changer)
      : kernel_(kernel), plugins_(plugins), programs_(programs), changer_(changer) {
    add(&SiteService::deploy);
    add(&SiteService::reload);
    add(&SiteService::pull);
  }

 private:
  template <class Request, class Response>
  void add(void (SiteService::*handler)(const ServerCall<Request, Response>&)) {
    methods_.push_back(serve_on(kernel_.control, kernel_.bus, *this, handler));
  }

  void deploy(const DeployCall& call) {
    std::vector<SiteFile> files;
    for (const auto& file : call.request().files())
      files.push_back({file.path(), file.content(), file.is_private()});
    reply(call, changer_.deploy(files, options_of(call.request().options(), call.caller()),
                                call.caller()));
  }

  void reload(const ReloadCall& call) {
    reply(call,
          changer_.reload(options_of(call.request().options(), call.caller()), call.caller()));
  }

  bool is_edited(const std::vector<SiteFile>& files) const {
    const auto& site = kernel_.site;
    const auto now = load_site(site.settings.location("").file);
    if (now.settings.to_toml() != site.settings.to_toml() || !plugins_.differences(now).empty() ||
        !std::ranges::equal(now.programs, site.programs, {}, &ProgramDefinition::source,
                            &ProgramDefinition::source))
      return true;
    std::set<std::string> texts;
    for (const auto& file : files)
      texts.insert(decode_text(file.content, site.limits.source_bytes).value_or(""));
    for (const auto& summary : programs_.summaries()) {
      const auto* const definition = programs_.definition(summary.name);
      for (const auto& [name, text] : summary.deployed ? IncludedFiles() : definition->includes) {
        if (!texts.contains(text) && !is_private(files, name)) return true;
      }
    }
    return false;
  }

  void pull(const PullCall& call) {
    const auto& site = kernel_.site;
    const auto files = kernel_.environment.folders->read(site);
    if (!files) return call.finish(failure(files.error()));
    if (is_edited(*files))
      return call.finish(
          failure(ErrorCode::failed_precondition,
                  "the site's folder has been edited since it was read; reload it first"));

    v1::PullSiteResponse response;
    for (const auto& [path, content, is_withheld] : *files) {
      if (is_withheld) response.add_withheld(printable(path));
      if (is_withheld) continue;
      auto& file = *response.add_files();
      file.set_path(printable(path));
      file.set_content(content);
    }
    for (const auto& summary : programs_.summaries()) {
      if (summary.deployed)
        *response.add_deployed() = to_message(*programs_.definition(summary.name));
    }
    for (const auto& program : site.programs) {
      if (programs_.definition(program.name) == nullptr) response.add_removed(program.name);
    }
    call.reply(std::move(response));
  }

  Kernel& kernel_;
  PluginSet& plugins_;
  ProgramSet& programs_;
  SiteChanger& changer_;
  std::vector<Registration> methods_;
};

}  // namespace

std::unique_ptr<Pinned> serve_site(Kernel& kernel, PluginSet& plugins, ProgramSet& programs,
                                   SiteChanger& changer) {
  return std::make_unique<SiteService>(kernel, plugins, programs, changer);
}

}  // namespace polygate
