#pragma once

#include <functional>
#include <map>

#include "modem.h"
#include "patience.h"

struct sd_bus;
struct sd_bus_message;

namespace polygate::sms {

/// The properties of one interface. One that is absent, or of another type, reads as 0 or empty.
class Properties {
 public:
  /// Reads a{sv}. Of a structure it keeps the first member, and of an array only whether it has
  /// any.
  static Properties read(sd_bus_message* message);

  std::int64_t number(const std::string& name) const;
  std::string text(const std::string& name) const;

 private:
  void read_value(sd_bus_message* message, const std::string& name);

  std::map<std::string, std::int64_t> numbers_;
  std::map<std::string, std::string> texts_;
};

/// ModemManager on the system bus. An interface is named by what follows
/// org.freedesktop.ModemManager1 and its dot.
class ManagerBus : public Pinned {
 public:
  using Message = std::unique_ptr<sd_bus_message, sd_bus_message* (*)(sd_bus_message*)>;
  /// Appends the arguments, and returns what sd-bus does.
  using Arguments = std::function<int(sd_bus_message*)>;
  using Interfaces = std::map<std::string, Properties>;

  ManagerBus(Duration timeout, const std::stop_token& stop);
  Status connect();

  /// An error of ModemManager's own is a refusal, unless it is about permission.
  Result<Message> call(const std::string& path, const std::string& interface, const char* method,
                       const Arguments& arguments = nullptr, std::optional<Duration> timeout = {});
  Result<Properties> properties(const std::string& path, const std::string& interface);
  /// By their paths.
  Result<std::map<std::string, Interfaces>> modems();

  /// Like Modem::wait(). Any signal of ModemManager is news, and so is its coming or going.
  Result<bool> wait(const field::Bell& bell, MonoTime deadline);

 private:
  Result<Message> exchange(const std::string& path, const std::string& interface,
                           const char* method, const Arguments& arguments, Duration timeout);
  Status process();
  pollfd watch() const;

  Duration timeout_;
  Patience patience_;
  std::unique_ptr<sd_bus, sd_bus* (*)(sd_bus*)> bus_;
  bool has_news_ = false;
};

}  // namespace polygate::sms
