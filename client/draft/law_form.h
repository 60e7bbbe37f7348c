#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/material/law.h"
#include "matident/v1/job.pb.h"

namespace matident {

// A law with its terms and parts. A count of 0 is left out of the job.
struct LawForm {
  static constexpr int kChosen = -1;  // For `prony`: the data chooses the terms.

  std::string law;
  std::vector<std::string> parts;
  int terms = 0, prony = 0, branches = 0;
  bool finite = false;  // For a law that yields.
  std::string shift;
  double reference = 0;                  // In °C.
  std::map<std::string, double> starts;  // The others are left to the records.

  // "ogden, 2 terms, mullins". Forms that differ only in their starts have the same.
  std::string Label() const;
  // The value of a job's `material`.
  std::string Yaml() const;
  // Throws InputError.
  LawInfo Info(Kinematics kinematics = Kinematics::k3D) const;
};

}  // namespace matident
