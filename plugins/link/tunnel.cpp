#include "tunnel.h"

#include <fmt/core.h>
#include <google/protobuf/descriptor.h>

#include "credentials.h"
#include "frames.h"
#include "polygate/text.h"
#include "polygate/v1/fleet.pb.h"

namespace polygate::link {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t part_bytes = 128 << 10;
// As the polygate command has it.
constexpr std::size_t largest_whole = 64 << 20;
constexpr std::size_t slow_link_bytes_a_second = 4 << 10;
// For servers that cannot hold back while the link is congested.
constexpr int most_waiting_responses = 1024;
// A responder can only be asked whether its caller has gone, or has caught up.
constexpr Duration asking_interval = 100ms;

void send_in_parts(const Stream& stream, v1::CallPart part, std::string_view bytes) {
  do {
    part.set_frame(to_frame(bytes.substr(0, part_bytes)));
    bytes.remove_prefix(std::min(part_bytes, bytes.size()));
    part.set_ends_message(bytes.empty());
    stream.send(part);
    part.clear_header();
  } while (!bytes.empty());
}

/// Parses a part, and adds its piece to `whole`.
Result<v1::CallPart> take_part(const std::string& message, std::string& whole) {
  v1::CallPart part;
  if (!part.ParseFromString(message)) return invalid("a part of the call is malformed");
  const auto piece = part.frame().empty() ? std::string() : from_frame(part.frame());
  if (!piece) return invalid("a part of the call is malformed: " + piece.error().message);
  if (whole.size() + piece->size() > largest_whole)
    return failure(ErrorCode::resource_exhausted,
                   "a message through the centre has at most " + format_size(largest_whole));
  whole += *piece;
  return part;
}

Status status_of(const v1::CallPart::Outcome& outcome) {
  if (outcome.code() == 0) return {};
  const bool is_known =
      outcome.code() > 0 && outcome.code() <= static_cast<int>(ErrorCode::unauthenticated);
  return failure(is_known ? static_cast<ErrorCode>(outcome.code()) : ErrorCode::internal,
                 std::string(first_characters(outcome.message(), 2000)));
}

class PlacedCall : public Pinned, public std::enable_shared_from_this<PlacedCall> {
 public:
  PlacedCall(Reactor& reactor, Stream stream, const Errand& errand, const std::string& way)
      : reactor_(reactor),
        stream_(std::move(stream)),
        responder_(errand.responder),
        outcome_(failure(
            ErrorCode::unavailable,
            fmt::format("the link to {}{}{} has failed; a change may have taken effect",
                        in_quotes(errand.header.gateway()), way.empty() ? "" : " ", way))) {}

  void begin(const Errand& errand) {
    const auto self = shared_from_this();
    stream_.listen(
        {[self](const std::string& message) { self->take(message); },
         [self](const Status& /*status*/) { self->responder_->finish(self->outcome_); }});
    v1::CallPart first;
    *first.mutable_header() = errand.header;
    send_in_parts(stream_, std::move(first), errand.request);
    look_after();
  }

 private:
  void take(const std::string& message) {
    const auto part = take_part(message, whole_);
    if (!part || part->has_outcome()) {
      outcome_ = part ? status_of(part->outcome()) : failure(part.error());
      return stream_.finish({});
    }
    if (part->ends_message()) {
      const auto response = std::make_shared<v1::CallGatewayResponse>();
      response->set_response(std::exchange(whole_, {}));
      responder_->send(response);
    }
    if (!responder_->congested()) return stream_.read();
    reactor_.after(2ms, [self = shared_from_this()] { self->read_if_wanted(); });
  }

  void read_if_wanted() const {
    if (!responder_->congested()) stream_.read();
  }

  void look_after() {
    if (responder_->cancelled())
      stream_.finish(failure(ErrorCode::cancelled, "the caller has gone"));
    if (!stream_.is_open()) return;
    read_if_wanted();
    reactor_.after(asking_interval, [self = shared_from_this()] { self->look_after(); });
  }

