// What the commands print for people.
#pragma once

#include <string>

#include "client/readers/table_summary.h"
#include "matident/v1/service.pb.h"

namespace matident {

// A brief result has the verdict, the values and what to do next. The full one adds how they came about.
enum class Detail { kBrief, kFull };

std::string DescribeLandmark(const v1::Landmark& landmark);
// `ranking` is that of a search, and follows the values.
std::string RenderResult(const v1::Result& result, Detail detail, const std::string& ranking = "");
// Its parts that say how far to trust it. Each is empty if the result has none.
std::string RenderBudget(const v1::Result& result);
std::string RenderAlignments(const v1::Result& result);
std::string RenderInformation(const v1::Result& result, Detail detail);
std::string RenderVerdict(const v1::Result& result);
std::string RenderWarningsAndAdvice(const v1::Result& result, Detail detail);
// Without the parameters that RenderModuli shows: a long Prony series, and free shifts.
v1::Result WithoutSeries(v1::Result result);
std::string RenderModuli(const v1::Result& result, Detail detail);
std::string RenderStatus(const v1::Job& job);
// Without a line end. `tall` allows a live job a table in place of one line.
std::string RenderProgress(const v1::Job& job, bool tall);
std::string RenderCredentials(const v1::ListCredentialsResponse& list);
std::string RenderList(const v1::ListJobsResponse& list);
std::string RenderTableSummary(const TableSummary& summary);

}  // namespace matident
