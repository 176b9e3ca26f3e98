#include "at_channel.h"

#include <fmt/core.h>

#include <algorithm>

#include "codec/pdu.h"
#include "device_text.h"

namespace polygate::sms {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view ctrl_z = "\x1A";
constexpr std::string_view escape = "\x1B";
// The longest PDU has 352 digits. The other limits bound what a babbling port can cost.
constexpr std::size_t longest_line = 1024;
constexpr std::size_t most_lines = 4096;
constexpr std::size_t most_pdus = 256;

constexpr std::array<std::pair<std::string_view, std::string_view>, 15> known_errors = {{
    {"+CME ERROR: 10", "there is no SIM"},
    {"+CME ERROR: 13", "the SIM has failed"},
    {"+CME ERROR: 14", "the SIM is busy"},
    {"+CME ERROR: 16", "the PIN is wrong"},
    {"+CMS ERROR: 1", "the number is not assigned"},
    {"+CMS ERROR: 8", "the operator has barred it"},
    {"+CMS ERROR: 21", "the network has rejected it"},
    {"+CMS ERROR: 38", "the network is out of order"},
    {"+CMS ERROR: 42", "the network is congested"},
    {"+CMS ERROR: 50", "the subscription has no SMS"},
    {"+CMS ERROR: 310", "there is no SIM"},
    {"+CMS ERROR: 314", "the SIM is busy"},
    {"+CMS ERROR: 330", "the SIM names no message centre"},
    {"+CMS ERROR: 331", "there is no network"},
    {"+CMS ERROR: 332", "network timeout"},
}};

bool is_error(std::string_view line) {
  return line == "ERROR" || line.starts_with("+CME ERROR") || line.starts_with("+CMS ERROR");
}

std::string explained(const std::string& error) {
  for (const auto& [line, meaning] : known_errors) {
    if (line == error) return fmt::format("{} ({})", error, meaning);
  }
  return printable(error);
}

// Without its arguments, which may be a PIN.
std::string name_of(const std::string& command) {
  return command.substr(0, command.find_first_of("=?"));
}

bool is_noise(std::string_view line) {
  const auto is_control = [](unsigned char byte) { return byte < ' ' || byte == 0x7F; };
  return line.size() > longest_line || std::ranges::any_of(line, is_control) ||
         (!line.starts_with('+') && !is_utf8(line));
}

}  // namespace

std::vector<std::string> fields_of(std::string_view line) {
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (const char byte : line.substr(line.find(':') + 1)) {
    if (byte == '"') {
      quoted = !quoted;
    } else if (byte == ',' && !quoted) {
      fields.emplace_back();
    } else if (byte != ' ' || quoted) {
      fields.back() += byte;
    }
  }
  return fields;
}

bool is_memory_name(std::string_view text) {
  return text.size() >= 2 && text.size() <= 4 &&
         text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == std::string_view::npos;
}

Status AtChannel::write(std::string_view text) {
  return line_.write_whole(field::Bytes(text.begin(), text.end()));
}

Status AtChannel::write_command(const std::string& text) {
  if (patience_.has_ended()) return failure(ErrorCode::cancelled, "the gateway is stopping");
  // What has come so far is no answer to it.
  if (field::wait(line_.descriptor(), POLLIN, field::now())) {
    if (auto status = read(); !status) return status;
  }
  lines_.clear();
  return write(text + "\r");
}

Status AtChannel::greet() {
  Status status = write(escape);
  for (int tries = 0; status && tries < 3; ++tries) {
    status = write_command("AT");
    if (!status || !read_answer("AT", std::min<Duration>(timeout_, 2s), false)) continue;
    // An earlier command's late answer may have passed for this one's, which is then still to come.
    const auto end = field::now() + 100ms;
    while (status && patience_.wait({line_.descriptor(), POLLIN, 0}, end)) status = read();
    return status;
  }
  return status ? failure(ErrorCode::unavailable, "it does not answer AT") : status;
}

Result<AtChannel::Lines> AtChannel::command(const std::string& text) {
  if (const auto written = write_command(text); !written) return failure(written.error());
  return read_answer(name_of(text), timeout_, false);
}

