#include "descriptor.h"

#include <fmt/core.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <system_error>

#include "polygate/text.h"

namespace polygate::field {

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

Bell::Bell() : descriptor_(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) {
  if (!descriptor_) throw std::system_error(errno, std::generic_category(), "eventfd");
}

void Bell::ring() const { eventfd_write(descriptor_.get(), 1); }

void Bell::clear() const {
  eventfd_t rings = 0;
  eventfd_read(descriptor_.get(), &rings);
}

bool wait(std::span<pollfd> watched, MonoTime deadline) {
  using namespace std::chrono;
  int ready = 0;
  do {
    const auto present = now();
    const auto left = deadline > present ? deadline - present : Duration();
    // A deadline that never comes does not fit a 32-bit time_t.
    const auto whole = std::min(floor<seconds>(left), seconds(INT32_MAX));
    const timespec timeout{static_cast<time_t>(whole.count()),
                           static_cast<long>(nanoseconds(left % 1s).count())};
    ready = ppoll(watched.data(), watched.size(), &timeout, nullptr);
  } while (ready < 0 && errno == EINTR);
  return ready > 0;
}

bool wait(int descriptor, short events, MonoTime deadline) {
  pollfd watched{descriptor, events, 0};
  return wait({&watched, 1}, deadline);
}

bool sleep_until(MonoTime deadline, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_until(lock, stop, deadline, [] { return false; });
  return !stop.stop_requested();
}

std::string describe_errno(int number) {
  return lower_case(std::generic_category().message(number));
}

tl::unexpected<Error> cannot(std::string_view action, int number) {
  return failure(ErrorCode::unavailable,
                 fmt::format("cannot {}: {}", action, describe_errno(number)));
}

}  // namespace polygate::field
