#include "manager_bus.h"

#include <fmt/core.h>
#include <systemd/sd-bus.h>

#include "polygate/text.h"

namespace polygate::sms {
namespace {

constexpr const char* service = "org.freedesktop.ModemManager1";
constexpr const char* root = "/org/freedesktop/ModemManager1";
constexpr std::array<const char*, 2> signal_rules = {
    "type='signal',sender='org.freedesktop.ModemManager1'",
    "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',"
    "arg0='org.freedesktop.ModemManager1'"};

std::string in_full(const std::string& interface) { return service + ("." + interface); }

template <class Basic>
Basic read_basic(sd_bus_message* message, char type, Basic value = {}) {
  sd_bus_message_read_basic(message, type, &value);
  return value;
}

/// Runs `read` inside the container that comes next, if any, and passes over what it leaves.
bool inside(sd_bus_message* message, const std::function<void()>& read) {
  char type = 0;
  const char* contents = nullptr;
  if (sd_bus_message_peek_type(message, &type, &contents) <= 0 || contents == nullptr ||
      sd_bus_message_enter_container(message, type, contents) <= 0)
    return false;
  read();
  while (sd_bus_message_at_end(message, 0) == 0 && sd_bus_message_skip(message, nullptr) > 0) {
  }
  return sd_bus_message_exit_container(message) >= 0;
}

/// Calls `read` at each value of the dictionary that comes next.
void read_dictionary(sd_bus_message* message, char key_type,
                     const std::function<void(const std::string& key)>& read) {
  inside(message, [&] {
    while (inside(message, [&] { read(read_basic(message, key_type, "")); })) {
    }
  });
}

Error error_of(const sd_bus_error& error, std::string_view method) {
  const std::string_view name = error.name;
  if (name.ends_with(".ServiceUnknown") || name.ends_with(".NameHasNoOwner"))
    return {ErrorCode::unavailable, "ModemManager is not running"};
  auto code = name.starts_with(service) ? ErrorCode::failed_precondition : ErrorCode::unavailable;
  if (name.ends_with(".Unauthorized") || name.ends_with(".AccessDenied"))
    code = ErrorCode::permission_denied;
  return {code, fmt::format("ModemManager's {} failed: {}", method,
                            printable(error.message != nullptr ? error.message : error.name))};
}

}  // namespace

Properties Properties::read(sd_bus_message* message) {
  Properties properties;
  read_dictionary(message, 's', [&](const auto& name) { properties.read_value(message, name); });
  return properties;
}

void Properties::read_value(sd_bus_message* message, const std::string& name) {
  char type = 0;
  if (sd_bus_message_peek_type(message, &type, nullptr) <= 0) return;
  if (type == 'u') numbers_[name] = read_basic<std::uint32_t>(message, type);
  if (type == 'i') numbers_[name] = read_basic<std::int32_t>(message, type);
  if (type == 's' || type == 'o') texts_[name] = read_basic(message, type, "");
  if (type == 'v' || type == 'r') inside(message, [&] { read_value(message, name); });
  if (type == 'a') inside(message, [&] { numbers_[name] = 1 - sd_bus_message_at_end(message, 0); });
}

std::int64_t Properties::number(const std::string& name) const {
  return numbers_.contains(name) ? numbers_.at(name) : 0;
}

std::string Properties::text(const std::string& name) const {
  return texts_.contains(name) ? texts_.at(name) : "";
}

ManagerBus::ManagerBus(Duration timeout, const std::stop_token& stop)
    : timeout_(timeout), patience_(stop), bus_(nullptr, sd_bus_close_unref) {}

Status ManagerBus::connect() {
  const auto on_signal = [](sd_bus_message*, void* has_news, sd_bus_error*) {
    *static_cast<bool*>(has_news) = true;
    return 0;
  };
  sd_bus* bus = nullptr;
  int result = sd_bus_open_system(&bus);
  bus_.reset(bus);
  for (const auto* rule : signal_rules) {
    if (result >= 0)
      result = sd_bus_add_match_async(bus, nullptr, rule, on_signal, nullptr, &has_news_);
  }
  return result >= 0 ? Status() : field::cannot("reach the system bus", -result);
}

pollfd ManagerBus::watch() const {
  return {sd_bus_get_fd(bus_.get()), static_cast<short>(sd_bus_get_events(bus_.get())), 0};
}

Status ManagerBus::process() {
  int result = 0;
  do {
    result = sd_bus_process(bus_.get(), nullptr);
  } while (result > 0);
  return result == 0 ? Status() : field::cannot("use the system bus", -result);
}

// Not sd_bus_call(), which a stop could not cut short.
Result<ManagerBus::Message> ManagerBus::exchange(const std::string& path,
                                                 const std::string& interface, const char* method,
                                                 const Arguments& arguments, Duration timeout) {
  if (patience_.has_ended()) return failure(ErrorCode::cancelled, "the gateway is stopping");
  sd_bus_message* made = nullptr;
  int result = sd_bus_message_new_method_call(bus_.get(), &made, service, path.c_str(),
                                              interface.c_str(), method);
  const Message request(made, sd_bus_message_unref);
  if (result >= 0 && arguments && arguments(made) < 0)
    return refusal(fmt::format("D-Bus cannot carry what {} was given", method));

  Message reply(nullptr, sd_bus_message_unref);
  const auto on_reply = [](sd_bus_message* message, void* target, sd_bus_error*) {
    static_cast<Message*>(target)->reset(sd_bus_message_ref(message));
    return 0;
  };
  sd_bus_slot* slot = nullptr;
  if (result >= 0)
    result = sd_bus_call_async(bus_.get(), &slot, made, on_reply, &reply, timeout.count());
  if (result < 0) return field::cannot("use the system bus", -result);
  const std::unique_ptr<sd_bus_slot, sd_bus_slot* (*)(sd_bus_slot*)> call(slot, sd_bus_slot_unref);

  const auto deadline = field::now() + timeout;
  while (true) {
    if (const auto processed = process(); !processed) return failure(processed.error());
    if (reply) break;
    if (!patience_.wait(watch(), deadline))
      return failure(ErrorCode::unavailable,
                     fmt::format("ModemManager's {} got no answer", method));
  }
  if (const auto* error = sd_bus_message_get_error(reply.get()))
    return failure(error_of(*error, method));
  return reply;
}

Result<ManagerBus::Message> ManagerBus::call(const std::string& path, const std::string& interface,
                                             const char* method, const Arguments& arguments,
                                             std::optional<Duration> timeout) {
  return exchange(path, in_full(interface), method, arguments, timeout.value_or(timeout_));
}

Result<Properties> ManagerBus::properties(const std::string& path, const std::string& interface) {
  const auto name = [&](sd_bus_message* message) {
    return sd_bus_message_append(message, "s", in_full(interface).c_str());
  };
  const auto reply = exchange(path, "org.freedesktop.DBus.Properties", "GetAll", name, timeout_);
  if (!reply) return failure(reply.error());
  return Properties::read(reply->get());
}

Result<std::map<std::string, ManagerBus::Interfaces>> ManagerBus::modems() {
  const auto reply =
      exchange(root, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects", nullptr, timeout_);
  if (!reply) return failure(reply.error());
  auto* const message = reply->get();
  const auto prefix = in_full("");
  std::map<std::string, Interfaces> modems;
  read_dictionary(message, 'o', [&](const std::string& path) {
    read_dictionary(message, 's', [&](const std::string& name) {
      if (name.starts_with(prefix))
        modems[path][name.substr(prefix.size())] = Properties::read(message);
    });
  });
  return modems;
}

Result<bool> ManagerBus::wait(const field::Bell& bell, MonoTime deadline) {
  auto processed = process();
  if (processed && !has_news_) {
    std::array watched = {watch(), bell.watch()};
    field::wait(watched, deadline);
    processed = process();
  }
  if (!processed) return failure(processed.error());
  return std::exchange(has_news_, false);
}

}  // namespace polygate::sms
