#pragma once

#include <list>

#include "carrying.h"
#include "constants.h"
#include "containers.h"
#include "functions.h"
#include "natives.h"
#include "polygate/program.h"
#include "watches.h"
#include "writes.h"

namespace polygate::esl {

/// How a call of another script ended. Both sides hold it, since either may go first.
struct Reply {
  /// Each is null once it has nothing more to do with the call.
  Script* caller = nullptr;
  Script* callee = nullptr;
  /// If not, an error that the callee does not handle ends the callee.
  bool takes_error = false;

  std::optional<Failure> failure;
  /// One for each parameter, if the procedure came to its end.
  std::vector<Content> results;
};

/// One instance of a script as it runs. It does one thing at a time: first its initialization part,
/// and then, if it is a server or a unit, the calls that wait in its queue.
///
/// script.cpp runs it and handles its errors, calls.cpp has its own procedures, and
/// remote_calls.cpp the calls between scripts. The methods for the native operations may throw a
/// Failure.
class Script : public Pinned {
 public:
  using Next = ScanResult::Next;

  /// A unit has the script that declares it as its `user`.
  Script(std::shared_ptr<const Code> its_code, Runner& its_runner, Script* user = nullptr);
  ~Script() override;

  Next run(std::int64_t& budget);
  /// Ends it at once. The variables stay readable.
  void close();
  bool is_open() const { return is_open_; }
  bool is_unit() const { return user_ != nullptr; }
  bool waits_for_condition() const;
  bool has_failed() const { return has_failed_; }
  std::size_t bytes() const;

  // For the native operations.
  void assign(CellId cell, const Datum& value, WallTime stamp);
  /// A unit shares these two with its user.
  Writes& writes() { return root_.writes_; }
  Containers& containers() { return root_.containers_; }

  core::Step fail_with(Failure failure);
  /// The operation is done again when the script is scanned next.
  core::Step pause(Next next);

  core::Step delay(Duration length);

  core::Step wait_until(bool condition);
  /// Of the initialization part.
  core::Step end();
  void set_error_mode(ErrorMode mode, std::uint32_t label);
  /// At the action that failed, or after it.
  core::Step go_on(bool repeats);
  void read_error(ErrorVariable which, Datum& result);
  int line() const { return machine_.line(); }

  // In calls.cpp.
  void enter(const CallSite& site);
  void leave();
  void enter_plainly(const Procedure& procedure);
  void pop_frame();
  void abandon_gosubs() { machine_.state().return_addresses.resize(frames_.back().depth); }
  void begin_gosub() const;

  // In remote_calls.cpp.
  core::Step call_remote(const CallSite& site);
  core::Step open_event(const CallSite& site);
  core::Step open_unit(CellId variable, std::uint32_t object);
  /// `details` are the object, the row and the column. It does not throw.
  void queue_change(const Procedure& handler, const Datum& value,
                    const std::array<std::int64_t, 3>& details);

  // In script_state.cpp. The names of its items start with `prefix`.
  std::string_view busy() const;
  void capture(Snapshot& snapshot, const std::string& prefix);
  static void plan(const Code& code, const Snapshot& snapshot, const std::string& prefix,
                   core::Planner& planner);
  void adopt(const Snapshot& snapshot, const std::string& prefix);
  void trace(Tracer* tracer) { machine_.trace(tracer); }
  bool is_trapped() const { return machine_.is_trapped(); }
  std::vector<SourceLine> where() const;
  std::vector<Report::Field> locals();

  const std::shared_ptr<const Code> code;
  Runner& runner;
  /// Those of `code` and of all_functions(). Each call of a function looks into both.
  const std::vector<std::uint32_t>* const lists = code->lists.data();
  const Function* const functions = all_functions().data();

 private:
  core::Machine machine_;

 public:
  Memory memory;
  Places places;
  Watches watches;

 private:
  /// The initialization part, or a procedure that is in progress.
  struct Frame {
    const Procedure* procedure = nullptr;
    /// The machine's return addresses up to its own.
    std::size_t depth = 0;
    /// Where its entries of `set_aside_` start, and those of `outputs_` end.
    std::size_t first_set_aside = 0;
    std::size_t end_of_outputs = 0;
    ErrorMode mode = ErrorMode::none;
    ErrorMode mode_before_off = ErrorMode::none;
    std::uint32_t error_label = 0;
    /// An address in the action that a handler is working on.
    std::optional<std::uint32_t> failed_at;
  };

