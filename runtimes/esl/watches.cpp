#include "watches.h"

#include "packed.h"
#include "program.h"

namespace polygate::esl {

using namespace std::chrono_literals;
using Kind = Place::Kind;

// About what a route takes, with the latest value of its tag and its part of a subscription.
constexpr std::size_t route_bytes = 384;

void Watches::add(const Place& place, const Procedure& procedure) {
  if (place.kind == Kind::record) fail(Cause::types, "ON CHANGE does not take a RECORD");
  for (const auto& watch : watches_) {
    if (watch.place == place && watch.procedure == &procedure) return;
  }
  script_.runner.spend(watches_.size() * sizeof(Watch));
  const std::size_t rows = place.kind == Kind::table && place.row == 0 ? place.rows() : 1;
  script_.runner.claim(
      rows * (place.kind == Kind::table && !place.column ? place.structure().columns.size() : 1) *
      route_bytes);
  route_watch(watches_.emplace_back(
                  Watch{place, &procedure, place.kind == Kind::dial ? shown_on(place) : 0}),
              {}, true);
  look_at_dials();
}

void Watches::remove(const Place& place, const Procedure& procedure) {
  const auto is_it = [&](const Watch& watch) {
    return watch.place == place && watch.procedure == &procedure;
  };
  if (std::erase_if(watches_, is_it) > 0) route_watch({place, &procedure}, {}, false);
}

void Watches::clear() {
  watches_.clear();
  routes_.clear();
  latest_.clear();
  subscriptions_.clear();
}

std::size_t Watches::bytes() const {
  return std::max(routes_.size(), latest_.size()) * route_bytes;
}

void Watches::route(const Rows& rows, bool adds) {
  for (const auto& watch : watches_) {
    if (watch.place.table == rows.table) route_watch(watch, rows, adds);
  }
}

void Watches::route_watch(const Watch& watch, const Rows& rows, bool adds) {
  const Place& place = watch.place;
  if (place.kind == Kind::tag)
    route_tag(static_cast<TagId>(place.index), {watch.procedure, place.object}, adds);
  if (place.kind != Kind::table) return;
  const auto& columns = place.structure().columns;
  const auto last_row = std::min({rows.last, place.rows(), place.row == 0 ? INT64_MAX : place.row});
  for (auto row = std::max(place.row, rows.first); row <= last_row; ++row) {
    for (std::uint32_t column = 0; column < columns.size(); ++column) {
      if (place.column.value_or(column) != column) continue;
      const Route route{watch.procedure, place.object, row, column + 1};
      if (columns[column].type != Type::link) {
        route_tag(place.table->tag(row, column), route, adds);
      } else if (const auto link = place.table->link(row, column);
                 link != 0 && !script_.runner.objects().at(link).dial) {
        route_tag(script_.runner.objects().at(link).tag, route, adds);
      }
    }
  }
}

void Watches::route_tag(TagId tag, const Route& route, bool adds) {
  script_.runner.spend(1024);
  if (adds) {
    routes_.emplace(tag, route);
    return follow(tag);
  }
  const auto [first, end] = routes_.equal_range(tag);
  const auto found =
      std::find_if(first, end, [&](const auto& entry) { return entry.second == route; });
  if (found != end) routes_.erase(found);
}

// All the items of a table share one subscription.
void Watches::follow(TagId tag) {
  const auto [latest, is_new] = latest_.try_emplace(tag);
  if (!is_new) return;
  auto& tags = script_.runner.objects().tags();
  set_from(latest->second, tags.read(tag));
  const auto& name = tags.spec(tag).name;
  const auto head = name.substr(0, name.find('['));
  const auto pattern =
      head != name && script_.runner.objects().table(head) != nullptr ? head + "[*" : name;
  if (subscriptions_.contains(pattern)) return;
  subscriptions_.emplace(pattern,
                         tags.subscribe({pattern}, [this](std::span<const TagChange> changes) {
                           for (const auto& change : changes) tag_changed(change);
                         }));
}

void Watches::tag_changed(const TagChange& change) {
  const auto latest = latest_.find(change.id);
  if (latest == latest_.end()) return;
  set_from(changed_, change.reading);
  if (same_datum(changed_, latest->second)) return;
  latest->second = changed_;
  changed_.marks = script_.runner.objects().marks(change.id, changed_);
  if (in_condition_) script_.runner.wake();
  for (auto [route, end] = routes_.equal_range(change.id); route != end; ++route)
    call(route->second, changed_);
}

void Watches::cell_changed(CellId cell, const Datum& value) {
  for (const auto& watch : watches_) {
    if (watch.place.kind == Kind::cell && watch.place.index == cell) call({watch.procedure}, value);
  }
}

void Watches::call(const Route& route, const Datum& value) {
  script_.queue_change(*route.procedure, value, {route.object, route.row, route.column});
}

void Watches::pack(core::Packer packer) const {
  packer(watches_.size());
  for (const auto& watch : watches_) {
    PlaceName::of(watch.place, *script_.code, script_.runner.objects()).each_member(packer);
    packer(signature_of(*watch.procedure, *script_.code), watch.shown);
  }
}

void Watches::plan(core::Unpacker unpacker, const Code& code, core::Planner& planner) {
  for (auto count = unpacker.count(); count > 0; --count) {
    PlaceName place;
    place.each_member(unpacker);
    const auto handler = unpacker.next<std::string>();
    unpacker.next<std::int64_t>();
    const auto cell = place.kind == Kind::cell ? cell_with_key(code, place.name) : std::nullopt;
    if (procedure_with(handler, code) == nullptr ||
        (place.kind == Kind::cell && !(cell && code.cells[*cell].is_watched)))
      planner.remark("the ON CHANGE of " + place.name +
                     " ends, since its variable or its procedure has changed");
  }
}

void Watches::adopt(core::Unpacker unpacker) {
  for (auto count = unpacker.count(); count > 0; --count) {
    PlaceName name;
    name.each_member(unpacker);
    const auto* const handler = procedure_with(unpacker.next<std::string>(), *script_.code);
    const auto shown = unpacker.next<std::int64_t>();
    const auto place = name.find(*script_.code, script_.runner.objects());
    if (place && handler != nullptr)
      route_watch(watches_.emplace_back(Watch{*place, handler, shown}), {}, true);
  }
}

std::int64_t Watches::shown_on(const Place& dial) const {
  const Datum& value = script_.places.read(dial);
  return value.type == Type::time ? value.stamp.time_since_epoch().count() : value.whole;
}

void Watches::look_at_dials() {
  for (auto& watch : watches_) {
    if (watch.place.kind != Kind::dial) continue;
    wake_at_turn_of(static_cast<Dial>(watch.place.index));
    const auto shown = shown_on(watch.place);
    if (std::exchange(watch.shown, shown) != shown)
      call({watch.procedure, watch.place.object}, script_.places.read(watch.place));
  }
}

// Each minute for the slow ones, since the clock may be stepped meanwhile.
void Watches::wake_at_turn_of(Dial dial) const {
  const Duration turn = dial == Dial::second || dial == Dial::time ? 1s : 1min;
  auto& runner = script_.runner;
  runner.context().wake_at(runner.context().clock().monotonic() + turn -
                           runner.now().time_since_epoch() % turn);
}

}  // namespace polygate::esl
