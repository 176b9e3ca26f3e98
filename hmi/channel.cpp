#include "channel.h"

#include <fmt/core.h>
#include <google/protobuf/descriptor.h>
#include <google/protobuf/util/json_util.h>
#include <poll.h>

#include <algorithm>
#include <charconv>

#include "polygate/text.h"
#include "polygate/v1/access.pb.h"

namespace polygate::hmi {
namespace {

using namespace std::chrono_literals;
using Socket = Poco::Net::WebSocket;

// A source of 1 MiB in base64, with room for its includes.
constexpr int longest_message = 2 << 20;
constexpr std::ptrdiff_t most_fields = 50'000;
constexpr std::size_t most_calls = 32;
// All browsers together stay below the kernel's 256 watches.
constexpr std::ptrdiff_t most_streams = 6;
// A page takes two missing signs for a lost connection. A browser answers a ping by itself, even
// for a page whose timers it has put to sleep.
constexpr Duration sign_interval = 4s;
// By then the page has given the connection up, and its user may have given another order.
constexpr Duration oldest_order = 10s;
// On a slow link, these show that it is alive.
constexpr std::size_t part_characters = 4000;
constexpr int signs_per_ping = 5;
constexpr Duration longest_silence = 50s;

std::string_view take_word(std::string_view& line) {
  const auto word = line.substr(0, line.find(' '));
  line.remove_prefix(std::min(word.size() + 1, line.size()));
  return word;
}

std::string ending(std::uint32_t id, const Status& status) {
  return status ? fmt::format("{} end 0 ", id)
                : fmt::format("{} end {} {}", id, static_cast<int>(status.error().code),
                              printable(status.error().message));
}

}  // namespace

Channel::Channel(Host& host, Connection& connection, Socket& socket, doors::Credentials credentials,
                 Caller caller)
    : host_(host),
      connection_(connection),
      socket_(socket),
      credentials_(std::move(credentials)),
      caller_(std::move(caller)),
      seen_(host.clock().monotonic()) {
  socket_.setMaxPayloadSize(longest_message);
  connection_.allow(longest_silence);
}

Channel::~Channel() {
  for (const auto& call : calls_) call.second->cancel();
}

void Channel::run() {
  std::array<pollfd, 2> waits = {
      {{socket_.impl()->sockfd(), POLLIN, 0}, {outbox_->signal(), POLLIN, 0}}};
  while (!outbox_->has_overflowed()) {
    const bool is_buffered = socket_.available() > 0;
    poll(waits.data(), waits.size(), is_buffered ? 0 : 1000);
    if ((is_buffered || waits[0].revents != 0) && !receive()) return;
    if (!is_still_allowed()) return;
    send_letters();
    show_life();
  }
}

bool Channel::is_still_allowed() const {
  const auto now = doors::authenticate(host_.bus(), credentials_, connection_.address);
  return now && now->role == caller_.role;
}

bool Channel::receive() {
  Poco::Buffer<char> frame(0);
  int flags = 0;
  socket_.receiveFrame(frame, flags);
  connection_.allow(longest_silence);
  const int operation = flags & Socket::FRAME_OP_BITMASK;
  if (flags == 0 && frame.empty()) return false;
  if (operation == Socket::FRAME_OP_PING)
    socket_.sendFrame(frame.begin(), static_cast<int>(frame.size()),
                      int{Socket::FRAME_FLAG_FIN} | Socket::FRAME_OP_PONG);
  if (operation == Socket::FRAME_OP_PING || operation == Socket::FRAME_OP_PONG) return true;
  if (operation != Socket::FRAME_OP_TEXT && operation != Socket::FRAME_OP_CONT) return false;
  message_.append(frame.begin(), frame.size());
  if (std::ssize(message_) > longest_message) return false;
  return (flags & Socket::FRAME_FLAG_FIN) == 0 ||
         (is_still_allowed() && take(std::exchange(message_, {})));
}

bool Channel::take(std::string_view line) {
  const auto number = take_word(line);
  const auto name = take_word(line);
  if (number == "0" && name == "seen") {
    std::int64_t stamp = 0;
    std::from_chars(line.begin(), line.end(), stamp);
    seen_ = MonoTime(
        std::chrono::milliseconds(std::clamp<std::int64_t>(stamp, INT32_MIN, INT64_MAX / 2000)));
    return seen_ <= host_.clock().monotonic();
  }
  std::uint32_t id = 0;
  if (std::from_chars(number.begin(), number.end(), id).ptr != number.end() || id == 0)
    return false;
  const auto found = calls_.find(id);
  if (name == "cancel") {
    if (found != calls_.end()) found->second->cancel();
    return true;
  }
  if (found != calls_.end()) return false;
  if (const auto begun = begin(id, name, line); !begun) send(ending(id, begun));
  return true;
}

Status Channel::begin(std::uint32_t id, std::string_view name, std::string_view json) {
  const auto methods = host_.bus().served_methods();
  const auto found = std::find_if(methods.begin(), methods.end(),
                                  [&](const Bus::Method* one) { return one->name() == name; });
  if (found == methods.end())
    return failure(ErrorCode::unimplemented, "no plugin serves " + in_quotes(name));
  const auto& method = **found;
  if (doors::takes_password(method))
    return failure(ErrorCode::unauthenticated, "this call takes a name and a password");
  if (method.options().GetExtension(v1::audited) &&
      host_.clock().monotonic() > seen_ + oldest_order)
    return failure(ErrorCode::deadline_exceeded,
                   "the order was too long on its way, and is not carried out");
  const auto streams = std::count_if(
      calls_.begin(), calls_.end(), [](const auto& call) { return call.second->is_open_stream(); });
  if (calls_.size() >= most_calls || (method.server_streaming() && streams >= most_streams))
    return failure(ErrorCode::resource_exhausted, "this page has too many calls in progress");

  if (std::count(json.begin(), json.end(), ',') > most_fields)
    return failure(ErrorCode::resource_exhausted, "the request has too many fields");
  const std::shared_ptr<google::protobuf::Message> request(
      google::protobuf::MessageFactory::generated_factory()
          ->GetPrototype(method.input_type())
          ->New());
  if (const auto parsed = google::protobuf::util::JsonStringToMessage(json, request.get());
      !parsed.ok())
    return invalid(fmt::format("the request is not a valid {}: {}", method.input_type()->name(),
                               first_characters(parsed.message().ToString(), 200)));
  const auto slot = calls_[id] = std::make_shared<Slot>(outbox_, id, method.server_streaming());
  host_.bus().call(method, {caller_, request, slot});
  return {};
}

// Some at a time, so that busy streams do not keep the browser from being heard.
void Channel::send_letters() {
  for (std::size_t count = 0; count < most_calls; ++count) {
    const auto letter = outbox_->take();
    if (!letter) return;
    std::string json;
    if (!letter->response) {
      if (calls_.erase(letter->call) > 0) send(ending(letter->call, letter->status));
    } else if (google::protobuf::util::MessageToJsonString(*letter->response, &json).ok()) {
      send_response(letter->call, json);
    } else {
      send(ending(letter->call, failure(ErrorCode::internal, "the response has no form in JSON")));
    }
  }
}

void Channel::send_response(std::uint32_t id, std::string_view json) {
  while (true) {
    const auto part = first_characters(json, part_characters);
    json.remove_prefix(part.size());
    send(fmt::format("{} {} {}", id, json.empty() ? "data" : "part", part));
    if (json.empty()) return;
    show_life();
  }
}

void Channel::show_life() {
  if (host_.clock().monotonic() < next_sign_) return;
  next_sign_ = host_.clock().monotonic() + sign_interval;
  send(fmt::format("0 time {} {}", format_time(host_.clock().wall()),
                   host_.clock().monotonic().time_since_epoch() / 1ms));
  if (++signs_ % signs_per_ping == 0)
    socket_.sendFrame("?", 1, int{Socket::FRAME_FLAG_FIN} | Socket::FRAME_OP_PING);
}

void Channel::send(std::string_view line) {
  socket_.sendFrame(line.data(), static_cast<int>(line.size()), Socket::FRAME_TEXT);
}

}  // namespace polygate::hmi
