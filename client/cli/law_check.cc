#include "client/cli/law_check.h"

#include "client/cli/layout.h"
#include "client/cli/submission.h"
#include "client/cli/text_chart.h"
#include "client/job/json.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/material_choice.h"

namespace matident {
namespace {

std::string LawCheckText(const v1::Result& result) {
  std::vector<std::vector<std::string>> rows = {{"check", "result", ""}};
  for (const v1::LawCheck& check : result.law_checks()) {
    const char* failed = check.advisory() ? "mind" : "FAILED";
    rows.push_back({check.name(), check.passed() ? "ok" : failed, Printable(check.message())});
  }
  std::vector<ChartCurve> curves;
  for (const v1::LawResponse& response : result.law_responses())
    curves.push_back({EnumWord(response.test()),
                      {response.strain().begin(), response.strain().end()},
                      {response.nominal_stress().begin(), response.nominal_stress().end()}});
  const std::string unit = UnitSystem(result.units()).Label(kStress);
  return fmt::format(
      "{}, at the job's start values\n\n{}\nNominal stress{} over strain, out and back in one unit of time "
      "each\n\n{}",
      result.law(), FormatTable(rows, "lll"), unit.empty() ? "" : " in " + unit, TextChart(curves));
}

}  // namespace

v1::JobSpec LawCheckOf(const v1::JobSpec& spec) {
  v1::JobSpec check;
  check.set_name(spec.name());
  check.set_units(spec.units());
  check.mutable_simulation()->set_check_law(true);
  *check.mutable_model()->mutable_material() = spec.model().material();
  v1::Specimen& point = *check.mutable_model()->mutable_point();
  point.set_test(v1::TEST_UNIAXIAL);
  if (spec.model().point().incompressible()) point.set_incompressible(true);
  for (const ParameterInfo& row : ResolveMaterial(spec, Kinematics::k3D).info.parameters) {
    const auto given = spec.parameters().find(row.name);
    if (given != spec.parameters().end()) {
      ((*check.mutable_parameters())[row.name] = given->second).clear_field();
    } else if (row.incompressible) {
      point.set_incompressible(true);
    }
  }
  return check;
}

int CheckLawCommand(const Arguments& arguments) {
  Submission submission(arguments, true);
  return submission.Then([&] {
    RequireResult(submission.Await());
    const v1::Result result = submission.connection().GetResult(submission.id());
    submission.Withdraw();
    Print(arguments.json ? ToJson(result) + "\n" : LawCheckText(result));
    const auto is_fault = [](const v1::LawCheck& check) { return !check.passed() && !check.advisory(); };
    return std::ranges::any_of(result.law_checks(), is_fault) ? kExitBadInput : 0;
  });
}

}  // namespace matident
