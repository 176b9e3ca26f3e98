#include "actions.h"

#include <fmt/core.h>

#include "natives.h"
#include "polygate/text.h"

namespace polygate::esl {
namespace {

using Kind = Statement::Kind;

core::Operand number(std::size_t value) { return core::Operand::immediate(value); }
core::Operand flag(bool value) { return number(value ? 1 : 0); }

class ActionLowering {
 public:
  ActionLowering(const Statement& statement, Symbols& symbols, Expressions& expressions)
      : statement_(statement),
        operands_(statement.operands),
        symbols_(symbols),
        code_(symbols.code),
        builder_(symbols.builder),
        expressions_(expressions) {}

  void lower(std::span<const core::Label> entries) {
    switch (statement_.kind) {
      case Kind::assignment:
        return expressions_.assign(operands_[0], operands_[1], statement_.clause(Clause::time));
      case Kind::set_as:
        return set_as();
      case Kind::set_with:
        return on_rows(natives::set_with);
      case Kind::set_bind:
        return operands_.size() == 2 ? on_rows(natives::bind)
                                     : builder_.native(natives::unbind, {rows(operands_[0])});
      case Kind::redim:
        return builder_.native(
            natives::redim,
            {rows(operands_[0]), expressions_.value_of_type(operands_[1], Type::integer)});
      case Kind::wait:
        return wait();
      case Kind::delay:
        return builder_.native(natives::delay,
                               {expressions_.value_of_type(operands_[0], Type::real),
                                number(statement_.milliseconds)});
      case Kind::on_change:
        return on_change();
      case Kind::log:
        return log();
      case Kind::container:
        return container();
      case Kind::open_event:
        return builder_.native(natives::open_event,
                               {add({.script = expressions_.locate_object(operands_[0]).reference,
                                     .instance = whole(Clause::instance),
                                     .waits = has(Clause::synchronous)})});
      default:
        return has(Clause::script) ? remote_call() : local_call(entries);
    }
  }

 private:
  void error(Offset offset, std::string message) {
    symbols_.reporter.error(offset, std::move(message));
  }
  bool has(Clause clause) const { return statement_.clause(clause) != nullptr; }

  std::optional<CellId> whole(Clause clause) {
    const auto* const written = statement_.clause(clause);
    return written ? std::optional(expressions_.value_of_type(*written, Type::integer).cell)
                   : std::nullopt;
  }

  core::Operand add(CallSite site) {
    code_.calls.push_back(std::move(site));
    return number(code_.calls.size() - 1);
  }

  // The variable that a place starts from, if it does.
  const Cell* variable_of(const Located& located) const {
    const auto& reference = code_.references[located.reference];
    return reference.base == Reference::Base::cell && !symbols_.reporter.failed()
               ? &code_.cells[reference.index]
               : nullptr;
  }

  // A scalar variable, a constant or a result.
  bool is_plain_value(const Located& located) const {
    const auto* const cell = variable_of(located);
    return cell != nullptr && is_scalar(cell->type);
  }

  Located rows(const Expression& written) {
    const auto located = expressions_.locate_object(written);
    if (located.type != Type::record && located.type != Type::any)
      error(written.offset, "a structure or a row is needed here");
    return located;
  }

  void check_alike(const Structure* one, const Structure* other, Offset offset) {
    if (one != nullptr && other != nullptr && one != other)
      error(offset, fmt::format("incompatible types: {} and {}", one->name, other->name));
  }

  void on_rows(const core::Native& native) {
    const auto destination = rows(operands_[0]);
    const auto source = rows(operands_[1]);
    check_alike(destination.structure, source.structure, operands_[1].offset);
    builder_.native(native, {destination, source});
  }

  Located linked(const Expression& written) {
    const auto located = expressions_.locate_object(written);
    const auto* const cell = variable_of(located);
    if (is_plain_value(located))
      error(written.offset,
            "SET AS takes aliases, objects and structures; an HBJ stands in parentheses");
    if (cell != nullptr && cell->no_alias)
      error(written.offset, "a RECORD NOALIAS has no links, so SET AS does not take it");
    return located;
  }

  void set_as() {
    const auto destination = linked(operands_[0]);
    if (operands_.size() == 1) return builder_.native(natives::unlink, {destination});
    const auto source = linked(operands_[1]);
    check_alike(destination.structure, source.structure, operands_[1].offset);
    builder_.native(natives::set_as, {destination, source});
  }

