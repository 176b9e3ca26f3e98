#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>
#include <sys/utsname.h>

#include <toml++/toml.h>
#include <regex>
#include <sstream>

#include <algorithm>

#include "client.h"
#include "doctor.h"
#include "polygate/text.h"
#include "polygate/v1/gateway.pb.h"
#include "polygate/v1/history.pb.h"
#include "polygate/v1/programs.pb.h"
#include "services.h"

namespace polygate::cli {
namespace {

// Only these keep their texts and numbers, so that a key which a plugin adds, or a slip of the
// hand, is left out until it is listed.
constexpr auto harmless_keys = std::to_array<std::string_view>(
    {"address",  "backlog_bytes", "bit",      "budget",        "centre",        "dead_band",
     "device",   "dialect",       "file",     "interval",      "keep",          "length",
     "line",     "listen",        "modem",    "monthly_bytes", "name",          "offset",
     "order",    "period",        "priority", "qos",           "quota_bytes",   "realtime_priority",
     "register", "retries",       "role",     "scale",         "sync_interval", "tag",
     "tags",     "timeout",       "timezone", "type",          "unit"});
// The keys inside these are the user's own, and their truth values may be a code.
constexpr auto private_keys = std::to_array<std::string_view>({"initial", "options", "values"});
constexpr auto address_keys =
    std::to_array<std::string_view>({"address", "centre", "listen", "modem"});
constexpr const char* left_out = "(left out)";

// An address may have a login before an @, and anything after a ?.
std::string without_login(const std::string& text) {
  if (text.find('@') != std::string::npos) return left_out;
  const auto query = text.find('?');
  return query == std::string::npos ? text : text.substr(0, query + 1) + left_out;
}

bool is_secret(const toml::node& node, std::string_view key) {
  if (std::ranges::count(private_keys, key) > 0) return true;
  if (const auto* const list = node.as_array())
    return std::any_of(list->begin(), list->end(),
                       [&](auto& item) { return is_secret(item, key); });
  return !node.is_table() && !node.is_boolean() && std::ranges::count(harmless_keys, key) == 0;
}

void redact(toml::node& node, std::string_view key) {
  if (auto* const text = node.as_string(); text && std::ranges::count(address_keys, key) > 0)
    *text = without_login(text->get());
  if (auto* const list = node.as_array()) {
    for (auto& item : *list) redact(item, key);
  }
  auto* const table = node.as_table();
  if (table == nullptr) return;
  for (auto& [name, value] : *table) {
    const auto role = key == "bind" ? "tag" : name.str();
    if (is_secret(value, role)) {
      table->insert_or_assign(name, left_out);
    } else {
      redact(value, role);
    }
  }
}

std::string site_as_json(const Site& site) {
  auto document = toml::parse(site.settings.to_toml());
  redact(document, {});
  std::ostringstream text;
  text << toml::json_formatter(document);
  return text.str();
}

template <class Message>
std::string as_json(const Result<Message>& message) {
  if (!message) return Json(message.error().message).text();
  std::string text;
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = true;
  return google::protobuf::util::MessageToJsonString(*message, &text, options).ok() ? text : "null";
}

// The gateway's account of itself. Other kinds have what programs and people have written.
Result<v1::ListEventsResponse> fetch_log(const Client& client) {
  v1::ListEventsRequest request;
  request.set_latest(true);
  for (const auto kind : {v1::EVENT_KIND_LOG, v1::EVENT_KIND_FAULT})
    request.mutable_filter()->add_kinds(kind);
  auto response = client.call<v1::ListEventsResponse>(request);
  if (!response) return response;
  for (auto& event : *response->mutable_events()) {
    event.clear_fields();
    // It quotes messages and their senders.
    if (event.source() == "sms") event.set_text(left_out);
  }
  return response;
}

std::string system_name() {
  utsname system{};
  uname(&system);
  return fmt::format("{} {} {}", system.sysname, system.release, system.machine);
}

}  // namespace

std::string support_bundle(const Patient& patient, const Findings& findings) {
  const Client client(patient.remote);
  const auto text = fmt::format(
      "{{\n\"version\": {},\n\"system\": {},\n\"findings\": {},\n\"site\": {},\n\"status\": {},\n"
      "\"programs\": {},\n\"history\": {},\n\"log\": {}}}\n",
      Json(product_version()).text(), Json(system_name()).text(), to_json(findings).text(),
      site_as_json(patient.site),
      as_json(client.call<v1::GetStatusResponse>(v1::GetStatusRequest())),
      as_json(client.call<v1::ListProgramsResponse>(v1::ListProgramsRequest())),
      as_json(client.call<v1::GetHistoryStatusResponse>(v1::GetHistoryStatusRequest())),
      as_json(fetch_log(client)));
  // Telephone numbers, and the user and password of a URL.
  const std::regex personal(R"(\+[0-9]{6,20}|[^\s"/:@]{1,100}:[^\s"/@]{1,100}@)");
  return std::regex_replace(text, personal, left_out);
}

}  // namespace polygate::cli
