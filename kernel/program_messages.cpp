#include "program_messages.h"

#include <Poco/SHA2Engine.h>
#include <fmt/core.h>

#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/programs.pb.h"
#include "polygate/v1/snapshot.pb.h"

namespace polygate {
namespace {

using Definition = ProgramDefinition;

Status check_ranges(const Definition& definition) {
  const auto period = definition.period.value_or(Definition::shortest_period);
  if (period < Definition::shortest_period || period > Definition::longest_period) {
    return invalid(fmt::format("the period must be from {} to {}",
                               format_duration(Definition::shortest_period),
                               format_duration(Definition::longest_period)));
  }
  if (definition.budget < Definition::least_budget ||
      definition.budget > Definition::greatest_budget) {
    return invalid(fmt::format("the budget must be from {} to {}", Definition::least_budget,
                               Definition::greatest_budget));
  }
  return {};
}

void apply_settings(const v1::ProgramDefinition& message, Definition& definition) {
  if (message.has_period()) definition.period = from_message(message.period());
  if (message.budget() != 0) definition.budget = static_cast<std::int64_t>(message.budget());
  if (message.has_autostart()) definition.autostart = message.autostart();
  if (message.has_resume()) definition.resume = message.resume();
  for (const auto& [name, bytes] : message.includes())
    definition.includes[include_key(name)] = bytes;
  if (message.has_options()) definition.options = Settings::parse(message.options(), "options");
  for (const auto& [point, tag] : message.bind()) {
    definition.bind.erase(point);
    if (tag.empty()) continue;
    definition.bind[point] = tag;
    definition.bind_places[point] = definition.place;
  }
}

}  // namespace

Result<Definition> from_message(const v1::ProgramDefinition& message, const Definition* previous,
                                const Limits& limits) {
  if (const auto valid = check_program_name(message.name()); !valid) return failure(valid.error());
  Definition definition{
      .name = message.name(),
      .dialect = message.dialect(),
      .file_name = message.file_name().empty() ? message.name() : message.file_name()};
  definition.place.file = definition.file_name;
  auto source = decode_text(message.source(), limits.source_bytes);
  if (!source)
    return failure(source.error().code, definition.file_name + ": " + source.error().message);
  definition.source = std::move(*source);

  if (previous) {
    if (message.dialect().empty() && message.file_name().empty())
      definition.dialect = previous->dialect;
    definition.period = previous->period;
    definition.budget = previous->budget;
    definition.autostart = previous->autostart;
    definition.bind = previous->bind;
    definition.resume = previous->resume;
    definition.includes = previous->includes;
    definition.options = Settings::parse(previous->options.to_toml(), "options");
  }
  apply_settings(message, definition);
  if (const auto valid = check_ranges(definition); !valid) return failure(valid.error());
  return definition;
}

v1::Program to_message(const ProgramSummary& summary) {
  v1::Program program;
  program.set_name(summary.name);
  program.set_dialect(summary.dialect);
  program.set_state(static_cast<v1::ProgramState>(static_cast<int>(summary.state) + 1));
  program.set_fault(printable(summary.fault));
  *program.mutable_period() = to_message(summary.period);
  program.set_deployed(summary.deployed);
  program.set_version(summary.version);
  program.set_on_probation(summary.on_probation);
  program.set_paused(summary.paused);

  const auto& counted = summary.figures;
  const auto turns = static_cast<std::int64_t>(counted.scans + counted.preempted);
  auto& figures = *program.mutable_figures();
  figures.set_scans(counted.scans);
  figures.set_missed(counted.missed);
  figures.set_preempted(counted.preempted);
  figures.set_last_instructions(counted.last_instructions);
  *figures.mutable_mean_time() = to_message(counted.total_time / std::max<std::int64_t>(turns, 1));
  *figures.mutable_longest_time() = to_message(counted.longest_time);
  *figures.mutable_greatest_lateness() = to_message(counted.greatest_lateness);
  return program;
}

v1::Diagnostic to_message(const Diagnostic& diagnostic) {
  v1::Diagnostic message;
  message.set_is_error(diagnostic.is_error);
  message.set_file(diagnostic.location.file);
  message.set_line(diagnostic.location.line);
  message.set_column(diagnostic.location.column);
  message.set_message(printable(diagnostic.message));
  message.set_excerpt(diagnostic.location.excerpt);
  message.set_excerpt_column(diagnostic.location.excerpt_column);
  return message;
}

v1::ChangePlan to_message(const ChangePlan& plan) {
  v1::ChangePlan message;
  message.set_program(plan.program);
  message.set_afresh(plan.afresh);
  const std::array lists = {message.mutable_kept(), message.mutable_reset(),
                            message.mutable_dropped()};
  for (const auto& [name, fate, note] : plan.carryover.entries) {
    auto& variable = *lists.at(static_cast<std::size_t>(fate))->Add();
    variable.set_name(name);
    variable.set_note(note);
  }
  for (const auto& remark : plan.carryover.remarks) message.add_remarks(printable(remark));
  for (const auto& obstacle : plan.carryover.obstacles) message.add_obstacles(printable(obstacle));
  return message;
}

v1::ProgramDefinition to_message(const Definition& definition) {
  v1::ProgramDefinition message;
  message.set_name(definition.name);
  message.set_dialect(definition.dialect);
  message.set_file_name(definition.file_name);
  message.set_source(definition.source);
  if (definition.period) *message.mutable_period() = to_message(*definition.period);
  message.mutable_bind()->insert(definition.bind.begin(), definition.bind.end());
  message.set_options(definition.options.to_toml());
  message.set_budget(definition.budget);
  message.set_autostart(definition.autostart);
  message.set_resume(definition.resume);
  message.mutable_includes()->insert(definition.includes.begin(), definition.includes.end());
  return message;
}

std::string serialize(const Definition& definition) {
  return to_message(definition).SerializeAsString();
}

Result<Definition> deserialize(const std::string& bytes, const Limits& limits) {
  v1::ProgramDefinition message;
  if (!message.ParseFromString(bytes))
    return failure(ErrorCode::data_loss, "its record is damaged");
  auto definition = from_message(message, nullptr, limits);
  // Its bindings were accepted once, so they count as inherited.
  if (definition) definition->bind_places.clear();
  return definition;
}

std::string digest_of(const std::vector<std::string>& parts) {
  Poco::SHA2Engine hash;
  for (const auto& part : parts) hash.update(fmt::format("{}:{}", part.size(), part));
  return Poco::DigestEngine::digestToHex(hash.digest());
}

std::string fingerprint(const Definition& definition) {
  std::vector<std::string> parts = {
      definition.source, definition.period ? std::to_string(definition.period->count()) : "",
      definition.budget == Definition::default_budget ? "" : std::to_string(definition.budget),
      definition.autostart ? "" : "manual", definition.options.to_toml()};
  for (const auto& [point, tag] : definition.bind) parts.insert(parts.end(), {point, tag});
  if (definition.resume) parts.emplace_back("resume");
  return digest_of(parts);
}

std::string version_digest(const Definition& definition) {
  std::vector parts = {fingerprint(definition), definition.dialect};
  for (const auto& [name, text] : definition.includes) parts.insert(parts.end(), {name, text});
  return digest_of(parts);
}

std::string serialize(const Snapshot& snapshot, const std::string& dialect) {
  v1::ProgramSnapshot message;
  message.set_dialect(dialect);
  for (const auto& [name, item] : snapshot.items) {
    auto& stored = *message.add_items();
    stored.set_name(name);
    stored.set_type(item.type);
    stored.set_label(item.label);
    stored.set_initial(item.initial);
    stored.mutable_numbers()->Add(item.numbers.begin(), item.numbers.end());
    for (const auto& text : item.texts) stored.add_texts(text);
  }
  return message.SerializeAsString();
}

Result<Snapshot> read_snapshot(const std::string& bytes, const std::string& dialect) {
  v1::ProgramSnapshot message;
  if (!message.ParseFromString(bytes))
    return failure(ErrorCode::data_loss, "its record is damaged");
  if (message.dialect() != dialect) return invalid("it was in another dialect");
  Snapshot snapshot{.was_stored = true};
  for (const auto& item : message.items()) {
    snapshot.items[item.name()] = {item.type(),
                                   item.label(),
                                   item.initial(),
                                   {item.numbers().begin(), item.numbers().end()},
                                   {item.texts().begin(), item.texts().end()}};
  }
  return snapshot;
}

}  // namespace polygate
