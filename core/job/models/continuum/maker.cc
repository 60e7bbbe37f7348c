#include <algorithm>

#include "core/base/error.h"
#include "core/job/models/continuum/continuum.h"
#include "core/job/models/load_path.h"
#include "core/job/models/model_maker.h"
#include "core/material/adapters/mixture_material.h"
#include "core/model/continuum.h"
#include "core/model/separable_solid.h"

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
  const MaterialDescription& description = request.experiment().material;
  const MaterialMaker make = [&] {
    std::unique_ptr<Material> solid = MakeMaterial(description);
    if (!body.porous) return solid;
    return MakeMixtureMaterial(std::move(solid), PermeabilityOf(request.job.spec()), body.kinematics);
  };
  std::unique_ptr<Material> material = make();
  const Solving solving = SolvingOf(request.solver().linear(), body, *material);
  // A filter changes the parameters during a run, and the integral method lets the equations yield.
  const Method& method = request.job.method();
  if (method.exact_model && !method.sequential && IsSeparable(continuum, description))
    return MakeSeparableSolid(std::move(continuum), description, communicator, solving);
  // A user's routine has one process, which answers one call at a time.
  const MaterialMaker copy = description.info.opaque ? nullptr : make;
  return MakeContinuum(std::move(continuum), std::move(material), communicator, solving, copy);
}

double StrainOfBody(const ResolvedExperiment& /*experiment*/, const ExperimentSetup& setup,
                    const Outcome& outcome) {
  const ContinuumSetup& model = setup.continuum();
  double strain = StrainOverSize(setup, outcome, model.body.mesh->Bounds().Diagonal());
  // Tabor's strain under a ball is 0.2 a / R, or about 0.4 times the depth over the contact's radius.
  constexpr double kOverSlope = 0.4;
  for (size_t s = 0; s < model.surfaces.size(); ++s) {
    const Contact* contact = model.surfaces[s].contact();
    if (contact == nullptr || contact->anchor) continue;
    const double depth = model.signals[model.DriverOf(s)].PeakUntil(HUGE_VAL);
    strain = std::max(strain, kOverSlope * depth / contact->tool.profile.RadiusAt(depth));
  }
  return strain;
}

void AddPathOfSurface(const ResolvedExperiment& experiment, const ExperimentSetup& setup,
                      const ChannelOutcome& channel, const UnitSystem& units, v1::Plots& plots) {
  const ContinuumSetup& model = setup.continuum();
  if (model.surfaces.empty() || channel.measure->is_field()) return;
  const int driver = model.DriverOf(0);
  const LoadLabel& label = setup.load_labels[driver];
  const auto use = std::ranges::find(experiment.columns.uses(), label.column, &ColumnUse::column);
  if (use == experiment.columns.uses().end()) return;
  AddLoadPath(channel, model.signals[driver], use->quantity == "tool_force" ? "force" : use->quantity,
              units.Label(label.dimension), 0, plots);
}

bool GainsByLinearElements(const ResolvedExperiment& experiment, const ExperimentSetup& setup) {
  // With fewer unknowns, linear elements are far off, and the runs are short anyway.
  constexpr int kLeastDofs = 3000;
  const Body& body = setup.continuum().body;
  if (body.porous || !setup.continuum().surfaces.empty()) return false;
  const LawInfo& law = experiment.material.info;
  // Only a law with a history gets a warm start.
  if ((law.linear && !law.finite) || law.internals.empty() || body.dof_count() < kLeastDofs) return false;
  for (int c = 0; c < body.mesh->cells.size(); ++c) {
    const Shape& shape = *body.mesh->cells[c].shape;
    const bool locks = body.three_field ? shape.simplex() : body.kinematics != Kinematics::kPlaneStress;
    if (shape.order() == 1 || locks) return false;
  }
  return true;
}

}  // namespace

const ModelMaker& ContinuumMaker() {
  static const ModelMaker maker{.make = MakeContinuumModel,
                                .time_tolerance = UsualTimeTolerance,
                                .size_parameters = KeepParameterSizes,
                                .refinements = FinerStepsAndMesh,
                                .largest_strain = StrainOfBody,
                                .passed_limits = NoLimits,
                                .add_plots = AddPathOfSurface,
                                .starts_on_corners = GainsByLinearElements};
  return maker;
}

}  // namespace matident
