#pragma once

#include "output.h"
#include "polygate/v1/alarms.pb.h"

namespace polygate::cli {

std::vector<Json::Member> members_of(const v1::Alarm& alarm);
std::string describe_state(const v1::Alarm& alarm);
std::vector<std::string> row_of(const v1::Alarm& alarm);
std::vector<std::string> alarm_headings();

}  // namespace polygate::cli
