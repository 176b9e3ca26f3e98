#pragma once

#include "recorder.h"

namespace polygate::archive {

/// Serves ExportService while the result lives.
std::vector<Registration> serve_exports(Bus& bus, Recorder& recorder);

}  // namespace polygate::archive
