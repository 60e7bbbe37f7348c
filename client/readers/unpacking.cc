#include "client/readers/unpacking.h"

#include "client/platform.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/process/temporary_folder.h"

namespace matident {

namespace fs = std::filesystem;

SeekableFile::SeekableFile(const TableInput& input, const std::string& head) : path_(input.path) {
  if (std::error_code error; fs::is_regular_file(path_, error)) return;
  path_ = folder_.emplace().path() / "copy";
  std::ofstream copy(path_, std::ios::binary);
  copy << head;
  if (input.stream.peek() != EOF) copy << input.stream.rdbuf();
  if (!copy.flush()) throw std::runtime_error("cannot write " + path_.string() + ". Make room on its disk.");
}

Contents Unpack(FileKind kind, const fs::path& path, const std::string& source) {
  const TemporaryFolder folder;
  const fs::path output = folder.path() / "contents", log = folder.path() / "log";
  const std::optional<int> status = RunProgram(
      {ProgramBeside("matident-unpack"), fs::absolute(path).string(), output.string()}, log.string());
  if (!status)
    throw std::runtime_error("matident-unpack is missing, which reads " + source +
                             ". Install it beside matident.");
  if (*status == kUnpackRefused) {
    // The libraries may have had their say before.
    const std::string said = ReadFileBytes(log);
    RefuseFile(source, 0, "{}", Printable(Split(Trim(said), '\n').back()));
  }
  Contents contents;
  if (std::ifstream input(output, std::ios::binary); *status == 0 && ReadContents(input, contents))
    return contents;
  RefuseFile(source, 0, "the {} is cut off or damaged. Copy or save it again.",
             kind == FileKind::kHdf5  ? "HDF5 file"
             : kind == FileKind::kMat ? "MAT file"
                                      : "workbook");
}

}  // namespace matident
