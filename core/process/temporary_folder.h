#pragma once

#include <cstdlib>
#include <filesystem>
#include <string>

namespace matident {

// Only this user can enter it, and it goes with the object.
class TemporaryFolder {
 public:
  explicit TemporaryFolder(bool for_socket = false) {
    std::error_code error;
    const std::filesystem::path parent = std::filesystem::temp_directory_path(error);
    // A socket inside it must fit into about a hundred bytes.
    const bool is_too_deep = for_socket && parent.native().size() > 70;
    std::string pattern = (error || is_too_deep ? "/tmp" : parent) / "matident-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr)
      throw std::system_error(errno, std::generic_category(), "cannot create " + pattern);
    path_ = std::filesystem::absolute(pattern);
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace matident
