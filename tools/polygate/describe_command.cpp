#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>

#include <map>

#include "client.h"
#include "listing.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/programs.pb.h"
#include "polygate/v1/tags.pb.h"

namespace polygate::cli {
namespace {

using Description = v1::ProgramDescription;
using Readings = std::map<std::string, v1::Tag>;

// Name by name, since a pattern leaves out the further names of a tag.
Result<Readings> read_tags(const Client& client, const Description& description) {
  std::vector<std::string> tags;
  for (const auto& section : description.sections()) {
    for (const auto& group : section.groups()) {
      for (const auto& item : group.items()) tags.push_back(item.tag());
    }
  }
  for (const auto& machine : description.state_machines()) {
    for (const auto& state : machine.states()) tags.push_back(state.active_tag());
  }
  Readings readings;
  v1::GetTagRequest request;
  for (const auto& tag : tags) {
    request.set_name(tag);
    const auto response = client.call<v1::GetTagResponse>(request);
    if (!response) return failure(response.error());
    readings[tag] = response->tag();
  }
  return readings;
}

void print_heading(const std::string& name, const Description& about) {
  print_line(printable(about.title().empty()
                           ? name
                           : fmt::format("{}: {} {}", name, about.title(), about.version())));
  for (const auto& [label, text] :
       {std::pair("", about.summary()), std::pair("Author: ", about.author()),
        std::pair("Owner: ", about.owner()), std::pair("Created: ", about.created())}) {
    if (!text.empty()) print_line(printable(label + text));
  }
  print_line(fmt::format("Asks for: {} to see the source, {} to control it, {} to write its fields",
                         name_of_role(about.view_source()), name_of_role(about.control()),
                         name_of_role(about.write_fields())));
}

void print_states(const Description::StateMachine& machine, const Readings& readings) {
  std::string line = machine.name() + ":";
  for (const auto& state : machine.states()) {
    const bool active = readings.at(state.active_tag()).reading().value().bool_value();
    line += active ? " [" + state.name() + "]" : " " + state.name();
  }
  print_line(printable(line));
}

void print_section(const Description::Section& section, const Readings& readings) {
  for (const auto& group : section.groups()) {
    print_line("\n" +
               printable(section.title() + (group.title().empty() ? "" : ": " + group.title())));
    std::vector<std::vector<std::string>> rows;
    for (const auto& item : group.items()) {
      const auto& tag = readings.at(item.tag());
      rows.push_back(
          {"  " + item.label(), describe(from_message(tag.reading()), tag.forced()), item.unit(),
           item.write() == v1::ROLE_UNSPECIFIED ? "" : "set by " + name_of_role(item.write()),
           item.description()});
    }
    if (!rows.empty()) print_table(rows);
  }
}

Exit print_json(const Description& description) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string json;
  const auto written = MessageToJsonString(description, &json, options);
  if (!written.ok()) return fail(written.ToString());
  print_line(json);
  return Exit::done;
}

}  // namespace

Exit describe_program(const Remote& remote, const std::string& program) {
  const Client client(remote);
  v1::DescribeProgramRequest request;
  request.set_name(program);
  const auto response = client.call<v1::DescribeProgramResponse>(request);
  if (!response) return fail(response.error());
  const auto& description = response->description();
  if (remote.format == Format::json) return print_json(description);

  const auto readings = read_tags(client, description);
  if (!readings) return fail(readings.error());
  print_heading(program, description);
  if (!description.state_machines().empty()) print_line(std::string());
  for (const auto& machine : description.state_machines()) print_states(machine, *readings);
  for (const auto& section : description.sections()) print_section(section, *readings);
  return Exit::done;
}

}  // namespace polygate::cli
