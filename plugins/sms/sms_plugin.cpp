#include <fmt/format.h>

#include "event_router.h"
#include "modem/driver.h"
#include "modem_tags.h"
#include "polygate/export.h"
#include "sms_service.h"

namespace polygate::sms {
namespace {

/// All parts, and who hears whom.
class Exchange : public Pinned {
 public:
  Exchange(Host& host, const Settings& settings)
      : config_(read_config(host, settings)),
        store_(host),
        context_{host, config_, store_},
        outbox_(context_,
                {.transmit = [this](const auto& submission) { driver_.send(submission); },
                 .on_progress = [this](const auto& message) { callouts_.note_progress(message); },
                 .on_counts = [this](auto... counts) { tags_.show_counts(counts...); }}),
        tags_(context_, settings, [this](bool covered) { outbox_.set_covered(covered); }),
        callouts_(context_, outbox_),
        router_(context_, outbox_, callouts_),
        desk_(context_, outbox_, callouts_),
        driver_(context_, settings,
                {.on_coverage = [this](const auto& coverage) { tags_.show(coverage); },
                 .on_offline = [this] { tags_.show_offline(); },
                 .on_arrivals = [this](const auto&... batch) { desk_.inbox().accept(batch...); },
                 .on_attempt = [this](const auto& attempt) { outbox_.complete(attempt); }}),
        service_(serve_sms(context_, outbox_, desk_, driver_.sim_pin())) {
    if (!host.data_folder().empty()) host.at_stage(Stage::running, [this] { check_pin_files(); });
  }

  Driver& driver() { return driver_; }

 private:
  void check_pin_files() {
    Condition missing(context_.host, "pin-file");
    if (config_.missing_pins.empty()) return missing.clear();
    missing.raise(fmt::format("a PIN is missing: {}", fmt::join(config_.missing_pins, "; ")));
  }

  Config config_;
  Store store_;
  Context context_;
  Outbox outbox_;
  ModemTags tags_;
  Callouts callouts_;
  EventRouter router_;
  Desk desk_;
  Driver driver_;
  std::unique_ptr<Pinned> service_;
};

class SmsPlugin : public Plugin {
 public:
  void configure(Host& host, const Settings& settings) override {
    exchange_ = std::make_unique<Exchange>(host, settings);
  }

  Status start() override {
    exchange_->driver().start();
    return {};
  }

  void stop() override { exchange_->driver().stop(); }

 private:
  std::unique_ptr<Exchange> exchange_;
};

}  // namespace
}  // namespace polygate::sms

POLYGATE_PLUGIN(polygate::sms::SmsPlugin)
