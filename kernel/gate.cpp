#include "gate.h"

#include "kernel.h"
#include "polygate/alarm_keeper.h"

namespace polygate {
namespace {

class GatedExecutor final : public Executor {
 public:
  GatedExecutor(const Gate& gate, Executor& inner) : gate_(gate), inner_(inner) {}

  void post(Task task) override { inner_.post(gate_.guard(std::move(task))); }
  std::unique_ptr<Timer> make_timer(Task task) override {
    return inner_.make_timer(std::move(task));
  }

 private:
  const Gate& gate_;
  Executor& inner_;
};

class GatedTags final : public Tags {
 public:
  GatedTags(const Gate& gate, TagTable& inner) : gate_(gate), inner_(inner) {}

  std::unique_ptr<TagGroup> make_group(TagOwner* owner) override {
    return inner_.make_group(owner, &gate_);
  }
  void write(TagId id, const Value& value, WriteDone done) override {
    inner_.write(id, value, gate_.guard(std::move(done)));
  }
  void write_marked(TagId id, const Value& value, Quality quality, std::optional<WallTime> time,
                    WriteDone done) override {
    inner_.write_marked(id, value, quality, time, gate_.guard(std::move(done)));
  }

  TagId resolve(std::string_view name) override { return inner_.resolve(name); }
  std::optional<TagId> find(std::string_view name) const override { return inner_.find(name); }
  bool exists(TagId id) const override { return inner_.exists(id); }
  const TagSpec& spec(TagId id) const override { return inner_.spec(id); }
  const Reading& read(TagId id) override { return inner_.read(id); }
  bool settled(TagId id) const override { return inner_.settled(id); }
  bool awaits_first_poll(TagId id) const override { return inner_.awaits_first_poll(id); }
  bool is_forced(TagId id) const override { return inner_.is_forced(id); }
  Result<Value> fit(TagId id, const Value& value) const override { return inner_.fit(id, value); }
  Registration subscribe(std::vector<std::string> patterns, ChangeHandler handler) override {
    return inner_.subscribe(std::move(patterns), std::move(handler));
  }
  Registration subscribe_meant(std::vector<std::string> patterns, ChangeHandler handler) override {
    return inner_.subscribe_meant(std::move(patterns), std::move(handler));
  }
  std::vector<TagId> list(const std::string& pattern, std::string_view after,
                          std::size_t limit) const override {
    return inner_.list(pattern, after, limit);
  }

 private:
  const Gate& gate_;
  TagTable& inner_;
};

class GatedResponder final : public Responder {
 public:
  GatedResponder(const Gate& gate, std::shared_ptr<Responder> inner)
      : gate_(gate), inner_(std::move(inner)) {}

  void send(MessagePtr response) override {
    gate_.pass([&] { inner_->send(std::move(response)); });
  }
  void finish(const Status& status) override {
    gate_.pass([&] { inner_->finish(status); });
  }
  bool cancelled() const override {
    return !gate_.pass([] {}) || inner_->cancelled();
  }
  bool congested() const override { return inner_->congested(); }

 private:
  const Gate& gate_;
  std::shared_ptr<Responder> inner_;
};

class GatedBus final : public Bus, private AlarmKeeper {
 public:
  GatedBus(const Gate& gate, Bus& inner) : gate_(gate), inner_(inner) {}

  Registration serve(const Method& method, Handler handler) override {
    return inner_.serve(method, gate_.guard(std::move(handler)));
  }
  void call(const Method& method, Call call) override {
    call.responder = std::make_shared<GatedResponder>(gate_, std::move(call.responder));
    inner_.call(method, std::move(call));
  }
  void call_at(std::string_view place, const Method& method, const Call& call,
               const Handler& carrier) override {
    inner_.call_at(place, method, call, carrier);
  }
  Registration keep_alarms(AlarmKeeper& keeper) override {
    keeper_ = &keeper;
    return inner_.keep_alarms(*this);
  }

  void publish(std::string_view source, const Report& report) override {
    inner_.publish(source, report);
  }
  std::unique_ptr<EventQueue> subscribe(std::string name, std::size_t capacity,
                                        std::function<void()> wake) override {
    return inner_.subscribe(std::move(name), capacity, gate_.guard(std::move(wake)));
  }
  std::vector<const Method*> served_methods() const override { return inner_.served_methods(); }
  void clear_alarm(std::string_view source, std::string_view name) override {
    inner_.clear_alarm(source, name);
  }
  void doubt_alarm(std::string_view source, std::string_view name, Duration patience) override {
    inner_.doubt_alarm(source, name, patience);
  }

 private:
  std::optional<Report> raise(std::string_view source, Report report) override {
    std::optional<Report> admitted = report;
    gate_.pass([&] { admitted = keeper_->raise(source, std::move(report)); });
    return admitted;
  }
  void clear(std::string_view source, std::string_view name) override {
    gate_.pass([&] { keeper_->clear(source, name); });
  }
  void doubt(std::string_view source, std::string_view name, Duration patience) override {
    gate_.pass([&] { keeper_->doubt(source, name, patience); });
  }

  const Gate& gate_;
  Bus& inner_;
  AlarmKeeper* keeper_ = nullptr;
};

}  // namespace

Gate::Gate(Kernel& kernel)
    : logic_(std::make_unique<GatedExecutor>(*this, kernel.logic)),
      tags_(std::make_unique<GatedTags>(*this, kernel.tags)),
      bus_(std::make_unique<GatedBus>(*this, kernel.bus)) {}

Gate::~Gate() = default;

void Gate::close() {
  std::unique_lock lock(mutex_);
  emptied_.wait(lock, [this] { return inside_ == 0; });
  is_open_ = false;
}

bool Gate::enter() const {
  const std::scoped_lock lock(mutex_);
  if (is_open_) ++inside_;
  return is_open_;
}

void Gate::leave() const {
  const std::scoped_lock lock(mutex_);
  if (--inside_ == 0) emptied_.notify_all();
}

}  // namespace polygate
