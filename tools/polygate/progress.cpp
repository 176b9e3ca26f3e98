#include "progress.h"

#include <fmt/core.h>
#include <unistd.h>

#include <condition_variable>

#include "polygate/text.h"

namespace polygate::cli {
namespace {

std::atomic<bool> is_taken = false;

}  // namespace

Progress::Progress(std::string work, std::uint64_t total_bytes)
    : work_(std::move(work)), total_bytes_(total_bytes) {
  if (isatty(STDERR_FILENO) == 1 && !is_taken.exchange(true))
    thread_ = std::jthread([this](const std::stop_token& stop) { show(stop); });
}

Progress::~Progress() {
  if (!thread_.joinable()) return;
  thread_ = {};
  is_taken = false;
}

void Progress::show(const std::stop_token& stop) const {
  constexpr const char* erase_line = "\r\033[K";
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any stopped;
  int seconds = 0;
  while (!stopped.wait_for(lock, stop, std::chrono::seconds(1),
                           [&] { return stop.stop_requested(); })) {
    auto line = fmt::format("{}: {}s", printable(first_characters(work_, 50)), ++seconds);
    if (const auto done = bytes_.load(); done > 0) line += fmt::format(", {} KiB", done >> 10U);
    if (total_bytes_ > 0) line += fmt::format(" ({}%)", bytes_ * 100 / total_bytes_);
    std::fputs((erase_line + line).c_str(), stderr);
  }
  if (seconds > 0) std::fputs(erase_line, stderr);
}

}  // namespace polygate::cli
