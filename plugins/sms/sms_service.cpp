#include "sms_service.h"

#include <fmt/core.h>

#include "polygate/text.h"

namespace polygate::sms {
namespace {

using SendCall = ServerCall<v1::SendSmsRequest, v1::SendSmsResponse>;
using OutboxCall = ServerCall<v1::ListSmsOutboxRequest, v1::ListSmsOutboxResponse>;
using InboxCall = ServerCall<v1::ListSmsInboxRequest, v1::ListSmsInboxResponse>;
using WithdrawCall = ServerCall<v1::WithdrawSmsRequest, v1::WithdrawSmsResponse>;
using UnlockCall = ServerCall<v1::UnlockSmsRequest, v1::UnlockSmsResponse>;
using SimulateCall = ServerCall<v1::SimulateSmsRequest, v1::SimulateSmsResponse>;

constexpr std::size_t longest_recipient = 256;

class SmsService : public Pinned {
 public:
  SmsService(const Context& context, Outbox& outbox, Desk& desk, SimPin& sim_pin)
      : context_(context), outbox_(outbox), desk_(desk), sim_pin_(sim_pin) {
    add(&SmsService::send);
    add(&SmsService::receive);
    add(&SmsService::list_outbox);
    add(&SmsService::list_inbox);
    add(&SmsService::withdraw);
    add(&SmsService::unlock);
    if (context.host.data_folder().empty()) add(&SmsService::simulate);
  }

 private:
  template <class Request, class Response>
  void add(void (SmsService::*handler)(const ServerCall<Request, Response>&)) {
    methods_.push_back(serve_on(context_.host.logic(), context_.host.bus(), *this, handler));
  }

  void send(const SendCall& call) {
    const auto& request = call.request();
    if (request.recipient().size() > longest_recipient)
      return call.finish(
          invalid(fmt::format("a recipient has at most {} bytes", longest_recipient)));
    const auto added = outbox_.add({call.caller().name, request.recipient(), request.text()});
    if (!added) return call.finish(failure(added.error()));
    v1::SendSmsResponse response;
    *response.mutable_message() = *added;
    reply_when_saved(call, response);
  }

  void receive(const Desk::ReceiveCall& call) { desk_.add_listener(call); }

  void list_outbox(const OutboxCall& call) {
    v1::ListSmsOutboxResponse response;
    for (auto& message : outbox_.list()) *response.add_messages() = std::move(message);
    call.reply(std::move(response));
  }

  void list_inbox(const InboxCall& call) {
    v1::ListSmsInboxResponse response;
    for (const auto& [id, message] : desk_.inbox().messages()) *response.add_messages() = message;
    call.reply(std::move(response));
  }

  void withdraw(const WithdrawCall& call) {
    const auto& request = call.request();
    if (!request.has_id() && !request.has_origin())
      return call.finish(invalid("give an id or an origin"));
    v1::WithdrawSmsResponse response;
    response.set_withdrawn(outbox_.withdraw([&](const v1::OutgoingSms& message) {
      return request.has_id() ? message.id() == request.id() : message.origin() == request.origin();
    }));
    if (request.has_id() && response.withdrawn() == 0) {
      return call.finish(failure(
          outbox_.find(request.id()) ? ErrorCode::failed_precondition : ErrorCode::not_found,
          fmt::format("message {} is not waiting", request.id())));
    }
    reply_when_saved(call, response);
  }

  void unlock(const UnlockCall& call) {
    const auto& request = call.request();
    const auto& book = context_.config.book;
    if (request.sim()) {
      sim_pin_.forget();
    } else if (!request.has_contact()) {
      return call.finish(invalid("give a contact or the SIM"));
    } else if (book.named(request.contact()) == nullptr) {
      return call.finish(failure(book.no_such_contact(request.contact())));
    } else {
      desk_.pins().unlock(request.contact());
    }
    reply_when_saved(call, v1::UnlockSmsResponse());
  }

  void simulate(const SimulateCall& call) {
    const auto& request = call.request();
    const Fragment message{request.sender(), Alphabet::utf8, request.text()};
    // The place in the inbox tells it from any other, across restarts too.
    const auto& earlier = desk_.inbox().messages();
    const auto identity =
        fmt::format("{} {}", earlier.empty() ? 0 : earlier.rbegin()->first, ++simulated_);
    desk_.inbox().accept({{message, identity}}, [](const Status&) {});
    call.reply(v1::SimulateSmsResponse());
  }

  template <class Call, class Response>
  void reply_when_saved(const Call& call, const Response& response) {
    context_.store.sync([call, response](const Status& saved) {
      if (saved) return call.reply(response);
      call.finish(failure(saved.error().code,
                          "it is in force but not yet saved: " + saved.error().message));
    });
  }

  const Context& context_;
  Outbox& outbox_;
  Desk& desk_;
  SimPin& sim_pin_;
  std::uint64_t simulated_ = 0;
  std::vector<Registration> methods_;
};

}  // namespace

std::unique_ptr<Pinned> serve_sms(const Context& context, Outbox& outbox, Desk& desk,
                                  SimPin& sim_pin) {
  return std::make_unique<SmsService>(context, outbox, desk, sim_pin);
}

}  // namespace polygate::sms
