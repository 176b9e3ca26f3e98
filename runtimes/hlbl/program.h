#pragma once

#include "connections.h"
#include "joining.h"
#include "references.h"

namespace polygate::hlbl {

/// What the five types of block share: parameters, connections, Auto and Manual, Active and
/// Inactive, and a place in a compound. Parameters live in the machine's registers.
class Block : public Program, public OnlineProgram {
 public:
  Block(const Image& image, ProgramContext& context);
  /// Completes the construction, once the derived class is there.
  void take_first_state();

  ScanResult scan(std::int64_t budget) final;
  ProgramState state() const override;
  Quality read(std::size_t index, Value& value) const final;
  Status write(std::size_t index, const Value& value) final;
  Status restore(std::size_t index, const Value& value) final;
  bool abort() final;
  void halt() final;

  // In online.cpp.
  std::string_view busy() const override { return {}; }
  void capture(Snapshot& snapshot) override;
  void adopt(const Snapshot& snapshot) override;
  bool can_recover() const final { return true; }
  void recover() final;
  void trace(Tracer* /*tracer*/) override {}
  std::vector<SourceLine> where() const override { return {}; }

  const Image& image() const { return image_; }
  ProgramContext& context() const { return context_; }
  References& references() { return references_; }
  Connections& connections() { return connections_; }
  Joined join(std::size_t position) const { return {image_.joins[position], machine_}; }

  /// It has been activated and has not ended. A connected ACTIVE may stay true for longer.
  bool active() const { return running_ && context_.live(); }
  Datum get(ParameterId id, std::uint32_t element = 0) const;
  /// ON or SECURED.
  bool has(ParameterId id, Attribute attribute) const;

  OpError set_from_block(ParameterId id, std::uint32_t element, const Datum& datum);
  /// A write that securing does not apply to.
  OpError take(ParameterId id, std::uint32_t element, const Datum& datum);
  /// Nothing but the value and its status change. It must have the parameter's type.
  void store(ParameterId id, const Datum& datum, std::uint32_t element = 0);
  /// The compound has been switched on or off.
  void follow_compound();

 protected:
  /// One period's work, or the rest of it if `resumed`. False if the budget ran out first.
  virtual bool run(std::int64_t& budget, bool resumed) = 0;
  /// The value of a parameter that is worked out when it is asked for.
  virtual std::optional<Datum> derive(ParameterId /*id*/) const { return std::nullopt; }
  /// For @mode, while the block is active.
  virtual std::string_view mode() const { return automatic() ? "auto" : "manual"; }

  virtual void carry(const core::Transfer& transfer);

  virtual void on_activated() {}
  virtual void on_ended() {}
  virtual void on_set(ParameterId /*id*/, const Datum& /*datum*/) {}
  /// These come from outside, and a sequence may want to run a handler first.
  virtual void request_inactive() { end(); }
  virtual void request_abort() { end(); }
  virtual void request_mode(bool in_auto) { set_automatic(in_auto); }
  virtual bool is_leaving() const { return false; }

  void end();
  bool automatic() const { return integer(ParameterId::ma) != 0; }
  void set_automatic(bool in_auto);
  /// Sets OP_ERR, raises an alarm and switches to Manual.
  void fall_to_manual(OpError error, const std::string& what);
  void clear_fault();
  /// The value of a request parameter, which goes back to zero.
  std::int64_t take_request(ParameterId id) { return std::exchange(integer(id), 0); }
  /// The controller takes such a request and does nothing, so programs must not get an error.
  void ignore_request(ParameterId id, std::int64_t value, std::string_view reason);

  std::int64_t& integer(ParameterId id) { return machine_.integer(image_.storage(id).value); }
  std::int64_t integer(ParameterId id) const { return machine_.integer(image_.storage(id).value); }
  core::Machine& machine() { return machine_; }
  const core::Machine& machine() const { return machine_; }
  const Compound& compound() const { return compound_; }

 private:
  Datum load(const Storage& storage, std::uint32_t element) const;
  OpError set(ParameterId id, std::uint32_t element, const Datum& datum);
  OpError set_active(bool wanted);
  void activate();
  void show_activity();

  const Image& image_;
  ProgramContext& context_;
  core::Machine machine_;
  Compound& compound_;
  References references_;
  Connections connections_;

  bool running_ = false;
  /// What a connected ACTIVE was given last.
  bool source_active_ = false;
  /// The instance before this one was halted while it was active.
  bool cut_short_ = false;
  /// By command. Nothing but a new start undoes it.
  bool aborted_ = false;
  /// In Manual because of an error.
  bool faulted_ = false;
  bool scanned_ = false;
  bool in_period_ = false;
  Registration in_station_;
};

}  // namespace polygate::hlbl
