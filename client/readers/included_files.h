#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "client/readers/notify.h"

namespace matident {

// Reads the files that a mesh or a UMAT includes. Either may come from anyone, so they are bounded and stay
// near it.
class IncludedFiles {
 public:
  // They must lie within one of the `folders`.
  IncludedFiles(std::vector<std::filesystem::path> folders, Notify notify)
      : folders_(std::move(folders)), notify_(std::move(notify)) {}

  // Throws an InputError about the `line` of the file `by`, which lies so many includes deep.
  std::string Read(const std::filesystem::path& path, const std::string& by, long line, size_t depth);

 private:
  std::vector<std::filesystem::path> folders_;
  Notify notify_;
  std::set<std::filesystem::path> listed_;
  size_t count_ = 0;
  uintmax_t bytes_ = 0;
};

}  // namespace matident
