#include "doorman.h"
#include "polygate/export.h"
#include "user_service.h"

namespace polygate::access {
namespace {

class AccessPlugin : public Plugin {
 public:
  void configure(Host& host, const Settings& /*settings*/) override {
    host_ = &host;
    accounts_ = std::make_unique<Accounts>(host);
    doorman_ = std::make_unique<Doorman>(host, *accounts_, hasher_);
    service_ = serve_users(host.bus(), *accounts_, hasher_);
  }

  Status start() override {
    hasher_.start(*host_);
    return {};
  }

  void stop() override { hasher_.stop(); }

 private:
  Host* host_ = nullptr;
  Hasher hasher_;
  std::unique_ptr<Accounts> accounts_;
  std::unique_ptr<Doorman> doorman_;
  std::unique_ptr<Pinned> service_;
};

}  // namespace
}  // namespace polygate::access

POLYGATE_PLUGIN(polygate::access::AccessPlugin)
