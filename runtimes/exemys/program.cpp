#include "program.h"

#include <fmt/core.h>

#include "arithmetic.h"
#include "texts.h"

namespace polygate::exemys {

ScriptProgram::ScriptProgram(const Code& code, std::span<const VariableSpec> variables,
                             ProgramContext& context)
    : code_(code),
      variables_(variables),
      context_(context),
      machine_(code.module, this),
      faults_(context),
      sms_outbox_(context, Outbox::Medium::sms),
      serial_outbox_(context, Outbox::Medium::serial) {
  for (const auto where : code.changing_texts) machine_.text(where).reserve(longest_text_bytes);

  const auto& specs = layout().points;
  points_.reserve(specs.size());
  for (std::size_t index = 0; index < specs.size(); ++index) {
    auto& point = points_.emplace_back(context, index, specs[index], layout().status_points[index]);
    if (specs[index].written) outputs_.push_back(&point);
  }
  if (layout().reads_sms) sms_inbox_ = std::make_unique<SmsInbox>(context, layout().reads_sms_text);
  for (const auto& port : layout().ports_read)
    serial_inboxes_.push_back(std::make_unique<SerialInbox>(context, port));
}

ScanResult ScriptProgram::scan(std::int64_t budget) {
  if (!std::exchange(in_scan_, true)) begin_scan();
  std::int64_t remaining = budget;
  in_scan_ = !run_to_end(remaining);
  if (!in_scan_) end_scan();
  return {in_scan_ ? ScanResult::Next::resume : ScanResult::Next::period, budget - remaining};
}

void ScriptProgram::begin_scan() {
  const auto now = context_.scan_time();
  if (!first_scan_) first_scan_ = now;
  machine_.integer(code_.now) = (now - *first_scan_).count();
  if (sms_inbox_) sms_inbox_->poll();
  for (const auto& inbox : serial_inboxes_) inbox->poll();
}

bool ScriptProgram::run_to_end(std::int64_t& budget) {
  while (budget > 0) {
    const auto stop = machine_.run(budget);
    if (stop != core::Stop::division_by_zero) return stop == core::Stop::halted;
    warn(Hazard::division_by_zero);
    budget -= core::Machine::native_cost;
  }
  return false;
}

void ScriptProgram::end_scan() {
  machine_.start_at(code_.body_address);
  for (auto* output : outputs_) output->flush();
  sms_outbox_.poll();
  serial_outbox_.poll();
}

void ScriptProgram::halt() {
  for (auto* output : outputs_) output->halt();
  if (sms_inbox_) sms_inbox_->halt();
  for (const auto& inbox : serial_inboxes_) inbox->halt();
  sms_outbox_.halt();
  serial_outbox_.halt();
}

bool ScriptProgram::check_index(std::int64_t index, std::size_t last_index) {
  if (index >= 1 && static_cast<std::size_t>(index) <= last_index) return true;
  faults_.index_out_of_range(machine_.line(), index, last_index);
  return false;
}

Quality ScriptProgram::read(std::size_t index, Value& value) const {
  const auto where = layout().registers[index];
  if (auto* text = std::get_if<std::string>(&value)) {
    *text = machine_.text(where);
  } else {
    value = machine_.integer(where);
  }
  return Quality::good;
}

Status ScriptProgram::write(std::size_t index, const Value& value) {
  const auto where = layout().registers[index];
  const auto refuse = [&](std::string_view range) {
    return failure(ErrorCode::out_of_range,
                   fmt::format("the variable '{}' holds {}", variables_[index].name, range));
  };
  if (const auto* text = std::get_if<std::string>(&value)) {
    if (length_of(*text) > longest_text)
      return refuse(fmt::format("{} characters at most", longest_text));
    machine_.text(where) = *text;
    return {};
  }
  const auto number = std::get<std::int64_t>(value);
  if (number != core::wrap_i32(number)) return refuse("numbers from -2147483648 to 2147483647");
  machine_.integer(where) = number;
  return {};
}

}  // namespace polygate::exemys
