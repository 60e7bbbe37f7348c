#include "server/store/job_store.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/job/state.h"

namespace matident {
namespace {

std::vector<std::string> FirstCells(const std::vector<Database::Row>& rows) {
  std::vector<std::string> cells;
  for (const Database::Row& row : rows) cells.push_back(row[0]);
  return cells;
}

}  // namespace

uint64_t BytesOf(const v1::Job& job) {
  uint64_t bytes = job.output().synced_bytes() + job.checkpoint().bytes();
  for (const v1::Stream& stream : job.streams()) bytes += stream.synced_bytes();
  return bytes;
}

JobStore::JobStore(StateFolder& folder) : streams_(folder.streams()), database_(folder.database()) {
  for (const auto& entry : std::filesystem::directory_iterator(streams_)) {
    const auto rows = database_.Run("SELECT job FROM jobs WHERE id = ?", {entry.path().stem().string()});
    if (rows.empty() || std::ranges::count(FilesOf(ParseStored<v1::Job>(rows[0][0])), entry.path()) == 0)
      std::filesystem::remove(entry.path());
  }
}

std::vector<std::filesystem::path> JobStore::FilesOf(const v1::Job& job) const {
  std::vector<std::filesystem::path> files;
  for (int stream = 0; stream <= job.streams_size(); ++stream) files.push_back(StreamPath(job.id(), stream));
  if (job.has_checkpoint()) files.push_back(CheckpointPath(job.id(), job.checkpoint().file()));
  return files;
}

void JobStore::Insert(const v1::Job& job, const v1::JobSpec& spec, const std::string& request_id) {
  database_.Together([&] {
    database_.Run("INSERT INTO jobs (id, owner, request_id, job) VALUES (?, ?, NULLIF(?, ''), '')",
                  {job.id(), job.owner(), request_id});
    database_.Run("INSERT INTO specs VALUES (?, ?)", {job.id(), Database::Blob{spec.SerializeAsString()}});
    Update(job);
  });
}

int64_t JobStore::PriorityOf(const v1::Job& job) {
  if (job.look_only()) return kLook;
  if (std::ranges::all_of(job.streams(), &v1::Stream::sealed)) return kComplete;
  return job.previews() ? kPreviews : kLive;
}

void JobStore::Update(const v1::Job& job, const v1::Result* result) {
  if (result != nullptr) {
    return database_.Together([&] {
      database_.Run("INSERT OR REPLACE INTO results VALUES (?, ?)",
                    {job.id(), Database::Blob{result->SerializeAsString()}});
      Update(job);
    });
  }
  std::string readers = "/" + job.owner() + "/";
  for (const v1::Grant& grant : job.grants()) readers += grant.user() + "/";
  database_.Run(
      "UPDATE jobs SET readers = ?, state = ?, live = ?, bytes = ?, ended = NULLIF(?, 0), job = ? WHERE id = "
      "?",
      {readers, job.state(), PriorityOf(job), static_cast<int64_t>(BytesOf(job)),
       HasEnded(job) ? job.end_time().seconds() : 0, Database::Blob{job.SerializeAsString()}, job.id()});
}

void JobStore::ReplaceSpec(const v1::Job& job, const v1::JobSpec& spec) {
  database_.Run("UPDATE specs SET spec = ? WHERE id = ?",
                {Database::Blob{spec.SerializeAsString()}, job.id()});
}

void JobStore::Remove(const std::string& id) {
  const v1::Job job = Get(id);
  database_.Together([&] {
    for (const std::string table : {"jobs", "specs", "results"})
      database_.Run("DELETE FROM " + table + " WHERE id = ?", {id});
  });
  for (const std::filesystem::path& file : FilesOf(job)) std::filesystem::remove(file);
}

template <typename Message>
Message JobStore::Load(const std::string& column, const std::string& table, const std::string& id) {
  const auto rows = database_.Run(fmt::format("SELECT {} FROM {} WHERE id = ?", column, table), {id});
  if (rows.empty())
    throw ServiceError(ServiceError::Kind::kNotFound,
                       "there is no job " + Quoted(id) + ". 'matident list' shows the jobs.");
  return ParseStored<Message>(rows[0][0]);
}

v1::Job JobStore::Get(const std::string& id) { return Load<v1::Job>("job", "jobs", id); }
v1::JobSpec JobStore::Spec(const std::string& id) { return Load<v1::JobSpec>("spec", "specs", id); }
v1::Result JobStore::Result(const std::string& id) { return Load<v1::Result>("result", "results", id); }

std::optional<v1::Job> JobStore::FindByRequest(const std::string& owner, const std::string& request_id) {
  const auto rows =
      database_.Run("SELECT job FROM jobs WHERE owner = ? AND request_id = ?", {owner, request_id});
  return rows.empty() ? std::nullopt : std::optional(ParseStored<v1::Job>(rows[0][0]));
}

std::vector<std::string> JobStore::InState(v1::JobState state) {
  return FirstCells(database_.Run("SELECT id FROM jobs WHERE state = ?", {state}));
}

std::vector<std::string> JobStore::EndedBefore(int64_t seconds) {
  return FirstCells(database_.Run("SELECT id FROM jobs WHERE ended < ? LIMIT 100", {seconds}));
}

std::vector<std::string> JobStore::LooksEndedBefore(int64_t seconds) {
  return FirstCells(database_.Run("SELECT id FROM jobs WHERE ended < ? AND live = ?", {seconds, kLook}));
}

std::vector<JobStore::Candidate> JobStore::Candidates() {
  std::vector<Candidate> candidates;
  for (const Database::Row& row :
       database_.Run("SELECT id, owner, live FROM jobs WHERE position IN (SELECT MIN(position) FROM jobs "
                     "WHERE state = ? GROUP BY owner, live) ORDER BY position",
                     {v1::JOB_STATE_QUEUED}))
    candidates.push_back({row[0], row[1], std::stoll(row[2])});
  return candidates;
}

std::vector<std::pair<int64_t, v1::Job>> JobStore::List(const std::string& reader, int64_t before,
                                                        int64_t count) {
  std::vector<std::pair<int64_t, v1::Job>> jobs;
  for (const Database::Row& row :
       database_.Run("SELECT position, job FROM jobs WHERE position < ? AND "
                     "live != ? AND instr(readers, ?) ORDER BY position DESC LIMIT ?",
                     {before, kLook, reader.empty() ? "/" : "/" + reader + "/", count})) {
    jobs.emplace_back(std::stoll(row[0]), ParseStored<v1::Job>(row[1]));
  }
  return jobs;
}

double JobStore::BytesOfUser(const std::string& owner) {
  return std::stod(database_.Run("SELECT TOTAL(bytes) FROM jobs WHERE owner = ?", {owner})[0][0]);
}

double JobStore::UnendedOfUser(const std::string& owner) {
  return std::stod(
      database_.Run("SELECT COUNT(*) FROM jobs WHERE owner = ? AND ended IS NULL", {owner})[0][0]);
}

std::map<v1::JobState, std::pair<double, double>> JobStore::Census() {
  std::map<v1::JobState, std::pair<double, double>> census;
  for (const Database::Row& row :
       database_.Run("SELECT state, COUNT(*), TOTAL(bytes) FROM jobs GROUP BY state"))
    census[static_cast<v1::JobState>(std::stoi(row[0]))] = {std::stod(row[1]), std::stod(row[2])};
  return census;
}

std::filesystem::path JobStore::StreamPath(const std::string& id, int stream) const {
  return streams_ / fmt::format("{}.{}", id, stream);
}

std::filesystem::path JobStore::CheckpointPath(const std::string& id, uint64_t file) const {
  return streams_ / fmt::format("{}.c{}", id, file);
}

}  // namespace matident
