#pragma once

#include <deque>
#include <set>

#include "modem.h"
#include "patience.h"

namespace polygate::sms {

/// The values of a line such as `+COPS: 0,0,"Name"`, without their quotes.
std::vector<std::string> fields_of(std::string_view line);

/// Such a name goes back into a command, so nothing else will do.
bool is_memory_name(std::string_view text);

/// Commands and their answers on a serial line. What the modem says unasked, which it may do
/// between any two lines, is set aside as news.
class AtChannel : public Pinned {
 public:
  using Lines = std::vector<std::string>;

  struct News {
    /// Messages and reports that the modem has not stored.
    std::vector<std::string> pdus;
    /// Where it has stored some.
    std::set<std::string> memories;
    /// Something else may have changed: the network, or the SIM.
    bool other = false;
    std::size_t noise = 0;
  };

  AtChannel(field::SerialLine line, Duration timeout, const std::stop_token& stop)
      : line_(std::move(line)), timeout_(timeout), patience_(stop) {}

  /// Ends whatever an earlier user of the port has left unfinished.
  Status greet();
  /// The lines before OK. They may include an echo, and unasked lines of an unknown kind.
  Result<Lines> command(const std::string& text);
  Status order(const std::string& text);
  /// The fields of the answer to a command such as AT+CSQ.
  Result<std::vector<std::string>> query(const std::string& text);
  /// For a command that prompts for more. If it succeeds, answer_prompt() must follow.
  Status await_prompt(const std::string& text);
  Result<Lines> answer_prompt(const std::string& hexadecimal, Duration timeout);

  /// Waits until the modem says something or the bell rings.
  Status listen(const field::Bell& bell, MonoTime deadline);
  News& news() { return news_; }

 private:
  Status write(std::string_view text);
  Status write_command(const std::string& text);
  Result<Lines> read_answer(std::string_view name, Duration timeout, bool until_prompt);
  Status read();
  void end_line();
  bool take_as_news(const std::string& line);

  field::SerialLine line_;
  Duration timeout_;
  Patience patience_;
  std::string partial_;
  std::deque<std::string> lines_;
  /// The line before has announced an unasked PDU.
  bool pdu_follows_ = false;
  News news_;
};

}  // namespace polygate::sms
