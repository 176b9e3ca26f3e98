#pragma once

#include "context.h"

namespace polygate::sms {

struct WholeMessage {
  std::string sender;
  std::string text;
  /// Of its oldest part.
  std::optional<WallTime> sent;
};

/// Joins the parts of long messages. They wait in the state file, not on the SIM, which holds few.
class Assembler : public Pinned {
 public:
  /// `on_loss` hears of each message that is given up.
  Assembler(const Context& context, std::function<void(const Junk&)> on_loss);

  /// The message, if this has completed it.
  std::optional<WholeMessage> add(const Fragment& fragment);

 private:
  struct Puzzle {
    MonoTime deadline;
    std::map<unsigned, Fragment> parts;
  };
  using Puzzles = std::map<std::string, Puzzle>;

  Puzzle& puzzle_of(const Fragment& fragment);
  Puzzle remove(Puzzles::iterator puzzle);
  void abandon(Puzzles::iterator puzzle);
  Puzzles::iterator oldest();
  void expire();

  const Context& context_;
  std::function<void(const Junk&)> on_loss_;
  std::unique_ptr<Timer> timer_;
  Puzzles puzzles_;
};

}  // namespace polygate::sms
