#include "object.h"

#include <fmt/core.h>

#include "values.h"

namespace polygate::bacnet {

Object::Object(ObjectId id, std::string name) : id_(id), name_(std::move(name)) {
  add(property::object_identifier, fixed(id));
  add(property::object_name, fixed(name_));
  add(property::object_type, fixed(Enumerated{id.type()}));
}

void Object::describe_from(const Settings& settings) {
  if (const auto text = settings.text("description"))
    add(property::description, fixed(*text)).is_optional = true;
}

void Object::add_status(const std::function<bool()>& is_faulty,
                        const std::function<bool()>& is_overridden) {
  constexpr std::uint32_t unreliable_other = 7;
  add(property::status_flags, {[is_faulty, is_overridden] {
        Bits flags(4);
        flags[fault_bit] = is_faulty();
        flags[overridden_bit] = is_overridden && is_overridden();
        return Data{flags};
      }});
  add(property::reliability,
      {[is_faulty] { return Data{Enumerated{is_faulty() ? unreliable_other : 0}}; }})
      .is_optional = true;
  add(property::out_of_service, fixed(false));
}

std::vector<std::uint32_t> Object::expand(std::uint32_t property) const {
  if (property != property::all && property != property::required && property != property::optional)
    return {property};
  std::vector<std::uint32_t> found;
  for (const auto& [id, entry] : properties_) {
    if (property == property::all || entry.is_optional == (property == property::optional))
      found.push_back(id);
  }
  return found;
}

Outcome<Data> Object::read(std::uint32_t property, std::optional<std::uint32_t> index) const {
  const auto found = properties_.find(property);
  if (found == properties_.end()) return tl::unexpected(problem::unknown_property);
  auto data = found->second.read();
  if (!index) return data;
  if (!found->second.is_array) return tl::unexpected(problem::not_an_array);
  if (*index > data.size()) return tl::unexpected(problem::wrong_index);
  return Data{*index == 0 ? Datum(std::uint64_t{data.size()}) : data[*index - 1]};
}

void Object::write(const Reference& reference, const Command& command, const Written& done) const {
  const auto present = read(reference.property, reference.index);
  if (!present) return done(tl::unexpected(present.error()));
  const auto& property = properties_.at(reference.property);
  if (!property.write) return done(tl::unexpected(problem::write_denied));
  if (command.value.index() != present->front().index() &&
      (command.value != Datum(Null()) || !property.takes_null)) {
    return done(tl::unexpected(problem::wrong_type));
  }
  property.write(command, done);
}

void audit(Host& host, const Reference& reference, const Command& command) {
  if (command.station.empty()) return;
  const auto priority = command.priority ? fmt::format(" at priority {}", *command.priority) : "";
  host.bus().publish(command.station, {EventKind::audit, Severity::info,
                                       fmt::format("writes {} to {}{}", describe(command.value),
                                                   describe(reference), priority)});
}

}  // namespace polygate::bacnet
