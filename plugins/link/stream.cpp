#include "stream.h"

#include <grpcpp/generic/generic_stub.h>

#include <deque>
#include <optional>

#include "certificate.h"

namespace polygate::link {
namespace {

constexpr std::string_view service_path = "/polygate.v1.LinkService/";
constexpr const char* hello_key = "polygate-hello-bin";
// For the last words of a stream to get out.
constexpr Duration closing_time = std::chrono::seconds(30);

// A segment has up to 72 bytes of headers, and so has the acknowledgement of every second one.
std::int64_t cost_of(std::size_t message_bytes) {
  constexpr std::int64_t framing = 80;
  const auto bytes = static_cast<std::int64_t>(message_bytes + message_bytes / 256) + framing;
  const auto segments = bytes / 1360 + 1;
  return bytes + 72 * (segments + (segments + 1) / 2);
}

std::string text_of(const grpc::ByteBuffer& buffer) {
  std::vector<grpc::Slice> slices;
  std::string text;
  text.reserve(buffer.Length());
  if (!buffer.Dump(&slices).ok()) return text;
  for (const auto& slice : slices) text.append(slice.begin(), slice.end());
  return text;
}

std::string text_of(const grpc::string_ref& text) { return {text.begin(), text.end()}; }

}  // namespace

/// gRPC takes one read and one write at a time, and needs its objects until both are back.
class Wire : public Pinned, public std::enable_shared_from_this<Wire> {
 public:
  Wire(Reactor& reactor, Meter meter) : reactor_(reactor), meter_(std::move(meter)) {}

  bool has_ended() const { return has_ended_; }
  void listen(Stream::Handlers handlers) { handlers_ = std::move(handlers); }

  void keep() {
    reactor_.keep(this, [self = shared_from_this()] {
      self->has_ended_ = true;
      self->handlers_ = {};
      self->cancel();
    });
  }

  void read() {
    if (has_ended_ || std::exchange(is_reading_, true)) return;
    start_read(incoming_, tag([this](bool ok) {
                 is_reading_ = false;
                 if (has_ended_) return;
                 if (!ok) return on_closed();
                 auto message = text_of(incoming_);
                 incoming_.Clear();
                 count(message.size());
                 // A copy, since it may end the stream.
                 if (const auto handler = handlers_.on_message) handler(std::move(message));
               }));
  }

  void send(const std::string& message) {
    if (has_ended_) return;
    const grpc::Slice slice(message);
    outgoing_.emplace_back(&slice, 1);
    write_next();
  }

  virtual void finish(const Status& status) = 0;

 protected:
  virtual void start_read(grpc::ByteBuffer& buffer, void* tag) = 0;
  virtual void start_write(const grpc::ByteBuffer& buffer, void* tag) = 0;
  virtual void cancel() = 0;
  /// No more can be read.
  virtual void on_closed() = 0;
  /// No write is under way or waiting.
  virtual void on_idle() {}

  Reactor& reactor() const { return reactor_; }

  void* tag(std::function<void(bool)> done) {
    return reactor_.tag([self = shared_from_this(), done = std::move(done)](bool ok) { done(ok); });
  }

  /// For an operation that takes the place of a write. If one fails, so will the next read.
  void* write_tag() {
    is_writing_ = true;
    return tag([this](bool ok) {
      is_writing_ = false;
      if (!ok) outgoing_.clear();
      write_next();
    });
  }

  void write_next() {
    if (is_writing_ || reactor_.is_stopped()) return;
    if (outgoing_.empty()) {
      if (const auto handler = handlers_.on_drained) handler();
      if (!is_writing_) on_idle();
      return;
    }
    count(outgoing_.front().Length());
    start_write(outgoing_.front(), write_tag());
    outgoing_.pop_front();
  }

  void count(std::size_t bytes) const {
    if (meter_) *meter_ += cost_of(bytes);
  }

  void end(const Status& status) {
    if (std::exchange(has_ended_, true)) return;
    if (auto handler = std::exchange(handlers_, {}).on_end)
      reactor_.after({}, [handler = std::move(handler), status] { handler(status); });
  }

  void release() {
    outgoing_.clear();
    reactor_.forget(this);
  }

 private:
  Reactor& reactor_;
  Meter meter_;
  Stream::Handlers handlers_;
  grpc::ByteBuffer incoming_;
  std::deque<grpc::ByteBuffer> outgoing_;
  bool is_reading_ = false;
  bool is_writing_ = false;
  bool has_ended_ = false;
};

namespace {

class ClientWire final : public Wire {
 public:
  using Wire::Wire;

