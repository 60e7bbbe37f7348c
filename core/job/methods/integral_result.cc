#include "core/job/methods/integral_result.h"

#include <fmt/core.h>

#include <numeric>

#include "core/base/thinned.h"
#include "core/job/data/vtk.h"
#include "core/job/output/csv.h"

namespace matident {
namespace {

v1::Trajectory TrajectoryMessage(const Trajectory& found, const UnitSystem& units) {
  v1::Trajectory message;
  message.set_experiment(found.experiment);
  message.set_integrator(found.scheme == Scheme::kOwn     ? v1::INTEGRATOR_RUNGE_KUTTA
                         : found.scheme == Scheme::kSdirk ? v1::INTEGRATOR_SDIRK
                                                          : v1::INTEGRATOR_BACKWARD_EULER);
  message.set_steps(found.steps);
  message.set_intervals(found.intervals);
  message.set_jacobians(found.jacobians);
  Thinned<size_t> kept;
  for (size_t k = 0; k < found.times.size(); ++k) kept.Add(k);
  for (const size_t k : kept.items()) message.add_time(found.times[k]);
  for (const Trajectory::Track& track : found.tracks) {
    v1::Trajectory::Track& added = *message.add_tracks();
    added.set_kind(
        static_cast<v1::Trajectory::Kind>(v1::Trajectory::KIND_STATE + static_cast<int>(track.kind)));
    added.set_name(track.name);
    added.set_unit(units.Label(track.dimension));
    added.set_noise(track.noise);
    added.set_rms(track.rms);
    added.set_follows(track.follows);
    added.set_follows_sign(track.follows_sign);
    added.set_follows_cube(track.follows_cube);
    added.set_correlation(track.correlation);
    added.set_proposed_term(track.proposal.term);
    added.set_proposed_factor(track.proposal.factor);
    added.set_proposed_place(track.proposal.place);
    for (const size_t k : kept.items()) {
      added.add_value(track.values[k]);
      if (!track.std_devs.empty()) added.add_std_dev(track.std_devs[k]);
    }
  }
  return message;
}

std::string TrajectoryTable(const Trajectory& found, const UnitSystem& units) {
  Series table{"", {"time"}, {units.Label(kTime)}, {found.times}};
  for (const Trajectory::Track& track : found.tracks) {
    table.names.push_back(track.kind == Trajectory::Kind::kResidual ? "residual_" + track.name : track.name);
    table.units.push_back(units.Label(track.dimension));
    table.columns.push_back(track.values);
  }
  return CsvOf(table, {});
}

void WriteSnapshots(const Trajectory& found, const Body& body, int number, JobHost& host) {
  std::vector<std::pair<double, std::string>> files;
  VtkGrids grids(body);
  for (const auto& [time, outputs, residuals] : found.snapshots) {
    files.emplace_back(time, fmt::format("smoothed-{}/{:04}.vtu", number, files.size()));
    host.WriteFile(files.back().second, grids.Of({outputs.data(), static_cast<size_t>(outputs.size())},
                                                 {residuals.data(), static_cast<size_t>(residuals.size())}));
  }
  host.WriteFile(fmt::format("smoothed-{}.pvd", number), VtkCollection(files));
}

}  // namespace

void AddIntegralResults(const Outcome& outcome, std::span<const ExperimentSetup> setups,
                        std::span<const int> fitted, v1::Result& result, JobHost& host) {
  const UnitSystem units(result.units());
  for (size_t i = 0; const Trajectory& found : outcome.integral().trajectories) {
    const int e = fitted[i++];
    *result.add_trajectories() = TrajectoryMessage(found, units);
    host.WriteFile(fmt::format("smoothed-{}.csv", e + 1), TrajectoryTable(found, units));
    if (!found.snapshots.empty()) WriteSnapshots(found, setups[e].continuum().body, e + 1, host);
  }
}

}  // namespace matident
