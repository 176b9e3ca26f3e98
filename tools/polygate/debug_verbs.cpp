#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include "command_line.h"
#include "debug_session.h"
#include "debug_view.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "prompt.h"

namespace polygate::cli {
namespace {

using namespace std::chrono_literals;
using Steering = v1::SteerProgramRequest;

// How long a dead link can keep a program paused. The command shows three times as often that it
// is alive.
constexpr Duration patience = 1min;

constexpr const char* orders =
    R"(continue, step, next  run on; to the next statement; the same, over calls
pause                 stop at the next statement
break [PLACE]         add a breakpoint at LINE or FILE:LINE, and list them
delete [PLACE]        remove one, or all
where, list           the calls in progress; the source around the line
print [PATTERN]       variables, or else tags
quit                  the program runs on
The first letter of each will do; p is print.)";

/// Reads orders from standard input. A script's next order waits until the program has paused.
class Console {
 public:
  Console(const Remote& remote, const v1::DebugProgramRequest& request)
      : client_(remote),
        view_(client_, remote.format, request.name()),
        session_(client_, request),
        is_stepping_(request.pause()) {}

  Status run() {
    for (auto alive_at = std::chrono::steady_clock::now(); !is_over_; flush_output()) {
      if (auto heard = hear(wants_order() ? 0ms : 100ms); !heard) return heard;
      if (state_.inspection().paused() &&
          std::chrono::steady_clock::now() > alive_at + patience / 3) {
        alive_at = std::chrono::steady_clock::now();
        if (auto shown = steer(Steering::ACTION_UNSPECIFIED); !shown) return shown;
      }
      const auto line = wants_order() ? read_line() : std::nullopt;
      auto done = line ? obey(trimmed(*line)) : Status();
      if (!done && !is_interactive_) return done;
      if (!done) fail(done.error());
    }
    return steer(Steering::ACTION_END);
  }

 private:
  bool wants_order() const {
    return state_.session() != 0 && unseen_resumes_ == 0 &&
           (is_interactive_ || state_.inspection().paused() ||
            (!is_stepping_ && state_.breakpoints().lines().empty()));
  }

  Status hear(Duration wait) {
    for (auto& news : session_.take(wait)) {
      if (!news) return failure(news.error());
      const bool is_first = state_.session() == 0;
      state_ = std::move(*news);
      if (is_first && is_interactive_)
        remark("`help` lists the orders; the program runs on when you leave");
      if (is_first && !state_.breakpoints().lines().empty()) view_.show(state_.breakpoints());
      if (state_.inspection().paused()) {
        view_.show(state_.inspection());
        is_stepping_ = has_prompted_ = false;
      } else if (unseen_resumes_ > 0) {
        --unseen_resumes_;
      }
    }
    return {};
  }

  /// Nothing if no whole line comes soon.
  std::optional<std::string> read_line() {
    if (is_interactive_ && !is_stepping_ && !std::exchange(has_prompted_, true)) {
      flush_output();
      std::fputs(state_.inspection().paused() ? "(paused) " : "(running) ", stderr);
    }
    pollfd input{STDIN_FILENO, POLLIN, 0};
    for (char byte = 0; poll(&input, 1, 100) == 1; typed_ += byte) {
      const bool has_ended = read(STDIN_FILENO, &byte, 1) != 1;
      if (!has_ended && byte != '\n') continue;
      has_prompted_ = false;
      return has_ended && typed_.empty() ? "quit" : std::exchange(typed_, {});
    }
    return std::nullopt;
  }

  Status obey(std::string_view line) {
    if (!is_utf8(line)) return invalid("an order must be valid UTF-8");
    const auto word = line.substr(0, line.find(' '));
    const std::string rest(trimmed(line.substr(word.size())));
    const auto is = [&](std::string_view name) {
      return word == name || word == name.substr(0, 1);
    };
    if (is("print")) return view_.show_values(state_.inspection(), rest.empty() ? "*" : rest);
    if (is("break") || is("delete")) return change_breakpoints(is("break"), rest);
    if (!rest.empty()) return invalid(in_quotes(line) + " is no order; see help");
    if (is("continue")) return steer(Steering::ACTION_CONTINUE);
    if (is("step")) return steer(Steering::ACTION_STEP);
    if (is("next")) return steer(Steering::ACTION_NEXT);
    if (is("pause")) return steer(Steering::ACTION_PAUSE);
    if (is("list")) return view_.list(state_.inspection());
    if (is("where")) view_.show(state_.inspection());
    if (is("help")) print_line(std::string_view(orders));
    is_over_ = is("quit");
    if (is_over_ || is("where") || is("help") || word.empty()) return {};
    return invalid(in_quotes(word) + " is no order; see help");
  }

