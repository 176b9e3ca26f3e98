#pragma once

#include "event_log.h"
#include "polygate/bus.h"

// Between the events of the bus and those of the store.

namespace polygate::archive {

/// An event that is too large for the store keeps the start of its text, and says so.
Event to_stored(const v1::Event& message);
void fill_message(const Event& event, v1::Event& message);

/// One string that is not UTF-8 would make a whole response unreadable for its client.
void make_utf8(std::string& text);
void make_utf8(Value& value);

}  // namespace polygate::archive
