#pragma once

#include <filesystem>
#include <string>

#include "client/readers/notify.h"

namespace matident {

// The bytes of a UMAT's stream: a library as it is, or source with the files beside it that it includes.
// `included` learns of each. Throws InputError.
std::string ReadRoutineFile(const std::filesystem::path& path, const Notify& included);

}  // namespace matident
