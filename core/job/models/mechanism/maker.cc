#include <algorithm>

#include "core/job/models/explicit_steps.h"
#include "core/model/mechanism.h"

namespace matident {
namespace {

std::unique_ptr<Model> MakeMechanismModel(const ModelRequest& request, const Communicator& /*communicator*/) {
  auto mechanism = request.WithLayout<MechanismSetup>();
  mechanism.runge_kutta = StepsExplicitly<MechanismSetup>(request);
  return MakeMechanism(std::move(mechanism));
}

// The power of the motion in a parameter's dimension. The length in a torque is no motion.
int PowerOfMotion(const Dimension& dimension) {
  if (dimension.radian != 0) return dimension.radian;
  return dimension.force != 0 ? std::min(dimension.length, 0) : dimension.length;
}

// A parameter that starts at 0 has its size from the loads and the motion: it is one that would carry a tenth
// of the load, over a thirtieth of the record.
void SizeByData(const ResolvedJob& job, const ExperimentSetup& first, std::vector<Parameter>& parameters) {
  constexpr double kFractionOfLoad = 0.1, kTimesInRecord = 30;
  if (job.live()) return;
  double force = 0, motion = 0, time = 1;
  for (const Signal& signal : first.signals()) force = std::max(force, signal.PeakUntil(HUGE_VAL));
  for (const MeasureSetup& measure : first.measures) {
    const auto& sensor = std::get<SensorSetup>(measure);
    const Signal signal(sensor.record);
    if (signal.times().size() < 2) continue;
    time = (signal.times().back() - signal.times().front()) / kTimesInRecord;
    motion = std::max(motion, signal.PeakUntil(HUGE_VAL) * std::pow(time, -sensor.dimension.time));
  }
  for (Parameter& p : parameters) {
    const Dimension& of = p.info.dimension;
    const double size = kFractionOfLoad * std::pow(force, of.force) * std::pow(motion, PowerOfMotion(of)) *
                        std::pow(time, of.time);
    if (p.value == 0 && size > 0 && std::isfinite(size)) p.info.typical = size;
  }
}

}  // namespace

const ModelMaker& MechanismMaker() {
  static const ModelMaker maker{.make = MakeMechanismModel,
                                .time_tolerance = ToleranceOfSwings<MechanismSetup>,
                                .size_parameters = SizeByData,
                                .refinements = FinerStepsAndMesh,
                                .largest_strain = NoStrain,
                                .passed_limits = NoLimits,
                                .add_plots = NoOwnPlots};
  return maker;
}

}  // namespace matident
