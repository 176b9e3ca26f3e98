#include "handlers.h"

namespace polygate::core {
namespace {

// `pairs` begins with the counted ones, so a position in it serves for both lists.
std::size_t position_of(OpPair pair) {
  return std::find(pairs.begin(), pairs.end(), pair) - pairs.begin();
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
