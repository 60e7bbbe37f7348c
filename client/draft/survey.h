// What a lab's files are, by their content.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "client/readers/table.h"
#include "core/mesh/mesh.h"

namespace matident {

struct Survey {
  struct File {
    std::filesystem::path path;
    Table table;
    std::vector<std::filesystem::path> further;  // In which its record goes on.
  };

  std::filesystem::path mesh_path;
  std::optional<Mesh> mesh;
  std::vector<std::filesystem::path> frames;  // In the order of their numbers.
  Table first_frame;
  std::optional<File> times;
  std::vector<File> tables;
  std::vector<std::string> unused;  // Each with its reason.
};

// False for a hidden file, a note and a job file.
bool MayHoldData(const std::filesystem::path& path);

// A folder stands for the files in it and in its folders. Throws InputError if nothing is of use.
Survey SurveyFiles(const std::vector<std::string>& paths);

// With * for the part in which the names differ.
std::filesystem::path PatternOf(const std::vector<std::filesystem::path>& files);

}  // namespace matident
