#include <fmt/core.h>

#include "changes.h"
#include "client.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/site.pb.h"
#include "program_view.h"
#include "site_folders.h"

namespace polygate::cli {
namespace {

namespace fs = std::filesystem;
using Part = v1::SiteChange::Part;

// Without hidden files, and without a data folder that lies inside it.
Status add_files(v1::DeploySiteRequest& request, const fs::path& folder) {
  std::size_t room = largest_upload;
  for (fs::recursive_directory_iterator
           entry(folder, fs::directory_options::follow_directory_symlink),
       end;
       entry != end; ++entry) {
    const auto& path = entry->path();
    if (path.filename().string().starts_with('.') ||
        (entry->is_directory() && exists(path / "state.db"))) {
      entry.disable_recursion_pending();
    } else if (!entry->is_directory()) {
      auto bytes =
          is_utf8(path.string()) ? read_file(path, room) : invalid("its name is not UTF-8");
      if (!bytes) return invalid(path.string() + ": " + bytes.error().message);
      room -= bytes->size();
      auto& file = *request.add_files();
      file.set_path(path.lexically_relative(folder).string());
      file.set_content(std::move(*bytes));
      file.set_is_private(is_private(*entry));
    }
  }
  return {};
}

// KIND_PLUGIN reads "plugin".
std::string word_of(const std::string& constant) {
  return lower_case(constant.substr(constant.find('_') + 1));
}

Json to_json(const v1::SiteChange& change) {
  std::vector<Json> parts;
  for (const auto& part : change.parts())
    parts.push_back(Json::object({{"kind", word_of(Part::Kind_Name(part.kind()))},
                                  {"name", part.name()},
                                  {"action", word_of(Part::Action_Name(part.action()))}}));
  std::vector<Json> plans;
  for (const auto& plan : change.plans()) plans.push_back(cli::to_json(plan));
  return Json::object({{"applied", change.applied()},
                       {"diagnostics", cli::to_json(diagnostics_of(change.diagnostics()))},
                       {"parts", Json::array(parts)},
                       {"plans", Json::array(plans)},
                       {"obstacles", json_array(change.obstacles())}});
}

void print_change(const v1::SiteChange& change) {
  std::vector<std::vector<std::string>> rows = {{"PART", "NAME", "CHANGE"}};
  for (const auto& part : change.parts())
    rows.push_back({word_of(Part::Kind_Name(part.kind())), part.name(),
                    word_of(Part::Action_Name(part.action()))});
  change.parts().empty() ? print_line(std::string("nothing differs")) : print_table(rows);
  for (const auto& plan : change.plans()) {
    if (!change.applied()) print_line(std::string());
    change.applied() ? remark_on(plan) : print_plan(plan);
  }
  for (const auto& obstacle : change.obstacles()) print_line(printable("obstacle: " + obstacle));
}

template <class Response, class Request>
Exit change_site(const Remote& remote, const Request& request) {
  const auto response = Client(remote).call<Response>(request);
  if (!response) return fail(response.error());
  const v1::SiteChange& change = response->change();
  const auto diagnostics = diagnostics_of(change.diagnostics());
  const bool is_possible =
      !has_errors(diagnostics) && change.obstacles().empty() &&
      std::all_of(change.plans().begin(), change.plans().end(),
                  [](const v1::ChangePlan& plan) { return plan.obstacles().empty(); });
  if (remote.format == Format::json) {
    print_line(to_json(change));
  } else {
    print_diagnostics(diagnostics);
    if (!change.applied() && has_errors(diagnostics))
      return fail("the site has errors; nothing has changed");
    print_change(change);
  }
  return is_possible ? Exit::done : Exit::failed;
}

}  // namespace

Status fill_request(v1::DeploySiteRequest& request, const fs::path& site,
                    const ChangeFlags& flags) {
  const auto file = is_directory(site) ? site / site_file_name : site;
  if (file.filename() != site_file_name || !exists(file))
    return invalid(
        fmt::format("{} is no site: a site is a folder with {}", site.string(), site_file_name));
  const auto folder = absolute(file).lexically_normal().parent_path();
  if (exists(folder / "state.db")) return invalid(folder.string() + " is a data folder as well");
  set_flags(*request.mutable_options(), flags);
  return add_files(request, folder);
}

Exit deploy_site(const Remote& remote, const fs::path& site, const ChangeFlags& flags) {
  v1::DeploySiteRequest request;
  if (const auto filled = fill_request(request, site, flags); !filled) return fail(filled.error());
  return change_site<v1::DeploySiteResponse>(remote, request);
}

Exit reload_site(const Remote& remote, const ChangeFlags& flags) {
  v1::ReloadSiteRequest request;
  set_flags(*request.mutable_options(), flags);
  return change_site<v1::ReloadSiteResponse>(remote, request);
}

}  // namespace polygate::cli
