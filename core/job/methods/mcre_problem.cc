#include "core/job/methods/mcre_problem.h"

#include "core/job/models/bar/maker.h"

namespace matident {

std::unique_ptr<InnerProblem> AssembleInnerProblem(const ModelRequest& request,
                                                   const Communicator& communicator) {
  const ExperimentSetup& setup = request.setup;
  const MaterialDescription& material = request.experiment().material;
  InnerOptions options{setup.name, request.experiment().key};
  if (request.solver().has_cutoff()) options.cutoff = request.solver().cutoff();
  if (request.solver().has_balance()) options.balance = request.solver().balance();
  if (request.experiment().kind.meshed) {
    const v1::Solver& solver = request.solver();
    const SolidTest test{.solid = request.WithLayout<ContinuumSetup>(),
                         .labels = setup.load_labels,
                         .dic = std::get<DicSetup>(setup.measures[0]),
                         .communicator = communicator,
                         .two_stages = SchemeOf(request) == Scheme::kSdirk,
                         .time_tolerance = TimeTolerance(request),
                         .longest_step = solver.has_max_time_step() ? solver.max_time_step() : HUGE_VAL};
    return MakeSolidProblem(test, material, options);
  }
  std::vector<SensorSetup> sensors;
  for (const MeasureSetup& measure : setup.measures) sensors.push_back(std::get<SensorSetup>(measure));
  return MakeBarProblem(CompletedBar(request), std::move(sensors), MakeMaterial(material),
                        ValuesOf(request.parameters), options);
}

}  // namespace matident
