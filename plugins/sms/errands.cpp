#include "errands.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/gateway.pb.h"
#include "polygate/v1/programs.pb.h"
#include "polygate/v1/tags.pb.h"

namespace polygate::sms {
namespace {

constexpr std::size_t parts_of_a_status = 2;
constexpr std::size_t programs_named = 3;

std::string_view state_of(const v1::Program& program) {
  const auto index = static_cast<std::size_t>(program.state()) - 1;
  return index < program_state_names.size() ? program_state_names[index] : "unknown";
}

std::string describe(const v1::ListProgramsResponse& list) {
  std::vector<std::string> others;
  for (const auto& program : list.programs()) {
    if (program.state() == v1::PROGRAM_STATE_RUNNING) continue;
    const auto place = program.state() == v1::PROGRAM_STATE_FAULTED ? others.begin() : others.end();
    others.insert(place, fmt::format("{} {}", program.name(), state_of(program)));
  }
  const std::size_t all = list.programs_size();
  auto text = fmt::format("{} of {} running", all - others.size(), count_of(all, "program"));
  if (others.size() > programs_named) others.at(programs_named) = "...";
  others.resize(std::min(others.size(), programs_named + 1));
  return others.empty() ? text : fmt::format("{} ({})", text, fmt::join(others, ", "));
}

std::string describe(const v1::Tag& tag) {
  const auto reading = from_message(tag.reading());
  auto text = fmt::format("{} = {}", tag.name(), format_value(reading.value));
  if (!tag.unit().empty()) text += " " + tag.unit();
  if (reading.quality != Quality::good) text += fmt::format(" ({})", name_of(reading.quality));
  return tag.forced() ? text + " (forced)" : text;
}

/// One command under way. The calls that it makes keep it alive.
class Errand : public std::enable_shared_from_this<Errand> {
 public:
  Errand(const Context& context, Caller caller, Then<std::string> then)
      : context_(context), caller_(std::move(caller)), then_(std::move(then)) {}

  void status() {
    next<v1::GetStatusResponse>(v1::GetStatusRequest(), [this](const auto& gateway) {
      const auto points = count_of(gateway.bad_points(), "bad point");
      next<v1::ListProgramsResponse>(v1::ListProgramsRequest(), [this, points](const auto& list) {
        add_alarms(fmt::format("{}: {}, {}", context_.host.site().name, describe(list), points));
      });
    });
  }

  void get(const std::string& tag) {
    v1::GetTagRequest request;
    request.set_name(tag);
    next<v1::GetTagResponse>(request,
                             [this](const auto& response) { then_(describe(response.tag())); });
  }

  void set(const std::string& tag, const std::string& value) {
    v1::WriteTagRequest request;
    request.set_name(tag);
    request.mutable_value()->set_text_value(value);
    // A device's point shows the value only after its next poll, so the answer repeats the order.
    next<v1::WriteTagResponse>(
        request, [=, this](const auto&) { then_(fmt::format("{} is set to {}", tag, value)); });
  }

  void control(const std::string& program, v1::ProgramAction action) {
    v1::ControlProgramRequest request;
    request.set_name(program);
    request.set_action(action);
    next<v1::ControlProgramResponse>(request, [this, program](const auto& response) {
      then_(fmt::format("{} is {}", program, state_of(response.program())));
    });
  }

  void acknowledge(const std::string& pattern) {
    next<v1::AcknowledgeAlarmsResponse>(acknowledgement(pattern), [this](const auto& response) {
      acknowledge_each({}, response.acknowledged());
    });
  }

