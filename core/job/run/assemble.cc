#include "core/job/run/assemble.h"

#include <numbers>

#include "core/base/error.h"
#include "core/base/robust.h"
#include "core/job/models/fields.h"
#include "core/job/spec/parameters.h"
#include "core/material/adapters/mixture_material.h"
#include "core/model/bar.h"
#include "core/model/continuum.h"
#include "core/model/mechanism.h"
#include "core/model/point.h"
#include "core/time/holds.h"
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
    // A sudden load has all frequencies.
    widest = {0.1 / interval, 0.03 / interval};
  } else if (loads.bandwidth > 0 && widest.bandwidth > 2 * loads.bandwidth) {
    // A response far beyond the loads' band is a fault of the gauge.
    widest = {2 * loads.bandwidth, loads.typical};
  }
  if (std::isfinite(interval)) widest.bandwidth = std::min(widest.bandwidth, 0.25 / interval);
  return {widest, interval};
}

// The experiment's model with what only the worker knows of it.
auto CompletedModel(const v1::JobSpec& spec, int index, const ExperimentSetup& setup,
                    std::span<const Parameter> parameters) {
  auto model = setup.model;
  std::visit([&](auto& kind) { kind.layout = LayoutOf(spec, index, setup, parameters); }, model);
  if (auto* bar = std::get_if<BarSetup>(&model)) {
    const auto [spectrum, interval] = WavesOf(setup);
    if (!(spectrum.bandwidth > 0))
      RefuseKey(ExperimentKey(index) + ".measure", "a bar needs a record of several samples.");
    bar->bandwidth = spectrum.bandwidth;
    bar->interval = interval;
    if (setup.finer) {
      bar->bandwidth *= 2;
      if (bar->elements) *bar->elements *= 2;
    }
  }
  return model;
}

// The shortest usual interval between the samples of the measures so far.
double SampleInterval(const ExperimentSetup& setup) {
  double interval = HUGE_VAL;
  for (const MeasureSetup& measure : setup.measures)
    interval = std::min(interval, UsualGap(TimesOf(measure)));
  return interval;
}

bool StepsExplicitly(const v1::JobSpec& spec, const ExperimentSetup& setup,
                     std::span<const Parameter> parameters) {
  // An explicit step is stable up to a product of 2.8, and costs a fifth of an implicit one.
  constexpr double kStiff = 30;
  const auto* mechanism = std::get_if<MechanismSetup>(&setup.model);
  if (mechanism == nullptr || spec.solver().integrator() != v1::INTEGRATOR_UNSPECIFIED)
    return spec.solver().integrator() == v1::INTEGRATOR_RUNGE_KUTTA;
  // How a live job steps must not depend on how much data has come.
  return IsLive(spec) || !(FastestRate(*mechanism, ValuesOf(parameters)) * SampleInterval(setup) > kStiff);
}

// A parameter of a mechanism that starts at 0 has its size from the loads and the motion.
void SizeByData(const ExperimentSetup& setup, std::vector<Parameter>& parameters) {
  double force = 0, motion = 0, time = 1;
  for (const Signal& signal : setup.signals()) force = std::max(force, signal.PeakUntil(HUGE_VAL));
  for (const MeasureSetup& measure : setup.measures) {
    const auto& sensor = std::get<SensorSetup>(measure);
    const Signal signal(sensor.record);
    if (signal.times().size() < 2) continue;
    time = (signal.times().back() - signal.times().front()) / 30;
    motion = std::max(motion, signal.PeakUntil(HUGE_VAL) * std::pow(time, -sensor.dimension.time));
  }
  for (Parameter& p : parameters) {
    const Dimension& of = p.info.dimension;
    const int moves = of.radian != 0 ? of.radian : of.force != 0 ? std::min(of.length, 0) : of.length;
    const double size = 0.1 * std::pow(force, of.force) * std::pow(motion, moves) * std::pow(time, of.time);
    if (p.value == 0 && size > 0 && std::isfinite(size)) p.info.typical = size;
  }
}

Solving SolvingOf(v1::LinearSolver wanted, const Body& body, const Material& material) {
  // Below this, a factorisation soon pays for itself over the many solves of a fit.
  constexpr int kLeastSlotsForMultigrid = 200000;
  if (wanted == v1::LINEAR_SOLVER_MULTIGRID) return Solving::kMultigrid;
  const bool suits =
      body.dimension() == 3 && !material.traits().finite && body.slots() >= kLeastSlotsForMultigrid;
  return wanted == v1::LINEAR_SOLVER_UNSPECIFIED && suits ? Solving::kMultigridOrDirect : Solving::kDirect;
}

std::unique_ptr<Model> AssembleModel(const v1::JobSpec& spec, int index, const ExperimentSetup& setup,
                                     std::span<const Parameter> parameters,
                                     const Communicator& communicator) {
  auto model = CompletedModel(spec, index, setup, parameters);
  if (auto* mechanism = std::get_if<MechanismSetup>(&model)) {
    mechanism->runge_kutta = StepsExplicitly(spec, setup, parameters);
    return MakeMechanism(std::move(*mechanism));
  }
  std::unique_ptr<Material> material = MakeMaterial(spec.model().material().law(), LawOptionsOf(spec, index));
  if (auto* point = std::get_if<PointSetup>(&model)) return MakePoint(std::move(*point), std::move(material));
  if (auto* bar = std::get_if<BarSetup>(&model))
    return MakeBar(std::move(*bar), std::move(material), ValuesOf(parameters));
  const Body& body = setup.continuum().body;
  if (communicator.size() > body.mesh->cells.size())
    RefuseKey("ranks", "the mesh has fewer cells than that. Use fewer ranks.");
  const Solving solving = SolvingOf(spec.solver().linear(), body, *material);
  if (body.porous) material = MakeMixtureMaterial(std::move(material), PermeabilityOf(spec), body.kinematics);
  return MakeContinuum(std::move(std::get<ContinuumSetup>(model)), std::move(material), communicator,
                       solving);
}

