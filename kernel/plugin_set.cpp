#include "plugin_set.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "polygate/text.h"
#include "site_folders.h"

namespace polygate {
namespace {

using namespace std::chrono_literals;

constexpr Duration first_retry_delay = 1s;
constexpr Duration longest_retry_delay = 1min;
// For a new driver to update the points, and raise the alarms, of the one before it.
constexpr Duration takeover_time = 1min;

}  // namespace

/// One plugin, and the Host that it sees.
class PluginSet::Entry final : public Host {
 public:
  Entry(Kernel& kernel, const PluginManifest& manifest, std::unique_ptr<Plugin> plugin,
        bool joins_late)
      : kernel_(kernel),
        manifest_(manifest),
        gate_(kernel.gates.emplace_back(kernel)),
        joins_late_(joins_late),
        retry_(kernel.control.make_timer([this] { start_or_retry(); })),
        plugin_(std::move(plugin)) {}

  const SiteInfo& site() const override { return kernel_.site.info; }
  const std::filesystem::path& data_folder() const override {
    return kernel_.environment.data_folder;
  }
  const Clock& clock() const override { return kernel_.clock; }
  Executor& logic() override { return gate_.logic(); }
  // A runtime reads tags in every scan, and its programs see to their own writes.
  Tags& tags() override {
    return manifest_.kind == PluginKind::runtime ? kernel_.tags : gate_.tags();
  }
  Bus& bus() override { return gate_.bus(); }
  bool joins_late() const override { return joins_late_; }
  bool was_changed_remotely() const override {
    const auto& environment = kernel_.environment;
    return joins_late_ || environment.follows_a_change ||
           (environment.folders != nullptr && environment.folders->is_deployed());
  }
  void report(const Report& report) override { kernel_.bus.publish(manifest_.name, report); }

  void fail(std::string reason) override {
    kernel_.control.post([this, reason = std::move(reason), life = life_.load()] {
      if (!running_ || life != life_) return;
      stop();
      retry_later(reason);
    });
  }

  std::jthread spawn(std::string name, std::function<void(std::stop_token)> body) override {
    return std::jthread(
        [this, name = std::move(name), body = std::move(body)](std::stop_token stop) {
          name_this_thread(name);
          try {
            body(std::move(stop));
          } catch (...) {
            fail(describe_current_exception());
          }
        });
  }

  std::optional<Value> saved_value(const std::string& tag, ValueType type) override {
    return kernel_.retainer.saved(tag, type);
  }

  void at_stage(Stage stage, const Executor::Task& task) override {
    if (stage == Stage::stopping) farewells_.push_back(task);
    kernel_.stages.await(stage, gate_.guard(task));
  }
  Records saved_records() override { return kernel_.retainer.records(manifest_.name); }
  void save_record(const std::string& key, const std::optional<std::string>& bytes) override {
    kernel_.retainer.save_record(manifest_.name, key, bytes);
  }
  void sync_state(const std::function<void(const Status&)>& done) override {
    kernel_.retainer.sync(gate_.guard(done));
  }
  bool is_made_safe(TagId tag) const override { return kernel_.safe_values.applies_to(tag); }

  Status configure(const Settings& settings) {
    if (!kernel_.environment.simulated()) digest_ = digest_of_table(kernel_.site, manifest_.name);
    return kernel_.logic.call([&] {
      return guarded([&] {
        plugin_->configure(*this, settings);
        return Status();
      });
    });
  }

  Status start() {
    ++life_;
    running_ = true;
    started_at_ = clock().monotonic();
    auto started = guarded([this] { return plugin_->start(); });
    if (!started) stop();
    return started;
  }

  void give_up(const std::string& reason) {
    digest_.clear();
    is_given_up_ = true;
    failure_ = reason;
    report(condition_report("plugin",
                            "the plugin cannot start until the site is changed again: " + reason));
  }

  void start_or_retry() {
    if (is_given_up_) return;
    if (const auto started = start(); !started) return retry_later(started.error().message);
    if (!std::exchange(failure_, {}).empty()) report(info_report("the plugin is running again"));
    bus().clear_alarm(manifest_.name, "plugin");
  }

  void stop() {
    retry_->cancel();
    if (!std::exchange(running_, false)) return;
    const auto stopped = guarded([this] {
      plugin_->stop();
      return Status();
    });
    if (!stopped) report(warning_report("stopping failed: " + stopped.error().message));
  }

