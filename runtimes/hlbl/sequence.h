#pragma once

#include "natives.h"
#include "position.h"
#include "program.h"

namespace polygate::hlbl {

/// An IND, DEP or EXC block. sequence.cpp runs its statements, sequence_states.cpp has the changes
/// of state and their handlers, and sequence_requests.cpp the operator's requests.
class Sequence final : public Block {
 public:
  Sequence(const Image& image, ProgramContext& context)
      : Block(image, context), position_(image, machine()) {}

  // In online.cpp.
  std::string_view busy() const override;
  void capture(Snapshot& snapshot) override;
  void adopt(const Snapshot& snapshot) override;
  void trace(Tracer* tracer) override { machine().trace(tracer); }
  std::vector<SourceLine> where() const override;
  std::vector<Report::Field> locals() override;

  // For the native operations.
  Waiting& waiting() { return position_.waiting(); }
  /// `subject` is what the error is about, if it is about a reference.
  core::Step fail(OpError error, std::string_view subject = {});
  core::Step signal(Signal what);
  /// A change of state is due, so the block must not go on in this period.
  bool interrupted() const;

 private:
  /// The values are those of TRACMD.
  enum class Trace : std::uint8_t { none, subroutines, handlers };
  /// The way through To_Inactive. After a jump to the main section the block runs as usual, except
  /// that the handler does not run again.
  enum class Departure : std::uint8_t { none, requested, in_handler, in_main_section };
  static constexpr std::size_t no_call = SIZE_MAX;

  bool run(std::int64_t& budget, bool resumed) override;
  std::optional<Datum> derive(ParameterId id) const override;
  void carry(const core::Transfer& transfer) override;
  std::int64_t grant();
  bool may_begin_statement();
  bool goes_on_after(core::Stop stop);
  bool obey(Signal what);
  void handle_error();
  void return_from_handler(bool retry);
  void jump_out_of_handler();

  std::string_view mode() const override;
  void on_activated() override;
  void on_ended() override;
  void on_set(ParameterId id, const Datum& datum) override;
  void request_inactive() override;
  void request_abort() override;
  void request_mode(bool in_auto) override;
  bool is_leaving() const override {
    return departure_ == Departure::requested || departure_ == Departure::in_handler;
  }
  bool can_run(Handler handler) const;
  bool in_transition() const;
  bool is_held() const { return paused_ && !in_transition(); }
  void follow_state();
  void follow_exceptions();
  void complete_transition(Handler handler);
  void switch_mode(bool in_auto);

  void follow_requests();
  void drop_requests();
  std::string_view obey_request(ParameterId id, std::int64_t value);
  std::string_view change_trace(std::int64_t request);
  void leave_traced_handler();
  std::string_view select_handler(std::int64_t number);
  std::string_view go_to(std::size_t statement);
  std::string_view go_on();

  Position position_;
  /// Statements that may still begin in this period.
  std::int64_t allowance_ = 0;
  std::optional<Signal> signal_;
  /// The budget has run out, so temporaries may be in use.
  bool is_preempted_ = false;
  bool interrupted_ = false;
  OpError error_ = OpError::none;
  std::string error_subject_;

  /// It has had a turn since it was activated.
  bool started_ = false;
  bool paused_ = false;
  bool manual_wanted_ = false;
  Departure departure_ = Departure::none;

  /// In Step mode, the step that may run; nothing stands for the one that the block is in.
  std::optional<int> granted_step_;
  bool statement_granted_ = false;
  /// In Manual, the calls that were in progress when the statement began. Deeper ones run on.
  std::size_t granted_calls_ = no_call;
  Trace trace_ = Trace::none;
  bool traces_handler_ = false;
};

/// Only a sequence has code that can fail or wait.
inline Sequence& sequence_of(const core::NativeCall& call) {
  return static_cast<Sequence&>(call.runtime<Block>());
}

}  // namespace polygate::hlbl
