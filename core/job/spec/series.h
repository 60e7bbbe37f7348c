// The terms and shifts of a viscous law that a job leaves to its data. Until the worker has that, they stand
// in the job as `fit`.
#pragma once

#include <string>

#include "core/job/spec/resolved_job.h"
#include "matident/v1/result.pb.h"

namespace matident {

// Whether it is a linear law that is a Prony series by itself.
bool HasOwnSeries(const LawInfo& law);

// Adds each such parameter that the job has left out. Throws InputError.
void RestateSeries(v1::JobSpec& spec);
void ValidateSeries(const ResolvedJob& job);

// Whether the data chooses how many terms its Prony series has,
bool ChoosesTerms(const v1::JobSpec& spec);
// and whether this parameter belongs to that series.
bool IsChosenTerm(const v1::JobSpec& spec, const std::string& name);
// That, or a free shift. The result judges the moduli and the steps of the shifts in their place.
bool IsJudgedByItsCurve(const v1::JobSpec& spec, const std::string& name);
// Whether any term or shift is left to the data.
bool TakesSeriesFromData(const v1::JobSpec& spec);

// The job with the terms that its `result` has.
v1::JobSpec WithTermsOf(v1::JobSpec spec, const v1::Result& result);

}  // namespace matident
