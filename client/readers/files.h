#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace matident {

// All bytes of a file. Throws an InputError that says why it cannot be read.
std::string ReadFileBytes(const std::filesystem::path& path);

// A path from a job file, resolved in `folder`. Backslashes separate folders on every system.
std::filesystem::path ResolvePath(const std::filesystem::path& folder, std::string path);

// The files that match a pattern with `*` and `?` in its last part, with "frame_2" before "frame_10".
std::vector<std::filesystem::path> MatchFiles(const std::filesystem::path& pattern);

}  // namespace matident