  // One after the other, since each waits for the disk. Somebody else may have been quicker.
  void acknowledge_each(std::vector<std::string> ids, std::size_t count = 0) {
    left_ = std::move(ids);
    if (left_.empty()) {
      return then_(count == 0 ? "nothing is left to acknowledge"
                              : "acknowledged " + count_of(count, "alarm"));
    }
    const auto request = acknowledgement(left_.back());
    left_.pop_back();
    ask<v1::AcknowledgeAlarmsResponse>(
        context_.host, caller_, request, [self = shared_from_this(), count](const auto& response) {
          if (!response && response.error().code != ErrorCode::failed_precondition &&
              response.error().code != ErrorCode::not_found)
            return self->then_(failure(response.error()));
          self->acknowledge_each(std::move(self->left_),
                                 count + (response ? response->acknowledged() : 0));
        });
  }

 private:
  /// An error ends the errand.
  template <class Response, class Request, class Step>
  void next(const Request& request, Step step) {
    ask<Response>(context_.host, caller_, request,
                  [self = shared_from_this(), step](const Result<Response>& response) {
                    response ? step(*response) : self->then_(failure(response.error()));
                  });
  }

  static v1::AcknowledgeAlarmsRequest acknowledgement(const std::string& id) {
    v1::AcknowledgeAlarmsRequest request;
    request.set_id(id);
    return request;
  }

  void add_alarms(const std::string& head) {
    fetch_alarms(context_.host, caller_, [self = shared_from_this(), head](const auto& all) {
      if (!all) return self->then_(failure(all.error()));
      auto alarms = *all;
      std::erase_if(alarms, [](const auto& one) { return one.state() >= v1::ALARM_STATE_SHELVED; });
      self->then_(digest_of(alarms, self->context_.host.site().timezone,
                            head + ", " + count_of(alarms.size(), "alarm"), "", parts_of_a_status));
    });
  }

  const Context& context_;
  Caller caller_;
  Then<std::string> then_;
  std::vector<std::string> left_;
};

/// Of text in quotes, that text.
std::string name_in(const std::string& arguments) {
  const auto [name, rest] = split_name(arguments);
  return rest.empty() ? name : arguments;
}

std::optional<std::vector<std::string>> alarms_meant(const Callouts& callouts,
                                                     const Contact& contact,
                                                     const std::string& arguments) {
  if (arguments.empty()) return callouts.alarms_told_to(contact.name);
  std::uint64_t number = 0;
  const auto* const end = arguments.data() + arguments.size();
  if (std::from_chars(arguments.data(), end, number).ptr != end) return std::nullopt;
  return callouts.alarms_of(number);
}

}  // namespace

void carry_out(const Context& context, const Callouts& callouts, const Contact& contact,
               const Command& command, const Then<std::string>& then) {
  const auto errand = std::make_shared<Errand>(
      context, Caller{caller_name(contact), contact.role.value_or(Role::viewer)}, then);
  const auto& arguments = command.arguments;
  const auto name = name_in(arguments);
  switch (command.verb) {
    case Verb::help:
      return then(
          "Commands: STATUS, GET tag. After your PIN and a space: SET tag value, "
          "ACK, ACK number, ACK alarm, START program, STOP program");
    case Verb::status:
      return name.empty() ? errand->status() : then(invalid("STATUS takes nothing more"));
    case Verb::get:
      return name.empty() ? then(invalid("GET needs a tag")) : errand->get(name);
    case Verb::set: {
      const auto parts = split_name(arguments);
      if (parts.second.empty()) return then(invalid("SET needs a tag and a value"));
      return errand->set(parts.first, name_in(parts.second));
    }
    case Verb::acknowledge: {
      auto ids = alarms_meant(callouts, contact, arguments);
      if (ids) return errand->acknowledge_each(std::move(*ids));
      // It may be a PIN, which must stay out of the dispatcher's record.
      return could_be_pin(name) ? then(invalid("there is no such call"))
                                : errand->acknowledge(name);
    }
    case Verb::start:
    case Verb::stop:
      if (name.empty()) return then(invalid("START and STOP need a program"));
      return errand->control(
          name, command.verb == Verb::start ? v1::PROGRAM_ACTION_START : v1::PROGRAM_ACTION_STOP);
  }
}

}  // namespace polygate::sms
