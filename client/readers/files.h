#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace matident {

// These throw an InputError that says why a file cannot be read.
std::ifstream OpenFile(const std::filesystem::path& path);
std::string ReadFileBytes(const std::filesystem::path& path);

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

// A temporary folder that only this user can enter, and that goes with the object.
class PrivateFolder {
 public:
  PrivateFolder();
  PrivateFolder(const PrivateFolder&) = delete;
  PrivateFolder& operator=(const PrivateFolder&) = delete;
  ~PrivateFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace matident