std::unique_ptr<Measure> AssembleMeasure(const MeasureSetup& measure) {
  return std::visit([](const auto& kind) { return MakeMeasure(kind); }, measure);
}

}  // namespace

double TimeTolerance(const v1::JobSpec& spec, const ExperimentSetup& setup,
                     std::span<const Parameter> parameters) {
  if (spec.solver().has_time_tolerance()) return spec.solver().time_tolerance();
  // The error of an undamped swing adds up from cycle to cycle.
  if (spec.model().has_mechanism()) return StepsExplicitly(spec, setup, parameters) ? 1e-6 : 1e-4;
  return TimeOptions().tolerance;
}

Experiment AssembleExperiment(const v1::JobSpec& spec, int index, const ExperimentSetup& setup,
                              std::span<const Parameter> parameters, const Communicator& communicator) {
  TimeOptions time{.tolerance = TimeTolerance(spec, setup, parameters),
                   .preloaded = Columns(spec, index).HasPreload()};
  if (spec.solver().has_max_time_step()) time.max_step = spec.solver().max_time_step();
  // Where time plays no part, a second stage would carry flow on that has ended.
  const v1::Integrator integrator = spec.solver().integrator();
  if (integrator == v1::INTEGRATOR_BACKWARD_EULER ||
      (integrator == v1::INTEGRATOR_UNSPECIFIED && LawOf(spec, index).rate_independent()))
    time.scheme = Scheme::kBackwardEuler;
  const v1::Bar bar = SpecimenOf(spec, index).bar();
  const double begin = CommonSpan(setup.signals()).begin;
  std::vector<std::unique_ptr<Measure>> measures;
  for (const MeasureSetup& measure : setup.measures) {
    measures.push_back(AssembleMeasure(measure));
    const std::vector<double> times = TimesOf(measure);
    if (!times.empty() && times.back() - (std::isinf(begin) ? 0 : begin) >
                              1e7 * (bar.has_time_step() ? bar.time_step() : time.max_step)) {
      RefuseKey(bar.has_time_step() ? "model.bar.time_step" : "solver.max_time_step",
                "this would take over ten million steps. Allow longer ones.");
    }
  }
  return {setup.name, AssembleModel(spec, index, setup, parameters, communicator), std::move(measures), time};
}

std::optional<Experiment> AssembleHolds(const v1::JobSpec& spec, int index, const ExperimentSetup& setup,
                                        std::span<const Parameter> parameters,
                                        const Communicator& communicator) {
  const TimeOptions time{.scheme = Scheme::kRelaxed, .windows = EndsOfHolds(setup.signals())};
  if (time.windows.empty()) return std::nullopt;
  std::vector<std::unique_ptr<Measure>> measures;
  for (const MeasureSetup& measure : setup.measures) {
    measures.push_back(AssembleMeasure(measure));
    measures.back()->Update({.windows = time.windows}, true);
    if (measures.back()->times().empty()) measures.pop_back();
  }
  if (measures.empty()) return std::nullopt;
  return std::optional<Experiment>(std::in_place, setup.name,
                                   AssembleModel(spec, index, setup, parameters, communicator),
                                   std::move(measures), time);
}

std::unique_ptr<InnerProblem> AssembleInnerProblem(const v1::JobSpec& spec, int index,
                                                   const ExperimentSetup& setup,
                                                   std::span<const Parameter> parameters) {
  std::unique_ptr<Material> material = MakeMaterial(spec.model().material().law(), LawOptionsOf(spec, index));
  InnerOptions options{setup.name, ExperimentKey(index)};
  if (spec.solver().has_cutoff()) options.cutoff = spec.solver().cutoff();
  if (spec.solver().has_balance()) options.balance = spec.solver().balance();
  auto model = CompletedModel(spec, index, setup, parameters);
  if (auto* solid = std::get_if<ContinuumSetup>(&model))
    return MakeSolidProblem(std::move(*solid), std::get<DicSetup>(setup.measures[0]), std::move(material),
                            options);
  std::vector<SensorSetup> sensors;
  for (const MeasureSetup& measure : setup.measures) sensors.push_back(std::get<SensorSetup>(measure));
  return MakeBarProblem(std::get<BarSetup>(std::move(model)), std::move(sensors), std::move(material),
                        ValuesOf(parameters), options);
}

std::vector<Parameter> AssembleParameters(const v1::JobSpec& spec, const ExperimentSetup& first) {
  std::vector<Parameter> parameters = ResolveParameters(spec);
  if (spec.model().has_bar()) {
    // A viscosity may start at 0. Its size is that of a loss factor of 1 % in the data's waves.
    double modulus = 0;
    for (const Parameter& p : parameters)
      modulus = std::max(modulus, p.info.dimension == kStress ? p.value : 0);
    const double size = 0.01 * modulus / (2 * std::numbers::pi * WavesOf(first).first.typical);
    for (Parameter& p : parameters) {
      if (p.info.dimension == BarParameters().back().dimension) p.info.typical = std::max(size, p.value);
    }
  }
  if (spec.model().has_mechanism() && !IsLive(spec)) SizeByData(first, parameters);
  AddFieldNodes(spec, first, parameters);
  return parameters;
}

void RefuseStartValues() {
  RefuseKey("parameters",
            "the model has no solution at the start values. Check that they describe a stable material that "
            "can carry the load, and that the load record has no spikes.");
}

}  // namespace matident
