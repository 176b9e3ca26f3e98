// The smallest real driver: a table [load] in the site file, a thread, and the tag load/average.

#include <condition_variable>
#include <fstream>
#include <mutex>

#include "polygate/export.h"

namespace {

using namespace std::chrono_literals;
using polygate::Quality;

class LoadPlugin : public polygate::Plugin, private polygate::TagOwner {
 public:
  // This also runs for `check` and in simulations, so it opens nothing.
  void configure(polygate::Host& host, const polygate::Settings& settings) override {
    host_ = &host;
    period_ = settings.duration("period", 100ms, 1h).value_or(5s);
    tags_ = host.tags().make_group(this);
    const auto defined = tags_->define({.name = "load/average",
                                        .type = polygate::ValueType::real,
                                        .kind = polygate::TagKind::device});
    if (!defined) settings.error("period", defined.error().message);
  }

  polygate::Status start() override {
    thread_ = host_->spawn("load", [this](const std::stop_token& stop) { run(stop); });
    return {};
  }

  void stop() override { thread_ = {}; }

 private:
  void run(const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    for (std::condition_variable_any pause; !stop.stop_requested();) {
      double load = 0;
      const auto quality = std::ifstream("/proc/loadavg") >> load ? Quality::good : Quality::bad;
      // Tags belong to the logic thread.
      host_->logic().post(
          [this, load, quality] { tags_->update(0, load, quality, host_->clock().wall()); });
      pause.wait_for(lock, stop, period_, [] { return false; });
    }
  }

  void write(std::size_t /*index*/, const polygate::Value& /*value*/,
             polygate::WriteDone done) override {
    done(polygate::invalid("the load cannot be written"));
  }

  polygate::Host* host_ = nullptr;
  polygate::Duration period_{};
  std::unique_ptr<polygate::TagGroup> tags_;
  std::jthread thread_;
};

}  // namespace

POLYGATE_PLUGIN(LoadPlugin)
