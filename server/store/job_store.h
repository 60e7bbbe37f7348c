#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "matident/v1/service.pb.h"
#include "server/store/database.h"
#include "server/store/file.h"

namespace matident {

// The state folder. Each change is on disk when its call returns. Not thread-safe.
// Calls that name an unknown job throw ServiceError.
class JobStore {
 public:
  // Throws if another daemon has the folder, or a later version wrote it.
  explicit JobStore(const std::filesystem::path& folder);

  void Insert(const v1::Job& job, const v1::JobSpec& spec, const std::string& request_id);
  void Update(const v1::Job& job);
  void Update(const v1::Job& job, const v1::Result& result);
  void Remove(const std::string& id);

  v1::Job Get(const std::string& id);
  v1::JobSpec Spec(const std::string& id);
  v1::Result Result(const std::string& id);
  std::optional<v1::Job> FindByRequest(const std::string& request_id);
  // The oldest.
  std::optional<v1::Job> FirstInState(v1::JobState state);
  // Up to `count` jobs, newest first, that are older than the position `before`; each with its position.
  std::vector<std::pair<int64_t, v1::Job>> List(int64_t before, int64_t count);

  // By the stream's position in its job, so that no name from a client becomes a path. The output follows the
  // last.
  std::filesystem::path StreamPath(const std::string& id, int stream) const;
  // Holds what running workers leave about. It is emptied at the start.
  std::filesystem::path ScratchFolder() const { return folder_ / "scratch"; }

 private:
  template <typename Message>
  Message Load(const std::string& column, const std::string& id);
  void RemoveDebris();

  std::filesystem::path folder_;
  File lock_;
  Database database_;
};

}  // namespace matident
