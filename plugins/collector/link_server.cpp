#include "link_server.h"

#include <grpcpp/server.h>
#include <sys/resource.h>

#include <future>

#include "pinned_tls.h"
#include "session.h"

namespace polygate::collector {
namespace {

// Each gateway takes a descriptor, and the usual soft limit is 1,024.
void allow_many_connections() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

class LinkServer final : public Pinned {
 public:
  LinkServer(Centre& centre, Switchboard& switchboard)
      : centre_(centre), switchboard_(switchboard) {
    allow_many_connections();
    grpc::ServerBuilder builder;
    link::add_port(builder, centre.config.listen, centre.identity.keys);
    builder.RegisterAsyncGenericService(&service_);
    auto queue = builder.AddCompletionQueue();
    server_ = builder.BuildAndStart();
    centre.reactor = link::Reactor::start(
        [&host = centre.host](std::string why) { host.fail(std::move(why)); }, std::move(queue));
    if (!server_) return;
    const auto accepting = std::make_shared<std::promise<void>>();
    accepting_ = accepting->get_future();
    centre.reactor->post([this, accepting] {
      link::accept_visits(*centre_.reactor, service_,
                          [this, accepting](link::Visit visit) { receive(std::move(visit)); });
    });
  }

  ~LinkServer() override {
    centre_.reactor->stop([this] {
      if (!server_) return;
      server_->Shutdown(gpr_inf_past(GPR_CLOCK_MONOTONIC));
      accepting_.wait();
      server_.reset();
    });
  }

  bool is_listening() const { return server_ != nullptr; }

 private:
  void receive(link::Visit visit) {
    if (visit.fingerprint.empty())
      return visit.stream.finish(failure(ErrorCode::unauthenticated, "it takes a certificate"));
    if (visit.method == "Connect") return begin_session(centre_, switchboard_, std::move(visit));
    if (visit.method == "Answer") return switchboard_.take_answer(visit);
    if (visit.method == "Forward") return switchboard_.take_forward(visit);
    if (visit.method == "Enrol") return serve_enrolment(centre_, switchboard_, visit);
    visit.stream.finish(
        failure(ErrorCode::unimplemented, "this port is for gateways, not the API's"));
  }

  Centre& centre_;
  Switchboard& switchboard_;
  grpc::AsyncGenericService service_;
  std::unique_ptr<grpc::Server> server_;
  /// Ready once gRPC has handed back the request for a next call, for which it needs the server.
  std::future<void> accepting_;
};

}  // namespace

Result<std::unique_ptr<Pinned>> start_link_server(Centre& centre, Switchboard& switchboard) {
  auto server = std::make_unique<LinkServer>(centre, switchboard);
  if (!server->is_listening())
    return failure(ErrorCode::unavailable,
                   "cannot listen on " + centre.config.listen +
                       ": the port is taken or forbidden, or the address is not this machine's");
  return std::unique_ptr<Pinned>(std::move(server));
}

}  // namespace polygate::collector
