#include "dispatcher.h"

#include <fmt/core.h>
#include <google/protobuf/text_format.h>

#include <algorithm>
#include <set>

#include "loop.h"
#include "polygate/calls.h"
#include "polygate/text.h"
#include "polygate/v1/access.pb.h"
#include "polygate/v1/history.pb.h"

namespace polygate {
namespace {

static_assert(static_cast<int>(Role::admin) == v1::ROLE_ADMIN);

int role_for(const Bus::Method& method) { return method.options().GetExtension(v1::role); }

class SecretPrinter final : public google::protobuf::TextFormat::FastFieldValuePrinter {
  using Generator = google::protobuf::TextFormat::BaseTextGenerator;
  void PrintString(const std::string& /*text*/, Generator* out) const override {
    out->PrintLiteral("(secret)");
  }
  void PrintBytes(const std::string& bytes, Generator* out) const override {
    PrintString(bytes, out);
  }
};

void hide_secrets(google::protobuf::TextFormat::Printer& printer,
                  const google::protobuf::Descriptor& type,
                  std::set<const google::protobuf::Descriptor*>& seen) {
  if (!seen.insert(&type).second) return;
  for (int index = 0; index < type.field_count(); ++index) {
    const auto* const field = type.field(index);
    if (field->options().GetExtension(v1::secret))
      printer.RegisterFieldValuePrinter(
          field->is_map() ? field->message_type()->map_value() : field, new SecretPrinter);
    if (field->message_type()) hide_secrets(printer, *field->message_type(), seen);
  }
}

std::string describe(const Bus::Method& method, const google::protobuf::Message& request) {
  google::protobuf::TextFormat::Printer printer;
  printer.SetSingleLineMode(true);
  printer.SetUseUtf8StringEscaping(true);
  printer.SetTruncateStringFieldLongerThan(256);
  std::set<const google::protobuf::Descriptor*> seen;
  hide_secrets(printer, *request.GetDescriptor(), seen);
  std::string fields;
  printer.PrintToString(request, &fields);
  return fmt::format("{} {{ {}}}", method.name(), first_characters(fields, 2000));
}

/// Stands between a handler and its caller, and sees that the call ends exactly once.
class GuardedResponder final : public Responder {
 public:
  /// On the caller's thread, since describing a large request would delay a scan.
  GuardedResponder(Bus& bus, std::string_view place, const Bus::Method& method, Call call)
      : bus_(bus), call_(std::move(call)) {
    if (!call_.caller.internal && method.options().GetExtension(v1::audited))
      deed_ = describe(method, *call_.request);
    if (!deed_.empty() && !place.empty()) deed_.insert(0, fmt::format("on {}: ", place));
  }
  ~GuardedResponder() override {
    if (!finished_)
      call_.responder->finish(failure(ErrorCode::unavailable, "the server went away"));
  }

  void send(MessagePtr response) override {
    if (!finished_) call_.responder->send(std::move(response));
  }

  void finish(const Status& status) override {
    if (finished_.exchange(true)) return;
    if (deed_.empty()) return call_.responder->finish(status);
    audit(status);
    // The call has happened, so its result stands even if the record cannot be stored.
    polygate::call<v1::SyncHistoryResponse>(
        bus_, Caller::inside(std::string(kernel_source)), v1::SyncHistoryRequest(), nullptr,
        [responder = call_.responder, status](const Status&) { responder->finish(status); });
  }

  bool cancelled() const override { return call_.responder->cancelled(); }
  bool congested() const override { return call_.responder->congested(); }

 private:
  void audit(const Status& status) {
    auto text = deed_;
    if (!status) text += " failed: " + status.error().message;
    bus_.publish(call_.caller.name,
                 {EventKind::audit, status ? Severity::info : Severity::warning, std::move(text)});
  }

  Bus& bus_;
  Call call_;
  /// Empty unless it is audited.
  std::string deed_;
  std::atomic<bool> finished_ = false;
};

}  // namespace

Status require_role(const Caller& caller, Role role, std::string_view deed) {
  if (caller.role >= role) return {};
  return failure(
      ErrorCode::permission_denied,
      fmt::format("{} needs the role {}", deed, role_names.at(static_cast<std::size_t>(role) - 1)));
}

Registration Dispatcher::serve(const Method& method, Handler handler) {
  if (role_for(method) == v1::ROLE_UNSPECIFIED) {
    throw std::logic_error(method.full_name() + " declares no role");
  }
  const std::lock_guard lock(mutex_);
  if (!handlers_.emplace(&method, std::make_shared<const Handler>(std::move(handler))).second) {
    throw std::logic_error(method.full_name() + " is served already");
  }
  return Registration([this, &method] {
    const std::lock_guard removal(mutex_);
    handlers_.erase(&method);
  });
}

void Dispatcher::call(const Method& method, Call call) {
  call_at({}, method, call, [&](const Call& allowed) {
    if (const auto handler = handler_of(method)) return (*handler)(allowed);
    allowed.responder->finish(
        failure(ErrorCode::unimplemented, "no plugin serves " + method.service()->name()));
  });
}

void Dispatcher::call_at(std::string_view place, const Method& method, const Call& call,
                         const Handler& carrier) {
  const auto responder = std::make_shared<GuardedResponder>(*this, place, method, call);
  // A method without a role cannot be served.
  const auto least = std::max<int>(role_for(method), v1::ROLE_VIEWER);
  if (const auto allowed = require_role(call.caller, static_cast<Role>(least), method.name());
      !allowed)
    return responder->finish(allowed);
  try {
    carrier({call.caller, call.request, responder});
  } catch (...) {
    const auto message = fmt::format("{} failed: {}", method.name(), describe_current_exception());
    publish(kernel_source, alarm_report("call", message));
    responder->finish(failure(ErrorCode::internal, message));
  }
}

std::shared_ptr<const Bus::Handler> Dispatcher::handler_of(const Method& method) const {
  const std::lock_guard lock(mutex_);
  const auto found = handlers_.find(&method);
  return found == handlers_.end() ? nullptr : found->second;
}

std::vector<const Bus::Method*> Dispatcher::served_methods() const {
  std::vector<const Method*> methods;
  const std::lock_guard lock(mutex_);
  methods.reserve(handlers_.size());
  for (const auto& [method, handler] : handlers_) methods.push_back(method);
  std::sort(methods.begin(), methods.end(), [](const Method* left, const Method* right) {
    return left->full_name() < right->full_name();
  });
  return methods;
}

}  // namespace polygate
