#include "core/job/methods/mcre_problem.h"

#include "core/job/models/bar/maker.h"

namespace matident {

std::unique_ptr<InnerProblem> AssembleInnerProblem(const ModelRequest& request) {
  const ExperimentSetup& setup = request.setup;
  std::unique_ptr<Material> material = MakeMaterial(request.experiment().material);
  InnerOptions options{setup.name, request.experiment().key};
  if (request.solver().has_cutoff()) options.cutoff = request.solver().cutoff();
  if (request.solver().has_balance()) options.balance = request.solver().balance();
  if (!RunsLatin(request.job))
    return MakeSolidProblem(request.WithLayout<ContinuumSetup>(), std::get<DicSetup>(setup.measures[0]),
                            std::move(material), options);
  std::vector<SensorSetup> sensors;
  for (const MeasureSetup& measure : setup.measures) sensors.push_back(std::get<SensorSetup>(measure));
  return MakeBarProblem(CompletedBar(request), std::move(sensors), std::move(material),
                        ValuesOf(request.parameters), options);
}

}  // namespace matident
