#pragma once

#include "switchboard.h"

namespace polygate::collector {

// Both belong to the reactor's thread.

/// Serves a gateway's Connect until the stream ends.
void begin_session(Centre& centre, Switchboard& switchboard, link::Visit visit);
void serve_enrolment(Centre& centre, Switchboard& switchboard, const link::Visit& visit);

}  // namespace polygate::collector
