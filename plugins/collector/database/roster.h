#pragma once

#include "selection.h"

// The list of gateways, and their labels.

namespace polygate::collector {

v1::ListGatewaysResponse list_gateways(Sql& sql, const v1::ListGatewaysRequest& request,
                                       WallTime now);
v1::LabelGatewayResponse label_gateway(Sql& sql, const v1::LabelGatewayRequest& request);

/// Within a transaction.
void change_labels(Sql& sql, std::int64_t gateway, const Labels& labels);

/// `what` is for the message, such as "a gateway's name".
void check_word(std::string_view what, const std::string& word);

}  // namespace polygate::collector
