#pragma once

#include <Poco/Net/SecureServerSocket.h>

#include <atomic>
#include <list>

#include "tls_settings.h"

namespace polygate::hmi {

/// One client's socket. Its thread may block on it, since the listener cuts it off in time.
class Connection : public Pinned {
 public:
  Connection(const Poco::Net::StreamSocket& its_socket, std::string its_address,
             const Clock& clock);
  ~Connection() override;

  /// It is cut off unless this is called again within that time.
  void allow(Duration time) { deadline_ = clock_.monotonic() + time; }
  /// A user has signed in on it, so it is not cut off to make room.
  void protect() { is_protected_ = true; }

  Poco::Net::StreamSocket socket;
  const std::string address;

 private:
  friend class Listener;
  void cut_off();

  const Clock& clock_;
  /// A second descriptor, which stays valid whenever the thread closes its own.
  int descriptor_;
  std::atomic<MonoTime> deadline_;
  std::atomic<bool> is_protected_ = false;
  std::atomic<bool> is_done_ = false;
  bool is_cut_off_ = false;
  std::jthread thread_;
};

/// Gives each connection a thread. Poco's own server would let slow clients take all its threads;
/// this one makes room at the cost of the address that has the most.
class Listener : public Pinned {
 public:
  using Handler = std::function<void(Connection&, const std::stop_token&)>;

  static Result<std::unique_ptr<Listener>> open(Host& host, const doors::TlsSettings& settings,
                                                Handler handler);
  Listener(Host& host, const Poco::Net::SecureServerSocket& socket, Handler handler);
  ~Listener() override;

 private:
  void accept();
  void make_room();
  void tidy();
  void serve(Connection& connection, const std::stop_token& stop) const;

  Host& host_;
  Poco::Net::SecureServerSocket socket_;
  Handler handler_;
  /// From the oldest.
  std::list<Connection> connections_;
  std::jthread thread_;
};

}  // namespace polygate::hmi
