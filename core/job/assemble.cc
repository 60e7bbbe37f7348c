#include "core/job/assemble.h"

#include "core/base/error.h"
#include "core/job/parameters.h"
#include "core/material/mixture_material.h"
#include "core/model/continuum.h"

namespace matident {

Experiment AssembleExperiment(const v1::JobSpec& spec, int index, const ExperimentSetup& setup,
                              const Communicator& communicator) {
  TimeOptions time;
  if (spec.solver().has_time_tolerance()) time.tolerance = spec.solver().time_tolerance();
  if (spec.solver().has_max_time_step()) time.max_step = spec.solver().max_time_step();
  const double begin = CommonSpan(setup.model.signals).begin;
  std::vector<std::unique_ptr<Measure>> measures;
  for (const MeasureSetup& measure : setup.measures) {
    measures.push_back(std::visit([](const auto& kind) { return MakeMeasure(kind); }, measure));
    const std::vector<double> times = TimesOf(measure);
    if (!times.empty() && times.back() - (std::isinf(begin) ? 0 : begin) > 1e7 * time.max_step) {
      RefuseKey("solver.max_time_step", "this would take over ten million steps. Allow longer ones.");
    }
  }
  const Body& body = setup.model.body;
  if (communicator.size() > body.mesh->cells.size())
    RefuseKey("ranks", "the mesh has fewer cells than that. Use fewer ranks.");
  std::unique_ptr<Material> material = MakeMaterial(spec.model().material().law(), LawOptionsOf(spec, index));
  if (body.porous) material = MakeMixtureMaterial(std::move(material), PermeabilityOf(spec), body.kinematics);
  return {setup.name, MakeContinuum(setup.model, std::move(material), communicator), std::move(measures),
          time};
}

void RefuseStartValues() {
  RefuseKey("parameters",
            "the model has no solution at the start values. Check that they describe a stable material that "
            "can carry the load, and that the load record has no spikes.");
}

}  // namespace matident
