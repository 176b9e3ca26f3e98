#pragma once

#include "polygate/bus.h"
#include "tunnel.h"

namespace polygate::uplink {

/// Takes the centre's calls to the dispatcher, as those of the user `centre:NAME`.
link::Callee remote_callee(Bus& bus, bool allows_changes);

}  // namespace polygate::uplink
