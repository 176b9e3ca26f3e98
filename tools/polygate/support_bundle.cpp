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

// Only these keep their texts, so that a key which a plugin adds is left out until it is listed.
constexpr auto harmless_keys = std::to_array<std::string_view>(
    {"address",       "centre", "dialect", "file",    "interval", "keep",     "listen",
     "modem",         "name",   "order",   "period",  "priority", "register", "role",
     "sync_interval", "tag",    "tags",    "timeout", "timezone", "type",     "unit"});
// Of these not even the numbers stay, which may be a code.
constexpr auto private_keys = std::to_array<std::string_view>(
    {"initial", "options", "values", "equals", "differs", "pin", "sim_pin", "number"});
constexpr const char* left_out = "(left out)";

void redact(toml::node& node, std::string_view key) {
  if (auto* const text = node.as_string(); text && std::ranges::count(harmless_keys, key) == 0)
    *text = left_out;
  if (auto* const list = node.as_array()) {
    for (auto& item : *list) redact(item, key);
  }
  auto* const table = node.as_table();
  if (table == nullptr) return;
  for (const auto name : private_keys) {
    if (table->contains(name)) table->insert_or_assign(name, left_out);
  }
  for (auto& [name, value] : *table) redact(value, key == "bind" ? "tag" : name.str());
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
