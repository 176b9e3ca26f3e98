#include "fuzzer.h"
#include "round_trip.h"

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  polygate::fuzzing::require(polygate::bacnet::survives({data, size}), "a round trip changes it");
  return 0;
}
