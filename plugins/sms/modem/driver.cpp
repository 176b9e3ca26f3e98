#include "driver.h"

#include <fmt/core.h>

#include <condition_variable>

#include "polygate/text.h"

namespace polygate::sms {
namespace {

using namespace std::chrono_literals;

// While a message may be waiting for the network, or for a modem that is still starting.
constexpr Duration eager_poll = 2s;
// However much news there is.
constexpr Duration least_poll = 50ms;
constexpr Duration noise_report_interval = 1min;

/// Runs `task` on the logic thread, and waits until it calls back or a stop is requested.
Status await(Executor& logic, const std::stop_token& stop,
             std::function<void(const Store::Done&)> task) {
  struct Outcome {
    std::mutex mutex;
    std::condition_variable_any changed;
    bool is_known = false;
    Status status = failure(ErrorCode::cancelled, "the gateway is stopping");
  };
  const auto outcome = std::make_shared<Outcome>();
  logic.post([outcome, task = std::move(task)] {
    task([outcome](const Status& status) {
      const std::lock_guard lock(outcome->mutex);
      outcome->is_known = true;
      outcome->status = status;
      outcome->changed.notify_one();
    });
  });
  std::unique_lock lock(outcome->mutex);
  outcome->changed.wait(lock, stop, [&] { return outcome->is_known; });
  return outcome->status;
}

Result<std::unique_ptr<Modem>> open_modem(const ModemConfig& config, const std::stop_token& stop) {
  if (config.line) return open_at_modem(*config.line, config, stop);
  return open_managed_modem(config, stop);
}

}  // namespace

/// From opening the modem to its failure.
class Driver::Session {
 public:
  Session(Driver& driver, Modem& modem, const std::stop_token& stop)
      : driver_(driver), config_(driver.context_.config), modem_(modem), stop_(stop) {}

  Status run() {
    auto next_poll = field::now();
    while (!stop_.stop_requested()) {
      if (field::now() >= next_poll) {
        if (auto polled = poll_when_ready(); !polled) return polled;
        last_poll_ = field::now();
        next_poll = last_poll_ + std::min(config_.modem.poll, is_settled_ ? 1h : eager_poll);
      }
      if (auto sent = send_waiting(); !sent) return sent;
      if (stop_.stop_requested()) break;
      const auto news = modem_.wait(driver_.mailbox_.bell(), next_poll);
      if (!news) return failure(news.error());
      if (*news && field::sleep_until(last_poll_ + least_poll, stop_)) next_poll = last_poll_;
      report_noise();
    }
    return {};
  }

 private:
  void post(Executor::Task task) { driver_.context_.host.logic().post(std::move(task)); }

  // After a start or a PIN, a modem refuses most things for some seconds.
  Status poll_when_ready() {
    const auto deadline = field::now() + config_.modem.timeout;
    Status polled;
    do {
      polled = poll();
    } while (!polled && is_refusal(polled.error()) && field::now() < deadline &&
             field::sleep_until(field::now() + 500ms, stop_));
    return polled;
  }

  Status poll() {
    if (auto open = unlock(); !open) return open;
    if (auto prepared = modem_.prepare(); !prepared) return prepared;
    const auto coverage = modem_.coverage();
    if (!coverage) return failure(coverage.error());
    is_settled_ = carries_sms(coverage->registration);
    driver_.mailbox_.open();
    driver_.link_.post_online();
    post([&driver = driver_, coverage = *coverage] { driver.listeners_.on_coverage(coverage); });
    return receive();
  }

  Status unlock() {
    auto& guard = driver_.sim_pin_;
    const auto wanted = modem_.wants_pin();
    if (!wanted) return failure(wanted.error());
    if (!*wanted) {
      has_entered_pin_ = false;
      post([&guard] { guard.release(); });
      return {};
    }
    // Only an open SIM proves the PIN right. The OK may have been another command's.
    if (has_entered_pin_) return refusal("the SIM has taken its PIN, but stays locked");
    auto entered = await(driver_.context_.host.logic(), stop_,
                         [&guard](const Store::Done& done) { guard.claim(done); });
    if (entered) entered = modem_.enter_pin(config_.sim_pin);
    has_entered_pin_ = entered.has_value();
    if (entered) return unlock();
    if (entered.error().code == ErrorCode::permission_denied ||
        entered.error().code == ErrorCode::cancelled)
      post([&guard] { guard.release(); });
    if (!is_refusal(entered.error())) return entered;
    post([&guard] { guard.note_refusal(); });
    return failure(
        ErrorCode::unavailable,
        "the SIM has refused the PIN, which is not tried again: " + entered.error().message);
  }

