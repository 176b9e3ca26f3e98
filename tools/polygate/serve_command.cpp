#include <fmt/core.h>
#include <malloc.h>
#include <openssl/crypto.h>
#include <poll.h>
#include <unistd.h>

#include <climits>
#include <condition_variable>
#include <csignal>
#include <thread>

#include "clocks.h"
#include "commands.h"
#include "data_folder.h"
#include "event_view.h"
#include "gateway.h"
#include "polygate/text.h"
#include "service_manager.h"

namespace polygate::cli {
namespace {

/// Copies events to standard error from a thread of its own. It never blocks on a reader that has
/// stalled: lines that do not fit are counted, and the archive has them all.
class ConsoleLog : public Pinned {
 public:
  explicit ConsoleLog(Bus& bus)
      : queue_(bus.subscribe("the console", 10'000, [this] {
          const std::lock_guard lock(mutex_);
          has_events_ = true;
          wake_.notify_one();
        })) {}

  void start() {
    thread_ = std::jthread([this](const std::stop_token& stop) {
      name_this_thread("console");
      while (wait(stop)) {
        for (const auto& event : queue_->take()) print(EventView(*event).line());
      }
    });
  }

 private:
  bool wait(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    wake_.wait(lock, stop, [this] { return has_events_; });
    return std::exchange(has_events_, false);
  }

  void print(const std::string& line) {
    // A pipe that has room at all takes PIPE_BUF bytes without blocking.
    std::string text(first_characters(line, PIPE_BUF / 4 - 32));
    if (skipped_ > 0) text.insert(0, fmt::format("({} not shown)\n", count_of(skipped_, "line")));
    text += '\n';
    pollfd output{STDERR_FILENO, POLLOUT, 0};
    const bool written = poll(&output, 1, skipped_ > 0 ? 0 : 100) == 1 &&
                         write(STDERR_FILENO, text.data(), text.size()) > 0;
    skipped_ = written ? 0 : skipped_ + 1;
  }

  std::mutex mutex_;
  std::condition_variable_any wake_;
  bool has_events_ = false;
  std::size_t skipped_ = 0;
  std::unique_ptr<EventQueue> queue_;
  std::jthread thread_;
};

// By which a gateway asks the main thread for its own restart.
constexpr int restart_signal = SIGUSR1;

// Threads inherit the mask, so this comes before any is started.
sigset_t block_stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGTERM, SIGINT, restart_signal}) sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // A closed terminal, socket or pipe, or a file size limit, must not end the control of a plant.
  for (const int number : {SIGHUP, SIGPIPE, SIGXFSZ}) std::signal(number, SIG_IGN);
  return signals;
}

// The logic thread feeds the watchdog, so that one which hangs is noticed.
int await_signal(const sigset_t& signals, const ServiceManager& manager, Executor& logic) {
  const auto interval = manager.watchdog_interval();
  const auto nanoseconds =
      std::chrono::nanoseconds(interval.value_or(std::chrono::hours(24))).count();
  const timespec patience{static_cast<time_t>(nanoseconds / 1'000'000'000),
                          static_cast<long>(nanoseconds % 1'000'000'000)};
  while (true) {
    if (interval) logic.post([&manager] { manager.tell("WATCHDOG=1"); });
    if (const int received = sigtimedwait(&signals, nullptr, &patience); received > 0)
      return received;
  }
}

/// Runs one gateway until a signal comes. Nothing if another is to follow.
std::optional<Exit> run_gateway(const ServeOptions& options, const PluginCatalog& catalog,
                                StateStore& store, const sigset_t& signals, bool follows_a_change) {
  const std::filesystem::path folder = options.data_folder;
  SiteFolders folders(options.site, folder, store);
  const SystemClock clock;
  const ServiceManager manager;
  Gateway gateway(load_site(folders.path()), catalog,
                  {.clock = clock,
                   .store = store,
                   .data_folder = folder,
                   .folders = &folders,
                   .restart = [] { kill(getpid(), restart_signal); },
                   .follows_a_change = follows_a_change});
  ConsoleLog console(gateway.kernel().bus);
  const auto name = gateway.kernel().site.info.name;
  const auto diagnostics = gateway.load();
  print_diagnostics(diagnostics);
  if (has_errors(diagnostics)) return Exit::failed;
  if (const auto started = gateway.start(); !started) return fail(started.error());
  console.start();
  // What compiling has needed for a moment.
  malloc_trim(0);
  print_line(printable(fmt::format("{} is ready on unix:{}{}", name, (folder / "api.sock").string(),
                                   folders.is_deployed() ? ", with a deployed site" : "")));
  flush_output();
  manager.tell_ready();

  const int received = await_signal(signals, manager, gateway.kernel().logic);
  received == restart_signal ? manager.tell_restart() : manager.tell("STOPPING=1");
  const auto* const reason = received == SIGTERM ? "stopping on SIGTERM" : "stopping on SIGINT";
  gateway.kernel().bus.publish(kernel_source,
                               info_report(received == restart_signal ? "restarting" : reason));
  gateway.stop();
  return received == restart_signal ? std::nullopt : std::optional(Exit::done);
}

}  // namespace

Exit serve(const ServeOptions& options) {
  const auto signals = block_stop_signals();
  // Left to itself, glibc raises this after one large request, and then keeps such memory for good.
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  // Otherwise what each large poll needs would go back to the system, and be faulted in again.
  mallopt(M_TRIM_THRESHOLD, 2 << 20);
  // gRPC's threads may still be closing connections when the process exits.
  OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr);
  const PluginCatalog catalog(PluginCatalog::standard_folders());
  if (std::error_code error; !std::filesystem::exists(options.site, error))
    return fail("there is no site " + options.site);
  const auto claim = claim_data_folder(options.data_folder);
  if (!claim) return fail(claim.error());
  for (bool is_first = true;; is_first = false) {
    const auto store = StateStore::open(std::filesystem::path(options.data_folder) / "state.db");
    if (!store) return fail(store.error());
    if (const auto status = run_gateway(options, catalog, **store, signals, !is_first))
      return *status;
  }
}

}  // namespace polygate::cli
