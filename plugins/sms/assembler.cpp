#include "assembler.h"

#include <fmt/core.h>

#include <algorithm>

#include "polygate/messages.h"
#include "polygate/v1/sms_records.pb.h"

namespace polygate::sms {
namespace {

constexpr const char* prefix = "part/";
constexpr std::size_t most_puzzles = 32;

std::string name_of(const Fragment& part) {
  return fmt::format("{}/{}/{}", part.sender, part.reference, part.total);
}

std::string key_of(const Fragment& part) {
  return fmt::format("{}{}/{}", prefix, name_of(part), part.position);
}

v1::SmsPartRecord to_record(const Fragment& part) {
  v1::SmsPartRecord record;
  record.set_sender(part.sender);
  record.set_reference(part.reference);
  record.set_total(part.total);
  record.set_position(part.position);
  record.set_alphabet(static_cast<unsigned>(part.alphabet));
  record.set_payload(part.payload);
  if (part.sent) *record.mutable_sent() = to_message(*part.sent);
  return record;
}

Fragment from_record(const v1::SmsPartRecord& record) {
  return {record.sender(),
          static_cast<Alphabet>(record.alphabet()),
          record.payload(),
          record.has_sent() ? std::optional(from_message(record.sent())) : std::nullopt,
          record.reference(),
          record.total(),
          record.position()};
}

// Payloads are joined before they are decoded, since some phones split inside a character.
WholeMessage join(const std::map<unsigned, Fragment>& parts) {
  const auto& first = parts.begin()->second;
  WholeMessage whole{first.sender, "", first.sent};
  auto alphabet = first.alphabet;
  std::string run;
  for (const auto& entry : parts) {
    const auto& part = entry.second;
    if (part.alphabet != alphabet)
      whole.text += decode_payload(std::exchange(alphabet, part.alphabet), std::exchange(run, {}));
    run += part.payload;
    if (part.sent.has_value() && part.sent < whole.sent) whole.sent = part.sent;
  }
  whole.text += decode_payload(alphabet, run);
  return whole;
}

}  // namespace

Assembler::Assembler(const Context& context, std::function<void(const Junk&)> on_loss)
    : context_(context),
      on_loss_(std::move(on_loss)),
      timer_(context.host.logic().make_timer([this] { expire(); })) {
  for (const auto& [key, record] : context.store.take<v1::SmsPartRecord>(prefix)) {
    const auto part = from_record(record);
    puzzle_of(part).parts[part.position] = part;
  }
}

Assembler::Puzzle& Assembler::puzzle_of(const Fragment& fragment) {
  const auto deadline = context_.now() + context_.config.modem.part_timeout;
  auto& puzzle = puzzles_.try_emplace(name_of(fragment), Puzzle{deadline}).first->second;
  timer_->set(oldest()->second.deadline);
  return puzzle;
}

std::optional<WholeMessage> Assembler::add(const Fragment& fragment) {
  if (fragment.total == 1) return join({{1, fragment}});
  const auto name = name_of(fragment);
  if (const auto found = puzzles_.find(name); found == puzzles_.end()) {
    if (puzzles_.size() >= most_puzzles) abandon(oldest());
  } else if (const auto& parts = found->second.parts;
             parts.contains(fragment.position) &&
             parts.at(fragment.position).payload != fragment.payload) {
    // The sender has used the reference again, for another message.
    abandon(found);
  }
  auto& parts = puzzle_of(fragment).parts;
  parts[fragment.position] = fragment;
  if (parts.size() == fragment.total) return join(remove(puzzles_.find(name)).parts);
  context_.store.save(key_of(fragment), to_record(fragment));
  return std::nullopt;
}

Assembler::Puzzle Assembler::remove(Puzzles::iterator puzzle) {
  for (const auto& [position, part] : puzzle->second.parts) context_.store.erase(key_of(part));
  return std::move(puzzles_.extract(puzzle).mapped());
}

void Assembler::abandon(Puzzles::iterator puzzle) {
  const auto parts = remove(puzzle).parts;
  const auto& part = parts.begin()->second;
  on_loss_({part.sender, fmt::format("only {} of its {} parts came", parts.size(), part.total)});
}

Assembler::Puzzles::iterator Assembler::oldest() {
  return std::ranges::min_element(puzzles_, {},
                                  [](const auto& entry) { return entry.second.deadline; });
}

void Assembler::expire() {
  while (!puzzles_.empty() && oldest()->second.deadline <= context_.now()) abandon(oldest());
  if (!puzzles_.empty()) timer_->set(oldest()->second.deadline);
}

}  // namespace polygate::sms