  // A modem that will not give its messages can still send, so a refusal does not end the session.
  Status receive() {
    const auto arrivals = modem_.collect();
    if (arrivals) {
      deaf_since_ = MonoTime::max();
      post([&driver = driver_] { driver.deaf_.clear(); });
      return arrivals->empty() ? Status() : store_and_discard(*arrivals);
    }
    if (!is_refusal(arrivals.error())) return failure(arrivals.error());
    is_settled_ = false;
    deaf_since_ = std::min(deaf_since_, field::now());
    if (field::now() - deaf_since_ < config_.modem.timeout) return {};
    post([&driver = driver_, reason = arrivals.error().message] {
      driver.deaf_.raise("incoming SMS cannot be read: " + reason);
    });
    return {};
  }

  Status store_and_discard(const std::vector<Arrival>& arrivals) {
    const auto stored = await(driver_.context_.host.logic(), stop_,
                              [&driver = driver_, arrivals](const Store::Done& done) {
                                driver.listeners_.on_arrivals(arrivals, done);
                              });
    // They stay in the modem. A disk that fails has its own alarm.
    if (!stored) return {};
    const auto stuck_before = std::exchange(stuck_, {});
    for (const auto& arrival : arrivals) {
      auto discarded = arrival.place.empty() ? Status() : modem_.discard(arrival.place);
      if (discarded) continue;
      if (!is_refusal(discarded.error())) return discarded;
      stuck_.insert(arrival.place);
      if (stuck_before.contains(arrival.place)) continue;
      driver_.context_.host.report(
          alarm_report("undeletable", fmt::format("the message at {} takes up room: {}",
                                                  arrival.place, discarded.error().message)));
    }
    return {};
  }

  Status send_waiting() {
    for (const auto& submission : driver_.mailbox_.take()) {
      const auto began = field::now();
      const auto attempt = modem_.send(submission);
      driver_.post_attempt(attempt);
      if (!attempt.status && !is_refusal(attempt.status.error())) return attempt.status;
      post([&link = driver_.link_, status = attempt.status, time = field::now() - began] {
        status ? link.count_transfers(1, time) : link.count_failure(status.error().message);
      });
    }
    return {};
  }

  void report_noise() {
    noise_ += modem_.take_noise();
    if (noise_ == 0 || field::now() < next_noise_report_) return;
    next_noise_report_ = field::now() + noise_report_interval;
    driver_.context_.host.report(warning_report(
        "skipped " + count_of(std::exchange(noise_, 0), "byte") + " of noise from the modem"));
  }

  Driver& driver_;
  const Config& config_;
  Modem& modem_;
  const std::stop_token& stop_;
  MonoTime last_poll_;
  bool is_settled_ = false;
  bool has_entered_pin_ = false;
  MonoTime deaf_since_ = MonoTime::max();
  /// The places of messages that could not be deleted.
  std::set<std::string> stuck_;
  std::size_t noise_ = 0;
  MonoTime next_noise_report_;
};

Driver::Driver(const Context& context, const Settings& settings, Listeners listeners)
    : context_(context),
      listeners_(std::move(listeners)),
      link_(context.host, {std::string(own_source), std::string(own_source), "the modem", "modem"},
            settings),
      sim_pin_(context),
      deaf_(context.host, "reception") {}

void Driver::start() {
  thread_ = context_.host.spawn("modem", [this](const std::stop_token& stop) {
    const field::StopBell ringer(stop, field::Ringer{mailbox_.bell()});
    link_.keep_trying(
        stop, [&] { return run_session(stop); }, listeners_.on_offline);
  });
}

Status Driver::run_session(const std::stop_token& stop) {
  const auto& config = context_.config.modem;
  const auto modem = open_modem(config, stop);
  auto ended = modem ? Session(*this, **modem, stop).run() : failure(modem.error());
  const auto reason = ended ? "the gateway is stopping" : ended.error().message;
  if (!mailbox_.close(reason).empty())
    post_attempt({.status = failure(ErrorCode::unavailable, reason), .counts = false});
  return ended;
}

void Driver::send(Submission submission) {
  // In a simulation the modem takes everything at once.
  if (context_.host.data_folder().empty()) {
    const auto parts = count_parts(submission.text);
    return post_attempt({.parts_sent = parts, .parts_spent = parts});
  }
  if (const auto put = mailbox_.put(submission); !put)
    post_attempt({.status = put, .counts = false});
}

void Driver::post_attempt(Attempt attempt) {
  context_.host.logic().post(
      [this, attempt = std::move(attempt)] { listeners_.on_attempt(attempt); });
}

}  // namespace polygate::sms
