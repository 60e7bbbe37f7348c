#pragma once

#include "server/jobs/jobs.h"
#include "server/service/open_calls.h"

namespace matident {

// What a user may ask of jobs, whether by gRPC or by HTTP. Thread-safe. A refusal is a ServiceError or an
// InputError.
class JobCalls {
 public:
  JobCalls(Jobs& jobs, const Users& users, unsigned most_streams)
      : jobs_(jobs), users_(users), open_calls_(most_streams, users.required()) {}

  // For the calls that need no more than Permitted.
  Jobs& jobs() { return jobs_; }
  const Users& users() const { return users_; }
  // A long call counts until the result is destroyed.
  auto Count(const User& user) { return open_calls_.Add(user.name); }

  v1::Job Permitted(const User& user, const std::string& id, Right right);
  // Of one of its streams.
  v1::Job PermittedToFeed(const User& user, const std::string& id, const std::string& stream);

  v1::Job Create(const User& user, const v1::CreateJobRequest& request);
  v1::Job Cancel(const User& user, const std::string& id);
  void Delete(const User& user, const std::string& id);
  v1::Job Share(const User& user, const std::string& id, const v1::Grant& grant);
  v1::Document Export(const User& user, const v1::ExportRequest& request);

 private:
  Jobs& jobs_;
  const Users& users_;
  OpenCalls open_calls_;
};

}  // namespace matident