  void open(const std::shared_ptr<grpc::Channel>& channel, std::string_view method,
            const v1::Hello& hello) {
    keep();
    context_.AddMetadata(hello_key, hello.SerializeAsString());
    call_ = grpc::GenericStub(channel).PrepareCall(
        &context_, std::string(service_path).append(method), reactor().queue());
    call_->StartCall(write_tag());
  }

  void finish(const Status& status) override {
    if (has_ended()) return;
    end(status);
    cancel();
    release();
  }

 private:
  void start_read(grpc::ByteBuffer& buffer, void* tag) override { call_->Read(&buffer, tag); }
  void start_write(const grpc::ByteBuffer& buffer, void* tag) override {
    call_->Write(buffer, tag);
  }
  void cancel() override { context_.TryCancel(); }

  void on_closed() override {
    call_->Finish(&status_, tag([this](bool /*ok*/) {
      const auto code = static_cast<ErrorCode>(status_.error_code());
      end(status_.ok() ? Status() : failure(code, status_.error_message()));
      release();
    }));
  }

  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call_;
  grpc::Status status_;
};

class ServerWire final : public Wire {
 public:
  explicit ServerWire(Reactor& reactor) : Wire(reactor, nullptr), call_(&context_) {}

  void await(grpc::AsyncGenericService& service, const std::function<void(Visit)>& on_visit) {
    auto* const queue = static_cast<grpc::ServerCompletionQueue*>(reactor().queue());
    service.RequestCall(&context_, &call_, queue, queue, tag([this, &service, on_visit](bool ok) {
      if (!ok) return;
      if (reactor().is_stopped()) return cancel();
      accept_visits(reactor(), service, on_visit);
      keep();
      on_visit(visit());
    }));
  }

  void finish(const Status& status) override {
    if (has_ended()) return;
    end(status);
    last_word_ = status ? grpc::Status::OK
                        : grpc::Status(static_cast<grpc::StatusCode>(status.error().code),
                                       status.error().message);
    reactor().after(closing_time, [weak = weak_from_this()] {
      if (const auto self = weak.lock()) static_cast<ServerWire&>(*self).abort();
    });
    write_next();
  }

 private:
  Visit visit() {
    Visit visit{Stream(weak_from_this())};
    if (context_.method().starts_with(service_path))
      visit.method = context_.method().substr(service_path.size());
    for (const auto& pem : context_.auth_context()->FindPropertyValues("x509_pem_cert"))
      visit.fingerprint = doors::fingerprint_of(text_of(pem)).value_or("");
    const auto hello = context_.client_metadata().find(hello_key);
    if (hello != context_.client_metadata().end() &&
        !visit.hello.ParseFromString(text_of(hello->second)))
      visit.hello.Clear();
    return visit;
  }

  void start_read(grpc::ByteBuffer& buffer, void* tag) override { call_.Read(&buffer, tag); }
  void start_write(const grpc::ByteBuffer& buffer, void* tag) override { call_.Write(buffer, tag); }
  void cancel() override { context_.TryCancel(); }
  void on_closed() override { finish(failure(ErrorCode::unavailable, "the connection was lost")); }

  void on_idle() override {
    if (const auto status = std::exchange(last_word_, {}))
      call_.Finish(*status, tag([this](bool /*ok*/) { release(); }));
  }

  void abort() {
    cancel();
    release();
  }

  grpc::GenericServerContext context_;
  grpc::GenericServerAsyncReaderWriter call_;
  std::optional<grpc::Status> last_word_;
};

}  // namespace

Stream Stream::open(Reactor& reactor, const std::shared_ptr<grpc::Channel>& channel,
                    std::string_view method, const v1::Hello& hello, Meter meter) {
  // Its headers and its trailers.
  if (meter) *meter += cost_of(hello.ByteSizeLong()) + cost_of(0);
  const auto wire = std::make_shared<ClientWire>(reactor, std::move(meter));
  wire->open(channel, method, hello);
  return Stream(wire);
}

bool Stream::is_open() const {
  const auto wire = wire_.lock();
  return wire && !wire->has_ended();
}

void Stream::listen(Handlers handlers) const {
  if (is_open()) wire_.lock()->listen(std::move(handlers));
}

void Stream::read() const {
  if (const auto wire = wire_.lock()) wire->read();
}

void Stream::send(const google::protobuf::Message& message) const {
  if (const auto wire = wire_.lock()) wire->send(message.SerializeAsString());
}

void Stream::finish(const Status& status) const {
  if (const auto wire = wire_.lock()) wire->finish(status);
}

void accept_visits(Reactor& reactor, grpc::AsyncGenericService& service,
                   const std::function<void(Visit)>& on_visit) {
  std::make_shared<ServerWire>(reactor)->await(service, on_visit);
}

}  // namespace polygate::link
