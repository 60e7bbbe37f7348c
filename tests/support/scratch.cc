#include "tests/support/scratch.h"

#include <fstream>

#include "client/readers/files.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

Scratch::Scratch() : path_(std::filesystem::temp_directory_path() / ("mt-" + RandomName(8))) {
  std::filesystem::create_directory(path_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string Scratch::Write(const std::string& name, const std::string& content) const {
  std::filesystem::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << content;
  return path_ / name;
}

void Scratch::Append(const std::string& name, const std::string& content) const {
  std::filesystem::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary | std::ios::app) << content;
}

std::string Scratch::Read(const std::string& name) const { return ReadFileBytes(path_ / name); }

void Scratch::Edit(const std::string& name, const std::string& from, const std::string& to) const {
  std::string content = Read(name);
  if (content.find(from) == std::string::npos) throw std::invalid_argument(name + " does not hold " + from);
  Write(name, content.replace(content.find(from), from.size(), to));
}

std::string Refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.key().empty() ? error.what() : error.key() + ": " + error.what();
  }
  return "accepted";
}

std::filesystem::path ProjectFile(const std::string& name) {
  return std::filesystem::path(MATIDENT_SOURCE_DIR) / name;
}
std::filesystem::path SharedFolder(const std::string& name) { return ProjectFile("../shared/" + name); }

}  // namespace matident
