#include "core/job/models/explicit_steps.h"
#include "core/model/equations.h"

namespace matident {
namespace {

std::unique_ptr<Model> MakeEquationsModel(const ModelRequest& request, const Communicator& /*communicator*/) {
  auto equations = request.WithLayout<EquationsSetup>();
  equations.runge_kutta = StepsExplicitly<EquationsSetup>(request);
  return MakeEquations(std::move(equations));
}

}  // namespace

const ModelMaker& EquationsMaker() {
  static const ModelMaker maker{.make = MakeEquationsModel,
                                .time_tolerance = ToleranceOfSwings<EquationsSetup>,
                                .size_parameters = KeepParameterSizes,
                                .refinements = FinerStepsAndMesh,
                                .largest_strain = NoStrain,
                                .passed_limits = NoLimits,
                                .add_plots = NoOwnPlots};
  return maker;
}

}  // namespace matident
