// The search for the law that a set of tests calls for.
#pragma once

#include "client/draft/job_draft.h"
#include "client/identify/batch.h"
#include "client/identify/candidates.h"

namespace matident {

struct Identification {
  std::vector<Trial> ranking;
  Trial chosen;                    // The whole fit of the first, of all specimens that count.
  std::vector<std::string> notes;  // Sentences, such as on the mistakes that the jobs correct.
  std::optional<Batch> batch;
};

// Turns a draft into a job, after these settings and the user's flags. Throws InputError for one that the
// user has no use for, as where the wanted solver lacks its law.
using JobMaker = std::function<v1::JobSpec(const std::string& draft, std::span<const std::string> settings)>;

// Throws an InputError if no candidate has a result.
Identification Identify(const Drafter& drafter, const Candidates& candidates, const JobMaker& make_job,
                        Trials& trials);

}  // namespace matident
