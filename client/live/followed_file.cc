#include "client/live/followed_file.h"

#include <algorithm>
#include <utility>

#include "client/readers/files.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

// More than the header, which the files of one log have in common.
constexpr size_t kMarkBytes = 4096;

std::string BytesAt(std::ifstream& file, std::streamoff offset, size_t count) {
  std::string bytes(count, '\0');
  file.clear();
  bytes.resize(file.seekg(offset).read(bytes.data(), std::ssize(bytes)).gcount());
  return bytes;
}

// As in "log_001.csv". Such a file may as well be another test's.
bool HasNumberInStem(const fs::path& file, const fs::path& log) {
  const std::string own = file.stem().string(), stem = log.stem().string();
  return file.extension() == log.extension() && own.size() > stem.size() && own.starts_with(stem) &&
         own.find_first_not_of("0123456789._-:T", stem.size()) == std::string::npos;
}

// Those, and as in "log.csv.1", "log.csv-20240131" and "log.csv.old", from the oldest.
std::vector<std::pair<fs::file_time_type, fs::path>> RotatedFiles(const fs::path& log,
                                                                  fs::file_time_type since) {
  const std::string stem = log.filename().string();
  std::vector<fs::path> paths;
  std::error_code error;
  for (const fs::directory_entry& entry :
       fs::directory_iterator(log.has_parent_path() ? log.parent_path() : ".", error)) {
    const std::string name = entry.path().filename().string();
    if (HasNumberInStem(name, log)) paths.push_back(log.parent_path() / name);
    if (!name.starts_with(stem) || name.size() < stem.size() + 2 ||
        name.find_first_of("._-", stem.size()) != stem.size())
      continue;
    if (name.find_first_not_of("0123456789._-:T", stem.size()) == std::string::npos || name == stem + ".old")
      paths.push_back(log.parent_path() / name);
  }
  // Of two with the same time, the higher number is the older.
  SortNaturally(paths);
  std::ranges::reverse(paths);
  std::vector<std::pair<fs::file_time_type, fs::path>> files;
  for (const fs::path& path : paths) {
    const fs::file_time_type written = fs::last_write_time(path, error);
    if (!error && written >= since) files.emplace_back(written, path);
  }
  std::ranges::stable_sort(files, {}, [](const auto& file) { return file.first; });
  return files;
}

}  // namespace

std::optional<std::string> FollowedFile::Beyond(std::ifstream& file, const Mark& mark) {
  constexpr size_t kPieceBytes = size_t{1} << 16U;
  if (!file.is_open()) return std::nullopt;
  // In one read, so that the file cannot change between the two.
  const std::string bytes =
      BytesAt(file, mark.offset - std::ssize(mark.tail), mark.tail.size() + kPieceBytes);
  if (!bytes.starts_with(mark.tail) || BytesAt(file, 0, mark.head.size()) != mark.head) return std::nullopt;
  return bytes.substr(mark.tail.size());
}

FollowedFile::Piece FollowedFile::Advance(std::string bytes, bool other_file) {
  mark_.offset += std::ssize(bytes);
  mark_.head.append(bytes, 0, kMarkBytes - mark_.head.size());
  mark_.tail += bytes;
  mark_.tail.erase(0, mark_.tail.size() - std::min(mark_.tail.size(), kMarkBytes));
  return {std::move(bytes), other_file};
}

FollowedFile::Piece FollowedFile::Switch(Rotated next) {
  const bool other_file = next.mark != &mark_;
  if (other_file) {
    Mark resumed = next.mark != nullptr ? *next.mark : Mark();
    left_.push_back(std::exchange(mark_, std::move(resumed)));
    previous_ = std::move(held_);
    previous_name_ = name_;
  }
  held_ = std::move(next.file);
  name_ = next.path;
  return Advance(std::move(next.bytes), other_file);
}

std::optional<FollowedFile::Rotated> FollowedFile::NextRotated() const {
  while (true) {
    const auto files = RotatedFiles(path_, since_);
    std::optional<Rotated> found;
    for (size_t f = 0; f < files.size() && !found; ++f) {
      Rotated one{files[f].second, std::ifstream(files[f].second, std::ios::binary), nullptr};
      one.bytes = Beyond(one.file, {}).value_or("");
      const std::string head = one.bytes;
      const auto try_mark = [&](const Mark& mark) {
        if ((one.mark != nullptr && mark.offset < one.mark->offset) || !head.starts_with(mark.head)) return;
        if (std::optional<std::string> bytes = Beyond(one.file, mark))
          std::tie(one.mark, one.bytes) = std::pair(&mark, *bytes);
      };
      std::ranges::for_each(left_, try_mark);
      try_mark(mark_);
      // It must begin with more of this log than a header.
      constexpr std::streamoff kProof = 1024;
      const bool proven = one.mark != nullptr && one.mark->offset >= kProof;
      if (!one.bytes.empty() && (proven || !HasNumberInStem(one.path, path_))) found = std::move(one);
    }
    // A rotation renames them one by one.
    if (files == RotatedFiles(path_, since_)) return found;
  }
}

FollowedFile::Piece FollowedFile::Read() {
  // Opened anew each time, which also shows what has been written on a network share. It comes first, so that
  // the held file is read once more after any rotation that this shows.
  std::ifstream named(path_, std::ios::binary);
  // A logger goes on in its renamed file until it is told to open the new one.
  if (std::string late = left_.empty() ? "" : Beyond(previous_, left_.back()).value_or(""); !late.empty())
    return Switch({previous_name_, std::move(previous_), &left_.back(), std::move(late)});
  std::optional<std::string> bytes = Beyond(held_, mark_);

  const bool from_held = bytes && !bytes->empty();
  if (!from_held) bytes = Beyond(named, mark_);
  // Its first bytes do not tell a file from its successor.
  const bool sure = mark_.head.size() == kMarkBytes;
  if (!bytes || mark_.offset == 0 || (!sure && !bytes->empty())) {
    std::optional<Rotated> rotated = NextRotated();
    if (rotated && (!bytes || rotated->mark == &mark_)) return Switch(std::move(*rotated));
  }
  if (from_held) return Advance(std::move(*bytes));
  if (bytes) return Switch({path_, std::move(named), &mark_, std::move(*bytes)});
  const bool unchanged = !left_.empty() && Beyond(named, left_.back()) == "";
  std::string first = unchanged ? "" : Beyond(named, {}).value_or("");

  return first.empty() ? Piece() : Switch({path_, std::move(named), nullptr, std::move(first)});
}

}  // namespace matident