  void wait() {
    if (operands_.empty()) return builder_.native(natives::wait_for_write, {});
    builder_.native(natives::begin_condition, {});
    builder_.native(natives::wait_until, {expressions_.condition(operands_[0])});
  }

  void on_change() {
    if (!code_.is_server)
      error(statement_.offset,
            "ON CHANGE is for Server Events; give the program options = { server = true }");
    const auto watched = expressions_.locate_object(operands_[0]);
    if (is_plain_value(watched)) {
      const auto index = code_.references[watched.reference].index;
      const auto& published = symbols_.image.published;
      code_.cells[index].is_watched = true;
      if (std::find(published.begin(), published.end(), index) == published.end())
        error(operands_[0].offset,
              "ON CHANGE takes an object, or a variable of the script's own level");
    }
    const auto procedure = symbols_.procedure(statement_.names[0]);
    if (!procedure) return;
    const auto& parameters = code_.procedures[*procedure].parameters;
    for (std::size_t at = 0; at < parameters.size(); ++at) {
      const auto type = code_.cells[parameters[at].cell].type;
      if (at > 3 || (at == 1 ? type != Type::link : !is_scalar(type)))
        error(statement_.names[0].offset,
              "the parameters of a handler are a value, an ALIAS, a row and a column, or the first "
              "of these");
    }
    builder_.native(natives::on_change, {watched, number(*procedure), flag(!has(Clause::none))});
  }

  void log() {
    std::vector<CellId> parts;
    parts.reserve(operands_.size());
    for (const auto& part : operands_) parts.push_back(expressions_.value(part).cell);
    builder_.native(natives::log,
                    {expressions_.list(std::move(parts)),
                     number(whole(Clause::priority).value_or(symbols_.integer(0).cell)),
                     flag(has(Clause::line_number))});
  }

  void container() {
    // In the order of ContainerAction, the first operand that gets a result.
    static constexpr std::array<std::size_t, 9> first_results = {0, 1, 3, 2, 2, 1, 2, 2, 1};
    const auto action = static_cast<std::size_t>(statement_.container);
    std::vector<ReferenceId> references;
    for (const auto& written : operands_) {
      const bool is_result = references.size() >= first_results[action];
      references.push_back(
          (is_result ? expressions_.locate_destination(written) : expressions_.locate(written))
              .reference);
    }
    builder_.native(natives::container, {number(action), expressions_.list(std::move(references)),
                                         flag(has(Clause::case_sensitive))});
  }

  ReferenceId argument(const Expression& written, const Procedure::Parameter& parameter) {
    const auto [type, structure] =
        std::pair(code_.cells[parameter.cell].type, code_.cells[parameter.cell].structure);
    const auto located =
        type == Type::link ? expressions_.locate_object(written) : expressions_.locate(written);
    const bool fits = is_scalar(type) ? is_scalar(located.type)
                                      : !is_plain_value(located) &&
                                            (type == Type::link || located.type >= Type::any);
    if (!fits) error(written.offset, fmt::format("this cannot be passed as {}", name_of(type)));
    check_alike(structure, located.structure, written.offset);
    if (!parameter.is_in && !code_.references[located.reference].is_assignable)
      error(written.offset,
            "a constant or a result needs a parameter that is marked IN (_ERR_SET_CONST)");
    return located.reference;
  }

  // Then its parameters can be assigned like any variable, which is several times as fast.
  bool passes_plain_values(const Procedure& procedure) {
    for (std::size_t at = 0; at < operands_.size(); ++at) {
      const auto& [cell, is_in, assigned] = procedure.parameters[at];
      const auto* const variable = operands_[at].kind == Expression::Kind::variable
                                       ? symbols_.variable(operands_[at])
                                       : nullptr;
      const bool is_plain = is_in || (variable != nullptr && !variable->is_constant &&
                                      is_scalar(variable->operand.type));
      if (!is_plain || !is_scalar(code_.cells[cell].type)) return false;
    }
    return procedure.never_recurs && !symbols_.keeps_attributes();
  }

