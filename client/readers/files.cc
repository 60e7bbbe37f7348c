#include "client/readers/files.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

bool MatchesPattern(std::string_view pattern, std::string_view name) {
  for (; !pattern.empty() && pattern[0] != '*'; pattern.remove_prefix(1), name.remove_prefix(1)) {
    if (name.empty() || (pattern[0] != '?' && pattern[0] != name[0])) return false;
  }
  if (pattern.empty()) return name.empty();
  for (size_t skipped = 0; skipped <= name.size(); ++skipped) {
    if (MatchesPattern(pattern.substr(1), name.substr(skipped))) return true;
  }
  return false;
}

fs::path& ConfiningFolder() {
  static fs::path folder;
  return folder;
}

}  // namespace

// Each run of digits is padded to one width.
std::string NaturalKey(const std::string& name) {
  std::string key;
  for (size_t i = 0; i < name.size();) {
    const size_t digits = std::min(name.find_first_not_of("0123456789", i), name.size()) - i;
    if (digits > 0) key.append(std::max<size_t>(digits, 20) - digits, '0');
    key.append(name, i, std::max<size_t>(digits, 1));
    i += std::max<size_t>(digits, 1);
  }
  return Lowercase(key) + name;
}

bool MatchesName(const std::string& pattern, const std::string& name) {
  // As in a shell, which keeps out the "._" companions that macOS writes.
  const bool hidden = name.starts_with('.') && !pattern.starts_with('.');
  return !hidden && MatchesPattern(Lowercase(pattern), Lowercase(name));
}

bool LiesWithin(const fs::path& path, const fs::path& folder) {
  const auto real = [](const fs::path& given) {
    return fs::weakly_canonical(fs::absolute(given.empty() ? "." : given));
  };
  const fs::path way = real(path).lexically_relative(real(folder));
  return !way.empty() && *way.begin() != "..";
}

void ConfineReading(const fs::path& folder) { ConfiningFolder() = folder; }

bool ReadingIsConfined() { return !ConfiningFolder().empty(); }

std::ifstream OpenFile(const fs::path& path) {
  const std::string name = Printable(path.string());
  if (ReadingIsConfined() && !LiesWithin(path, ConfiningFolder()))
    RefuseFile(name, 0, "this is none of the files that were sent.");
  std::error_code error;
  if (fs::is_directory(path, error)) RefuseFile(name, 0, "this is a folder. Name a file in it.");
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    if (errno == ENOENT) RefuseFile(name, 0, "there is no such file. Check its name and its folder.");
    RefuseFile(name, 0, "cannot open the file: {}. Check its permissions.", std::strerror(errno));
  }
  return file;
}

std::string ReadFileBytes(const fs::path& path) {
  std::ifstream file = OpenFile(path);
  std::error_code error;
  std::string bytes;
  if (const auto size = fs::file_size(path, error); !error) bytes.reserve(size);
  for (std::array<char, 1 << 16> block; file.read(block.data(), block.size()) || file.gcount() > 0;)
    bytes.append(block.data(), file.gcount());
  if (file.bad()) RefuseFile(Printable(path.string()), 0, "cannot read the file: {}.", std::strerror(errno));
  return bytes;
}

fs::path ResolvePath(const fs::path& folder, std::string path) {
  std::replace(path.begin(), path.end(), '\\', '/');
  return folder / path;
}

void SortNaturally(std::vector<fs::path>& files) {
  std::vector<std::pair<std::string, fs::path>> keyed;
  for (fs::path& file : files) keyed.emplace_back(NaturalKey(file.string()), file);
  std::ranges::sort(keyed);
  for (size_t f = 0; f < files.size(); ++f) files[f] = std::move(keyed[f].second);
}

std::vector<fs::path> MatchFiles(const fs::path& pattern) {
  const std::string wanted = pattern.filename().string();
  if (wanted.find_first_of("*?") == std::string::npos)
    return std::vector<fs::path>(fs::exists(pattern) ? 1 : 0, pattern);
  std::vector<fs::path> files;
  std::error_code error;
  for (const fs::directory_entry& entry :
       fs::directory_iterator(pattern.has_parent_path() ? pattern.parent_path() : ".", error)) {
    const std::string name = entry.path().filename().string();
    if (MatchesName(wanted, name)) files.push_back(pattern.parent_path() / name);
  }
  SortNaturally(files);
  return files;
}

}  // namespace matident