Status AtChannel::order(const std::string& text) {
  const auto answer = command(text);
  return answer ? Status() : failure(answer.error());
}

Result<std::vector<std::string>> AtChannel::query(const std::string& text) {
  const auto lines = command(text);
  if (!lines) return failure(lines.error());
  const auto prefix = name_of(text).substr(2) + ":";
  for (const auto& line : *lines) {
    if (line.starts_with(prefix)) return fields_of(field::to_text(line));
  }
  return refusal(text + " has had no answer but OK");
}

Status AtChannel::await_prompt(const std::string& text) {
  if (auto written = write_command(text); !written) return written;
  const auto answer = read_answer(name_of(text), timeout_, true);
  return answer ? Status() : failure(answer.error());
}

Result<AtChannel::Lines> AtChannel::answer_prompt(const std::string& hexadecimal,
                                                  Duration timeout) {
  if (const auto written = write(hexadecimal + std::string(ctrl_z)); !written)
    return failure(written.error());
  return read_answer("the message", timeout, false);
}

Result<AtChannel::Lines> AtChannel::read_answer(std::string_view name, Duration timeout,
                                                bool until_prompt) {
  const auto deadline = field::now() + timeout;
  Lines answer;
  while (true) {
    // The prompt has no line end.
    if (until_prompt && partial_.starts_with('>')) end_line();
    while (!lines_.empty()) {
      auto line = std::move(lines_.front());
      lines_.pop_front();
      if (until_prompt ? line.starts_with('>') : line == "OK") return answer;
      if (is_error(line)) return refusal(fmt::format("{} got {}", name, explained(line)));
      if (answer.size() < most_lines) answer.push_back(std::move(line));
    }
    if (!patience_.wait({line_.descriptor(), POLLIN, 0}, deadline))
      return failure(ErrorCode::unavailable, fmt::format("{} got no answer", name));
    if (const auto status = read(); !status) return failure(status.error());
  }
}

Status AtChannel::listen(const field::Bell& bell, MonoTime deadline) {
  std::array watched = {pollfd{line_.descriptor(), POLLIN, 0}, bell.watch()};
  lines_.clear();
  field::wait(watched, deadline);
  if (watched[0].revents == 0) return {};
  auto status = read();
  news_.other |= std::ranges::any_of(lines_, [](const std::string& line) {
    return line.starts_with("+CPIN:") || line.find("REG:") != std::string::npos;
  });
  return status;
}

Status AtChannel::read() {
  field::Bytes bytes;
  auto status = line_.read(bytes);
  for (const auto byte : bytes) {
    if (byte == '\r' || byte == '\n') {
      end_line();
    } else if (partial_.size() <= longest_line) {
      partial_ += static_cast<char>(byte);
    }
  }
  return status;
}

void AtChannel::end_line() {
  std::erase_if(partial_, [](char byte) { return byte == ctrl_z[0] || byte == escape[0]; });
  const std::string line(trimmed(partial_));
  if (is_noise(partial_)) {
    news_.noise += partial_.size();
  } else if (!line.empty() && !take_as_news(line) && lines_.size() < most_lines) {
    lines_.push_back(line);
  }
  partial_.clear();
}

bool AtChannel::take_as_news(const std::string& line) {
  if (line.starts_with("+CMT:") || line.starts_with("+CDS:")) {
    pdu_follows_ = true;
    return true;
  }
  if (line.starts_with("+CMTI:") || line.starts_with("+CDSI:")) {
    const auto memory = fields_of(line).front();
    if (is_memory_name(memory) && news_.memories.size() < most_pdus) news_.memories.insert(memory);
    news_.other = true;
    return true;
  }
  // If the PDU is lost, one from a listing must not be taken for it.
  if (line.starts_with("+CMGL:") || line == "OK") pdu_follows_ = false;
  if (!pdu_follows_ || !is_hexadecimal(line)) return false;
  pdu_follows_ = false;
  if (news_.pdus.size() < most_pdus) news_.pdus.push_back(line);
  return true;
}

}  // namespace polygate::sms
