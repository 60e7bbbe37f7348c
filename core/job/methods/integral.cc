#include "core/base/error.h"
#include "core/job/methods/method.h"
#include "core/job/spec/resolved_job.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

void CheckIntegral(const ResolvedJob& job) {
  const v1::Solver& solver = job.spec().solver();
  for (const auto& [name, level] : solver.equation_noise())
    RequirePositive(true, level, "solver.equation_noise." + name);
  for (const auto& [name, level] : solver.initial_noise())
    RequirePositive(true, level, "solver.initial_noise." + name);
  if (solver.has_drift() && !job.spec().has_simulation() &&
      std::ranges::any_of(job.parameters(), [](const Parameter& p) { return p.varies >= 0; }))
    RefuseKey("solver.drift", "a field cannot vary in time as well. Remove one of them.");
}

}  // namespace

const Method& IntegralMethod() {
  static const Method method{
      .id = v1::METHOD_INTEGRAL,
      .title = "the integral method",
      .purpose = "noisy inputs or a model that lacks a term",
      .keys = {"solver.equation_noise", "solver.initial_noise", "solver.drift", "solver.linear"},
      .models = {.solid = Support::kNo,
                 .mixture = Support::kYes,
                 .point = Support::kYes,
                 .bar = Support::kNo,
                 .mechanism = Support::kYes,
                 .equations = Support::kYes,
                 .moduli = Support::kNo,
                 .indentation = Support::kNo},
      .sequential = false,
      .runs_forward = true,
      .exact_model = false,
      .needs_noise = true,
      .shares_experiments = false,
      .most_field_nodes = 0,
      .preloads = Method::Preloads::kNone,
      .restate = KeepAsWritten,
      .check = CheckIntegral};
  return method;
}

}  // namespace matident
