#include "service_manager.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstddef>
#include <cstdlib>

namespace polygate::cli {
namespace {

constexpr int signs_per_timeout = 4;
constexpr Duration longest_restart = std::chrono::minutes(15);

long long number_in(const char* variable, long long otherwise) {
  const char* const text = std::getenv(variable);
  return text ? std::strtoll(text, nullptr, 10) : otherwise;
}

}  // namespace

ServiceManager::ServiceManager() {
  const char* const address = std::getenv("NOTIFY_SOCKET");
  if (address == nullptr) return;
  address_ = address;
  // That is how a name in the abstract namespace is written.
  if (address_.starts_with('@')) address_[0] = '\0';
  socket_ = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  const Duration timeout(number_in("WATCHDOG_USEC", 0));
  if (timeout > Duration() && number_in("WATCHDOG_PID", getpid()) == getpid())
    watchdog_interval_ = timeout / signs_per_timeout;
}

ServiceManager::~ServiceManager() {
  if (socket_ >= 0) close(socket_);
}

void ServiceManager::tell_restart() const {
  tell("RELOADING=1");
  if (watchdog_interval_) tell("WATCHDOG_USEC=" + std::to_string(longest_restart.count()));
}

void ServiceManager::tell_ready() const {
  tell("READY=1");
  if (watchdog_interval_)
    tell("WATCHDOG_USEC=" + std::to_string(signs_per_timeout * watchdog_interval_->count()));
}

// If it cannot be sent, systemd acts on its absence.
void ServiceManager::tell(std::string_view state) const {
  if (socket_ < 0) return;
  sockaddr_un target{.sun_family = AF_UNIX};
  const auto length = address_.copy(target.sun_path, sizeof(target.sun_path));
  sendto(socket_, state.data(), state.size(), MSG_NOSIGNAL, reinterpret_cast<sockaddr*>(&target),
         offsetof(sockaddr_un, sun_path) + length);
}

}  // namespace polygate::cli
