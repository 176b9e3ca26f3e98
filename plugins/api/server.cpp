#include "server.h"

#include <fmt/core.h>
#include <google/protobuf/descriptor.h>
#include <google/protobuf/descriptor_database.h>
#include <grpc/grpc.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <sys/un.h>

#include <mutex>
#include <set>

#include "polygate/text.h"
#include "polygate/v1/access.pb.h"
#include "relay.h"

namespace polygate::api {
namespace {

// One for each call in progress. Beyond it, gRPC answers RESOURCE_EXHAUSTED.
constexpr int thread_limit = 600;
// On TCP: room for all the watches of one kind, and under half the threads.
constexpr int calls_per_user = 280;
// A client on a cellular link may vanish without closing. Pings find that out and free its streams.
constexpr int keepalive_milliseconds = 5 * 60 * 1000;
// A stranger's connection can make no call, so it is closed by one of these.
constexpr int handshake_milliseconds = 30 * 1000;
constexpr int idle_milliseconds = 15 * 60 * 1000;

/// gRPC says why it cannot listen only in its log, which would also flood standard error with every
/// failed handshake. This keeps the log for the one use that it has here.
class GrpcLog {
 public:
  static void capture() {
    take();
    gpr_set_log_function([](gpr_log_func_args* entry) {
      const std::lock_guard lock(instance().mutex_);
      if (instance().text_.size() < 65536) instance().text_ += entry->message;
    });
  }

  static std::string take() {
    const std::lock_guard lock(instance().mutex_);
    return std::exchange(instance().text_, {});
  }

 private:
  // Never destroyed, since gRPC's threads may log while the process exits.
  static GrpcLog& instance() {
    static auto* const log = new GrpcLog;
    return *log;
  }

  std::mutex mutex_;
  std::string text_;
};

std::string reason_in(const std::string& log) {
  constexpr std::string_view marker = "os_error:\"";
  if (const auto found = log.find(marker); found != std::string::npos) {
    const auto start = found + marker.size();
    return lower_case(log.substr(start, log.find('"', start) - start));
  }
  if (log.find("Handshaker factory creation failed") != std::string::npos) {
    return "the certificate, its key or the client CA is not valid PEM, or the key does not match";
  }
  return printable(first_characters(log, 300));
}

Result<std::shared_ptr<grpc::ServerCredentials>> credentials_of(const doors::Identity& identity,
                                                                const ServerOptions& options) {
  grpc::SslServerCredentialsOptions tls(
      options.needs_certificate ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                                : GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY);
  if (options.client_ca.empty())
    tls.client_certificate_request = GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE;
  auto& own = tls.pem_key_cert_pairs.emplace_back();
  for (const auto& [path, text] :
       {std::pair(identity.certificate, &own.cert_chain), std::pair(identity.key, &own.private_key),
        std::pair(options.client_ca, &tls.pem_root_certs)}) {
    auto read = path.empty() ? std::string() : doors::read_pem(path);
    if (!read) return failure(read.error());
    *text = std::move(*read);
  }
  return grpc::SslServerCredentials(tls);
}

using Services = std::set<const google::protobuf::ServiceDescriptor*>;

Services served_on(const Bus& bus) {
  Services services;
  for (const auto* method : bus.served_methods()) services.insert(method->service());
  return services;
}

// gRPC takes no service once it runs, and a reload may bring the plugin of any of ours. One
// without roles is not for the bus.
Services all_services(const Bus& bus) {
  using google::protobuf::DescriptorPool;
  auto services = served_on(bus);
  std::vector<std::string> names;
  DescriptorPool::internal_generated_database()->FindAllFileNames(&names);
  for (const auto& name : names) {
    if (!name.starts_with("polygate/")) continue;
    const auto& file = *DescriptorPool::generated_pool()->FindFileByName(name);
    for (int index = 0; index < file.service_count(); ++index) {
      const auto* const service = file.service(index);
      if (service->method(0)->options().HasExtension(v1::role)) services.insert(service);
    }
  }
  return services;
}

void set_limits(grpc::ServerBuilder& builder, const ServerOptions& options) {
  builder.SetMaxReceiveMessageSize(options.request_bytes);
  // Near this quota gRPC slows senders down, and at it, it ends calls.
  const auto buffers = std::max<std::size_t>(std::size_t{8} * options.request_bytes, 128U << 20U);
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(thread_limit).Resize(buffers));
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, handshake_milliseconds);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_IDLE_MS, idle_milliseconds);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive_milliseconds);
  // By default two servers may share a port, and each would get some of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
}

// gRPC reads an address as a URI.
std::string socket_address(const std::filesystem::path& path) {
  std::string address = "unix:";
  for (const char character : path.lexically_normal().string()) {
    address += character == '%' ? std::string("%25") : std::string(1, character);
  }
  return address;
}

class Server final : public Pinned {
 public:
  Server(Bus& bus, const ServerOptions& options)
      : bus_(bus),
        guard_(std::make_shared<Guard>(bus, options.certificate_role)),
        relay_(bus, *guard_, options.request_bytes, options.tls ? calls_per_user : thread_limit,
               [this] { report_health(); }),
        services_(all_services(bus)) {}

  ~Server() override {
    if (!server_) return;
    relay_.close();
    server_->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(1));
  }

  Status start(const ServerOptions& options) {
    if (options.socket.native().size() >= sizeof(sockaddr_un::sun_path)) {
      return invalid(
          fmt::format("the socket path {} is longer than {} bytes; use a shorter data folder",
                      options.socket.string(), sizeof(sockaddr_un::sun_path) - 1));
    }
    // Never undone: after a large response, shutting the library down takes ten seconds.
    grpc_init();
    GrpcLog::capture();
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();

    grpc::ServerBuilder builder;
    set_limits(builder, options);
    for (const auto* service : services_) builder.RegisterService(&relay_.add(*service));
    const auto address = options.tls ? options.tls->address : socket_address(options.socket);
    const auto credentials = options.tls ? credentials_of(options.tls->identity, options)
                                         : grpc::InsecureServerCredentials();
    if (!credentials) return failure(credentials.error());
    if (options.tls) (*credentials)->SetAuthMetadataProcessor(guard_);
    builder.AddListeningPort(address, *credentials);

    server_ = builder.BuildAndStart();
    if (!server_) {
      return failure(
          ErrorCode::unavailable,
          fmt::format("cannot listen on {}: {}", options.tls ? address : options.socket.string(),
                      reason_in(GrpcLog::take())));
    }
    health_ = server_->GetHealthCheckService();
    report_health();
    using std::filesystem::perms;
    if (!options.tls)
      permissions(options.socket,
                  perms::owner_read | perms::owner_write | perms::group_read | perms::group_write);
    return {};
  }

 private:
  void report_health() {
    auto* const health = health_.load();
    if (health == nullptr) return;
    const auto served = served_on(bus_);
    for (const auto* service : services_)
      health->SetServingStatus(service->full_name(), served.contains(service));
  }

  Bus& bus_;
  std::shared_ptr<Guard> guard_;
  Relay relay_;
  Services services_;
  std::atomic<grpc::HealthCheckServiceInterface*> health_ = nullptr;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace

Result<std::unique_ptr<Pinned>> start_server(Bus& bus, const ServerOptions& options) {
  auto server = std::make_unique<Server>(bus, options);
  if (const auto started = server->start(options); !started) return failure(started.error());
  return std::unique_ptr<Pinned>(std::move(server));
}

}  // namespace polygate::api
