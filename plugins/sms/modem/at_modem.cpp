// A modem that takes the commands of 3GPP TS 27.005 and 27.007. It is kept in PDU mode, where a
// message is hexadecimal digits, so that no text can pass for a command or for an answer.

#include <fmt/core.h>

#include <charconv>

#include "at_channel.h"
#include "codec/pdu.h"

namespace polygate::sms {
namespace {

// From the best: store messages and say so, and pass reports on or store them. A modem that takes
// none of these is polled all the same.
constexpr std::array<std::string_view, 6> notifications = {"2,1,0,1", "2,1,0,2", "1,1,0,1",
                                                           "1,1,0,2", "2,1,0,0", "1,1,0,0"};
// On LTE and 5G the first may say "not registered" while SMS works.
constexpr std::array<std::string_view, 4> registers = {"+CREG", "+CEREG", "+CGREG", "+C5GREG"};

/// -1 if there is none.
std::int64_t number_at(const std::vector<std::string>& fields, std::size_t index) {
  std::int64_t number = -1;
  if (index < fields.size())
    std::from_chars(fields[index].data(), fields[index].data() + fields[index].size(), number);
  return number;
}

/// An optional command may be refused.
template <class T>
Result<T> or_nothing(Result<T> result) {
  return result || !is_refusal(result.error()) ? std::move(result) : Result<T>();
}

// The network may deliver a message twice, with other flags and through another centre.
Arrival arrival_of(const std::string& pdu, std::string place) {
  Arrival arrival{decode_pdu(pdu), pdu, std::move(place)};
  if (const auto* part = std::get_if<Fragment>(&arrival.content)) {
    arrival.identity =
        fmt::format("{} {} {} {} {}", part->sender, format_time(part->sent.value_or(WallTime())),
                    part->reference, part->position, part->payload);
  }
  return arrival;
}

class AtModem final : public Modem {
 public:
  AtModem(field::SerialLine line, const ModemConfig& config, const std::stop_token& stop)
      : config_(config), channel_(std::move(line), config.timeout, stop) {}

  Status greet() { return channel_.greet(); }

  Result<bool> wants_pin() override {
    for (const auto* setting : {"ATE0", "AT+CMEE=1"}) {
      if (const auto set = or_nothing(channel_.order(setting)); !set) return failure(set.error());
    }
    const auto answer = channel_.query("AT+CPIN?");
    if (!answer) return failure(answer.error());
    const auto& wanted = answer->front();
    if (wanted == "READY" || wanted == "SIMPIN") return wanted != "READY";
    if (wanted == "SIMPUK") return failure(ErrorCode::unavailable, "the SIM needs its PUK");
    // The second PIN guards functions that SMS does not use.
    if (wanted == "SIMPIN2" || wanted == "SIMPUK2") return false;
    return refusal("the SIM is not ready: " + wanted);
  }

  Status enter_pin(const std::string& pin) override {
    auto entered = channel_.order(fmt::format("AT+CPIN=\"{}\"", pin));
    if (!entered && entered.error().message.ends_with("(the SIM is busy)"))
      entered.error().code = ErrorCode::permission_denied;
    return entered;
  }

  Status prepare() override {
    const auto before = read_settings();
    if (!before) return failure(before.error());
    if (*before == settings_) return {};
    if (auto set = apply_settings(); !set) return set;
    auto after = read_settings();
    if (!after) return failure(after.error());
    settings_ = std::move(*after);
    return {};
  }

  Result<Coverage> coverage() override {
    channel_.news().other = false;
    const auto registration = read_registration();
    if (!registration) return failure(registration.error());
    const auto quality = or_nothing(channel_.query("AT+CSQ"));
    if (!quality) return failure(quality.error());
    const auto level = number_at(*quality, 0);
    Coverage coverage{.registration = *registration,
                      .signal = level >= 0 && level <= 31 ? level * 100 / 31 : 0};
    if (!carries_sms(*registration)) return coverage;
    auto read = or_nothing(read_operator('0', coverage.operator_name));
    if (read) read = or_nothing(read_operator('2', coverage.operator_code));
    if (!read) return failure(read.error());
    return coverage;
  }

