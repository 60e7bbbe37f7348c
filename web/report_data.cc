#include "web/report_data.h"

#include "core/base/rounding.h"
#include "core/base/units.h"
#include "core/job/methods/method.h"
#include "core/job/spec/names.h"
#include "proto/json.h"
#include "version.h"
#include "web/job_yaml.h"

namespace matident {
namespace {

// The digits are those of the command line.
void AddRounded(const google::protobuf::RepeatedPtrField<v1::Estimate>& estimates, Json& list) {
  for (size_t k = 0; const v1::Estimate& estimate : estimates) {
    const auto round = [&](double value) { return RoundToUncertainty(value, estimate.std_dev()); };
    list[k++]["shown"] = {{"value", round(estimate.value()).value},
                          {"std_dev", round(estimate.value()).std_dev},
                          {"low", round(estimate.interval_low()).value},
                          {"high", round(estimate.interval_high()).value}};
  }
}

}  // namespace

void ReportData::Take(const v1::OutputPart& part) {
  for (const auto& [name, content] :
       {std::pair{kPlotsFile, &plots}, {kSearchFile, &search}, {kSurveyFile, &survey}}) {
    if (part.path() != name) continue;
    if (part.first()) content->clear();
    *content += part.content();
  }
}

std::string JobFileText(v1::JobSpec spec) {
  spec.clear_raw();
  return JobYaml(spec);
}

v1::Plots ReportData::Plots() const {
  v1::Plots parsed;
  if (!parsed.ParseFromString(plots)) throw std::runtime_error("the job's file of plots is damaged.");
  return parsed;
}

std::string ListJson(const v1::ListJobsResponse& list) {
  Json json = MessageJson(list);
  for (size_t j = 0; const v1::Job& job : list.jobs())
    AddRounded(job.parameters(), json["jobs"][j++]["parameters"]);
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string ReportJson(const ReportData& data) {
  const UnitSystem units(data.spec.units());
  Json json = {{"version", kVersion},
               {"job", MessageJson(data.job)},
               {"method_title", MethodTitle(data.job.method())},
               {"job_file", JobFileText(data.spec)},
               {"spec", MessageJson(data.spec)},
               {"units",
                {{"system", units.name()},
                 {"time", units.Label(kTime)},
                 {"length", units.Label(kLength)},
                 {"force", units.Label(kForce)},
                 {"stress", units.Label(kStress)}}},
               {"experiments", Json::array()},
               {"sources", Json::object()},
               {"plots", MessageJson(data.Plots())}};
  for (int e = 0; e < data.spec.experiments_size(); ++e)
    json["experiments"].push_back(ExperimentName(data.spec, e));
  for (const StreamInfo& stream : StreamsOf(data.spec)) json["sources"][stream.name] = stream.path;
  AddRounded(data.job.parameters(), json["job"]["parameters"]);
  if (!data.search.empty()) json["search"] = Json::parse(data.search);
  if (!data.survey.empty()) json["survey"] = Json::parse(data.survey);
  if (data.checksums) {
    json["checksums"] = MessageJson(*data.checksums)[data.spec.raw() ? "files" : "streams"];
    for (const v1::Checksum& file : data.checksums->files()) json["sources"][file.stream()] = file.stream();
  }
  if (data.result) {
    json["result"] = MessageJson(*data.result);
    AddRounded(data.result->parameters(), json["result"]["parameters"]);
  }
  std::string text;
  for (const char c : json.dump(-1, ' ', false, Json::error_handler_t::replace)) {
    // It can stand only within a string, and could end the element.
    c == '<' ? text += "\\u003c" : text += c;
  }
  return text;
}

}  // namespace matident
