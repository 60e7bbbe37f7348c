#pragma once

#include <filesystem>
#include <set>
#include <string>

#include "client/remote/connection.h"

namespace matident {

// The folder of --output.
class OutputFolder {
 public:
  explicit OutputFolder(const std::string& path) : folder_(path) {}

  // The files of a job that has a result. They replace those of the same name.
  void Fetch(Connection& connection, const std::string& id);
  void Take(const v1::OutputPart& part);
  // Unless it has written that path already.
  void Add(const std::string& path, const std::string& bytes);
  size_t count() const { return written_.size(); }

 private:
  std::filesystem::path folder_;
  std::set<std::filesystem::path> written_;
};

}  // namespace matident
