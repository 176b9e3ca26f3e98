#pragma once

#include <map>

#include "case_file.h"
#include "simulation.h"

// What a case asks of plugins, through the same services as any user.

namespace polygate::cli {

Status order_alarm(Simulation& simulation, const AlarmOrder& order);
/// The states of the alarms on the list that match, by id.
Result<std::map<std::string, std::string_view>> alarm_states(Simulation& simulation,
                                                             const std::string& pattern);
Result<std::vector<Reading>> trend_column(Simulation& simulation, const std::string& trend,
                                          const std::string& tag);

Status deploy(Simulation& simulation, const Step::Deploy& order);
Status roll_back(Simulation& simulation, const std::string& program);
Status force(Simulation& simulation, const Step::Force& order);
Status release(Simulation& simulation, const std::string& pattern);

}  // namespace polygate::cli
