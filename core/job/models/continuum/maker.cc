#include "core/base/error.h"
#include "core/job/models/continuum/continuum.h"
#include "core/job/models/model_maker.h"
#include "core/material/adapters/mixture_material.h"
#include "core/model/continuum.h"

namespace matident {
namespace {

Solving SolvingOf(v1::LinearSolver wanted, const Body& body, const Material& material) {
  // Below this, a factorisation soon pays for itself over the many solves of a fit.
  constexpr int kLeastDofsForMultigrid = 200000;
  if (wanted == v1::LINEAR_SOLVER_MULTIGRID) return Solving::kMultigrid;
  if (wanted == v1::LINEAR_SOLVER_PACKAGES) return Solving::kPackages;
  const bool suits =
      body.dimension() == 3 && !material.traits().finite && body.dof_count() >= kLeastDofsForMultigrid;
  return wanted == v1::LINEAR_SOLVER_UNSPECIFIED && suits ? Solving::kMultigridOrDirect : Solving::kDirect;
}

std::unique_ptr<Model> MakeContinuumModel(const ModelRequest& request, const Communicator& communicator) {
  auto continuum = request.WithLayout<ContinuumSetup>();
  const Body& body = request.setup.continuum().body;
  if (communicator.size() > body.mesh->cells.size())
    RefuseKey("ranks", "the mesh has fewer cells than that. Use fewer ranks.");
  std::unique_ptr<Material> material = MakeMaterial(request.experiment().material);
  const Solving solving = SolvingOf(request.solver().linear(), body, *material);
  if (body.porous)
    material = MakeMixtureMaterial(std::move(material), PermeabilityOf(request.job.spec()), body.kinematics);
  return MakeContinuum(std::move(continuum), std::move(material), communicator, solving);
}

double StrainOfBody(const ResolvedExperiment& /*experiment*/, const ExperimentSetup& setup,
                    const Outcome& outcome) {
  return StrainOverSize(setup, outcome, setup.continuum().body.mesh->Bounds().Diagonal());
}

}  // namespace

const ModelMaker& ContinuumMaker() {
  static const ModelMaker maker{.make = MakeContinuumModel,
                                .time_tolerance = UsualTimeTolerance,
                                .size_parameters = KeepParameterSizes,
                                .refinements = FinerStepsAndMesh,
                                .largest_strain = StrainOfBody,
                                .add_plots = NoOwnPlots};
  return maker;
}

}  // namespace matident
