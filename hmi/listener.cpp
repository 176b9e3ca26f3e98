#include "listener.h"

#include <Poco/Net/Context.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>

#include "polygate/text.h"

namespace polygate::hmi {
namespace {

using namespace std::chrono_literals;
namespace net = Poco::Net;

// Besides those that are signed in.
constexpr std::ptrdiff_t most_strangers = 64;
// A connection that is cut off ends at once, unless it waits for a password to be checked.
constexpr std::size_t most_threads = 192;
constexpr Duration handshake_time = 20s;
constexpr int tidy_milliseconds = 200;

net::Context::Ptr context_for(const doors::Identity& identity) {
  net::Context::Params parameters;
  parameters.certificateFile = identity.certificate;
  parameters.privateKeyFile = identity.key;
  parameters.verificationMode = net::Context::VERIFY_NONE;
  parameters.cipherList = "ECDHE+AESGCM:ECDHE+CHACHA20";
  parameters.ecdhCurve = "X25519:P-256:P-384";
  net::Context::Ptr context = new net::Context(net::Context::TLS_SERVER_USE, parameters);
  context->requireMinimumProtocol(net::Context::PROTO_TLSV1_2);
  if (SSL_CTX_check_private_key(context->sslContext()) != 1)
    throw Poco::DataException("the key does not match the certificate");
  return context;
}

/// Otherwise somebody has left out the s of https.
bool speaks_tls(int descriptor) {
  constexpr char handshake_record = 22;
  std::array<char, 4096> start{};
  if (recv(descriptor, start.data(), 1, MSG_PEEK) != 1) return false;
  if (start[0] == handshake_record) return true;
  constexpr std::string_view reply =
      "HTTP/1.0 400 Bad Request\r\nContent-Type: text/plain\r\n\r\nUse https:// for this port.\n";
  if (recv(descriptor, start.data(), start.size(), 0) > 0)
    send(descriptor, reply.data(), reply.size(), MSG_NOSIGNAL);
  return false;
}

}  // namespace

Connection::Connection(const net::StreamSocket& its_socket, std::string its_address,
                       const Clock& clock)
    : socket(its_socket),
      address(std::move(its_address)),
      clock_(clock),
      descriptor_(fcntl(socket.impl()->sockfd(), F_DUPFD_CLOEXEC, 0)),
      deadline_(clock.monotonic() + handshake_time) {}

Connection::~Connection() {
  cut_off();
  thread_ = {};
  if (descriptor_ >= 0) close(descriptor_);
}

void Connection::cut_off() {
  is_cut_off_ = true;
  thread_.request_stop();
  shutdown(descriptor_, SHUT_RDWR);
}

Result<std::unique_ptr<Listener>> Listener::open(Host& host, const doors::TlsSettings& settings,
                                                 Handler handler) {
  try {
    net::SecureServerSocket socket(context_for(settings.identity));
    socket.bind(net::SocketAddress(settings.address), true, false);
    socket.listen(SOMAXCONN);
    return std::make_unique<Listener>(host, socket, std::move(handler));
  } catch (const Poco::Exception& error) {
    return failure(
        ErrorCode::unavailable,
        fmt::format("cannot serve pages on {}: {}", settings.address,
                    printable(error.message().empty() ? error.name() : error.message())));
  }
}

Listener::Listener(Host& host, const net::SecureServerSocket& socket, Handler handler)
    : host_(host), socket_(socket), handler_(std::move(handler)) {
  thread_ = host.spawn("hmi", [this](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      pollfd waiting{socket_.impl()->sockfd(), POLLIN, 0};
      const bool has_client = poll(&waiting, 1, tidy_milliseconds) == 1;
      tidy();
      if (has_client) accept();
    }
  });
}

Listener::~Listener() {
  thread_ = {};
  for (auto& connection : connections_) connection.cut_off();
}

void Listener::accept() {
  try {
    net::SocketAddress peer;
    const auto socket = socket_.acceptConnection(peer);
    if (connections_.size() >= most_threads) return;
    auto& connection = connections_.emplace_back(socket, peer.host().toString(), host_.clock());
    if (connection.descriptor_ < 0) return connections_.pop_back();
    connection.thread_ =
        host_.spawn("hmi client",
                    [this, &connection](const std::stop_token& stop) { serve(connection, stop); });
    make_room();
  } catch (const Poco::Exception&) {
    // Out of descriptors, most likely, which trying again at once would not mend.
    std::this_thread::sleep_for(50ms);
  }
}

void Listener::make_room() {
  std::map<std::string_view, std::ptrdiff_t> counts;
  std::vector<Connection*> strangers;
  for (auto& connection : connections_) {
    if (connection.is_protected_ || connection.is_cut_off_) continue;
    strangers.push_back(&connection);
    ++counts[connection.address];
  }
  if (std::ssize(strangers) <= most_strangers) return;
  (*std::max_element(strangers.begin(), strangers.end(), [&](const auto* left, const auto* right) {
    return counts[left->address] < counts[right->address];
  }))->cut_off();
}

void Listener::tidy() {
  connections_.remove_if([](const Connection& connection) { return connection.is_done_.load(); });
  for (auto& connection : connections_) {
    if (connection.deadline_.load() < host_.clock().monotonic()) connection.cut_off();
  }
}

void Listener::serve(Connection& connection, const std::stop_token& stop) const {
  const Registration done([&] {
    shutdown(connection.descriptor_, SHUT_RDWR);
    connection.is_done_ = true;
  });
  // Scans come first, where the two share a processor. On Linux this concerns one thread.
  [[maybe_unused]] const int niceness = nice(10);
  try {
    if (speaks_tls(connection.descriptor_)) handler_(connection, stop);
  } catch (const Poco::Exception&) {
    // The client has gone, or does not speak the protocol.
    return;
  }
}

}  // namespace polygate::hmi
