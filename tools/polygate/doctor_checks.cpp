#include <fmt/core.h>
#include <linux/magic.h>
#include <netdb.h>
#include <sys/stat.h>
#include <sys/timex.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <toml++/toml.h>
#include <cstring>

#include <algorithm>

#include "address.h"
#include "descriptor.h"
#include "doctor.h"
#include "polygate/text.h"

namespace polygate::cli {
namespace {

namespace fs = std::filesystem;
using Grade = Finding::Grade;
using OnText =
    std::function<void(std::string_view table, std::string_view key, const std::string&)>;

struct Listener {
  std::string_view table;
  std::uint16_t default_port;
  int type;
};
// Others listen on TCP, and must name their port.
constexpr std::array<Listener, 2> listeners = {
    {{"bacnet", 47808, SOCK_DGRAM}, {"modbus", 502, SOCK_STREAM}}};
constexpr auto keys_of_secrets = std::to_array<std::string_view>(
    {"key", "key_file", "password_file", "pin_file", "sim_pin_file"});
constexpr std::uintmax_t least_free_bytes = 100'000'000;

void walk(const toml::node& node, std::string_view table, std::string_view key,
          const OnText& on_text) {
  if (const auto* const text = node.as_string()) on_text(table, key, text->get());
  if (const auto* const list = node.as_array()) {
    for (const auto& item : *list) walk(item, table, key, on_text);
  }
  if (const auto* const inner = node.as_table()) {
    for (const auto& [name, value] : *inner)
      walk(value, table.empty() ? name.str() : table, name.str(), on_text);
  }
}

/// Each text of the plugins' tables.
void for_each_text(const Site& site, const OnText& on_text) {
  auto document = toml::parse(site.settings.to_toml());
  for (const auto* table : {"program", "tag"}) document.erase(table);
  walk(document, {}, {}, on_text);
}

/// The sockets stay open until all are tried, so that two of the site's own ports can clash.
using Probes = std::vector<field::Descriptor>;

/// Empty if it can.
std::string why_not_listen(const field::Address& address, int type, Probes& probes) {
  const addrinfo hints{.ai_flags = AI_PASSIVE, .ai_socktype = type};
  addrinfo* found = nullptr;
  const auto port = std::to_string(address.port);
  if (const int error = getaddrinfo(address.host.c_str(), port.c_str(), &hints, &found); error != 0)
    return gai_strerror(error);
  const Registration release([found] { freeaddrinfo(found); });
  const int probe = probes.emplace_back(socket(found->ai_family, type | SOCK_CLOEXEC, 0)).get();
  const int reuses = type == SOCK_STREAM ? 1 : 0;
  setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &reuses, sizeof(reuses));
  const bool listens = bind(probe, found->ai_addr, found->ai_addrlen) == 0 &&
                       (type != SOCK_STREAM || listen(probe, 0) == 0);
  return listens ? "" : std::strerror(errno);
}

Finding try_port(std::string_view table, std::string_view text, Probes& probes) {
  const auto* const known = std::ranges::find(listeners, table, &Listener::table);
  const auto listener = known == listeners.end() ? Listener{table, 0, SOCK_STREAM} : *known;
  if (text.starts_with("tcp://")) text.remove_prefix(std::size("tcp://") - 1);
  const auto address = field::parse_address(text, listener.default_port);
  const auto why =
      address ? why_not_listen(*address, listener.type, probes) : address.error().message;
  if (why.empty()) return {Grade::ok, "ports", fmt::format("[{}] can listen on {}", table, text)};
  // The service may take a port below 1024, although the user who asks may not.
  const auto grade = why == std::strerror(EACCES) ? Grade::warning : Grade::error;
  return {grade, "ports",
          fmt::format("[{}] cannot listen on {}: {}", table, text, lower_case(why))};
}

/// `name` stands for the path in the finding.
Finding try_access(const fs::path& path, int mode, std::string_view deed, std::string name = {}) {
  if (name.empty()) name = path.string();
  if (access(path.c_str(), mode) == 0)
    return {Grade::ok, "permissions", fmt::format("{} can be {}", name, deed)};
  return {Grade::error, "permissions",
          fmt::format("{} cannot be {}: {}", name, deed, lower_case(std::strerror(errno)))};
}

void check_privacy(const fs::path& path, Findings& findings) {
  std::error_code error;
  const auto mode = status(path, error).permissions();
  if (!error && (mode & fs::perms::others_read) != fs::perms::none)
    findings.push_back({Grade::warning, "permissions", "every user can read " + path.string()});
}

/// Says nothing of those that are well.
void check_files(const fs::path& folder, int mode, std::string_view deed, Findings& findings) {
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    if (!entry.is_regular_file(error)) continue;
    if (auto found = try_access(entry, mode, deed); found.grade != Grade::ok)
      findings.push_back(std::move(found));
  }
}

