// Values, places and the log.

#include <fmt/core.h>

#include "constants.h"
#include "guarded.h"
#include "operators.h"
#include "polygate/text.h"

namespace polygate::esl::natives {
namespace {

using core::Step;

Step request(const Call& call, std::optional<WallTime> time) {
  if (!call.script.writes().has_room()) return call.script.pause(Script::Next::period);
  call.script.places.write(call.place(0), call.value(1), time);
  return Step::next;
}

std::string log_text(const Call& call) {
  static constexpr std::array<std::size_t, 2> lengths = {200, 20};
  std::string text;
  const auto& parts = call.list(0);
  for (std::size_t at = 0; at < parts.size(); ++at) {
    Datum part;
    convert(call.script.memory.read(parts[at]), Type::text, call.script.runner.timezone(), part);
    text.append(at == 0 ? "" : " ")
        .append(part.valid ? first_characters(part.text, lengths[at]) : "(invalid)");
  }
  return call.immediate(2) == 0
             ? text
             : fmt::format("{}{}(line {})", text, text.empty() ? "" : " ", call.script.line());
}

}  // namespace

const core::Native copy = guarded("copy", "##", [](const Call& call) {
  call.script.assign(call.immediate(0), call.value(1), call.script.runner.now());
});

const core::Native operate = guarded("operate", "####", [](const Call& call) {
  const Datum& left = call.value(1);
  call.script.runner.spend(left.text.size());
  call.produce([&](Datum& result) {
    apply(static_cast<Operator>(call.immediate(3)), left, call.value(2),
          call.script.runner.timezone(), result);
  });
});

// Only a valid result is charged to the memory and the budget, so nothing is copied for another.
// It stops adding once the result is sure to be cut.
const core::Native join = guarded("join", "##", [](const Call& call) {
  auto& memory = call.script.memory;
  call.produce([&](Datum& result) {
    for (const auto cell : call.list(1)) {
      const Datum& piece = memory.read(cell);
      if (!piece.valid) return result.set_invalid(Type::text);
      if (piece.type != Type::text)
        fail(Cause::types, mismatch(Operator::add, Type::text, piece.type));
    }
    result.set_text({});
    for (const auto cell : call.list(1)) {
      if (result.text.size() <= 4 * longest_text) result.text += memory.read(cell).text;
    }
  });
});

const core::Native call_function = guarded("function", "###", [](const Call& call) {
  const auto& cells = call.list(2);
  // Clearing these would take longer than most functions do.
  std::array<const Datum*, Function::most_arguments> values;
  for (std::size_t at = 0; at < cells.size(); ++at) {
    values[at] = &call.script.memory.read(cells[at]);
    call.script.runner.spend(16 * values[at]->text.size());
  }
  call.produce([&](Datum& result) {
    call.script.functions[call.immediate(1)].call(
        {std::span(values).first(cells.size()), call.script.runner}, result);
  });
});

const core::Native condition = guarded("condition", "##", [](const Call& call) {
  const Datum& value = call.value(1);
  if (value.valid && value.type != Type::boolean)
    fail(Cause::types, fmt::format("a condition is BOOL, not {}", name_of(value.type)));
  call.script.memory.store(call.immediate(0), value);
});

const core::Native read = guarded("read", "##", [](const Call& call) {
  call.script.memory.store(call.immediate(0), call.script.places.read(call.place(1)));
});

const core::Native read_attribute = guarded("attribute", "###", [](const Call& call) {
  call.produce([&](Datum& result) {
    call.script.places.read_attribute(call.place(1), static_cast<Attribute>(call.immediate(2)),
                                      result);
  });
});

const core::Native write =
    guarded("write", "##", [](const Call& call) { return request(call, {}); });

const core::Native write_stamped = guarded("write_stamped", "###", [](const Call& call) {
  const Datum& time = call.value(2);
  if (!time.valid || time.type != Type::time)
    fail(time.valid ? Cause::types : Cause::expression_status,
         "a valid TIME must follow the word TIME");
  return request(call, time.time());
});

const core::Native set_as = guarded("set_as", "##", [](const Call& call) {
  call.script.places.set_as(call.place(0), call.place(1));
});

const core::Native unlink =
    guarded("unlink", "#", [](const Call& call) { call.script.places.link(call.place(0), 0); });

const core::Native set_with = guarded("set_with", "##", [](const Call& call) {
  auto& places = call.script.places;
  places.set_with(places.rows_at(call.place(0)), places.rows_at(call.place(1)));
});

const core::Native bind =
    guarded("bind", "##", [](const Call& call) { Places::bind(call.place(0), call.place(1)); });

const core::Native unbind =
    guarded("unbind", "#", [](const Call& call) { Places::bind(call.place(0), {}); });

const core::Native redim = guarded("redim", "##", [](const Call& call) {
  auto& places = call.script.places;
  places.redim(call.place(0), places.whole(call.value(1), "the size"));
});

const core::Native container = guarded("container", "###", [](const Call& call) {
  if (!call.script.writes().has_room()) return call.script.pause(Script::Next::period);
  call.script.containers().perform(call.script, static_cast<ContainerAction>(call.immediate(0)),
                                   call.list(1), call.immediate(2) != 0);
  return Step::next;
});

const core::Native log = guarded("log", "###", [](const Call& call) {
  const auto priority = call.script.places.whole(call.value(1), "the priority");
  if (priority < 0 || priority > error_priority) fail(Cause::range, "a priority is from 0 to 5");
  if (!call.script.runner.may_send()) return call.script.pause(Script::Next::period);
  const auto raised = priority == 1 ? Severity::warning : Severity::error;
  call.script.runner.context().report({EventKind::message,
                                       priority == 0 ? Severity::info : raised,
                                       log_text(call),
                                       {{"priority", priority}}});
  return Step::next;
});

}  // namespace polygate::esl::natives
