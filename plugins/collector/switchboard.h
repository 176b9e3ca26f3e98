#pragma once

#include <map>

#include "centre.h"
#include "database/presence.h"
#include "tunnel.h"

namespace polygate::collector {

/// Takes a call to its gateway: by ringing it, or by way of the collector that holds it. But for
/// call(), it belongs to the reactor's thread.
class Switchboard : public Pinned {
 public:
  explicit Switchboard(Centre& centre) : centre_(centre) {}

  /// From any thread. Roles and audit are the caller's business.
  void call(link::Errand errand, bool may_forward = true);

  /// It ends the gateway's earlier session here.
  void plug_in(const Seat& seat, const std::string& fingerprint, const link::Stream& stream);
  /// Ends the session, and its calls.
  void unplug(const std::string& name, std::int64_t session, const Status& why);
  /// The same, for whichever session the gateway has.
  void hang_up(const std::string& name, const Status& why);

  void take_answer(const link::Visit& visit);
  void take_forward(const link::Visit& visit);

 private:
  struct Line {
    std::int64_t session = 0;
    std::string fingerprint;
    link::Stream stream;
    /// By the number with which the gateway was rung.
    std::map<std::uint64_t, link::Errand> ringing;
    std::vector<link::Stream> calls;
  };

  void route(const link::Errand& errand, const Whereabouts& place, bool may_forward);
  void ring(Line& line, const link::Errand& errand);
  void forward(const link::Errand& errand, const std::string& address);

  Centre& centre_;
  std::map<std::string, Line> lines_;
  /// From fingerprints.
  std::map<std::string, std::string> names_;
  std::uint64_t last_number_ = 0;
  std::map<std::string, std::shared_ptr<grpc::Channel>> peers_;
};

}  // namespace polygate::collector
