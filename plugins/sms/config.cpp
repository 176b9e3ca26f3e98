#include "config.h"

#include <fmt/core.h>

#include <algorithm>

#include "keys.h"
#include "polygate/text.h"

namespace polygate::sms {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t longest_sim_pin = 8;
constexpr std::array<std::string_view, 2> audiences = {"contacts", "anyone"};
constexpr std::array<std::string_view, 4> routed_kinds = {"message", "alarm", "transition",
                                                          "fault"};

std::size_t read_count(const Settings& settings, std::string_view key, std::size_t least,
                       std::size_t most, std::size_t usual) {
  const auto count =
      settings.integer(key, static_cast<std::int64_t>(least), static_cast<std::int64_t>(most));
  return count ? static_cast<std::size_t>(*count) : usual;
}

std::vector<std::string> read_list(const Settings& settings, std::string_view key) {
  auto list = settings.texts(key);
  if (settings.has(key) && list.empty()) settings.error(key, in_quotes(key) + " is empty");
  return list;
}

std::vector<std::string> read_choices(const Settings& settings, std::string_view key,
                                      std::span<const std::string_view> choices) {
  auto chosen = read_list(settings, key);
  std::erase_if(chosen, [&](const std::string& word) {
    if (std::ranges::find(choices, word) != choices.end()) return false;
    settings.error(key, fmt::format("{} is not {}", in_quotes(word), list_of(choices)));
    return true;
  });
  return chosen;
}

class ConfigReader {
 public:
  ConfigReader(const Host& host, const Settings& settings) : host_(host), settings_(settings) {}

  Config read() {
    read_modem();
    read_limits();
    read_reception();
    for (const auto& entry : settings_.tables("contact")) read_contact(entry);
    for (const auto& entry : settings_.tables("route")) read_route(entry);
    for (const auto& entry : settings_.tables("callout")) read_call_list(entry);
    const auto most = config_.limits.per_day - 1;
    const auto usual = config_.lists.empty() ? 0 : config_.limits.per_day / 4;
    config_.limits.reserve = read_count(settings_, "reserve", 0, most, usual);
    return std::move(config_);
  }

 private:
  void read_modem() {
    auto& modem = config_.modem;
    const auto name = field::required_text(settings_, "modem").value_or("modemmanager");
    if (name != "modemmanager") modem.line = read_line(name);
    modem.imei = settings_.text("imei").value_or("");
    if (modem.line && settings_.has("imei"))
      settings_.error("imei", "'imei' chooses among the modems of ModemManager");
    modem.poll = settings_.duration("poll", 100ms, 1h).value_or(modem.poll);
    modem.timeout = settings_.duration("timeout", 100ms, 5min).value_or(modem.timeout);
    modem.send_timeout =
        settings_.duration("send_timeout", 100ms, 10min).value_or(modem.send_timeout);
    config_.sim_pin = read_pin(settings_, "sim_pin", longest_sim_pin);
    config_.delivery_reports = settings_.boolean("delivery_reports").value_or(true);
  }

  field::LineSettings read_line(const std::string& address) const {
    const auto start =
        address.starts_with("./") ? absolute(host_.site().folder).string() + "/" : "";
    auto line = field::parse_line(start + address, {.baud = 115200});
    if (!start.empty() || address.starts_with('/')) {
      if (!line) settings_.error("modem", line.error().message);
    } else {
      settings_.error("modem",
                      R"('modem' takes a port, such as "/dev/ttyUSB2", or "modemmanager")");
    }
    if (line && line->gap) settings_.error("modem", "a modem's port has no 'gap'");
    if (line) line->device = std::filesystem::path(line->device).lexically_normal();
    return line.value_or(field::LineSettings());
  }

