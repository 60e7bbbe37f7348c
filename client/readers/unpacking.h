#pragma once

#include <optional>

#include "client/readers/contents.h"
#include "client/readers/file_kind.h"
#include "client/readers/files.h"
#include "client/readers/table_scan.h"
#include "core/process/temporary_folder.h"

namespace matident {

// The input's own file, or for a pipe a copy that lasts as long as this.
class SeekableFile {
 public:
  // `head` has been taken from the input.
  SeekableFile(const TableInput& input, const std::string& head);
  const std::filesystem::path& path() const { return path_; }

 private:
  std::optional<TemporaryFolder> folder_;
  std::filesystem::path path_;
};

// Has matident-unpack read the file. The libraries for these formats may crash or run wild on a damaged one,
// and are slow to load, so they are kept out of this process. Throws InputError.
Contents Unpack(FileKind kind, const std::filesystem::path& path, const std::string& source);

}  // namespace matident
