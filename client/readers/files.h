#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace matident {

// These throw an InputError that says why a file cannot be read.
std::ifstream OpenFile(const std::filesystem::path& path);
std::string ReadFileBytes(const std::filesystem::path& path);

// For a worker that reads another's files: from now on, this process opens none outside `folder`.
void ConfineReading(const std::filesystem::path& folder);
bool ReadingIsConfined();

// A path from a job file, resolved in `folder`. Backslashes separate folders on every system.
std::filesystem::path ResolvePath(const std::filesystem::path& folder, std::string path);

// With "frame_2" before "frame_10".
void SortNaturally(std::vector<std::filesystem::path>& files);

// The files that match a pattern with `*` and `?` in its last part, in that order.
std::vector<std::filesystem::path> MatchFiles(const std::filesystem::path& pattern);

// Whether a file's name matches such a last part.
bool MatchesName(const std::string& pattern, const std::string& name);
// Its text order is the order of SortNaturally.
std::string NaturalKey(const std::string& name);

// Whether `path` is `folder` or below it, once all links are followed.
bool LiesWithin(const std::filesystem::path& path, const std::filesystem::path& folder);

}  // namespace matident
