#pragma once

#include <string>

#include "matident/v1/job.pb.h"

namespace matident {

// The part of ValidateJob for one experiment, once the law is known to exist. All throw InputError.
void ValidateExperiment(const v1::JobSpec& spec, int index);

// That each `area` and `gauge_length` turns some force or displacement into a stress or a strain.
void ValidateSizes(const v1::JobSpec& spec);

void RequirePositive(bool given, double value, const std::string& key);
void CheckName(const std::string& name, std::string_view forbidden, const std::string& key);

}  // namespace matident
