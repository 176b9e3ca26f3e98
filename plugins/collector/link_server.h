#pragma once

#include "switchboard.h"

namespace polygate::collector {

/// Offers LinkService until the result is destroyed. It makes the centre's reactor, and stops it.
Result<std::unique_ptr<Pinned>> start_link_server(Centre& centre, Switchboard& switchboard);

}  // namespace polygate::collector
