#pragma once

#include "symbols.h"

namespace polygate::hlbl {

/// Says which registers pass to another version, once the image has its module.
void keep_variables(Image& image, const Symbols& symbols);

/// Changes with all that a call of the subroutine depends on.
std::string heading_of(const Scope& subroutine);

}  // namespace polygate::hlbl
