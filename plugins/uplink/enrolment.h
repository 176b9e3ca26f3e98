#pragma once

#include <filesystem>

#include "connection.h"

namespace polygate::uplink {

/// NOT_FOUND if the gateway has never enrolled.
Result<v1::Enrolment> load_enrolment(const std::filesystem::path& data_folder);

/// Enrols a new key, and only then puts it in the place of the present one. Returns the gateway's
/// name. `options` needs no enrolment.
Result<std::string> enrol(link::Reactor& reactor, Connection::Options options,
                          const std::filesystem::path& data_folder, std::string_view token,
                          const std::stop_token& stop);

}  // namespace polygate::uplink
