#pragma once

#include <string>

namespace matident {

// The JSON Schema of a job file, made from the job message.
std::string JobSchema();

}  // namespace matident
