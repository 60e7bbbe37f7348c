// What a search for the law takes for granted, on the command line and in a worker.
#pragma once

#include "client/draft/job_draft.h"

namespace matident {

// As SurveyFiles, but a mesh is left out, since nothing tells how it is held.
Survey SurveyWithoutMesh(const std::vector<std::string>& paths);
// Throws InputError where no answer to the tests' questions would help.
void RequireWhatNoFlagTells(const Survey& survey, const TestSet& tests);
// In sentences. `first` is the first candidate.
std::vector<std::string> GuessesOf(const Drafter& drafter, const LawForm& first);
// So that its result warns of them.
v1::JobSpec WithAssumedUnits(v1::JobSpec spec, const TestSet& tests);

}  // namespace matident
