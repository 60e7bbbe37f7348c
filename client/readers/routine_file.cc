#include "client/readers/routine_file.h"

#include "client/readers/files.h"
#include "client/readers/included_files.h"
#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

// Of Fortran's INCLUDE 'name' or the preprocessor's #include "name". Empty for any other line.
std::string IncludedName(std::string_view line) {
  constexpr std::string_view kWord = "include";
  line = Trim(line);
  if (line.starts_with('#')) line = Trim(line.substr(1));
  if (Lowercase(line.substr(0, kWord.size())) != kWord) return "";
  line = Trim(line.substr(kWord.size()));
  if (line.find_first_of("'\"") != 0) return "";
  return std::string(line.substr(1, line.find(line[0], 1) - 1));
}

// What is not there is left to the compiler, which has Abaqus's own headers.
std::string WithIncludes(const fs::path& path, std::string bytes, IncludedFiles& files, size_t depth) {
  const std::string name = Printable(path.string()), source = DecodeText(std::move(bytes), name);
  std::string whole;
  long number = 0;
  for (const std::string_view line : Split(source, '\n')) {
    ++number;
    const std::string included = IncludedName(line);
    const fs::path beside = included.empty() ? fs::path() : ResolvePath(path.parent_path(), included);
    std::error_code ignored;
    whole += !included.empty() && fs::exists(beside, ignored)
                 ? WithIncludes(beside, files.Read(beside, name, number, depth), files, depth + 1)
                 : std::string(line) + "\n";
  }
  return whole;
}

}  // namespace

std::string ReadRoutineFile(const fs::path& path, const Notify& included) {
  std::string bytes = ReadFileBytes(path);
  if (bytes.empty()) RefuseFile(Printable(path.string()), 0, "the file is empty.");
  const bool is_binary = WideEncoding(bytes) == nullptr && bytes.find('\0') != std::string::npos;
  if (is_binary || bytes.starts_with("\177ELF")) return bytes;
  IncludedFiles files({fs::absolute(path).parent_path()}, included);
  return WithIncludes(path, std::move(bytes), files, 1);
}

}  // namespace matident
