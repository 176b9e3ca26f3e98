#pragma once

#include "output.h"
#include "polygate/v1/programs.pb.h"

// How programs, and changes to them, are printed.

namespace polygate::cli {

template <class Message>
using Repeated = google::protobuf::RepeatedPtrField<Message>;

std::string state_of(const v1::Program& program);
Json to_json(const v1::Program& program);
Diagnostics diagnostics_of(const Repeated<v1::Diagnostic>& messages);

Json to_json(const v1::ChangePlan& plan);
/// All of it, for a dry run.
void print_plan(const v1::ChangePlan& plan);
/// On standard error: the counts, and what may surprise.
void remark_on(const v1::ChangePlan& plan);

template <class Texts>
Json json_array(const Texts& texts) {
  return Json::array(std::vector<Json>(texts.begin(), texts.end()));
}

}  // namespace polygate::cli
