// A modem that ModemManager owns. That encodes, splits and joins the messages itself.

#include <fmt/core.h>
#include <systemd/sd-bus.h>

#include "manager_bus.h"

namespace polygate::sms {
namespace {

// The values of ModemManager's enumerations, from its D-Bus interface.
constexpr int state_failed = -1;
constexpr int state_locked = 2;
constexpr int state_disabled = 3;
constexpr int state_enabled = 6;
constexpr int reason_sim_missing = 2;
constexpr int lock_sim_pin = 2;
constexpr int lock_sim_puk = 4;
constexpr int sms_receiving = 2;
constexpr int sms_received = 3;
constexpr int pdu_status_report = 3;
constexpr unsigned validity_relative = 1;

Incoming content_of(const Properties& sms) {
  const auto number = sms.text("Number");
  if (sms.number("State") == sms_receiving) return Junk{number, "some of its parts never came"};
  if (sms.number("PduType") == pdu_status_report) {
    const auto status = static_cast<unsigned>(sms.number("DeliveryState"));
    if (status > 0xFF) return Junk{number, "it is a report of an unknown kind"};
    return DeliveryReport{number, static_cast<unsigned>(sms.number("MessageReference")), status};
  }
  if (sms.number("Data") != 0) return Junk{number, "it is binary"};
  auto stamp = sms.text("Timestamp");
  // ISO 8601 lets an offset leave out its minutes, and RFC 3339 does not.
  if (stamp.size() == std::string_view("2026-01-05T08:00:00+01").size()) stamp += ":00";
  const auto sent = parse_time(stamp);
  return Fragment{number, Alphabet::utf8, sms.text("Text"),
                  sent ? std::optional(*sent) : std::nullopt};
}

std::string identity_of(const Properties& sms) {
  return fmt::format("{} {} {} {} {} {}", sms.text("Number"), sms.text("Timestamp"),
                     sms.number("State"), sms.number("MessageReference"),
                     sms.number("DeliveryState"), sms.text("Text"));
}

class ManagedModem final : public Modem {
 public:
  ManagedModem(const ModemConfig& config, const std::stop_token& stop)
      : config_(config), bus_(config.timeout, stop) {}

  Status connect() { return bus_.connect(); }

  Result<bool> wants_pin() override {
    if (const auto found = find_modem(); !found) return failure(found.error());
    const auto& modem = interfaces_["Modem"];
    if (modem.number("State") == state_failed) {
      return failure(ErrorCode::unavailable, modem.number("StateFailedReason") == reason_sim_missing
                                                 ? "there is no SIM"
                                                 : "ModemManager says that the modem has failed");
    }
    if (modem.number("State") != state_locked) return false;
    if (modem.number("UnlockRequired") == lock_sim_pin) return true;
    if (modem.number("UnlockRequired") == lock_sim_puk)
      return failure(ErrorCode::unavailable, "the SIM needs its PUK");
    return refusal("the modem is locked");
  }

  Status enter_pin(const std::string& pin) override {
    return done(bus_.call(interfaces_["Modem"].text("Sim"), "Sim", "SendPin", [&](auto* message) {
      return sd_bus_message_append(message, "s", pin.c_str());
    }));
  }

  Status prepare() override {
    if (interfaces_["Modem"].number("State") == state_disabled) {
      const auto on = [](auto* message) { return sd_bus_message_append(message, "b", 1); };
      auto enabled = done(bus_.call(path_, "Modem", "Enable", on, config_.send_timeout));
      if (enabled) enabled = find_modem();
      if (!enabled) return enabled;
    }
    if (interfaces_["Modem"].number("State") < state_enabled)
      return refusal("ModemManager has not enabled the modem");
    if (!interfaces_.contains("Modem.Messaging"))
      return refusal("ModemManager offers no SMS on this modem");
    return {};
  }

  Result<Coverage> coverage() override {
    // Its codes for the registration are those of +CREG.
    const auto& network = interfaces_["Modem.Modem3gpp"];
    return Coverage{network.number("RegistrationState"), network.text("OperatorName"),
                    network.text("OperatorCode"), interfaces_["Modem"].number("SignalQuality")};
  }

