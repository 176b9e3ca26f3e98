#pragma once

#include "waiting_client.h"

namespace polygate::hmi {

/// In Prometheus's text format, with the numbers of the tags that match.
Result<std::string> collect_metrics(const doors::WaitingClient& client,
                                    const std::vector<std::string>& patterns);

}  // namespace polygate::hmi
