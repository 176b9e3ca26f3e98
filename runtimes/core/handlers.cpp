#include "handlers.h"

#include <unordered_map>

namespace polygate::core {
namespace {

std::size_t key_of(OpPair pair) {
  return static_cast<std::size_t>(pair.first) * op_infos.size() +
         static_cast<std::size_t>(pair.second);
}

// `pairs` begins with the counted ones, so a position in it serves for both lists.
std::size_t position_of(OpPair pair) {
  static const auto positions = [] {
    std::unordered_map<std::size_t, std::size_t> all;
    for (std::size_t at = 0; at < pairs.size(); ++at) all.emplace(key_of(pairs[at]), at);
    return all;
  }();
  const auto found = positions.find(key_of(pair));
  return found == positions.end() ? pairs.size() : found->second;
}

// For the start of `code`.
std::size_t longest_handler(std::span<const Instruction> code) {
  const auto op = [&](std::size_t at) { return at < code.size() ? code[at].op : Op::halt; };
  if (op(1) == Op::statement) {
    if (const auto found = position_of({op(0), op(2)}); found < counted_pairs.size())
      return op_infos.size() + pairs.size() + found;
  } else if (const auto found = position_of({op(0), op(1)}); found < pairs.size()) {
    return op_infos.size() + found;
  }
  return static_cast<std::size_t>(op(0));
}

}  // namespace

void choose_handlers(std::span<Instruction> code) {
  for (std::size_t address = 0; address < code.size(); ++address) {
    const auto rest = code.subspan(address);
    rest.front().handler = rest.front().op == Op::statement
                               ? handler_count + longest_handler(rest.subspan(1))
                               : longest_handler(rest);
  }
}

}  // namespace polygate::core
