#include "client/cli/output_folder.h"

#include <fstream>

#include "client/readers/files.h"
#include "core/job/spec/names.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

// No path of a job or a daemon leads out of the folder.
fs::path Below(const fs::path& folder, const std::string& path) {
  fs::path below = folder;
  for (const fs::path& part : ResolvePath({}, path).relative_path()) {
    if (part != "..") below /= part;
  }
  return below;
}

void AppendToFile(const fs::path& path, const std::string& bytes) {
  fs::create_directories(path.parent_path());
  if (!(std::ofstream(path, std::ios::binary | std::ios::app) << bytes << std::flush))
    throw std::runtime_error("cannot write " + path.string());
}

}  // namespace

void OutputFolder::Fetch(Connection& connection, const std::string& id) {
  connection.ReadOutput(id, [this](const v1::OutputPart& part) { Take(part); });
}

void OutputFolder::Take(const v1::OutputPart& part) {
  if (part.path() == kPlotsFile || part.path() == kFramesFile) return;
  const fs::path path = Below(folder_, part.path());
  // Experiments may share a file, of which the last one's stands.
  if (part.first()) fs::remove(path);
  AppendToFile(*written_.insert(path).first, part.content());
}

void OutputFolder::Add(const std::string& path, const std::string& bytes) {
  if (written_.insert(Below(folder_, path)).second) AppendToFile(Below(folder_, path), bytes);
}

}  // namespace matident
