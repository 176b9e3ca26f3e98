#include "connection.h"

#include "frames.h"
#include "pinned_tls.h"

namespace polygate::uplink {
namespace {

// With TCP's and HTTP/2's own, and both certificates. An attempt that reaches nobody costs less.
constexpr std::int64_t handshake_bytes = 4000;
constexpr std::int64_t attempt_bytes = 400;
constexpr std::size_t most_calls = 64;
constexpr Duration parting_time = std::chrono::seconds(1);

}  // namespace

struct Connection::Shared : std::enable_shared_from_this<Shared> {
  explicit Shared(Options given) : options(std::move(given)) {}

  void take(link::Reactor& reactor, std::string message, bool may_ring) {
    stream.read();
    v1::ConnectResponse response;
    if (may_ring && response.ParseFromString(message) && response.has_ring())
      return answer(reactor, response.ring());
    if (!std::exchange(has_heard, true)) *options.meter += handshake_bytes;
    options.signal->notify([&] { messages.push_back(std::move(message)); });
  }

  // One that is not answered fails at the centre.
  void answer(link::Reactor& reactor, std::uint64_t number) {
    std::erase_if(calls, [](const link::Stream& call) { return !call.is_open(); });
    if (calls.size() >= most_calls) return;
    v1::Hello hello;
    hello.set_call(number);
    calls.push_back(link::Stream::open(reactor, channel, "Answer", hello, options.meter));
    options.signal->notify([this] { ++calls_in_progress; });
    const auto counted = std::make_shared<Registration>([self = shared_from_this()] {
      self->options.signal->notify([&] { --self->calls_in_progress; });
    });
    link::take_call(
        reactor, calls.back(),
        {[on_call = options.callee.on_call, counted](link::Errand errand, Duration delay) {
          on_call(std::move(errand), delay);
        }});
  }

  void note_end(const Status& status) {
    auto error = link::explained(status ? Error{ErrorCode::unavailable, "the centre has hung up"}
                                        : status.error());
    if (!has_heard)
      *options.meter +=
          error.message.starts_with("cannot connect") ? attempt_bytes : handshake_bytes;
    options.signal->notify([&] { end = std::move(error); });
  }

  const Options options;

  // These belong to the reactor's thread.
  std::shared_ptr<grpc::Channel> channel;
  link::Stream stream;
  std::vector<link::Stream> calls;
  bool has_heard = false;

  // These are under the signal's lock.
  std::deque<std::string> messages;
  std::optional<Error> end;
  int calls_in_progress = 0;
};

Connection::Connection(link::Reactor& reactor, Options options, std::stop_token stop)
    : reactor_(reactor),
      stop_(std::move(stop)),
      shared_(std::make_shared<Shared>(std::move(options))) {}

Connection::~Connection() {
  // The call that has stopped the uplink, by changing its settings, should get its reply.
  shared_->options.signal->wait({}, link::now() + parting_time,
                                [this] { return shared_->calls_in_progress == 0 || has_ended(); });
  reactor_.post([shared = shared_] {
    for (const auto& call : shared->calls) call.finish({});
    shared->stream.finish({});
  });
}

void Connection::open(const std::string& method, const v1::Hello& hello) {
  reactor_.post([&reactor = reactor_, shared = shared_, method, hello] {
    const auto& options = shared->options;
    const auto& own = options.enrolment;
    shared->channel =
        link::open_channel(options.address, {own.certificate(), own.key()}, own.centre());
    shared->stream = link::Stream::open(reactor, shared->channel, method, hello, options.meter);
    shared->stream.listen({[&reactor, shared, may_ring = method == "Connect"](std::string message) {
                             shared->take(reactor, std::move(message), may_ring);
                           },
                           [shared](const Status& status) { shared->note_end(status); }});
    shared->stream.read();
  });
}

Status Connection::receive(google::protobuf::Message& message) {
  const auto timeout = shared_->options.timeout;
  Status status = failure(ErrorCode::deadline_exceeded,
                          "the centre has not answered within " + format_duration(timeout));
  shared_->options.signal->wait(stop_, link::now() + timeout, [&] {
    auto& messages = shared_->messages;
    if (messages.empty() && !has_ended()) return false;
    if (messages.empty()) {
      status = failure(why_it_ended());
      return true;
    }
    status = message.ParseFromString(messages.front())
                 ? Status()
                 : invalid("the centre's answer is malformed");
    messages.pop_front();
    return true;
  });
  return status;
}

Result<v1::Pass> Connection::enrol(const std::string& secret) {
  v1::Hello hello;
  hello.set_secret(secret);
  open("Enrol", hello);
  reactor_.post([shared = shared_] { shared->stream.send(v1::EnrolRequest()); });
  v1::EnrolResponse response;
  if (const auto received = receive(response); !received) return failure(received.error());
  return response.pass();
}

Result<v1::Holding> Connection::greet(const v1::Hello& hello) {
  open("Connect", hello);
  v1::ConnectResponse response;
  if (const auto received = receive(response); !received) return failure(received.error());
  if (!response.has_welcome()) return invalid("the centre's answer is no welcome");
  return response.welcome();
}

Status Connection::deliver(const v1::Delivery& delivery) {
  v1::ConnectRequest request;
  request.set_frame(link::to_frame(delivery.SerializeAsString()));
  reactor_.post([shared = shared_, request = std::move(request)] { shared->stream.send(request); });
  v1::ConnectResponse response;
  if (auto received = receive(response); !received) return received;
  if (!response.acknowledged()) return invalid("the centre's answer is no acknowledgement");
  return {};
}

bool Connection::has_ended() const { return shared_->end.has_value(); }

Error Connection::why_it_ended() const { return shared_->end.value_or(Error()); }

}  // namespace polygate::uplink
