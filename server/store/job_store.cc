#include "server/store/job_store.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "server/service_error.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

constexpr int kStateFormat = 1;

fs::path PrepareFolder(const fs::path& folder) {
  if (fs::create_directories(folder)) fs::permissions(folder, fs::perms::owner_all);
  return fs::canonical(folder);
}

fs::path LockedDatabasePath(File& lock) {
  const fs::path folder = lock.path().parent_path();
  if (!lock.TryLock())
    throw std::runtime_error(
        fmt::format("another daemon is using {}. Stop it, or choose another --state-dir.", folder.string()));
  // Debris is removed from these two, which must not hit a folder of the user's own.
  if (!fs::exists(folder / "jobs.sqlite") &&
      (fs::exists(folder / "streams") || fs::exists(folder / "scratch"))) {
    throw std::runtime_error(fmt::format(
        "{} has a folder 'streams' or 'scratch', but no jobs.sqlite. Choose an empty --state-dir.",
        folder.string()));
  }
  return folder / "jobs.sqlite";
}

template <typename Message>
Message ParseStored(const std::string& bytes) {
  Message message;
  if (!message.ParseFromString(bytes))
    throw ServiceError(ServiceError::Kind::kDataLoss, "a record in the daemon's database is damaged.");
  return message;
}

std::optional<v1::Job> FirstJob(const std::vector<Database::Row>& rows) {
  if (rows.empty()) return std::nullopt;
  return ParseStored<v1::Job>(rows[0][0]);
}

}  // namespace

JobStore::JobStore(const fs::path& folder)
    : folder_(PrepareFolder(folder)),
      lock_(folder_ / "lock", File::Mode::kWrite),
      database_(LockedDatabasePath(lock_)) {
  const int format = std::stoi(database_.Run("PRAGMA user_version")[0][0]);
  if (format > kStateFormat) {
    throw std::runtime_error(
        fmt::format("{} was written by a later matident (format {}). Upgrade, or choose another --state-dir.",
                    folder_.string(), format));
  }
  database_.Run("PRAGMA journal_mode = WAL");
  if (format == 0) {
    database_.RunScript(fmt::format(R"(
        CREATE TABLE jobs (position INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, request_id TEXT UNIQUE,
                           state INTEGER NOT NULL, job BLOB NOT NULL, spec BLOB NOT NULL, result BLOB);
        CREATE INDEX jobs_by_state ON jobs (state, position);
        PRAGMA user_version = {};)",
                                    kStateFormat));
  }
  fs::create_directory(folder_ / "streams");
  File(folder_, File::Mode::kRead).Sync();
  RemoveDebris();
}

void JobStore::RemoveDebris() {
  fs::remove_all(ScratchFolder());
  fs::create_directory(ScratchFolder());
  // A crash during Remove leaves files without a job.
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_ / "streams")) {
    if (database_.Run("SELECT 1 FROM jobs WHERE id = ?", {entry.path().stem().string()}).empty())
      fs::remove(entry.path());
  }
}

void JobStore::Insert(const v1::Job& job, const v1::JobSpec& spec, const std::string& request_id) {
  database_.Run("INSERT INTO jobs (id, request_id, state, job, spec) VALUES (?, NULLIF(?, ''), ?, ?, ?)",
                {job.id(), request_id, job.state(), Database::Blob{job.SerializeAsString()},
                 Database::Blob{spec.SerializeAsString()}});
}

void JobStore::Update(const v1::Job& job) {
  database_.Run("UPDATE jobs SET state = ?, job = ? WHERE id = ?",
                {job.state(), Database::Blob{job.SerializeAsString()}, job.id()});
}

void JobStore::Update(const v1::Job& job, const v1::Result& result) {
  database_.Run("UPDATE jobs SET state = ?, job = ?, result = ? WHERE id = ?",
                {job.state(), Database::Blob{job.SerializeAsString()},
                 Database::Blob{result.SerializeAsString()}, job.id()});
}

void JobStore::Remove(const std::string& id) {
  const v1::Job job = Get(id);
  database_.Run("DELETE FROM jobs WHERE id = ?", {id});
  for (int stream = 0; stream <= job.streams_size(); ++stream) fs::remove(StreamPath(id, stream));
}

template <typename Message>
Message JobStore::Load(const std::string& column, const std::string& id) {
  const std::vector<Database::Row> rows = database_.Run("SELECT " + column + " FROM jobs WHERE id = ?", {id});
  if (rows.empty())
    throw ServiceError(ServiceError::Kind::kNotFound,
                       "there is no job " + Quoted(id) + ". 'matident list' shows the jobs.");
  return ParseStored<Message>(rows[0][0]);
}

v1::Job JobStore::Get(const std::string& id) { return Load<v1::Job>("job", id); }
v1::JobSpec JobStore::Spec(const std::string& id) { return Load<v1::JobSpec>("spec", id); }
v1::Result JobStore::Result(const std::string& id) { return Load<v1::Result>("result", id); }

std::optional<v1::Job> JobStore::FindByRequest(const std::string& request_id) {
  return FirstJob(database_.Run("SELECT job FROM jobs WHERE request_id = ?", {request_id}));
}

std::optional<v1::Job> JobStore::FirstInState(v1::JobState state) {
  return FirstJob(database_.Run("SELECT job FROM jobs WHERE state = ? ORDER BY position LIMIT 1", {state}));
}

std::vector<std::pair<int64_t, v1::Job>> JobStore::List(int64_t before, int64_t count) {
  std::vector<std::pair<int64_t, v1::Job>> jobs;
  for (const Database::Row& row :
       database_.Run("SELECT position, job FROM jobs WHERE position < ? ORDER BY position DESC LIMIT ?",
                     {before, count})) {
    jobs.emplace_back(std::stoll(row[0]), ParseStored<v1::Job>(row[1]));
  }
  return jobs;
}

fs::path JobStore::StreamPath(const std::string& id, int stream) const {
  return folder_ / "streams" / fmt::format("{}.{}", id, stream);
}

}  // namespace matident
