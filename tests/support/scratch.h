#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace matident {

// A temporary folder that goes with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  const std::filesystem::path& path() const { return path_; }
  // Returns the file's path.
  std::string Write(const std::string& name, const std::string& content) const;
  void Append(const std::string& name, const std::string& content) const;
  std::string Read(const std::string& name) const;
  // Replaces a text in a file, which must hold it.
  void Edit(const std::string& name, const std::string& from, const std::string& to) const;

 private:
  std::filesystem::path path_;
};

// The message, after its key, of the InputError that `action` throws. "accepted" if it throws none.
std::string Refusal(const std::function<void()>& action);

// A folder of the data with independent answers that lies beside the project. It may be absent.
std::filesystem::path SharedFolder(const std::string& name);
std::filesystem::path ProjectFile(const std::string& name);

}  // namespace matident
