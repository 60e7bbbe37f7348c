#pragma once

#include <span>
#include <string>

#include "core/estimate/outcome.h"
#include "matident/v1/result.pb.h"

namespace matident {

// Says in words what a user must know before trusting an outcome.
// The verdict adds those about the model's error.
void AddWarnings(const v1::JobSpec& spec, const Outcome& outcome, std::span<const std::string> losses,
                 v1::Result& result);

void Warn(v1::Result& result, const std::string& code, const std::string& message);

// A sentence for each stream that has lost rows or frames.
std::vector<std::string> LossesAmong(std::span<const v1::DataNote> notes);

}  // namespace matident
