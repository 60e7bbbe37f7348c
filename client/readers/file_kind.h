#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace matident {

enum class FileKind { kText, kWorkbook, kOldWorkbook, kTdms, kHdf5, kMat };

inline constexpr size_t kHeadBytes = size_t{1} << 16U;

// By its first bytes. Throws an InputError that names the format of any other binary file.
FileKind KindOfFile(std::string_view head, const std::string& source);

// Empty if it cannot be read.
std::string HeadOfFile(const std::filesystem::path& path);

// Whether these bytes begin a variable in a MAT file of level 4, which has no signature. Then its length in
// bytes.
size_t LengthOfMat4Variable(std::string_view bytes);

}  // namespace matident
