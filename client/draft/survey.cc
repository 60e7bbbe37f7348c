#include "client/draft/survey.h"

#include <algorithm>

#include "client/readers/files.h"
#include "client/readers/mesh_file.h"
#include "client/readers/roles.h"
#include "client/readers/table_files.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/mesh/formats/mesh_reader.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> ExpandFolders(const std::vector<std::string>& paths) {
  std::vector<fs::path> files;
  for (const std::string& path : paths) {
    if (fs::is_regular_file(path)) {
      files.emplace_back(path);
      continue;
    }
    if (!fs::is_directory(path)) {
      // Windows leaves patterns to the program.
      const std::vector<fs::path> matches = MatchFiles(path);
      if (matches.empty()) OpenFile(path);
      files.insert(files.end(), matches.begin(), matches.end());
      continue;
    }
    for (auto entry = fs::recursive_directory_iterator(path); entry != fs::recursive_directory_iterator();
         ++entry) {
      const bool hidden = entry->path().filename().string().starts_with('.');
      if (hidden || entry.depth() > 0) entry.disable_recursion_pending();
      if (entry->is_regular_file() && MayHoldData(entry->path().filename())) files.push_back(entry->path());
    }
  }
  SortNaturally(files);
  return files;
}

std::string WithoutDigits(const fs::path& path) {
  std::string name = path.filename().string();
  std::erase_if(name, [](char c) { return c >= '0' && c <= '9'; });
  return (path.parent_path() / name).string();
}

void Classify(const fs::path& path, Survey& survey) {
  const std::string name = Printable(path.string());
  if (NamesMesh(path)) {
    if (survey.mesh) RefuseFile(name, 0, "another mesh comes first.");
    survey.mesh = ReadMesh(ReadMeshFile(path), name);
    survey.mesh_path = path;
  } else if (!survey.frames.empty() && WithoutDigits(path) == WithoutDigits(survey.frames[0])) {
    survey.frames.push_back(path);
  } else if (Table table = ReadTable(path); !RecognizedRoles(table).contains("x")) {
    survey.tables.push_back({path, std::move(table)});
  } else {
    if (!survey.frames.empty()) RefuseFile(name, 0, "other frames come first.");
    survey.frames.push_back(path);
    survey.first_frame = std::move(table);
  }
}

void JoinRecords(std::vector<Survey::File>& files) {
  for (size_t first = 0; first < files.size(); ++first) {
    const auto next = std::ranges::find_if(files, [&](const Survey::File& other) {
      return &other != &files[first] && Continues(files[first].table, other.table);
    });
    if (next == files.end()) continue;
    Survey::File& file = files[first];
    file.table = JoinTables({file.table, next->table}, false);
    file.further.push_back(next->path);
    file.further.insert(file.further.end(), next->further.begin(), next->further.end());
    files.erase(next);
    return JoinRecords(files);
  }
}

}  // namespace

bool MayHoldData(const fs::path& path) {
  const auto is_hidden = [](const fs::path& part) { return part.string().starts_with('.'); };
  return std::ranges::none_of(path, is_hidden) &&
         !FindName({".yaml", ".yml", ".md", ".json"}, path.extension().string());
}

Survey SurveyFiles(const std::vector<std::string>& paths) {
  Survey survey;
  for (const fs::path& path : ExpandFolders(paths)) {
    try {
      Classify(path, survey);
    } catch (const InputError& error) {
      survey.unused.emplace_back(error.what());
    }
  }
  JoinRecords(survey.tables);
  const auto logs_frames = [&](const Survey::File& file) {
    const auto roles = RecognizedRoles(file.table);
    return !survey.frames.empty() && roles.contains("time") &&
           (roles.contains("file") || file.table.lines.size() == survey.frames.size());
  };
  if (const auto log = std::ranges::find_if(survey.tables, logs_frames); log != survey.tables.end()) {
    survey.times = *log;
    // A camera's log may be all there is of the force.
    if (survey.tables.size() > 1 || !RecognizedRoles(log->table).contains("force")) survey.tables.erase(log);
  }
  if (survey.tables.empty() && survey.frames.empty())
    throw InputError(Join(survey.unused, " ") + (survey.unused.empty() ? "" : " ") +
                     "There is no table and no DIC frame among these files.");
  return survey;
}

fs::path PatternOf(const std::vector<fs::path>& files) {
  std::string head = files[0].filename().string(), tail = head;
  for (const fs::path& file : files) {
    const std::string name = file.filename().string();
    head.erase(std::ranges::mismatch(head, name).in1, head.end());
    tail.erase(tail.begin(),
               std::mismatch(tail.rbegin(), tail.rend(), name.rbegin(), name.rend()).first.base());
  }
  if (files.size() == 1) return files[0];
  head.erase(head.find_last_not_of("0123456789") + 1);
  tail.erase(0, tail.find_first_not_of("0123456789"));
  return files[0].parent_path() / (head + "*" + tail);
}

}  // namespace matident