fs::path nearest_existing(const fs::path& path) {
  auto found = absolute(path);
  for (std::error_code error; !exists(found, error) && !error;) found = found.parent_path();
  return found;
}

}  // namespace

void check_ports(const Patient& patient, Findings& findings) {
  // It holds them itself, and raises an alarm for any that it cannot get.
  if (patient.is_running) return;
  const auto& settings = patient.site.settings;
  Probes probes;
  for (const auto& [table, address] :
       {std::pair("hmi", "127.0.0.1:8443"), {"bacnet", "127.0.0.1"}}) {
    if (settings.has(table) && !settings.table(table).has("listen"))
      findings.push_back(try_port(table, address, probes));
  }
  for_each_text(patient.site, [&](auto table, auto key, const std::string& text) {
    if (key == "listen" && !text.starts_with("rtu://"))
      findings.push_back(try_port(table, text, probes));
  });
}

void check_permissions(const Patient& patient, Findings& findings) {
  struct stat folder {};
  if (stat(patient.data.c_str(), &folder) == 0 && folder.st_uid != getuid())
    findings.push_back(
        {Grade::warning, "permissions",
         "the data folder is another user's; run this as that user to check theirs"});
  findings.push_back(try_access(nearest_existing(patient.data), W_OK | X_OK, "written"));
  check_privacy(patient.data, findings);
  check_files(patient.data, R_OK | W_OK, "written", findings);
  check_files(patient.data / "tls", R_OK, "read", findings);
  check_files(patient.site.info.folder, R_OK, "read", findings);
  bool holds_a_pin = false;
  for_each_text(patient.site, [&](auto table, auto key, std::string text) {
    holds_a_pin = holds_a_pin || key == "pin" || key == "sim_pin";
    if (text.starts_with("rtu://")) text.erase(0, std::size("rtu://") - 1);
    const auto path = patient.site.info.folder / text.substr(0, text.find('?'));
    if (text.starts_with("/dev/") || (key == "modem" && !text.starts_with("modemmanager")))
      findings.push_back(try_access(path, R_OK | W_OK, "opened"));
    const bool is_secret = std::ranges::count(keys_of_secrets, key) > 0;
    // Not by its path, which may be the secret itself, written under the wrong key.
    if (is_secret || key.ends_with("_file"))
      findings.push_back(try_access(path, R_OK, "read", fmt::format("a '{}' of [{}]", key, table)));
    if (is_secret) check_privacy(path, findings);
  });
  if (holds_a_pin) check_privacy(patient.site.info.folder / site_file_name, findings);
}

void check_clock(const Patient& patient, Findings& findings) {
  using namespace std::chrono_literals;
  const auto now = fs::file_time_type::clock::now();
  std::error_code error;
  const auto written = last_write_time(patient.data / "history.db", error);
  if (!error && written > now + 1min)
    return findings.push_back(
        {Grade::error, "clock",
         fmt::format("it is {} behind the last write to the history",
                     format_duration(std::chrono::floor<std::chrono::minutes>(written - now)))});
  timex state{};
  const int answer = adjtimex(&state);
  const bool is_kept = answer >= 0 && answer != TIME_ERROR;
  findings.push_back(
      {is_kept ? Grade::ok : Grade::warning, "clock",
       fmt::format("it is {}, and {}synchronised",
                   to_the_second(std::chrono::floor<Duration>(std::chrono::system_clock::now())),
                   is_kept ? "" : "not ")});
}

void check_disk(const Patient& patient, Findings& findings) {
  const auto place = nearest_existing(patient.data);
  std::error_code error;
  const auto room = space(place, error);
  if (error)
    return findings.push_back({Grade::error, "disk", place.string() + ": " + error.message()});
  auto grade = room.available < room.capacity / 20 ? Grade::warning : Grade::ok;
  if (room.available < least_free_bytes) grade = Grade::error;
  findings.push_back(
      {grade, "disk",
       fmt::format("{} MB of {} are free", room.available / 1'000'000, room.capacity / 1'000'000)});

  struct statfs system {};
  if (statfs(place.c_str(), &system) == 0 && system.f_type == TMPFS_MAGIC)
    findings.push_back(
        {Grade::warning, "disk", "the data folder is in memory, and lost at a restart"});
  const auto archive = patient.site.settings.table("archive");
  const std::uintmax_t quota = archive.integer("quota_bytes", 0, INT64_MAX).value_or(0);
  const auto used = file_size(patient.data / "history.db", error);
  if (quota > room.available + (error ? 0 : used))
    findings.push_back(
        {Grade::warning, "disk", "the history's 'quota_bytes' is more than there is"});
  if (quota == 0 && !archive.has("keep"))
    findings.push_back(
        {Grade::warning, "disk", "the history has neither 'quota_bytes' nor 'keep'"});
}

}  // namespace polygate::cli
