#include "connections.h"

#include <fmt/core.h>

#include "program.h"

namespace polygate::hlbl {
namespace {

// A connection converts between all three types of number, as the vendor's does.
std::optional<Datum> sample(const Reading& reading, Type type) {
  auto datum = from_value(reading.value);
  if (!datum || datum->bad || datum->number.type == Type::text) return std::nullopt;
  auto& number = datum->number;
  if (type == Type::boolean) number = Number::of_boolean(number.as_real() != 0);
  if (type == Type::integer) number = Number::of_integer(rounded(number));
  if (type == Type::real) number = Number::of_real(number.as_real());
  datum->bad = !reading.usable();
  return datum;
}

}  // namespace

Connections::Connections(const Image& image, ProgramContext& context)
    : context_(context), tags_(context.tags()) {
  for (const auto& [parameter, point] : image.connections) {
    const Link link{parameter, image.storage(parameter).value.index, context.point(point)};
    if (parameter_of(parameter).is_input()) {
      inputs_.push_back(link);
    } else {
      outputs_.push_back({link, core::OutputPoint(context, point)});
    }
  }
}

void Connections::read_inputs(Block& block) {
  for (auto& input : inputs_) {
    const Parameter& parameter = parameter_of(input.parameter);
    const auto datum =
        tags_.exists(input.tag) ? sample(tags_.read(input.tag), parameter.type) : std::nullopt;
    if (parameter.is_user()) {
      block.store(input.parameter,
                  datum.value_or(Datum{.number = block.get(input.parameter).number, .bad = true}));
    } else if (datum && !datum->bad && input.last != datum->number.as_double()) {
      take_change(block, input, *datum);
    }
  }
}

void Connections::take_change(Block& block, Link& input, const Datum& datum) {
  const auto error = block.take(input.parameter, 0, datum);
  if (error == OpError::in_transition || error == OpError::locked) return;
  input.last = datum.number.as_double();
  if (error == OpError::none || error == OpError::active_unchanged) return;
  context_.report(fault_report(fmt::format("{} does not take {} from its connection: {}",
                                           parameter_of(input.parameter).name,
                                           datum.number.as_double(), describe(error))));
}

void Connections::forget_inputs() {
  for (auto& input : inputs_) input.last.reset();
}

void Connections::send_outputs(Block& block) {
  for (auto& [link, point, assigned] : outputs_) {
    if (!assigned && parameter_of(link.parameter).is_user()) continue;
    const auto datum = block.get(link.parameter);
    const auto number =
        datum.number.type == Type::real ? widen(datum.number.real) : datum.number.integer;
    const bool changed = std::exchange(link.last, number) != number;
    if (!std::exchange(assigned, false) && !changed) continue;
    point.set(number);
    point.flush();
    if (datum.bad && tags_.exists(link.tag) && tags_.spec(link.tag).kind == TagKind::memory) {
      tags_.write_marked(link.tag, tags_.read(link.tag).value, Quality::bad, {},
                         [](const Status&) {});
    }
  }
}

bool Connections::assign(std::uint32_t number_register) {
  for (auto& output : outputs_) {
    if (output.link.number_register == number_register) output.assigned = true;
  }
  return std::none_of(inputs_.begin(), inputs_.end(),
                      [&](const Link& input) { return input.number_register == number_register; });
}

void Connections::cancel_outputs() {
  for (auto& output : outputs_) output.point.cancel();
}

void Connections::halt() {
  for (auto& output : outputs_) output.point.halt();
}

void Connections::carry(const core::Transfer& transfer) {
  // Returns whether it is on the same tag as before.
  const auto carry_link = [&](Link& link) {
    auto tag = tags_.spec(link.tag).name;
    transfer("connection " + parameter_of(link.parameter).name, tag, link.last);
    return tag == tags_.spec(link.tag).name;
  };
  for (auto& input : inputs_) carry_link(input);
  for (auto& output : outputs_) {
    // What the block has sent goes out again to a new tag, and after a restart of the gateway.
    if (!carry_link(output.link) || transfer.snapshot().was_stored)
      output.assigned = output.link.last.has_value();
    output.point.carry(transfer);
  }
}

bool Connections::has_source(ParameterId id) const {
  return std::none_of(inputs_.begin(), inputs_.end(), [&](const Link& input) {
    return input.parameter == id && !tags_.exists(input.tag);
  });
}

}  // namespace polygate::hlbl
