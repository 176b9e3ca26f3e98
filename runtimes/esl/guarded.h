#pragma once

#include <type_traits>

#include "program.h"

namespace polygate::esl::natives {

/// What the body of a native operation sees.
struct Call : core::NativeCall {
  const Datum& value(std::size_t position) const { return script.memory.read(immediate(position)); }
  Place place(std::size_t position) const { return script.places.locate(immediate(position)); }
  const std::vector<std::uint32_t>& list(std::size_t position) const {
    return script.lists[immediate(position)];
  }
  const CallSite& site() const { return script.code->calls[immediate(0)]; }
  /// To the first operand.
  template <class Work>
  void produce(const Work& work) const {
    script.memory.produce(immediate(0), work);
  }

  Script& script;
};

/// Makes a native operation of a lambda that takes a Call, gives a Step or nothing, and may throw
/// a Failure.
template <class Body>
constexpr core::Native guarded(std::string_view name, std::string_view operands, Body /*body*/) {
  return {name, operands, [](core::NativeCall& native_call) {
            const Call call{native_call, native_call.runtime<Script>()};
            try {
              if constexpr (std::is_void_v<decltype(Body()(call))>) {
                Body()(call);
              } else if (const auto step = Body()(call); step != core::Step::next) {
                return step;
              }
              return call.script.runner.has_spent_much() ? core::Step::suspend : core::Step::next;
            } catch (Failure& failure) {
              return call.script.fail_with(std::move(failure));
            }
          }};
}

}  // namespace polygate::esl::natives
