#pragma once

#include "ask.h"
#include "polygate/v1/alarms.pb.h"

namespace polygate::sms {

using Alarms = std::vector<v1::Alarm>;

/// All that are not normal.
void fetch_alarms(Host& host, const Caller& caller, const Then<Alarms>& then);

bool needs_acknowledging(const v1::Alarm& alarm);
std::string_view priority_of(const v1::Alarm& alarm);

/// `head`, a line for each of the most urgent alarms, how many more there are, and `foot`, in at
/// most so many parts.
std::string digest_of(Alarms alarms, const TimeZone& zone, const std::string& head,
                      const std::string& foot, std::size_t parts);

}  // namespace polygate::sms
