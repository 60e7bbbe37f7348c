#pragma once

#include <filesystem>
#include <string>

#include "proto/transport.h"

namespace matident {

// Throws InputError.
Endpoint ReadProfile(const std::filesystem::path& path);

// From a profile and a server, of which either may be empty. Without a profile, the user's default one counts
// unless it is for another server, which must not get its token.
Endpoint ChooseEndpoint(const std::string& profile, const std::string& server);

}  // namespace matident
