#pragma once

#include "core/job/suspects/suspects.h"
#include "core/job/verdict/grade.h"
#include "matident/v1/result.pb.h"

namespace matident {

// What the worker has found out about a fit, beyond what its result holds so far.
struct Findings {
  std::vector<Misfit> misfits;  // The worst first.
  std::vector<Suspect> suspects;
  std::vector<std::string> notes;
};

// Also warns of a misfit and of a suspect.
void AddVerdict(const v1::JobSpec& spec, const Findings& findings, v1::Result& result);

}  // namespace matident
