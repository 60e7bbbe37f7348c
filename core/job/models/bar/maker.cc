#include "core/job/models/bar/maker.h"

#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/base/robust.h"
#include "core/model/bar/bar.h"
#include "core/time/spectrum.h"

namespace matident {
namespace {

// The widest among the loads and the gauges, and the shortest usual interval of the gauges.
std::pair<Spectrum, double> WavesOf(const ExperimentSetup& setup) {
  Spectrum widest;
  double interval = HUGE_VAL;
  const auto include = [&](const Signal& signal) {
    if (const Spectrum spectrum = SpectrumOf(signal.times(), signal.values());
        spectrum.bandwidth > widest.bandwidth)
      widest = spectrum;
  };
  for (const Signal& signal : setup.signals()) include(signal);
  const Spectrum loads = widest;
  for (const MeasureSetup& measure : setup.measures) {
    const Signal gauge(std::get<SensorSetup>(measure).record);
    include(gauge);
    interval = std::min(interval, UsualGap(gauge.times()));
  }
  const auto sudden = [](const Signal& signal) { return signal.constant() && signal(0) != 0; };
  if (widest.bandwidth == 0 || std::ranges::any_of(setup.signals(), sudden)) {
    // A sudden load has all frequencies. Its band is given ten samples to a period.
    widest = {0.1 / interval, 0.03 / interval};
  } else if (loads.bandwidth > 0 && widest.bandwidth > 2 * loads.bandwidth) {
    // A response far beyond the loads' band is a fault of the gauge.
    widest = {2 * loads.bandwidth, loads.typical};
  }
  // The gauges show no wave of fewer than four samples to a period.
  if (std::isfinite(interval)) widest.bandwidth = std::min(widest.bandwidth, 0.25 / interval);
  return {widest, interval};
}

std::unique_ptr<Model> MakeBarModel(const ModelRequest& request, const Communicator& /*communicator*/) {
  return MakeBar(CompletedBar(request), MakeMaterial(request.experiment().material),
                 ValuesOf(request.parameters));
}

// A viscosity may start at 0. Its size is that of a loss factor of 1 % in the data's waves.
void SizeViscosity(const ResolvedJob& /*job*/, const ExperimentSetup& first,
                   std::vector<Parameter>& parameters) {
  constexpr double kLossFactor = 0.01;
  double modulus = 0;
  for (const Parameter& p : parameters)
    modulus = std::max(modulus, p.info.dimension == kStress ? p.value : 0);
  const double size = kLossFactor * modulus / (2 * std::numbers::pi * WavesOf(first).first.typical);
  for (Parameter& p : parameters) {
    if (p.info.dimension == BarParameters().back().dimension) p.info.typical = std::max(size, p.value);
  }
}

void HalveTimeStep(v1::Bar& bar) { bar.set_time_step(bar.time_step() / 2); }

// Its elements and its time steps are halved together.
std::vector<Refinement> FinerGrid(const ModelRequest& request, bool /*backward_euler*/) {
  // Flow in which time plays no part follows backward Euler, and the rest a scheme of second order.
  const bool first_order =
      request.job.method().runs_forward && request.experiment().material.info.rate_independent();
  v1::JobSpec spec = request.job.spec();
  if (spec.model().bar().has_time_step()) HalveTimeStep(*spec.mutable_model()->mutable_bar());
  for (v1::Experiment& experiment : *spec.mutable_experiments()) {
    if (experiment.specimen().bar().has_time_step())
      HalveTimeStep(*experiment.mutable_specimen()->mutable_bar());
  }
  return {{"mesh", std::move(spec), MeshLevel::kFiner, first_order ? 2 : 4.0 / 3}};
}

// A bar may fly, so only the differences of its displacements count.
double StrainOfBar(const ResolvedExperiment& /*experiment*/, const ExperimentSetup& setup,
                   const Outcome& outcome) {
  const auto& bar = std::get<BarSetup>(setup.model);
  std::vector<Signal> motions;
  for (const BarSetup::End& end : bar.ends) {
    if (end.prescribed) motions.push_back(end.signal < 0 ? Signal(0) : bar.signals[end.signal]);
  }
  for (const MeasureSetup& measure : setup.measures) {
    const auto& sensor = std::get<SensorSetup>(measure);
    if (sensor.dimension == kLength && sensor.probe.size() == 1) motions.emplace_back(sensor.record);
  }
  double stretch = 0;
  for (const Signal& motion : motions) {
    for (size_t row = 0; row < motion.times().size(); ++row)
      stretch = std::max(stretch, std::abs(motion.values()[row] - motions[0](motion.times()[row])));
  }
  return std::max(stretch / bar.length, StrainOverSize(setup, outcome, HUGE_VAL));
}

}  // namespace

BarSetup CompletedBar(const ModelRequest& request) {
  auto bar = request.WithLayout<BarSetup>();
  const auto [spectrum, interval] = WavesOf(request.setup);
  if (!(spectrum.bandwidth > 0))
    RefuseKey(request.experiment().key + ".measure", "a bar needs a record of several samples.");
  bar.bandwidth = spectrum.bandwidth;
  bar.interval = interval;
  if (request.setup.level == MeshLevel::kFiner) {
    bar.bandwidth *= 2;
    if (bar.elements) *bar.elements *= 2;
  }
  return bar;
}

const ModelMaker& BarMaker() {
  static const ModelMaker maker{.make = MakeBarModel,
                                .time_tolerance = UsualTimeTolerance,
                                .size_parameters = SizeViscosity,
                                .refinements = FinerGrid,
                                .largest_strain = StrainOfBar,
                                .passed_limits = NoLimits,
                                .add_plots = NoOwnPlots};
  return maker;
}

}  // namespace matident
