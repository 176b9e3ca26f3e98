#include "stand_ins.h"

#include <fmt/core.h>

#include "polygate/calls.h"
#include "polygate/text.h"
#include "polygate/v1/serial.pb.h"
#include "polygate/v1/sms.pb.h"

namespace polygate {
namespace {

using SendCall = ServerCall<v1::SendSmsRequest, v1::SendSmsResponse>;
using ReceiveCall = ServerCall<v1::ReceiveSmsRequest, v1::ReceiveSmsResponse>;
using WriteCall = ServerCall<v1::WriteSerialRequest, v1::WriteSerialResponse>;
using ReadCall = ServerCall<v1::ReadSerialRequest, v1::ReadSerialResponse>;

// Each byte as the character of that number, so that any bytes make valid text.
std::string as_text(const std::string& bytes) {
  std::string text;
  for (const char byte : bytes) append_utf8(text, static_cast<unsigned char>(byte));
  return text;
}

class BusStandIns final : public StandIns {
 public:
  BusStandIns(Bus& bus, bool has_sms_plugin) : bus_(bus), has_sms_plugin_(has_sms_plugin) {
    add(&BusStandIns::write_serial);
    add(&BusStandIns::listen_to_serial);
    if (has_sms_plugin) return;
    add(&BusStandIns::send_sms);
    add(&BusStandIns::listen_for_sms);
  }

  Status receive_sms(const std::string& sender, const std::string& text) override {
    if (has_sms_plugin_) {
      v1::SimulateSmsRequest request;
      request.set_sender(sender);
      request.set_text(text);
      call<v1::SimulateSmsResponse>(bus_, Caller::inside("the simulation"), request, nullptr,
                                    nullptr);
      return {};
    }
    std::erase_if(sms_listeners_, [](const auto& call) { return call.cancelled(); });
    if (sms_listeners_.empty()) return invalid("no running program reads SMS");
    v1::ReceiveSmsResponse message;
    message.set_sender(sender);
    message.set_text(text);
    for (const auto& call : sms_listeners_) call.send(message);
    return {};
  }

  Status receive_serial(const std::string& port, const std::string& bytes) override {
    v1::ReadSerialResponse burst;
    burst.set_data(bytes);
    bool heard = false;
    for (const auto& call : serial_listeners_) {
      if (call.cancelled() || call.request().port() != port) continue;
      call.send(burst);
      heard = true;
    }
    if (heard) return {};
    return invalid(fmt::format("no running program reads the serial port {}", in_quotes(port)));
  }

 private:
  template <class Request, class Response>
  void add(void (BusStandIns::*handler)(const ServerCall<Request, Response>&)) {
    methods_.push_back(serve<Request, Response>(
        bus_, [this, handler](const auto& call) { (this->*handler)(call); }));
  }

  void send_sms(const SendCall& call) {
    const auto& request = call.request();
    bus_.publish(call.caller().name,
                 {.kind = EventKind::sms,
                  .text = fmt::format("to {}: {}", request.recipient(), request.text()),
                  .fields = {{"recipient", request.recipient()}, {"text", request.text()}}});
    call.reply(v1::SendSmsResponse());
  }

  void write_serial(const WriteCall& call) {
    const auto& request = call.request();
    bus_.publish(call.caller().name,
                 {.kind = EventKind::message,
                  .text = fmt::format("{}: {}", request.port(), as_text(request.data())),
                  .fields = {{"port", request.port()}}});
    call.reply(v1::WriteSerialResponse());
  }

  void listen_for_sms(const ReceiveCall& call) { sms_listeners_.push_back(call); }
  void listen_to_serial(const ReadCall& call) { serial_listeners_.push_back(call); }

  Bus& bus_;
  bool has_sms_plugin_;
  std::vector<ReceiveCall> sms_listeners_;
  std::vector<ReadCall> serial_listeners_;
  std::vector<Registration> methods_;
};

}  // namespace

std::unique_ptr<StandIns> StandIns::serve_on(Bus& bus, bool has_sms_plugin) {
  return std::make_unique<BusStandIns>(bus, has_sms_plugin);
}

}  // namespace polygate