  Result<std::vector<Arrival>> collect() override {
    const auto paths = list();
    if (!paths) return failure(paths.error());
    std::vector<Arrival> arrivals;
    const auto earlier = std::exchange(incomplete_since_, {});
    for (const auto& path : *paths) {
      // It may have gone since it was listed. If the bus has, the next call will tell.
      const auto sms = bus_.properties(path, "Sms");
      const auto state = sms ? sms->number("State") : 0;
      if (state == sms_receiving) {
        const auto since = earlier.contains(path) ? earlier.at(path) : field::now();
        incomplete_since_[path] = since;
        if (field::now() - since < config_.part_timeout) continue;
      }
      if (state == sms_receiving || state == sms_received)
        arrivals.push_back({content_of(*sms), identity_of(*sms), path});
    }
    return arrivals;
  }

  Status discard(const std::string& place) override {
    return done(bus_.call(path_, "Modem.Messaging", "Delete", [&](auto* message) {
      return sd_bus_message_append(message, "o", place.c_str());
    }));
  }

  Attempt send(const Submission& submission) override {
    const auto path = create(submission);
    if (!path) return {.status = failure(path.error())};
    const auto parts = count_parts(submission.text);
    Attempt attempt{done(bus_.call(*path, "Sms", "Send", nullptr, config_.send_timeout))};
    // It does not say which part of a long message has failed.
    const bool is_refused = !attempt.status && !may_have_gone(attempt.status.error());
    attempt.parts_spent = is_refused ? parts - 1 : parts;
    if (attempt.status) {
      attempt.parts_sent = parts;
      // It asks for a report on the last part only.
      if (const auto sms = bus_.properties(*path, "Sms"))
        attempt.references.push_back(sms->number("MessageReference"));
    }
    // The object is only in ModemManager's memory, so nothing is lost if this fails.
    static_cast<void>(discard(*path));
    return attempt;
  }

  Result<bool> wait(const field::Bell& bell, MonoTime deadline) override {
    return bus_.wait(bell, deadline);
  }

 private:
  static Status done(const Result<ManagerBus::Message>& reply) {
    return reply ? Status() : failure(reply.error());
  }

  // A modem that restarts comes back under another path.
  Status find_modem() {
    auto modems = bus_.modems();
    if (!modems) return failure(modems.error());
    std::erase_if(*modems, [this](const auto& entry) {
      const auto modem = entry.second.find("Modem");
      return modem == entry.second.end() ||
             (!config_.imei.empty() && modem->second.text("EquipmentIdentifier") != config_.imei);
    });
    if (modems->empty()) {
      return failure(ErrorCode::unavailable, config_.imei.empty()
                                                 ? "ModemManager has no modem"
                                                 : "ModemManager has no modem with this 'imei'");
    }
    if (modems->size() > 1)
      return failure(ErrorCode::unavailable, "ModemManager has several; choose one with 'imei'");
    std::tie(path_, interfaces_) = *modems->begin();
    return {};
  }

  Result<std::vector<std::string>> list() {
    const auto reply = bus_.call(path_, "Modem.Messaging", "List");
    if (!reply) return failure(reply.error());
    std::vector<std::string> paths;
    const char* path = nullptr;
    sd_bus_message_enter_container(reply->get(), 'a', "o");
    while (sd_bus_message_read_basic(reply->get(), 'o', &path) > 0) paths.emplace_back(path);
    return paths;
  }

  Result<std::string> create(const Submission& submission) {
    const auto minutes = std::chrono::ceil<std::chrono::minutes>(submission.validity).count();
    const auto reply = bus_.call(path_, "Modem.Messaging", "Create", [&](auto* message) {
      return sd_bus_message_append(message, "a{sv}", 4, "number", "s", submission.number.c_str(),
                                   "text", "s", submission.text.c_str(), "delivery-report-request",
                                   "b", submission.wants_report ? 1 : 0, "validity", "(uv)",
                                   validity_relative, "u", static_cast<unsigned>(minutes));
    });
    if (!reply) return failure(reply.error());
    const char* path = nullptr;
    if (sd_bus_message_read_basic(reply->get(), 'o', &path) <= 0)
      return refusal("ModemManager's Create gave no path");
    return path;
  }

  const ModemConfig& config_;
  ManagerBus bus_;
  /// As of the last wants_pin().
  std::string path_;
  ManagerBus::Interfaces interfaces_;
  std::map<std::string, MonoTime> incomplete_since_;
};

}  // namespace

Result<std::unique_ptr<Modem>> open_managed_modem(const ModemConfig& config,
                                                  const std::stop_token& stop) {
  auto modem = std::make_unique<ManagedModem>(config, stop);
  if (const auto connected = modem->connect(); !connected) return failure(connected.error());
  return std::unique_ptr<Modem>(std::move(modem));
}

}  // namespace polygate::sms