  Reactor& reactor_;
  Stream stream_;
  std::shared_ptr<Responder> responder_;
  Status outcome_;
  std::string whole_;
};

/// As a responder it may be used from any thread, and leaves the work to the reactor's.
class TakenCall final : public Responder, public std::enable_shared_from_this<TakenCall> {
 public:
  TakenCall(Reactor& reactor, Stream stream, Callee callee)
      : reactor_(reactor.shared_from_this()),
        stream_(std::move(stream)),
        callee_(std::move(callee)) {}

  void begin() {
    const auto self = shared_from_this();
    const auto presence = std::make_shared<Registration>([self] { self->is_over_ = true; });
    stream_.listen({[self, presence](const std::string& message) { self->take(message); }, nullptr,
                    [self] { self->waiting_ -= std::exchange(self->writing_, 0); }});
    stream_.read();
  }

  void send(MessagePtr response) override {
    if (is_over_) return;
    if (++waiting_ > most_waiting_responses)
      return finish(failure(ErrorCode::resource_exhausted, "the link fell too far behind"));
    reactor_->post([self = shared_from_this(), response] { self->write(*response); });
  }

  void finish(const Status& status) override {
    if (is_over_.exchange(true)) return;
    v1::CallPart part;
    auto& outcome = *part.mutable_outcome();
    if (!status) {
      outcome.set_code(static_cast<int>(status.error().code));
      const auto& text = status.error().message;
      outcome.set_message(is_utf8(text) ? text : printable(text));
    }
    reactor_->post([stream = stream_, part] { stream.send(part); });
  }

  bool cancelled() const override { return is_over_; }
  bool congested() const override { return waiting_ > 0; }

 private:
  void take(const std::string& message) {
    const auto part =
        has_request_ ? invalid("a call has one request") : take_part(message, errand_.request);
    if (!part) return stream_.finish(failure(part.error()));
    // After the request too, since that is how the caller's leaving shows.
    stream_.read();
    due_ += Duration(1s) * std::ssize(message) / std::int64_t{slow_link_bytes_a_second};
    if (part->has_header()) errand_.header = part->header();
    if (!part->ends_message()) return;
    has_request_ = true;
    errand_.responder = shared_from_this();
    callee_.on_call(std::exchange(errand_, {}), now() - due_);
  }

  void write(const google::protobuf::Message& response) {
    ++writing_;
    send_in_parts(stream_, {},
                  callee_.relays ? static_cast<const v1::CallGatewayResponse&>(response).response()
                                 : response.SerializeAsString());
  }

  std::shared_ptr<Reactor> reactor_;
  Stream stream_;
  Callee callee_;
  Errand errand_;
  MonoTime due_ = now();
  bool has_request_ = false;
  /// Responses that have not reached the network, and those of them that the stream has.
  std::atomic<int> waiting_ = 0;
  int writing_ = 0;
  std::atomic<bool> is_over_ = false;
};

}  // namespace

void place_call(Reactor& reactor, const Stream& stream, const Errand& errand,
                const std::string& way) {
  std::make_shared<PlacedCall>(reactor, stream, errand, way)->begin(errand);
}

void take_call(Reactor& reactor, const Stream& stream, Callee callee) {
  std::make_shared<TakenCall>(reactor, stream, std::move(callee))->begin();
}

Result<const Bus::Method*> find_method(const std::string& name) {
  const auto* const method =
      google::protobuf::DescriptorPool::generated_pool()->FindMethodByName(name);
  if (method == nullptr || !method->options().HasExtension(v1::role))
    return failure(ErrorCode::unimplemented, "there is no method " + in_quotes(name));
  if (doors::takes_password(*method))
    return invalid(method->name() + " takes a password, and so cannot go through the centre");
  return method;
}

}  // namespace polygate::link