  Result<std::vector<Arrival>> collect() override {
    std::vector<Arrival> arrivals;
    auto memories = std::exchange(channel_.news().memories, {});
    memories.merge(unemptied_);
    unemptied_.clear();
    // MT, and makers' own such as SM_P, show the others again. A message would be deleted twice,
    // and with the second time its successor.
    const bool is_single = home_ == "SM" || home_ == "ME";
    std::erase_if(memories, [&](const std::string& name) {
      return name == home_ || !(name == "SR" || (is_single && (name == "SM" || name == "ME")));
    });
    for (const auto& memory : memories) {
      if (const auto listed = or_nothing(list(memory, arrivals)); !listed)
        return failure(listed.error());
    }
    const auto listed = list(home_, arrivals);
    for (auto& pdu : std::exchange(channel_.news().pdus, {}))
      arrivals.push_back(arrival_of(pdu, ""));
    // Those that the modem has not stored cannot be read again.
    if (!listed && arrivals.empty()) return failure(listed.error());
    return arrivals;
  }

  Status discard(const std::string& place) override {
    const auto colon = place.find(':');
    if (auto selected = select(place.substr(0, colon)); !selected) return selected;
    return channel_.order("AT+CMGD=" + place.substr(colon + 1));
  }

  Attempt send(const Submission& submission) override {
    Attempt attempt{.parts_sent = submission.parts_sent, .counts = false};
    // A modem that has restarted in text mode would take the length for a number to send to.
    attempt.status = channel_.order("AT+CMGF=0");
    const auto pdus = encode_submission(submission);
    while (attempt.status && attempt.parts_sent < pdus.size())
      attempt.status = send_part(pdus[attempt.parts_sent], attempt);
    attempt.counts |= !attempt.status && is_refusal(attempt.status.error());
    return attempt;
  }

  Result<bool> wait(const field::Bell& bell, MonoTime deadline) override {
    const auto has_news = [&news = channel_.news()] {
      return news.other || !news.pdus.empty() || !news.memories.empty();
    };
    if (has_news()) return true;
    if (const auto heard = channel_.listen(bell, deadline); !heard) return failure(heard.error());
    return has_news();
  }

  std::size_t take_noise() override { return std::exchange(channel_.news().noise, 0); }

 private:
  struct Entry {
    std::int64_t index = 0;
    std::string pdu;
  };

  // Settings are compared, not written each time: some modems keep them in flash.
  Result<std::vector<std::string>> read_settings() {
    auto format = channel_.query("AT+CMGF?");
    if (!format) return format;
    auto settings = or_nothing(channel_.query("AT+CNMI?"));
    if (settings) settings->push_back(format->front());
    return settings;
  }

  Status apply_settings() {
    if (auto set = channel_.order("AT+CMGF=0"); !set) return set;
    const auto memories = or_nothing(channel_.query("AT+CPMS?"));
    if (!memories) return failure(memories.error());
    // The third memory is the one that takes what comes; a modem may leave it out.
    selected_ = memories->empty() ? "" : memories->front();
    home_ = memories->size() > 6 ? (*memories)[6] : selected_;
    if (!is_memory_name(home_)) home_ = selected_ = "";
    unemptied_ = {"SM", "ME"};
    // Under the first, no message needs acknowledging. The others report changes of the network.
    for (const auto* setting : {"AT+CSMS=0", "AT+CREG=1", "AT+CEREG=1"}) {
      if (auto set = or_nothing(channel_.order(setting)); !set) return set;
    }
    for (const auto choice : notifications) {
      auto set = channel_.order(fmt::format("AT+CNMI={}", choice));
      if (set || !is_refusal(set.error())) return set;
    }
    return {};
  }

