#include "client/readers/file_kind.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <fstream>

#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

using std::string_view_literals::operator""sv;

constexpr const char* kExport = "Export its data as text.";
constexpr const char* kUnpack = "Unpack it.";
constexpr const char* kCorrelate = "matident takes the points that a DIC program has found in it.";

constexpr struct ForeignFormat {
  std::string_view signature;
  const char *name, *remedy;
} kForeignFormats[] = {{"\x1F\x8B", "compressed by gzip", kUnpack},
                       {"BZh91AY", "compressed by bzip2", kUnpack},
                       {"\xFD"
                        "7zXZ",
                        "compressed by xz", kUnpack},
                       {"\x28\xB5\x2F\xFD", "compressed by Zstandard", kUnpack},
                       {"7z\xBC\xAF", "a 7-Zip archive", kUnpack},
                       {"Rar!\x1A", "a RAR archive", kUnpack},
                       {"%PDF-", "a PDF document", kExport},
                       {"\x89PNG", "a PNG image", kCorrelate},
                       {"\xFF\xD8\xFF", "a JPEG image", kCorrelate},
                       {"II*\0"sv, "a TIFF image", kCorrelate},
                       {"MM\0*"sv, "a TIFF image", kCorrelate},
                       {"GIF89a", "a GIF image", kCorrelate},
                       {"GIF87a", "a GIF image", kCorrelate},
                       {"SQLite format 3", "an SQLite database", kExport},
                       {"\0\1\0\0Standard "sv, "an Access database", kExport},
                       {"\x93NUMPY", "a NumPy array", "Save it with savetxt, or as HDF5."},
                       {"\x80\x04\x95", "a Python pickle", kExport},
                       {"\x80\x05\x95", "a Python pickle", kExport},
                       {"PAR1\x15", "a Parquet table", kExport},
                       {"ARROW1", "an Arrow or Feather table", kExport},
                       {"CDF\x01", "a classic NetCDF file", "Save it as NetCDF-4, or as text."},
                       {"CDF\x02", "a classic NetCDF file", "Save it as NetCDF-4, or as text."},
                       {"\x0E\x03\x13\x01", "an HDF4 file", "Save it as HDF5."},
                       {"MDF     ", "an ASAM MDF record", kExport},
                       {"TDSh", "the index of a TDMS file", "Name the .tdms file beside it."},
                       {"\x7F"
                        "ELF",
                        "a program", "Name a data file."}};

// Text has hardly any control characters. Zeros at its end are what a crash leaves.
bool IsBinary(std::string_view head) {
  const char* wide = WideEncoding(head);
  const size_t unit = wide == nullptr ? 1 : std::string_view(wide).starts_with("UTF-16") ? 2 : 4;
  const size_t low = wide != nullptr && std::string_view(wide).ends_with("BE") ? unit - 1 : 0;
  head = head.substr(0, head.find_last_not_of('\0') + 1);
  size_t controls = 0, characters = 0;
  for (size_t at = 0; at + unit <= head.size(); at += unit, ++characters) {
    const std::string_view character = head.substr(at, unit);
    const auto code = static_cast<unsigned char>(character[low]);
    const bool small =
        std::ranges::count(character, '\0') >= static_cast<std::ptrdiff_t>(unit) - (code == 0 ? 0 : 1);
    controls += small && code < 0x20 && (code < '\t' || code > '\r') ? 1 : 0;
  }
  return controls >= 8 && 20 * controls > characters;
}

}  // namespace

std::string HeadOfFile(const std::filesystem::path& path) {
  std::string head(kHeadBytes, '\0');
  head.resize(std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head)).gcount());
  return head;
}

size_t LengthOfMat4Variable(std::string_view bytes) {
  // The type, the rows, the columns, whether it is complex, and the length of its name.
  std::array<uint64_t, 5> words{};
  if (bytes.size() < 4 * words.size()) return 0;
  const bool big = bytes[16] == 0;
  for (size_t i = 0; i < 4 * words.size(); ++i)
    words[i / 4] |= uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * (big ? 3 - i % 4 : i % 4));
  const auto [type, rows, columns, complex, name] = words;
  const uint64_t precision = type / 10 % 10;
  const bool sound = type / 100 == (big ? 10 : 0) && precision <= 5 && type % 10 <= 2 && complex <= 1 &&
                     name >= 2 && name <= 64 && std::max(rows, columns) < (uint64_t{1} << 28U);
  if (!sound || (bytes.size() > 20 && std::isalpha(static_cast<unsigned char>(bytes[20])) == 0)) return 0;
  return 20 + name + rows * columns * (1 + complex) * std::array<uint64_t, 6>{8, 4, 4, 2, 2, 1}[precision];
}

FileKind KindOfFile(std::string_view head, const std::string& source) {
  constexpr std::string_view kHdf5 = "\x89HDF\r\n\x1A\n";
  if (head.starts_with("PK\x03\x04")) return FileKind::kWorkbook;
  if (head.starts_with("\xD0\xCF\x11\xE0")) return FileKind::kOldWorkbook;
  if (head.starts_with("TDSm")) return FileKind::kTdms;
  if (head.starts_with("MATLAB 5.0 MAT") || head.starts_with("MATLAB 7.3 MAT") ||
      LengthOfMat4Variable(head) > 0)
    return FileKind::kMat;
  for (size_t at = 0; at < head.size(); at = std::max<size_t>(2 * at, 512)) {
    if (head.substr(at).starts_with(kHdf5)) return FileKind::kHdf5;
  }
  for (const auto& [signature, name, remedy] : kForeignFormats) {
    if (head.starts_with(signature)) RefuseFile(source, 0, "this file is {}, and no table. {}", name, remedy);
  }
  if (!IsBinary(head)) return FileKind::kText;
  if (head.starts_with("BM")) RefuseFile(source, 0, "this file is a BMP image, and no table. {}", kCorrelate);
  if (head.starts_with("RIFF"))
    RefuseFile(source, 0, "this file is a WAV sound or an AVI video, and no table. {}", kExport);
  const std::string ending = std::filesystem::path(source).extension().string();
  RefuseFile(source, 0,
             "this is a binary{} file, of a format that matident does not read. Export text, a workbook, "
             "TDMS, HDF5 or MAT.",
             ending.empty() ? "" : " " + Printable(ending, 20));
}

}  // namespace matident
