#pragma once

#include "client/job/job_file.h"

namespace matident {

// A valid job with the one stream "1/r".
inline v1::JobSpec SmallJob(const std::string& method = "least_squares") {
  return JobFile(R"(
model: {mechanism: {masses: {name: cart, mass: m}}}
parameters: {m: {start: 1}}
experiments: {data: {r: r.csv}, load: {force: 1}, measure: {displacement: r.force}}
method: )" + method,
                 "job.yaml")
      .spec();
}

}  // namespace matident
