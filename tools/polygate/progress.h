#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <thread>

#include "polygate/registration.h"

namespace polygate::cli {

/// While it lives, a line on a terminal's standard error shows that work goes on. Quick work shows
/// nothing, and of several at once only the first shows. Print nothing else meanwhile.
class Progress : public Pinned {
 public:
  explicit Progress(std::string work, std::uint64_t total_bytes = 0);
  ~Progress() override;

  void set_bytes(std::uint64_t done) { bytes_ = done; }

 private:
  void show(const std::stop_token& stop) const;

  std::string work_;
  std::uint64_t total_bytes_;
  std::atomic<std::uint64_t> bytes_ = 0;
  std::jthread thread_;
};

}  // namespace polygate::cli
