#pragma once

#include "polygate/plugin.h"

namespace polygate::hmi {

/// Reads [[hmi.screen]], and serves ListScreens for as long as the result lives.
Registration serve_screens(Host& host, const std::vector<Settings>& tables);

}  // namespace polygate::hmi
