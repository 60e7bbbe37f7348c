// matident-unpack reads one workbook or binary file for the client, within a limit of memory and of time.
#include <fstream>
#include <iostream>

#include "client/platform.h"
#include "client/readers/file_kind.h"
#include "client/unpack/unpackers.h"
#include "core/base/error.h"

namespace matident {

void CountArray(double values) {
  static double all_values = 0;
  static size_t arrays = 0;
  if ((all_values += values) > kMostValues || ++arrays > kMostArrays) {
    throw InputError(
        fmt::format("the file has over {} million values or {} arrays. Export the part that you need.",
                    kMostValues / 1000000, kMostArrays));
  }
}

namespace {

Contents UnpackFile(const std::string& path) {
  switch (KindOfFile(HeadOfFile(path), path)) {
    case FileKind::kWorkbook:
      return UnpackWorkbook(path);
    case FileKind::kOldWorkbook:
      return UnpackOldWorkbook(path);
    case FileKind::kHdf5:
      return UnpackHdf5(path);
    case FileKind::kMat:
      return UnpackMat(path);
    case FileKind::kText:
    case FileKind::kTdms:
      break;
  }
  throw InputError("the file has changed while it was read.");
}

}  // namespace
}  // namespace matident

int main(int argc, char** argv) {
  using matident::kUnpackRefused;
  if (argc != 3) {
    std::cerr << "matident-unpack is started by matident. To look at a file, use 'matident inspect FILE'.\n";
    return kUnpackRefused;
  }
  matident::LimitProcess(900000000, 20, kUnpackRefused,
                         "reading the file takes over 20 s. Export the part that you need as CSV.");
  try {
    std::ofstream output(argv[2], std::ios::binary);
    matident::WriteContents(matident::UnpackFile(argv[1]), output);
    if (output.flush()) return 0;
    std::cerr << "\nthere is no room to unpack it in the temporary folder.\n";
  } catch (const std::bad_alloc&) {
    std::cerr << "\nreading the file takes over 900 MB of memory. Export the part that you need as CSV.\n";
  } catch (const std::exception& error) {
    std::cerr << '\n' << error.what() << '\n';
  }
  return kUnpackRefused;
}