  /// Where an in-out parameter goes back to.
  struct Output {
    std::size_t position = 0;
    Place place;
    /// What the procedure was given. An object or a copied record gets back only what the procedure
    /// has
    /// set, since others may have changed it meanwhile.
    std::optional<Content> given;
  };

  struct Request {
    /// Null for one that only waits for its turn.
    const Procedure* procedure = nullptr;
    std::vector<Content> arguments;
    std::int64_t priority = 0;
    std::size_t bytes = 0;
    bool is_change = false;
    /// Null if nobody waits for it.
    std::shared_ptr<Reply> reply;
  };

  /// What each GOSUB and CALL counts as, so that endless ones reach the memory limit soon.
  static constexpr std::size_t call_bytes = 256;

  bool is_delayed() const;
  /// `uncomputed` are the locals that would lack their values in a call that is in progress.
  static void plan_work(const Code& code, core::Unpacker work, const std::string& prefix,
                        const std::set<const Cell*>& uncomputed, core::Planner& planner);
  void pack_work(core::Packer packer);
  void adopt_work(core::Unpacker unpacker);
  void pack_queue(core::Packer packer);
  void adopt_queue(core::Unpacker unpacker);
  void adopt_units(const Snapshot& snapshot, const std::string& prefix);

  std::optional<Next> step(std::int64_t& budget);
  void finish_task();
  void recover();
  bool handle(std::uint32_t address);
  void end_with(const Failure& failure, int at_line);

  void pack(const CallSite& site, const Procedure& procedure, const Code& callee,
            bool shares_records, std::vector<Content>& arguments);
  void pack_record(const Place& place, const Cell& parameter, bool shares, Content& argument);
  void push_frame(const Procedure& procedure, std::span<Content> arguments, std::size_t depth);

  void gather_results(std::vector<Content>& results);
  void unpack(std::span<Content> results);

  bool has_room() const;
  void enqueue(std::list<Request>& from);
  void recycle(std::list<Request>::iterator request);
  void begin_request();
  void answer(std::optional<Failure> failure);
  void refuse_requests(const Failure& failure);
  Script* awaited() const;
  void check_deadlock(const Script& callee) const;
  std::int64_t instance_of(const CallSite& site);
  Runner& program_at(ObjectId object) const;
  std::vector<Script*> callees(const CallSite& site);
  core::Step send(const CallSite& site);
  std::shared_ptr<Reply> await(Script& callee, bool takes_error);
  core::Step await_turn(Script& callee);
  core::Step take_reply();

  Script& root_;
  Script* user_;
  bool is_open_ = true;
  bool has_failed_ = false;
  Writes writes_;
  Containers containers_;
  std::vector<std::unique_ptr<Script>> units_;

  /// Empty while it has nothing to do.
  std::vector<Frame> frames_;
  /// By procedure, its frames.
  std::vector<std::uint32_t> calls_in_progress_;
  std::vector<Content> set_aside_;
  std::vector<Output> outputs_;
  /// Arguments and results on their way. It keeps its storage.
  std::vector<Content> passing_;

  std::list<Request> queue_;
  std::list<Request> spare_requests_;

  bool has_dropped_changes_ = false;
  /// Of the call that it is working on, and of the one that it waits for.
  std::shared_ptr<Reply> serving_;
  std::shared_ptr<Reply> awaited_;
  /// It waits for a full queue to be worked off, and has yet to make its call.
  bool awaits_room_ = false;

  // What the latest native operation has asked for.
  std::optional<Next> pause_;
  std::optional<std::uint32_t> jump_;
  bool is_at_end_ = false;
  Failure failure_;
  MonoTime delay_end_ = MonoTime::min();

  // _ERR_NR, _ERR_MSG and _ERR_LINE.
  Cause latest_cause_ = Cause::none;
  std::string latest_message_;
  int latest_line_ = 0;
};

}  // namespace polygate::esl
