// Simulated gateways for tools/bench-fleet: the uplink's own connection, with made-up records.
// Usage: fleet_bench ADDRESS TAGS, with tokens on standard input up to an empty line. It enrols and
// connects a gateway for each. At each further line, each delivers one minute of samples.

#include <fmt/core.h>

#include <barrier>
#include <iostream>
#include <random>
#include <thread>

#include "block.h"
#include "certificate.h"
#include "connection.h"
#include "polygate/messages.h"
#include "token.h"

namespace polygate {
namespace {

using namespace std::chrono_literals;

constexpr int samples_per_batch = 60;

template <class T>
T or_exit(Result<T> result) {
  if (!result) {
    fmt::print(stderr, "fleet_bench: {}\n", result.error().message);
    std::_Exit(1);
  }
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

class SimulatedGateway {
 public:
  SimulatedGateway(link::Reactor& reactor, const std::string& address, const std::string& text)
      : random_(std::hash<std::string>()(text)) {
    const auto token = or_exit(link::Token::parse(text));
    const auto keys = or_exit(doors::make_key_pair("gateway", {}));
    uplink::Connection::Options options{
        address, {}, 30min, std::make_shared<link::Meter::element_type>()};
    options.enrolment.set_certificate(keys.certificate);
    options.enrolment.set_key(keys.key);
    options.enrolment.set_centre(token.centre);
    or_exit(uplink::Connection(reactor, options, {}).enrol(token.secret));
    v1::Hello hello;
    *hello.mutable_keep_alive() = to_message(1h);
    or_exit(connection_.emplace(reactor, options, std::stop_token()).greet(hello));
  }

  void deliver(int tags) {
    v1::Delivery delivery;
    *delivery.mutable_time() = to_message(start_);
    auto& batch = *delivery.mutable_batch();
    *batch.mutable_follows() = last_;
    last_.set_line(1);
    last_.set_serial(last_.serial() + 1);
    *batch.mutable_mark() = last_;
    for (int tag = 1; tag <= tags; ++tag) {
      auto& run = *batch.mutable_records()->add_runs();
      run.set_tag(tag);
      if (last_.serial() == 1) run.set_name(fmt::format("plc/point{:03}", tag));
      run.set_first((last_.serial() - 1) * samples_per_batch);
      run.set_block(random_walk());
    }
    start_ += samples_per_batch * 1s;
    if (connection_) or_exit(connection_->deliver(delivery));
  }

 private:
  std::string random_walk() {
    std::vector<Reading> samples;
    auto tenths = static_cast<int>(random_() % 2000);
    for (int second = 0; second < samples_per_batch; ++second) {
      tenths += static_cast<int>(random_() % 7) - 3;
      samples.push_back({tenths / 10.0, Quality::good, start_ + second * 1s});
    }
    return archive::encode_block(samples).joined();
  }

  std::minstd_rand random_;
  std::optional<uplink::Connection> connection_;
  v1::Mark last_;
  WallTime start_ = std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
};

void run(const std::string& address, int tags) {
  std::vector<std::string> tokens;
  for (std::string line; std::getline(std::cin, line) && !line.empty();) tokens.push_back(line);
  const auto reactor = link::Reactor::start(
      [](const std::string& why) { or_exit<void>(failure(ErrorCode::internal, why)); });
  std::barrier meeting(std::ssize(tokens) + 1);
  for (const auto& token : tokens) {
    std::thread([&] {
      for (SimulatedGateway gateway(*reactor, address, token);; gateway.deliver(tags)) {
        meeting.arrive_and_wait();
        meeting.arrive_and_wait();
      }
    }).detach();
  }
  for (std::string line;; meeting.arrive_and_wait()) {
    meeting.arrive_and_wait();
    std::cout << "done" << std::endl;
    if (!std::getline(std::cin, line)) std::_Exit(0);
  }
}

}  // namespace
}  // namespace polygate

int main(int count, char** arguments) {
  if (count != 3) return 2;
  try {
    polygate::run(arguments[1], std::stoi(arguments[2]));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
  }
  return 1;
}
