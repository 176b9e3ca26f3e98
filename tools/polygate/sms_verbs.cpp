#include <fmt/core.h>

#include "client.h"
#include "command_line.h"
#include "listing.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/sms.pb.h"

namespace polygate::cli {
namespace {

template <class Message>
std::string state_of(const Message& message) {
  const auto& name = Message::State_Name(message.state());
  return name.empty() ? "unknown" : lower_case(name.substr(name.find('_') + 1));
}

Json to_json(const v1::OutgoingSms& message) {
  return Json::object({{"id", message.id()},
                       {"queued", from_message(message.queued())},
                       {"origin", message.origin()},
                       {"recipient", message.recipient()},
                       {"contact", message.contact()},
                       {"text", message.text()},
                       {"parts", message.parts()},
                       {"state", state_of(message)},
                       {"attempts", message.attempts()},
                       {"detail", message.detail()}});
}

Json to_json(const v1::IncomingSms& message) {
  return Json::object({{"id", message.id()},
                       {"received", from_message(message.received())},
                       {"sender", message.sender()},
                       {"contact", message.contact()},
                       {"text", message.text()},
                       {"state", state_of(message)},
                       {"detail", message.detail()}});
}

std::string with_detail(const auto& message) {
  return message.text() + (message.detail().empty() ? "" : "  [" + message.detail() + "]");
}

std::vector<std::string> row_of(const v1::OutgoingSms& message) {
  return {std::to_string(message.id()),
          to_the_second(from_message(message.queued())),
          message.origin(),
          message.contact().empty() ? message.recipient() : message.contact(),
          state_of(message),
          with_detail(message)};
}

std::vector<std::string> row_of(const v1::IncomingSms& message) {
  return {std::to_string(message.id()), to_the_second(from_message(message.received())),
          message.contact().empty() ? message.sender() : message.contact(), state_of(message),
          with_detail(message)};
}

class SmsVerbs : public Pinned {
 public:
  explicit SmsVerbs(CommandLine& line) : line_(line), remote_(line.remote()) {
    auto& family = line.add_family("sms", "Send an SMS, or list those that have come and gone");
    auto& sender = add(family, "send", "Queue a message", [this] { return send(); });
    sender.add_option("RECIPIENT", name_, "A number, or a name from the phone book")->required();
    sender.add_option("TEXT", text_, "Put -- before text that starts with a dash")->required();
    add(family, "inbox", "List the latest messages that have come", [this] {
      return list<v1::ListSmsInboxResponse>(v1::ListSmsInboxRequest(),
                                            {"ID", "RECEIVED", "FROM", "STATE", "TEXT"});
    });
    add(family, "outbox", "List the messages that wait, and the latest that have gone", [this] {
      return list<v1::ListSmsOutboxResponse>(v1::ListSmsOutboxRequest(),
                                             {"ID", "QUEUED", "ORIGIN", "TO", "STATE", "TEXT"});
    });
    auto& withdrawal =
        add(family, "withdraw", "Drop messages that still wait", [this] { return withdraw(); });
    withdrawal.add_option("ID", id_, "As `sms outbox` shows it")->check(CLI::PositiveNumber);
    withdrawal.add_option("--origin", name_, "All from this program or user")->excludes("ID");
    auto& unlocking = add(family, "unlock", "Forget wrong PINs", [this] { return unlock(); });
    unlocking.add_option("CONTACT", name_, "End this contact's lock-out");
    unlocking.add_flag("--sim", sim_, "Try a refused SIM PIN once more")->excludes("CONTACT");
    line.require_utf8(name_);
    line.require_utf8(text_);
  }

 private:
  CLI::App& add(CLI::App& family, const std::string& name, const std::string& help,
                std::function<Exit()> action) {
    return line_.add_remote_verb(family, name, help, std::move(action));
  }

  static Exit refused(const Error& error) {
    return error.code == ErrorCode::unimplemented ? fail("the site has no [sms]") : fail(error);
  }

  Exit send() const {
    v1::SendSmsRequest request;
    request.set_recipient(name_);
    request.set_text(text_);
    const auto response = Client(remote_).call<v1::SendSmsResponse>(request);
    if (!response) return refused(response.error());
    const auto& message = response->message();
    return print(remote_, to_json(message),
                 fmt::format("queued message {} to {}, in {}", message.id(), message.recipient(),
                             count_of(message.parts(), "part")));
  }

  template <class Response, class Request>
  Exit list(const Request& request, const std::vector<std::string>& header) const {
    const auto response = Client(remote_).call<Response>(request);
    if (!response) return refused(response.error());
    Listing listing(header);
    for (const auto& message : response->messages()) listing.add(to_json(message), row_of(message));
    return listing.print(remote_);
  }

  Exit withdraw() const {
    if (id_ == 0 && name_.empty()) return fail("give an ID or --origin", Exit::usage);
    v1::WithdrawSmsRequest request;
    id_ == 0 ? request.set_origin(name_) : request.set_id(id_);
    const auto response = Client(remote_).call<v1::WithdrawSmsResponse>(request);
    if (!response) return refused(response.error());
    return print(remote_, Json::object({{"withdrawn", response->withdrawn()}}),
                 "withdrew " + count_of(response->withdrawn(), "message"));
  }

  Exit unlock() const {
    if (!sim_ && name_.empty()) return fail("give a CONTACT or --sim", Exit::usage);
    v1::UnlockSmsRequest request;
    sim_ ? request.set_sim(true) : request.set_contact(name_);
    const auto response = Client(remote_).call<v1::UnlockSmsResponse>(request);
    if (!response) return refused(response.error());
    return print(remote_, Json::object({{"unlocked", sim_ ? "sim" : name_}}),
                 sim_ ? "the SIM's PIN may be tried once more" : name_ + " is unlocked");
  }

  CommandLine& line_;
  Remote& remote_;
  std::string name_;
  std::string text_;
  std::uint64_t id_ = 0;
  bool sim_ = false;
};

}  // namespace

std::unique_ptr<Pinned> add_sms_verbs(CommandLine& line) {
  return std::make_unique<SmsVerbs>(line);
}

}  // namespace polygate::cli
