#include <fmt/core.h>

#include <algorithm>

#include "alarm_calls.h"
#include "client.h"
#include "doctor.h"
#include "polygate/v1/gateway.pb.h"
#include "polygate/v1/programs.pb.h"
#include "polygate/whole_file.h"
#include "simulation.h"
#include "site_folders.h"

namespace polygate::cli {
namespace {

namespace fs = std::filesystem;
using Grade = Finding::Grade;

std::string_view name_of(Grade grade) {
  constexpr std::array<std::string_view, 3> names = {"ok", "warning", "error"};
  return names.at(static_cast<std::size_t>(grade));
}

// The diagnostics quote the site's files, so they stay out of the findings and the bundle.
void check_site(const Site& site, Findings& findings) {
  const PluginCatalog catalog(PluginCatalog::standard_folders());
  const auto diagnostics = Simulation(site, catalog, {}).load();
  print_diagnostics(diagnostics);
  const auto errors = std::ranges::count(diagnostics, true, &Diagnostic::is_error);
  const auto grade = diagnostics.empty() ? Grade::ok : Grade::warning;
  findings.push_back(
      {errors > 0 ? Grade::error : grade, "site",
       fmt::format("{} has {} and {}", site.info.folder.string(), count_of(errors, "error"),
                   count_of(diagnostics.size() - errors, "warning"))});
}

// Deciding this migrates the state file and sets a link, so it is done on a copy. If none can be
// made or opened, the link to the last deployed site is the best guess.
bool would_run_deployed(const fs::path& site, const fs::path& data) {
  std::error_code error;
  if (!exists(data / "site", error)) return false;
  auto name = (fs::temp_directory_path(error) / "polygate-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) return true;
  const fs::path copy = name;
  const Registration removal([&] { remove_all(copy, error); });
  if (!copy_file(data / "state.db", copy / "state.db", error)) return true;
  copy_file(data / "state.db-wal", copy / "state.db-wal", error);
  const auto store = StateStore::open(copy / "state.db");
  return !store || SiteFolders(site, copy, **store).is_deployed();
}

void check_gateway(const Client& client, const v1::GetStatusResponse& status, Findings& findings) {
  const auto add = [&](Grade grade, std::string text) {
    findings.push_back({grade, "gateway", std::move(text)});
  };
  add(Grade::ok, fmt::format("{} is running version {}", status.name(), status.version()));
  for (const auto& plugin : status.plugins()) {
    if (!plugin.failure().empty())
      add(Grade::error,
          fmt::format("the plugin {} has failed: {}", plugin.name(), plugin.failure()));
  }
  const auto listed = client.call<v1::ListProgramsResponse>(v1::ListProgramsRequest());
  const auto alarms = fetch_alarms(client, "*", false);
  if (!listed || !alarms)
    return add(Grade::error, (listed ? alarms.error() : listed.error()).message);
  for (const auto& program : listed->programs()) {
    if (program.state() == v1::PROGRAM_STATE_FAULTED)
      add(Grade::error, program.name() + " has faulted");
  }
  for (const auto& alarm : *alarms) {
    if (alarm.active()) add(Grade::warning, fmt::format("the alarm {} is active", alarm.id()));
  }
}

}  // namespace

Json to_json(const Findings& findings) {
  std::vector<Json> items;
  for (const auto& [grade, subject, text] : findings)
    items.push_back(
        Json::object({{"grade", name_of(grade)}, {"subject", subject}, {"text", text}}));
  return Json::array(items);
}

Exit doctor(const DoctorOptions& options, Format format) {
  const fs::path data = options.data_folder;
  const Remote remote{.address = "unix:" + (data / "api.sock").string(),
                      .timeout = std::chrono::seconds(10)};
  const Client client(remote);
  const auto status = client.call<v1::GetStatusResponse>(v1::GetStatusRequest());
  std::error_code ignored;
  const bool is_deployed =
      status ? status->site_is_deployed() : would_run_deployed(options.site, data);
  if (!is_deployed && !fs::exists(options.site, ignored))
    return fail("there is no site " + options.site);
  const Patient patient{data, load_site(is_deployed ? data / "site" : fs::path(options.site)),
                        remote, status.has_value()};

  Findings findings;
  check_site(patient.site, findings);
  // Once it is mended, the folder will count again.
  if (is_deployed && !status) check_site(load_site(options.site), findings);
  if (status) {
    check_gateway(client, *status, findings);
  } else {
    const bool hangs = status.error().code == ErrorCode::deadline_exceeded;
    findings.push_back({hangs ? Grade::error : Grade::warning, "gateway", status.error().message});
  }
  for (const auto check : {check_ports, check_permissions, check_clock, check_disk})
    check(patient, findings);

  std::vector<std::vector<std::string>> rows = {{"CHECK", "RESULT", "DETAIL"}};
  for (const auto& [grade, subject, text] : findings)
    rows.push_back({std::string(subject), std::string(name_of(grade)), text});
  format == Format::json ? print_line(to_json(findings)) : print_table(rows);
  if (!options.bundle.empty()) {
    if (fs::exists(options.bundle, ignored)) return fail(options.bundle + " exists");
    const auto written = write_whole_file(options.bundle, support_bundle(patient, findings), 0600);
    if (!written) return fail(written.error());
    remark(options.bundle + " is written; it is text, so read it before you send it");
  }
  return std::ranges::count(findings, Grade::error, &Finding::grade) > 0 ? Exit::failed
                                                                         : Exit::done;
}

}  // namespace polygate::cli
