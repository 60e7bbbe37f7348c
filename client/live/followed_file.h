#pragma once

#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

namespace matident {

// The bytes of a log, each once, though it is rotated, truncated or replaced. A file is known by its content,
// which works on every file system and also for a copy.
class FollowedFile {
 public:
  struct Piece {
    std::string bytes;        // Empty if there is nothing new.
    bool other_file = false;  // They are not of the same file as the last.
  };

  // Rotated files such as "log.csv.1" are read first, if they were written to `since`.
  FollowedFile(std::filesystem::path path, std::filesystem::file_time_type since)
      : path_(std::move(path)), since_(since) {}

  Piece Read();
  // Of the last piece's file.
  const std::filesystem::path& name() const { return name_; }

 private:
  // How far a file has been read, with the first and the last of those bytes.
  struct Mark {
    std::streamoff offset = 0;
    std::string head, tail;
  };
  struct Rotated {
    std::filesystem::path path;
    std::ifstream file;
    const Mark* mark;  // Null if none of it has been read.
    std::string bytes;
  };

  // The next bytes. Nothing if this is not the file of the mark.
  static std::optional<std::string> Beyond(std::ifstream& file, const Mark& mark);
  Piece Advance(std::string bytes, bool other_file = false);
  Piece Switch(Rotated next);
  // The oldest that has unread bytes.
  std::optional<Rotated> NextRotated() const;

  std::filesystem::path path_, name_ = path_, previous_name_;
  std::filesystem::file_time_type since_;
  std::ifstream held_;      // It stays with a file that is renamed or removed.
  std::ifstream previous_;  // Of the last of `left_`.
  Mark mark_;
  std::vector<Mark> left_;  // Of the earlier files.
};

}  // namespace matident
