#include "placing.h"

#include <fmt/core.h>

#include <ranges>
#include <span>

#include "polygate/text.h"

namespace polygate::core {
namespace {

using Statements = std::span<const Module::Statement>;
using Sections = std::vector<Module::Section>::const_iterator;

/// One address, in terms that mean something in another version.
struct Mark {
  std::string section;
  std::string title;
  std::string next_section;
  std::uint32_t context = 0;
  /// Of all statements of the section.
  std::vector<std::uint32_t> texts;
  std::size_t position = 0;
  std::uint32_t first_word = 0;
  int line = 0;
  /// From the start of the statement, and a digest of the instructions up to there.
  std::uint32_t offset = 0;
  std::uint32_t shape = 0;
  bool is_behind = false;

  void each_member(auto& visit) {
    visit(section, title, next_section, context, position, first_word, line, offset, shape,
          is_behind);
  }
};

Statements statements_between(const Module& module, std::uint32_t begin, std::uint32_t end) {
  const auto first_from = [&](std::uint32_t address) {
    return std::ranges::lower_bound(module.statements, address, {}, &Module::Statement::address);
  };
  return {first_from(begin), first_from(end)};
}

std::uint32_t start_of(const Module& module, Sections section) {
  return section == module.sections.end() ? module.code.size() : section->address;
}

// An instruction that is yet to run counts too: it may be one that is being repeated.
std::uint32_t shape_of(const Module& module, std::uint32_t start, const Mark& mark) {
  const auto end = std::min<std::size_t>(
      std::size_t{start} + mark.offset + (mark.is_behind || mark.offset == 0 ? 0 : 1),
      module.code.size());
  std::uint32_t shape = 0;
  for (auto address = start; address < end; ++address) {
    const auto& instruction = module.code[address];
    shape = digest(instruction.op == Op::native ? module.natives[instruction.a]->name
                                                : info_of(instruction.op).name,
                   shape);
  }
  return shape;
}

void pack_mark(Packer& packer, const Module& module, std::uint32_t address, bool is_behind) {
  const auto statement = module.statement_at(is_behind ? address - 1 : address);
  const auto next = first_beyond(module.sections, statement.address);
  const auto& section = *(next - 1);
  const auto statements = statements_between(module, section.address, start_of(module, next));
  Mark mark{.section = section.name,
            .title = section.title,
            .next_section = next == module.sections.end() ? "" : next->name,
            .context = section.context,
            .position = statements_between(module, section.address, statement.address).size(),
            .first_word = statement.first_word,
            .line = statement.line,
            .offset = address - statement.address,
            .is_behind = is_behind};
  mark.shape = shape_of(module, statement.address, mark);
  mark.each_member(packer);
  packer(statements.size());
  for (const auto& one : statements) packer(one.text);
}

Mark unpack_mark(Unpacker& unpacker) {
  Mark mark;
  mark.each_member(unpacker);
  mark.texts.resize(unpacker.count());
  for (auto& text : mark.texts) unpacker(text);
  return mark;
}

/// Of the two beside the marked statement, how many stand beside `now[at]`. The edge of the section
/// counts as one.
int agreeing_neighbours(const Mark& mark, Statements now, std::size_t at) {
  const auto agrees = [&](std::size_t old_at, std::size_t new_at) {
    const bool was_edge = old_at >= mark.texts.size();
    const bool is_edge = new_at >= now.size();
    return was_edge || is_edge ? was_edge == is_edge : mark.texts[old_at] == now[new_at].text;
  };
  return (agrees(mark.position - 1, at - 1) ? 1 : 0) + (agrees(mark.position + 1, at + 1) ? 1 : 0);
}

/// How sure it is that the marked statement has become `now[at]`; 0 if it has not. Its text alone
/// does not tell, since two waits may have swapped their times.
int likeness(const Mark& mark, Statements now, std::size_t at) {
  const auto text = mark.texts[mark.position];
  const bool is_same = now[at].text == text;
  const int agreeing = agreeing_neighbours(mark, now, at);
  if (agreeing == 2 && now[at].first_word == mark.first_word && at == mark.position) return 4;
  if (agreeing == 2 && is_same) return 3;
  if (agreeing == 2 && now[at].first_word == mark.first_word) return 2;
  if (!is_same) return 0;
  const bool is_one_of_a_kind =
      std::ranges::count(now, mark.first_word, &Module::Statement::first_word) == 1 &&
      std::ranges::count(mark.texts, text) == 1;
  return agreeing == 1 || is_one_of_a_kind ? 1 : 0;
}

/// Which of `now` the marked statement has become, edited or not. Null if two are as likely.
const Module::Statement* counterpart(const Mark& mark, Statements now) {
  const auto& before = mark.texts;
  if (mark.position >= before.size()) return nullptr;
  const auto shorter = std::min(before.size(), now.size());
  std::size_t head = 0;
  while (head < shorter && before[head] == now[head].text) ++head;
  if (mark.position < head) return &now[mark.position];
  std::size_t tail = 0;
  while (head + tail < shorter &&
         before[before.size() - 1 - tail] == now[now.size() - 1 - tail].text)
    ++tail;
  if (const auto behind = before.size() - mark.position; behind <= tail)
    return &now[now.size() - behind];

  const Module::Statement* best = nullptr;
  int best_likeness = 0;
  for (auto at = head; at < now.size() - tail; ++at) {
    const int found = likeness(mark, now, at);
    if (found >= best_likeness) best = found > best_likeness ? &now[at] : nullptr;
    best_likeness = std::max(best_likeness, found);
  }
  return best;
}

Sections section_named(const Module& module, Sections from, const std::string& name) {
  return std::ranges::find(from, module.sections.end(), name, &Module::Section::name);
}

Result<Placement> find_mark(const Mark& mark, const Module& module) {
  const auto section = section_named(module, module.sections.begin(), mark.section);
  const auto is_in = fmt::format("it is at line {}, in {}", mark.line, mark.title);
  if (section == module.sections.end()) return invalid(is_in + ", which the new version lacks");
  if (section->context != mark.context)
    return invalid(is_in + ", and the loop or the routine's heading around that has changed");
  // New labels may have been put in between.
  auto next = section_named(module, section + 1, mark.next_section);
  if (next == module.sections.end() && !mark.next_section.empty()) next = section + 1;

  const auto* const statement =
      counterpart(mark, statements_between(module, section->address, start_of(module, next)));
  if (statement == nullptr) {
    if (!section->can_begin_anew)
      return invalid(is_in + "; that statement is gone, and no label stands before it");
    return Placement{
        .address = section->address,
        .description = fmt::format("its statement at line {} is gone, so it begins {} anew",
                                   mark.line, section->title)};
  }
  const auto address = statement->address + mark.offset;
  const bool is_exact =
      statement->text == mark.texts[mark.position] && address < module.code.size() &&
      shape_of(module, statement->address, mark) == mark.shape &&
      module.statement_at(mark.is_behind ? address - 1 : address).address == statement->address;
  return Placement{.address = is_exact ? address : statement->address,
                   .is_exact = is_exact,
                   .description = fmt::format(
                       is_exact ? fmt::runtime("it goes on at line {}, in {}")
                                : fmt::runtime("it begins the edited line {} anew, in {}"),
                       statement->line, section->title)};
}

}  // namespace

void pack_place(Packer& packer, const Module& module, std::uint32_t address, bool is_behind,
                const std::vector<std::uint32_t>& return_addresses) {
  packer(return_addresses.size());
  for (const auto call : return_addresses) pack_mark(packer, module, call, true);
  pack_mark(packer, module, address, is_behind);
}

// From the outermost call inwards. One that has changed is made anew, and what lies within is moot.
Result<Placement> find_place(Unpacker& unpacker, const Module& module) {
  std::vector<Mark> marks(unpacker.count() + 1);
  for (auto& mark : marks) mark = unpack_mark(unpacker);
  std::vector<std::uint32_t> returns;
  for (auto mark = marks.begin();; ++mark) {
    auto found = find_mark(*mark, module);
    if (found) found->return_addresses = returns;
    if (!found || !found->is_exact || mark + 1 == marks.end()) return found;
    returns.push_back(found->address);
  }
}

std::uint32_t digest_of_code(const Module& module, std::uint32_t begin, std::uint32_t end) {
  std::uint32_t hash = 0;
  for (const auto& statement : statements_between(module, begin, end))
    hash = mixed(hash, statement.text);
  return hash;
}

std::vector<SourceLine> lines_in_progress(const Machine& machine, bool is_behind) {
  const auto& module = machine.module();
  if (module.statements.empty()) return {};
  const auto& state = machine.state();
  std::vector lines = {module.place_of(module.statement_at(state.address - (is_behind ? 1 : 0)))};
  for (const auto call :
       std::views::reverse(state.return_addresses) | std::views::take(Machine::call_limit))
    lines.push_back(module.place_of(module.statement_at(call - 1)));
  return lines;
}

std::vector<SourceLine> lines_of(const Module& module) {
  std::vector<SourceLine> lines;
  lines.reserve(module.statements.size());
  for (const auto& statement : module.statements) {
    if (statement.address + 1 < module.code.size()) lines.push_back(module.place_of(statement));
  }
  return lines;
}

}  // namespace polygate::core
