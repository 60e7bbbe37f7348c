#pragma once

#include <gmock/gmock.h>

#include "server/jobs/jobs.h"
#include "tests/server/raw_call.h"
#include "tests/server/small_job.h"

namespace matident {

// The jobs of a daemon in this process, whose workers the test plays itself.
struct JobsRig {
  StateFolder folder;
  Jobs jobs;

  explicit JobsRig(const std::filesystem::path& path, const Limits& limits = {})
      : folder(path), jobs(folder, limits) {}

  v1::Stream Upload(const std::string& id, uint64_t number, const v1::Chunk& chunk) {
    const auto stream = jobs.Open(id, "1/r");
    jobs.Append(*stream, number, chunk);
    return jobs.Sync(*stream);
  }

  // A live one keeps its stream open.
  std::string Queue(const std::string& owner, bool live = false) {
    std::string id = jobs.Create(owner, SmallJob(live ? "recursive" : "least_squares"), "").id();
    Upload(id, 0, Rows({0, 1}));
    if (!live) jobs.Seal(id, "1/r", 1);
    return id;
  }

  Jobs::Attempt Claim() {
    return jobs.Claim([this] { ++aborts; }).value_or(Jobs::Attempt{});
  }

  template <typename Request>
  static Request From(const Jobs::Attempt& attempt) {
    Request request;
    request.set_token(attempt.token);
    return request;
  }

  void Checkpoint(const Jobs::Attempt& attempt, const std::string& content, bool replace) {
    auto request = From<internal::WriteCheckpointRequest>(attempt);
    request.set_content(content);
    request.set_first(true);
    request.set_last(true);
    request.set_replace(replace);
    jobs.WriteCheckpoint(request);
  }

  std::string CheckpointOf(const Jobs::Attempt& attempt) {
    std::string content;
    auto request = From<internal::ReadCheckpointRequest>(attempt);
    for (; request.chunks() < jobs.Get(attempt.job_id).checkpoint().chunks();
         request.set_chunks(request.chunks() + 1)) {
      const internal::CheckpointPart part = jobs.ReadCheckpoint(request);
      content += part.content();
      request.set_bytes(part.bytes());
    }
    return content;
  }

  void Finish(const Jobs::Attempt& attempt) {
    auto request = From<internal::FinishRequest>(attempt);
    v1::Result result;
    result.set_converged(true);
    request.set_result(result.SerializeAsString());
    jobs.Finish(request);
  }

  int aborts = 0;
};

inline auto RefusedWith(const std::string& words) {
  return testing::ThrowsMessage<ServiceError>(testing::HasSubstr(words));
}

}  // namespace matident
