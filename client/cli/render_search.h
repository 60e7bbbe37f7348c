// What `matident identify` has guessed and tried.
#pragma once

#include <string>

#include "client/cli/render.h"
#include "client/identify/identification.h"

namespace matident {

// `strain` is the tests' largest.
std::string RenderSearch(const Identification& found, double strain, Detail detail);
// An object with "guesses", "ranking" and any "batch". With `curves`, each candidate has its channels.
std::string SearchJson(const Identification& found, std::span<const std::string> guesses, double strain,
                       bool curves);

}  // namespace matident