  void plain_call(std::uint32_t procedure, core::Label entry) {
    std::vector<std::pair<Operand, Operand>> going_back;
    for (std::size_t at = 0; at < operands_.size(); ++at) {
      const auto& [cell, is_in, assigned] = code_.procedures[procedure].parameters[at];
      const Operand parameter{code_.cells[cell].type, cell, code_.cells[cell].slot};
      const auto given = expressions_.value(operands_[at], &parameter);
      expressions_.copy(parameter, given);
      if (!is_in) going_back.emplace_back(given, parameter);
    }
    builder_.native(natives::enter_plainly, {number(procedure)});
    builder_.emit(core::Op::call, {}, entry);
    builder_.native(natives::leave_plainly, {});
    for (const auto& [variable, parameter] : going_back) expressions_.copy(variable, parameter);
  }

  void local_call(std::span<const core::Label> entries) {
    if (!statement_.clauses.empty())
      error(statement_.offset,
            "a call within the script has no result and no clauses; CALL [SCRIPT] has");
    const auto procedure = symbols_.procedure(statement_.names[0]);
    if (!procedure) return;
    const auto& parameters = code_.procedures[*procedure].parameters;
    if (parameters.size() != operands_.size())
      return error(
          statement_.names[0].offset,
          fmt::format("{} takes {} (_ERR_INV_NUM_PARAMS)", in_quotes(statement_.names[0].text),
                      count_of(parameters.size(), "argument")));
    symbols_.may_recur = symbols_.may_recur || !code_.procedures[*procedure].never_recurs;
    if (passes_plain_values(code_.procedures[*procedure]))
      return plain_call(*procedure, entries[*procedure]);
    CallSite site{*procedure};
    for (std::size_t at = 0; at < operands_.size(); ++at)
      site.arguments.push_back(argument(operands_[at], parameters[at]));
    builder_.native(natives::enter, {add(std::move(site))});
    builder_.emit(core::Op::call, {}, entries[*procedure]);
    builder_.native(natives::leave, {});
  }

  void remote_call() {
    const auto script = expressions_.locate_object(*statement_.clause(Clause::script));
    CallSite site{.name = statement_.names[0].text,
                  .script = script.reference,
                  .instance = whole(Clause::instance),
                  .priority = whole(Clause::priority),
                  .waits = !has(Clause::asynchronous) && !has(Clause::to_all),
                  .to_all = has(Clause::to_all)};
    for (const auto& written : operands_)
      site.arguments.push_back(expressions_.locate(written).reference);
    if (const auto* const result = statement_.clause(Clause::result))
      site.result = expressions_.locate_destination(*result).reference;

    if (script.type != Type::any && script.type != Type::unit)
      error(statement_.offset, "a script or a UNIT stands in the brackets of CALL");
    if (!site.waits && (site.result || has(Clause::synchronous)))
      error(statement_.offset, "a call with ASYNC or ON ALL has no result, and does not wait");
    if (site.to_all && site.instance) error(statement_.offset, "ON ALL takes no INSTANCE");
    if (script.type == Type::unit && (!site.waits || site.instance || site.priority))
      error(statement_.offset, "a call of a UNIT takes no clauses");
    builder_.native(natives::call_remote, {add(std::move(site))});
  }

  const Statement& statement_;
  const std::vector<Expression>& operands_;
  Symbols& symbols_;
  Code& code_;
  core::Builder& builder_;
  Expressions& expressions_;
};

}  // namespace

void lower_action(const Statement& statement, Symbols& symbols, Expressions& expressions,
                  std::span<const core::Label> entries) {
  ActionLowering(statement, symbols, expressions).lower(entries);
}

void lower_declarations(const Statement& statement, Symbols& symbols, Expressions& expressions) {
  for (const auto& declared : statement.declarations) {
    const bool is_computed = !declared.value.empty() && declared.literal() == nullptr;
    const auto given = is_computed ? expressions.value(declared.value.front()) : Operand();
    const auto variable = symbols.declare(declared);
    if (is_computed) expressions.copy(variable, given);
    if (is_computed || declared.type == Type::unit)
      symbols.code.cells[variable.cell].computed_by = symbols.builder.statement_digest();
    if (declared.type != Type::unit) continue;
    if (symbols.in_procedure())
      symbols.reporter.error(statement.offset, "a UNIT is declared outside procedures");
    symbols.builder.native(natives::open_unit,
                           {variable, number(symbols.object(declared.structure))});
  }
}

}  // namespace polygate::esl
