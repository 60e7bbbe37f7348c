#pragma once

#include <string>

#include "core/umat/sandbox.h"

namespace matident {

inline constexpr const char* kRoutineLibrary = "routine.so";
inline constexpr const char* kRoutineKey = "model.material.umat";

// Leaves kRoutineLibrary in the sandbox's folder. The `bytes` are that already, or source in the language
// that the `name` of their file suggests. Throws an InputError with the compiler's messages.
void BuildRoutine(const std::string& name, const std::string& bytes, const Sandbox& sandbox);

}  // namespace matident