  void read_limits() {
    auto& limits = config_.limits;
    limits.per_minute = read_count(settings_, "per_minute", 1, 1000, limits.per_minute);
    limits.per_day = read_count(settings_, "per_day", 1, 10'000, limits.per_day);
    limits.max_parts = read_count(settings_, "max_parts", 1, 20, limits.max_parts);
    limits.retries = read_count(settings_, "retries", 0, 100, limits.retries);
    limits.retry_delay =
        settings_.duration("retry_delay", 10ms, 15min).value_or(limits.retry_delay);
    limits.expiry = settings_.duration("expiry", 1s, 30 * 24h).value_or(limits.expiry);
  }

  void read_reception() {
    auto& part_timeout = config_.modem.part_timeout;
    part_timeout = settings_.duration("part_timeout", 100ms, 30 * 24h).value_or(part_timeout);
    config_.programs_hear_anyone = settings_.choice("programs_hear", audiences) == 1;
    config_.max_age = settings_.duration("max_age", 1min, 365 * 24h).value_or(config_.max_age);
    config_.pin_tries = read_count(settings_, "pin_tries", 1, 10, config_.pin_tries);
    config_.lock_out = settings_.duration("lock_out", 1s, 24h).value_or(config_.lock_out);
    if (const auto code = settings_.integer("country_code", 1, 999))
      config_.book.country_code = std::to_string(*code);
  }

  /// From `key`, or from the file that KEY_file names.
  std::string read_pin(const Settings& settings, const std::string& key, std::size_t longest) {
    const auto rule = fmt::format("a PIN has 4 to {} digits", longest);
    const auto fits = [&](std::string_view pin) {
      return could_be_pin(pin) && pin.size() <= longest;
    };
    const auto file = field::read_path(host_, settings, key + "_file");
    if (auto pin = settings.text(key)) {
      if (!file.empty()) settings.error(key, fmt::format("give '{0}' or '{0}_file'", key));
      if (!fits(*pin)) settings.error(key, rule);
      return std::move(*pin);
    }
    if (file.empty()) return {};
    const auto text = read_text_file(file, 1024);
    auto pin = text.value_or("");
    std::ranges::replace(pin, '\n', ' ');
    if (fits(trimmed(pin))) return std::string(trimmed(pin));
    config_.missing_pins.push_back(file.string() + ": " + (text ? rule : text.error().message));
    return {};
  }

  void read_contact(const Settings& settings) {
    settings.require("number");
    Contact contact{field::required_text(settings, "name").value_or("?"),
                    field::read_parsed(settings, "number", parse_number).value_or(""), std::nullopt,
                    read_pin(settings, "pin", 12)};
    if (const auto role = settings.choice("role", role_names))
      contact.role = static_cast<Role>(*role + 1);
    if (contact.name.empty() || printable(contact.name) != contact.name ||
        parse_number(contact.name))
      settings.error("name", "a name must be a line of text, and no phone number");
    if (config_.book.named(contact.name) != nullptr)
      settings.error("name", "there is a contact " + in_quotes(contact.name) + " already");
    if (!contact.number.empty() && config_.book.with_number(contact.number) != nullptr)
      settings.error("number", "another contact has this number");
    const bool has_pin = settings.has("pin") || settings.has("pin_file");
    if (has_pin != (contact.role >= Role::operator_role)) {
      settings.error("role", has_pin ? "a PIN needs the role operator, or a higher one"
                                     : "this role needs 'pin' or 'pin_file'");
    }
    config_.book.contacts.push_back(std::move(contact));
  }

  std::vector<std::string> read_recipients(const Settings& settings) const {
    settings.require("to");
    auto names = read_list(settings, "to");
    for (const auto& name : names) {
      if (config_.book.named(name) == nullptr)
        settings.error("to", config_.book.no_such_contact(name).message);
    }
    return names;
  }

  static AlarmFilter read_filter(const Settings& settings) {
    const auto priorities = read_choices(settings, "priorities", priority_names);
    return {read_list(settings, "alarms"), {priorities.begin(), priorities.end()}};
  }

  void read_route(const Settings& settings) {
    settings.require("kinds");
    Route route{{},
                settings.text("source").value_or("*"),
                settings.text("contains").value_or(""),
                read_filter(settings),
                read_recipients(settings)};
    for (const auto& kind : read_choices(settings, "kinds", routed_kinds)) {
      route.kinds.insert(static_cast<EventKind>(std::ranges::find(event_kind_names, kind) -
                                                event_kind_names.begin()));
    }
    for (const auto* key : {"alarms", "priorities"}) {
      if (settings.has(key) &&
          (route.kinds.contains(EventKind::message) || route.kinds.contains(EventKind::fault)))
        settings.error(key, in_quotes(key) + " is only for the kinds alarm and transition");
    }
    config_.routes.push_back(std::move(route));
  }

  void read_call_list(const Settings& settings) {
    CallList list{field::read_name(settings), read_filter(settings), read_recipients(settings)};
    list.escalate_after =
        settings.duration("escalate_after", 1s, 24h).value_or(list.escalate_after);
    list.rounds = read_count(settings, "rounds", 1, 100, list.rounds);
    list.gather = settings.duration("gather", 0s, 1h).value_or(list.gather);
    list.spacing = settings.duration("spacing", 0s, 24h).value_or(list.spacing);
    if (std::ranges::count(config_.lists, list.name, &CallList::name) > 0)
      settings.error("name", "there is a call-out list " + in_quotes(list.name) + " already");
    const auto takes_all = [](const CallList& earlier) {
      return earlier.alarms.ids.empty() && earlier.alarms.priorities.empty();
    };
    if (std::ranges::any_of(config_.lists, takes_all))
      settings.error("name", "no alarm gets here, since an earlier list takes them all");
    config_.lists.push_back(std::move(list));
  }

  const Host& host_;
  const Settings& settings_;
  Config config_;
};

}  // namespace

bool AlarmFilter::passes(std::string_view id, std::string_view priority) const {
  const auto fits = [&](const std::string& pattern) { return matches(pattern, id); };
  return id != unsent_alarm_id && (ids.empty() || std::ranges::any_of(ids, fits)) &&
         (priorities.empty() || priorities.contains(priority));
}

Config read_config(const Host& host, const Settings& settings) {
  return ConfigReader(host, settings).read();
}

}  // namespace polygate::sms
