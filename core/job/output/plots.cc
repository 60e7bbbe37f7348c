#include "core/job/output/plots.h"

#include <algorithm>

#include "core/job/models/model_maker.h"
#include "core/job/output/section.h"
#include "core/job/spec/names.h"
#include "version.h"

namespace matident {
namespace {

void AddMapFrame(const FrameSketch& sketch, const Measure& measure, v1::FrameMaps& maps) {
  const std::vector<double>& times = measure.times();
  const auto nearest =
      std::ranges::min_element(times, {}, [&](double time) { return std::abs(time - sketch.time); });
  const std::vector<Point> positions = measure.Positions(nearest - times.begin());
  // Of several frames with one time, this finds the first, which may have fewer points.
  if (sketch.rows.empty() || sketch.rows.back() >= std::ssize(positions)) return;
  v1::FrameMaps::Frame& frame = *maps.add_frames();
  frame.set_time(sketch.time);
  frame.set_used(sketch.used);
  for (const Index row : sketch.rows) {
    frame.add_x(static_cast<float>(positions[row][0]));
    frame.add_y(static_cast<float>(positions[row][1]));
    frame.add_z(static_cast<float>(positions[row][2]));
  }
  if (std::ranges::count(frame.z(), 0.0F) == frame.z_size()) frame.clear_z();
  frame.mutable_measured()->Add(sketch.measured.begin(), sketch.measured.end());
  frame.mutable_residual()->Add(sketch.residuals.begin(), sketch.residuals.end());
}

v1::Plots AllMaps(std::span<const ChannelOutcome* const> channels, const UnitSystem& units) {
  v1::Plots all;
  for (const ChannelOutcome* channel : channels) {
    if (channel->residuals.sketches.empty()) continue;
    v1::FrameMaps& maps = *all.add_maps();
    maps.set_experiment(channel->experiment);
    maps.set_name(channel->channel->name);
    maps.set_unit(units.Label(channel->channel->dimension));
    maps.set_frame_count(channel->measure->times().size());
    for (const FrameSketch& sketch : channel->residuals.sketches)
      AddMapFrame(sketch, *channel->measure, maps);
    for (const v1::FrameMaps::Frame& frame : maps.frames()) maps.add_times(frame.time());
  }
  return all;
}

// A report takes about 40 bytes for a point. So a channel keeps every n-th frame, and its last. False if that
// is not all.
bool AddFewFrames(const v1::Plots& all, v1::Plots& plots) {
  constexpr int kMostPoints = 300000, kMostFrames = 16;
  const auto stride_of = [](const v1::FrameMaps& maps) { return 1 + (maps.frames_size() - 1) / kMostFrames; };
  int points = 0;
  for (const v1::FrameMaps& maps : all.maps()) {
    for (const v1::FrameMaps::Frame& frame : maps.frames()) points += frame.x_size() / stride_of(maps);
  }
  bool has_all = true;
  for (const v1::FrameMaps& maps : all.maps()) {
    const int stride = stride_of(maps) * (1 + points / kMostPoints);
    v1::FrameMaps& few = *plots.add_maps() = maps;
    few.clear_frames();
    for (int f = (maps.frames_size() - 1) % stride; f >= 0 && f < maps.frames_size(); f += stride)
      *few.add_frames() = maps.frames(f);
    has_all = has_all && stride == 1;
  }
  return has_all;
}

void AddMeshSketch(const ExperimentSetup& setup, v1::Plots& plots) {
  constexpr std::array<size_t, 6> kAround = {0, 3, 1, 4, 2, 5};
  v1::MeshSketch& sketch = *plots.add_meshes();
  sketch.set_experiment(setup.name);
  for (int c = 0; c < setup.mesh->cells.size(); ++c) {
    const std::span<const int> nodes = setup.mesh->cells[c].nodes;
    for (size_t k = 0; k < kAround.size() && nodes.size() == kAround.size(); ++k) {
      const Point& place = setup.mesh->nodes[nodes[kAround.at(k)]];
      sketch.add_x(static_cast<float>(place[0]));
      sketch.add_y(static_cast<float>(place[1]));
    }
  }
}

}  // namespace

void PlotRecorder::Report(const v1::Progress& progress, const std::vector<v1::Estimate>& estimates) {
  host_.Report(progress, estimates);
  if (progress.has_time()) return;
  v1::Iterate iterate;
  iterate.set_iteration(progress.iteration());
  iterate.set_step(progress.step());
  iterate.set_start(progress.start());
  iterate.set_stage(progress.stage());
  for (const v1::Estimate& estimate : estimates) {
    v1::Estimate& copy = *iterate.add_parameters();
    copy.set_name(estimate.name());
    copy.set_value(estimate.value());
    copy.set_std_dev(estimate.std_dev());
  }
  iterates_.Add(std::move(iterate));
}

void PlotRecorder::Write(JobFit& fit, const Outcome& outcome) {
  const ResolvedJob& job = fit.job();
  const std::vector<ExperimentSetup>& setups = fit.setups();
  const UnitSystem units(job.spec().units());
  v1::Plots plots;
  plots.set_version(kVersion);
  plots.mutable_iterates()->Add(iterates_.items().begin(), iterates_.items().end());
  std::vector<const ChannelOutcome*> channels;
  for (const auto* list : {&outcome.channels, &outcome.validation}) {
    for (const ChannelOutcome& channel : *list) channels.push_back(&channel);
  }
  if (const v1::Plots all = AllMaps(channels, units); !AddFewFrames(all, plots))
    host_.WriteFile(kFramesFile, all.SerializeAsString());
  for (int e = 0; e < std::ssize(setups); ++e) {
    if (job.experiment(e).specimen.mesh() == kMeshFromPoints && setups[e].mesh)
      AddMeshSketch(setups[e], plots);
    for (const ChannelOutcome* channel : channels) {
      if (channel->experiment == setups[e].name)
        MakerOf(*setups[e].kind).add_plots(job.experiment(e), setups[e], *channel, units, plots);
    }
  }
  for (size_t i = 0; i < fit.experiments().size(); ++i)
    AddSection(fit.experiments()[i], setups[job.fitted()[i]], outcome.Values(fit.parameters()), plots);
  for (const StandardPath& path : outcome.standard_tests.paths) {
    v1::StandardTest& test = *plots.add_standard_tests();
    test.set_test(static_cast<v1::Test>(v1::TEST_UNIAXIAL + static_cast<int>(path.test)));
    for (const auto& [stretch, stress] : path.points) {
      test.add_stretch(stretch);
      test.add_nominal_stress(stress);
    }
  }
  host_.WriteFile(kPlotsFile, plots.SerializeAsString());
}

}  // namespace matident