  /// On the logic thread, once it has been stopped.
  void retire() {
    for (const auto& task : std::exchange(farewells_, {})) task();
    gate_.close();
    plugin_.reset();
  }

  const Gate& gate() const { return gate_; }
  const std::string& digest() const { return digest_; }
  bool is_running() const { return running_; }
  const PluginManifest& manifest() const { return manifest_; }
  const Plugin& plugin() const { return *plugin_; }
  PluginSummary summary() const { return {manifest_.name, manifest_.summary, failure_}; }

 private:
  static Status guarded(const std::function<Status()>& work) {
    try {
      return work();
    } catch (...) {
      return failure(ErrorCode::internal, describe_current_exception());
    }
  }

  void retry_later(const std::string& reason) {
    if (reason != failure_)
      report(condition_report("plugin", "the plugin failed and will be retried: " + reason));
    failure_ = reason.empty() ? "no reason given" : reason;
    const auto now = clock().monotonic();
    if (now - started_at_ > longest_retry_delay) retry_delay_ = first_retry_delay;
    retry_->set(now + retry_delay_);
    retry_delay_ = std::min(2 * retry_delay_, longest_retry_delay);
  }

  Kernel& kernel_;
  const PluginManifest& manifest_;
  Gate& gate_;
  bool joins_late_;
  std::string digest_;
  std::vector<Executor::Task> farewells_;
  std::unique_ptr<Timer> retry_;
  Duration retry_delay_ = first_retry_delay;
  MonoTime started_at_;
  /// Counts starts, so that a failure from before a restart is not blamed on the new life.
  std::atomic<int> life_ = 0;
  bool running_ = false;
  bool is_given_up_ = false;
  std::string failure_;
  std::unique_ptr<Plugin> plugin_;
};

PluginSet::PluginSet(Kernel& kernel, const PluginCatalog& catalog)
    : kernel_(kernel),
      catalog_(catalog),
      bridge_end_(kernel.logic.make_timer([&kernel] { kernel.tags.end_bridges(); })) {}

PluginSet::~PluginSet() {
  for (auto& gate : kernel_.gates) gate.close();
  while (!entries_.empty()) entries_.pop_back();
}

// A door has no use in a simulation, and may take long to load.
bool PluginSet::is_wanted(const PluginManifest& manifest, const Site& site) const {
  return site.settings.has(manifest.name) ||
         (manifest.standard &&
          (manifest.kind != PluginKind::door || !kernel_.environment.simulated()));
}

void PluginSet::load_for_site() {
  const auto& settings = kernel_.site.settings;
  for (const auto& [name, manifest] : catalog_.manifests()) {
    if (!is_wanted(manifest, kernel_.site)) continue;
    if (const auto entry = load(manifest); !entry) {
      settings.error(name, entry.error().message);
      settings.table(name).ignore_other_keys();
    }
  }
}

Result<PluginSet::Entry*> PluginSet::load(const PluginManifest& manifest) {
  const auto refusal = [&](const std::string& reason) {
    return failure(ErrorCode::failed_precondition,
                   fmt::format("cannot load the plugin {}: {}", in_quotes(manifest.name), reason));
  };
  const auto [known, is_new] = loaded_.try_emplace(manifest.name, refusal("it needs itself"));
  auto& outcome = known->second;
  if (!is_new) return outcome;

  for (const auto& name : manifest.needs) {
    const auto needed = catalog_.manifests().find(name);
    if (needed == catalog_.manifests().end()) {
      return outcome = refusal(fmt::format("it needs {}, which is not installed", in_quotes(name)));
    }
    if (const auto loaded = load(needed->second); !loaded)
      return outcome = refusal(loaded.error().message);
  }
  auto plugin = create_plugin(manifest);
  if (!plugin) return outcome = refusal(plugin.error().message);

  // Even a plugin that fails to configure is kept, since tasks that it posted may refer to it.
  const auto place = std::find_if(entries_.begin(), entries_.end(), [&](const auto& entry) {
    return entry->manifest().kind > manifest.kind;
  });
  auto& entry = **entries_.insert(
      place, std::make_unique<Entry>(kernel_, manifest, std::move(*plugin), started_));
  if (const auto configured = entry.configure(kernel_.site.settings.table(manifest.name));
      !configured) {
    return outcome = refusal(configured.error().message);
  }
  if (started_ && !defers_starts_) entry.start_or_retry();
  return outcome = &entry;
}

Result<const Dialect*> PluginSet::load_dialect(std::string& dialect, const std::string& file_name) {
  const auto manifest = catalog_.find_runtime(dialect, file_name);
  if (!manifest) return failure(manifest.error());
  const auto entry = load(**manifest);
  if (!entry) return failure(entry.error());
  dialect = (*manifest)->name;
  if (const auto* found = (*entry)->plugin().dialect()) return found;
  return invalid(fmt::format("the plugin {} offers no dialect", in_quotes(dialect)));
}

Status PluginSet::start() {
  started_ = true;
  for (const auto& entry : entries_) {
    if (entry->manifest().kind != PluginKind::door || !entry->manifest().standard) {
      entry->start_or_retry();
    } else if (auto started = entry->start(); !started) {
      return started;
    }
  }
  return {};
}

void PluginSet::stop(PluginKind kind) {
  started_ = false;
  std::for_each(entries_.rbegin(), entries_.rend(), [kind](const auto& entry) {
    if (entry->manifest().kind == kind) entry->stop();
  });
}

std::vector<PluginSummary> PluginSet::summaries() const {
  std::vector<PluginSummary> summaries;
  summaries.reserve(entries_.size());
  for (const auto& entry : entries_) summaries.push_back(entry->summary());
  return summaries;
}

PluginSet::Entry* PluginSet::find(const PluginManifest& manifest) const {
  for (const auto& entry : entries_) {
    if (&entry->manifest() == &manifest) return entry.get();
  }
  return nullptr;
}

PluginSet::Differences PluginSet::differences(const Site& site) const {
  Differences found;
  for (const auto& [name, manifest] : catalog_.manifests()) {
    const auto* const entry = find(manifest);
    // One that was loaded for a program or for another plugin stays, whatever becomes of its table.
    const bool wanted =
        is_wanted(manifest, site) || (entry != nullptr && (manifest.kind == PluginKind::runtime ||
                                                           !is_wanted(manifest, kernel_.site)));
    if (entry ? !wanted || entry->digest() != digest_of_table(site, name) : wanted)
      found.push_back({&manifest, entry != nullptr, wanted});
  }
  std::ranges::stable_sort(found, {}, [](const Difference& one) { return one.manifest->kind; });
  return found;
}

void PluginSet::pause(const Differences& plugins) {
  for (const auto& one : std::views::reverse(plugins)) {
    auto* const entry = find(*one.manifest);
    if (entry == nullptr) continue;
    kernel_.logic.call([&] {
      kernel_.tags.begin_bridge(&entry->gate());
      bridge_end_->set(kernel_.clock.monotonic() + takeover_time);
    });
    entry->stop();
  }
}

void PluginSet::resume(const Differences& plugins) {
  kernel_.logic.call([this] { kernel_.tags.cancel_bridges(); });
  start_again(plugins);
}

void PluginSet::unload(const Differences& plugins) {
  for (const auto& one : std::views::reverse(plugins)) {
    loaded_.erase(one.manifest->name);
    const auto place =
        std::ranges::find(entries_, find(*one.manifest), &std::unique_ptr<Entry>::get);
    if (place == entries_.end()) continue;
    retired_.emplace_back(std::move(*place))->retire();
    entries_.erase(place);
  }
}

void PluginSet::load_again(const Differences& plugins) {
  defers_starts_ = true;
  for (const auto& one : plugins) {
    const auto& name = one.manifest->name;
    if (const auto entry = one.is_wanted ? load(*one.manifest) : nullptr; !entry)
      kernel_.site.settings.error(name, entry.error().message);
  }
  defers_starts_ = false;
  for (const auto& one : plugins) {
    if (one.is_loaded)
      kernel_.bus.doubt_alarm(one.manifest->name, "", one.is_wanted ? takeover_time : Duration());
  }
}

void PluginSet::give_up(const Differences& plugins, const std::string& reason) {
  for (const auto& one : plugins) {
    if (auto* const entry = find(*one.manifest)) entry->give_up(reason);
  }
}

const PluginManifest* PluginSet::owner_of(TagId tag) const {
  for (const auto& entry : entries_) {
    if (&entry->gate() == kernel_.tags.maker_of(tag)) return &entry->manifest();
  }
  return nullptr;
}

// With those that they need, if these are new too.
void PluginSet::start_again(const Differences& plugins) {
  for (const auto& entry : entries_) {
    const bool is_listed =
        std::ranges::count(plugins, &entry->manifest(), &Difference::manifest) > 0;
    if (!entry->is_running() && (is_listed || entry->summary().failure.empty()))
      entry->start_or_retry();
  }
}

}  // namespace polygate