  Result<std::int64_t> read_registration() {
    std::int64_t first = -1;
    for (const auto name : registers) {
      const auto lines = or_nothing(channel_.command(fmt::format("AT{}?", name)));
      if (!lines) return failure(lines.error());
      for (const auto& line : *lines) {
        // The unasked form has the status first, and then nothing or an area's code.
        const auto fields = fields_of(line);
        if (!line.starts_with(name) || fields.size() < 2 || fields[1].size() > 2) continue;
        if (carries_sms(number_at(fields, 1))) return number_at(fields, 1);
        if (first <= 0) first = number_at(fields, 1);
      }
    }
    if (first < 0) return refusal("it does not say whether it is registered");
    return first;
  }

  Status read_operator(char format, std::string& name) {
    if (auto set = channel_.order(fmt::format("AT+COPS=3,{}", format)); !set) return set;
    const auto fields = channel_.query("AT+COPS?");
    if (!fields) return failure(fields.error());
    if (fields->size() > 2) name = (*fields)[2];
    return {};
  }

  Status select(const std::string& memory) {
    if (memory == selected_ || memory.empty()) return {};
    auto set = channel_.order(fmt::format("AT+CPMS=\"{}\"", memory));
    if (set) selected_ = memory;
    return set;
  }

  static std::vector<Entry> entries_of(const AtChannel::Lines& lines) {
    std::vector<Entry> entries;
    for (const auto& line : lines) {
      if (line.starts_with("+CMGL:")) {
        entries.push_back({number_at(fields_of(line), 0)});
      } else if (!entries.empty() && is_hexadecimal(line) &&
                 line.size() > entries.back().pdu.size()) {
        entries.back().pdu = line;
      }
    }
    std::erase_if(entries, [](const Entry& entry) { return entry.index < 0; });
    return entries;
  }

  // A PDU has no checksum. So that line noise can neither alter a command nor have a good message
  // deleted, only what reads the same twice is taken; the rest waits for the next poll.
  Status list(const std::string& memory, std::vector<Arrival>& arrivals) {
    if (auto selected = select(memory); !selected) return selected;
    const auto first = channel_.command("AT+CMGL=4");
    if (!first) return failure(first.error());
    const auto entries = entries_of(*first);
    if (entries.empty()) return {};
    unemptied_.insert(memory);
    const auto second = channel_.command("AT+CMGL=4");
    if (!second) return failure(second.error());
    for (const auto& [index, pdu] : entries_of(*second)) {
      for (const auto& earlier : entries) {
        if (earlier.index == index && earlier.pdu == pdu)
          arrivals.push_back(arrival_of(pdu, fmt::format("{}:{}", memory, index)));
      }
    }
    return {};
  }

  Status send_part(const std::string& pdu, Attempt& attempt) {
    // The length leaves out the one octet that stands for the centre's address.
    if (auto asked = channel_.await_prompt(fmt::format("AT+CMGS={}", pdu.size() / 2 - 1)); !asked)
      return asked;
    attempt.counts = true;
    const auto answer = channel_.answer_prompt(pdu, config_.send_timeout);
    if (answer || may_have_gone(answer.error())) ++attempt.parts_spent;
    if (!answer) return failure(answer.error());
    ++attempt.parts_sent;
    for (const auto& line : *answer) {
      if (line.starts_with("+CMGS:")) attempt.references.push_back(number_at(fields_of(line), 0));
    }
    return {};
  }

  const ModemConfig& config_;
  AtChannel channel_;
  std::vector<std::string> settings_;
  /// Memories by name: where messages arrive, which one is read, and which may hold some.
  std::string home_;
  std::string selected_;
  std::set<std::string> unemptied_;
};

}  // namespace

Result<std::unique_ptr<Modem>> open_at_modem(const field::LineSettings& line,
                                             const ModemConfig& config,
                                             const std::stop_token& stop) {
  auto port = field::SerialLine::open(line);
  if (!port) return failure(port.error());
  auto modem = std::make_unique<AtModem>(std::move(*port), config, stop);
  if (const auto greeted = modem->greet(); !greeted) return failure(greeted.error());
  return std::unique_ptr<Modem>(std::move(modem));
}

}  // namespace polygate::sms
