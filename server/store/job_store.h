#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "matident/v1/service.pb.h"
#include "server/store/state_folder.h"

namespace matident {

// Of its data, its output and its checkpoint.
uint64_t BytesOf(const v1::Job& job);

// The jobs' records. Each change is on disk when its call returns, and each call is thread-safe by itself.
// Calls that name an unknown job throw ServiceError.
class JobStore {
 public:
  // Of a queued job, which the column "live" holds. A user waits for a look at raw files.
  static constexpr int64_t kPreviews = -1, kComplete = 0, kLive = 1, kLook = 2;

  // The oldest queued job of one user, among those of one priority.
  struct Candidate {
    std::string id, owner;
    int64_t priority;
  };

  // Removes the files that no record knows, which a crash has left.
  explicit JobStore(StateFolder& folder);

  void Insert(const v1::Job& job, const v1::JobSpec& spec, const std::string& request_id);
  void Update(const v1::Job& job, const v1::Result* result = nullptr);
  void ReplaceSpec(const v1::Job& job, const v1::JobSpec& spec);
  void Remove(const std::string& id);

  v1::Job Get(const std::string& id);
  v1::JobSpec Spec(const std::string& id);
  v1::Result Result(const std::string& id);
  std::optional<v1::Job> FindByRequest(const std::string& owner, const std::string& request_id);
  std::vector<std::string> InState(v1::JobState state);
  std::vector<std::string> EndedBefore(int64_t seconds);
  std::vector<std::string> LooksEndedBefore(int64_t seconds);
  // Oldest first.
  std::vector<Candidate> Candidates();
  // Up to `count` jobs, newest first, that are older than the position `before`; each with its position. Only
  // those that `reader` may read, unless that is empty, and no looks.
  std::vector<std::pair<int64_t, v1::Job>> List(const std::string& reader, int64_t before, int64_t count);
  double BytesOfUser(const std::string& owner);
  double UnendedOfUser(const std::string& owner);
  // The number of jobs in each state, and their bytes.
  std::map<v1::JobState, std::pair<double, double>> Census();

  // By the stream's position in its job, so that no name from a client becomes a path. The output follows the
  // last.
  std::filesystem::path StreamPath(const std::string& id, int stream) const;
  std::filesystem::path CheckpointPath(const std::string& id, uint64_t file) const;

 private:
  static int64_t PriorityOf(const v1::Job& job);

  template <typename Message>
  Message Load(const std::string& column, const std::string& table, const std::string& id);
  std::vector<std::filesystem::path> FilesOf(const v1::Job& job) const;

  std::filesystem::path streams_;
  Database& database_;
};

}  // namespace matident
