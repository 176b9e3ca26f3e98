#include "modem_tags.h"

#include <fmt/core.h>

#include "polygate/text.h"

namespace polygate::sms {
namespace {

enum : std::size_t { network, signal, operator_name, operator_code, unsent, sent_in_a_day };

// A modem that changes cells is without a network for a while, and that is no news.
constexpr Duration network_patience = std::chrono::minutes(5);
constexpr std::int64_t denied = 3;

}  // namespace

ModemTags::ModemTags(const Context& context, const Settings& settings,
                     std::function<void(bool)> on_coverage)
    : context_(context),
      on_coverage_(std::move(on_coverage)),
      tags_(context.host.tags().make_group(this)),
      no_network_(context.host, "network"),
      patience_(context.host.logic().make_timer([this] {
        no_network_.raise(registration_ == denied ? "the network refuses the SIM"
                                                  : "the modem finds no network");
      })) {
  using enum ValueType;
  std::vector<TagSpec> specs = {{"sms/network", integer, TagKind::device},
                                {"sms/signal", integer, TagKind::device, "%"},
                                {"sms/operator", text, TagKind::device},
                                {"sms/operator_code", integer, TagKind::device},
                                {"sms/unsent", integer},
                                {"sms/sent_24h", integer}};
  std::size_t position = 0;
  for (const auto& contact : context.config.book.contacts)
    specs.push_back(
        {.name = fmt::format("sms/phone{}", ++position), .type = text, .initial = contact.number});
  for (auto& spec : specs) {
    const auto defined = tags_->define(std::move(spec));
    if (!defined) settings.error("modem", defined.error().message);
    if (!defined) break;
    ++tag_count_;
  }
  // At once, so that no program waits for the modem before its first scan.
  context.host.data_folder().empty() ? show({1, "Simulated", "00101", 100}) : show_offline();
  subscription_ = context.host.tags().subscribe({"sms/network"}, [this](auto changes) {
    const auto& reading = changes.back().reading;
    const auto* const code = std::get_if<std::int64_t>(&reading.value);
    follow(code != nullptr && reading.usable() ? *code : 0);
  });
}

void ModemTags::show(const Coverage& coverage) {
  is_online_ = true;
  update(network, coverage.registration);
  update(signal, coverage.signal);
  update(operator_name, printable(coverage.operator_name));
  update(operator_code, std::int64_t{std::strtol(coverage.operator_code.c_str(), nullptr, 10)});
  follow(coverage.registration);
}

void ModemTags::show_offline() {
  show({});
  is_online_ = false;
  follow(0);
}

void ModemTags::show_counts(std::size_t waiting, std::size_t parts_in_a_day) {
  update(unsent, static_cast<std::int64_t>(waiting));
  update(sent_in_a_day, static_cast<std::int64_t>(parts_in_a_day));
}

void ModemTags::follow(std::int64_t registration) {
  registration_ = registration;
  const bool covered = carries_sms(registration);
  on_coverage_(covered);
  if (covered) no_network_.clear();
  const bool was_patient = std::exchange(is_patient_, is_online_ && !covered);
  if (!is_patient_) patience_->cancel();
  if (is_patient_ && !was_patient) patience_->set(context_.now() + network_patience);
}

void ModemTags::update(std::size_t index, const Value& value) {
  if (index < tag_count_) tags_->update(index, value, Quality::good, context_.host.clock().wall());
}

void ModemTags::write(std::size_t /*index*/, const Value& /*value*/, WriteDone done) {
  done(failure(ErrorCode::failed_precondition, "the modem's status is read-only"));
}

}  // namespace polygate::sms
