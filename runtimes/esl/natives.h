#pragma once

// ESL's native operations. Their runtime is the Script. Results come first among the operands. A
// value is a CellId, a place a ReferenceId, a list a position in Code::lists, and a call one in
// Code::calls.

#include "bytecode.h"

namespace polygate::esl {

/// What ON ERROR sets.
enum class ErrorMode : std::uint8_t { none, label, off, as_before };

namespace natives {

// In natives.cpp.
extern const core::Native copy;            // value, value
extern const core::Native operate;         // value, value, value, Operator
extern const core::Native join;            // value, list of texts
extern const core::Native call_function;   // value, position in all_functions(), list
extern const core::Native condition;       // BOOL value, value
extern const core::Native read;            // value, place
extern const core::Native read_attribute;  // value, place, Attribute
extern const core::Native write;           // place, value
extern const core::Native write_stamped;   // place, value, time
extern const core::Native set_as;          // place, place
extern const core::Native unlink;          // place
extern const core::Native set_with;        // place, place
extern const core::Native bind;            // place, place
extern const core::Native unbind;          // place
extern const core::Native redim;           // place, value
extern const core::Native container;       // ContainerAction, list of places, is case sensitive
extern const core::Native log;             // list, priority, has the line

// In flow_natives.cpp.
extern const core::Native select;  // register, value
extern const core::Native enter;   // call
extern const core::Native leave;
extern const core::Native enter_plainly;  // procedure, whose parameters have been assigned
extern const core::Native leave_plainly;
extern const core::Native begin_gosub;
extern const core::Native abandon_gosubs;
extern const core::Native call_remote;  // call
extern const core::Native open_event;   // call
extern const core::Native open_unit;    // variable, position in Code::objects
extern const core::Native end;
extern const core::Native close;
extern const core::Native delay;  // value, milliseconds in its unit
extern const core::Native wait_for_write;
extern const core::Native begin_condition;
extern const core::Native wait_until;  // register
extern const core::Native on_change;   // place, procedure, subscribes
extern const core::Native on_error;    // ErrorMode, position in Code::error_labels
extern const core::Native retry;
extern const core::Native resume;
extern const core::Native read_error;  // value, ErrorVariable

}  // namespace natives
}  // namespace polygate::esl
