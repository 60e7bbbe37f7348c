#include "client/readers/included_files.h"

#include <algorithm>

#include "client/readers/files.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

namespace fs = std::filesystem;

std::string IncludedFiles::Read(const fs::path& path, const std::string& by, long line, size_t depth) {
  constexpr size_t kMostFiles = 1000, kDeepest = 20;
  constexpr uintmax_t kMostBytes = 200000000;
  const std::string name = Printable(path.string());
  if (std::ranges::none_of(folders_, [&](const fs::path& folder) { return LiesWithin(path, folder); }))
    RefuseFile(by, line,
               "it includes {}, which lies outside the job's folder. If that belongs to it, copy it there.",
               name);
  std::error_code error;
  if (!fs::exists(path, error))
    RefuseFile(by, line, "there is no file {} to include. Put it there, or remove this line.", name);
  if (!fs::is_regular_file(path, error))
    RefuseFile(by, line, "it includes {}, which is no plain file.", name);
  if (++count_ > kMostFiles || depth > kDeepest || (bytes_ += fs::file_size(path)) > kMostBytes)
    RefuseFile(by, line, "the includes pass {} files, {} levels or {} MB here. Export the mesh as one file.",
               kMostFiles, kDeepest, kMostBytes / 1000000);
  if (notify_ && listed_.insert(path).second) notify_(fmt::format("{}: included by {}", name, by));
  return ReadFileBytes(path);
}

}  // namespace matident