  Status steer(Steering::Action action, const v1::Breakpoints* breakpoints = nullptr) {
    Steering request;
    request.set_session(state_.session());
    request.set_action(action);
    if (breakpoints) *request.mutable_breakpoints() = *breakpoints;
    const auto response = client_.call<v1::SteerProgramResponse>(request);
    if (!response) return failure(response.error());
    *state_.mutable_breakpoints() = response->breakpoints();
    if (action == Steering::ACTION_UNSPECIFIED) return {};
    const bool pauses = action == Steering::ACTION_PAUSE;
    unseen_resumes_ += pauses ? 0 : 1;
    is_stepping_ = pauses ? !state_.inspection().paused() : action != Steering::ACTION_CONTINUE;
    return {};
  }

  Status change_breakpoints(bool adds, const std::string& text) {
    const auto place = text.empty() ? v1::SourceLine() : parse_place(text);
    if (!place) return failure(place.error());
    v1::Breakpoints wanted;
    for (const auto& one : state_.breakpoints().lines()) {
      if (adds || !(text.empty() || same_ignoring_case(describe(one), describe(*place))))
        *wanted.add_lines() = one;
    }
    if (!text.empty() && adds) *wanted.add_lines() = *place;
    if (!text.empty() && wanted.lines_size() == state_.breakpoints().lines_size())
      return invalid("there is no breakpoint at " + describe(*place));
    auto changed = steer(Steering::ACTION_UNSPECIFIED, &wanted);
    if (changed) view_.show(state_.breakpoints());
    return changed;
  }

  Client client_;
  DebugView view_;
  DebugSession session_;
  v1::DebugProgramResponse state_;
  bool is_interactive_ = has_terminal();
  bool is_stepping_;
  /// The stream has yet to show that the program has run on.
  int unseen_resumes_ = 0;
  std::string typed_;
  bool has_prompted_ = false;
  bool is_over_ = false;
};

class DebugVerbs : public Pinned {
 public:
  explicit DebugVerbs(CommandLine& line) : remote_(line.remote()) {
    auto& verb = line.add_remote_verb("debug", "Pause and step one program while the others run",
                                      [this] { return debug(); });
    verb.add_option("PROGRAM", name_)->required();
    add_repeated(verb, "-b,--break", places_, "[FILE:]LINE", "Pause there");
    verb.add_flag("--pause", pauses_, "Pause at the next statement");
    verb.footer(orders);
    line.add_remote_verb("inspect", "Show where a program stands, without pausing it",
                         [this] { return inspect(); })
        .add_option("PROGRAM", name_)
        ->required();
    line.require_utf8(name_);
  }

 private:
  Exit debug() const {
    v1::DebugProgramRequest request;
    request.set_name(name_);
    request.set_pause(pauses_);
    *request.mutable_patience() = to_message(patience);
    for (const auto& text : places_) {
      const auto place = parse_place(text);
      if (!place) return fail(place.error().message, Exit::usage);
      *request.mutable_breakpoints()->add_lines() = *place;
    }
    const auto ended = Console(remote_, request).run();
    return ended ? Exit::done : fail(ended.error());
  }

  Exit inspect() const {
    const Client client(remote_);
    v1::InspectProgramRequest request;
    request.set_name(name_);
    const auto response = client.call<v1::InspectProgramResponse>(request);
    if (!response) return fail(response.error());
    DebugView(client, remote_.format, name_).show(response->inspection());
    return Exit::done;
  }

  const Remote& remote_;
  std::string name_;
  std::vector<std::string> places_;
  bool pauses_ = false;
};

}  // namespace

std::unique_ptr<Pinned> add_debug_verbs(CommandLine& line) {
  return std::make_unique<DebugVerbs>(line);
}

}  // namespace polygate::cli
