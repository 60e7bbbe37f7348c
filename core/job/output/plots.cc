#include "core/job/output/plots.h"

#include <algorithm>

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

void AddMaps(std::span<const ChannelOutcome* const> channels, const UnitSystem& units, v1::Plots& plots) {
  // A report takes about 40 bytes for each. Beyond that a channel keeps every n-th frame, and its last.
  constexpr size_t kMostPoints = 300000;
  size_t points = 0;
  for (const ChannelOutcome* channel : channels) {
    for (const FrameSketch& sketch : channel->residuals.sketches) points += sketch.rows.size();
  }
  const size_t stride = 1 + points / kMostPoints;
  for (const ChannelOutcome* channel : channels) {
    const std::vector<FrameSketch>& sketches = channel->residuals.sketches;
    if (sketches.empty()) continue;
    v1::FrameMaps& maps = *plots.add_maps();
    maps.set_experiment(channel->experiment);
    maps.set_name(channel->channel->name);
    maps.set_unit(units.Label(channel->channel->dimension));
    for (size_t f = (sketches.size() - 1) % stride; f < sketches.size(); f += stride)
      AddMapFrame(sketches[f], *channel->measure, maps);
  }
}

void AddLoadPath(const v1::Experiment& experiment, const PointSetup& point, const ChannelOutcome& channel,
                 const UnitSystem& units, v1::Plots& plots) {
  constexpr std::array kQuantities = {"strain", "true strain", "nominal stress", "true stress"};
  const std::vector<double>& times = channel.residuals.times;
  if (point.signals.empty() || times.empty()) return;
  const PointQuantity quantity =
      std::ranges::find(point.conditions, 0, &PointSetup::Condition::signal)->quantity;
  const bool stretch = experiment.load(0).has_stretch();
  Signal load = point.signals[0];
  load.Update();
  std::vector<double> values;
  for (const double time : times) values.push_back(load(time) + (stretch ? 1 : 0));

  // Creep and relaxation are seen over time.
  const auto [least, most] = std::ranges::minmax(values);
  const size_t window = std::max<size_t>(values.size() / 3, 2);
  for (size_t first = 0; first + window <= values.size(); first += 1 + window / 8) {
    const auto [low, high] = std::ranges::minmax(std::span(values).subspan(first, window));
    if (high - low <= 0.02 * (most - least)) return;
  }
  v1::LoadPath& path = *plots.add_load_paths();
  path.set_experiment(channel.experiment);
  path.set_channel(channel.channel->name);
  path.set_quantity(stretch ? "stretch" : kQuantities.at(static_cast<size_t>(quantity)));
  path.set_unit(units.Label(quantity >= PointQuantity::kNominalStress ? kStress : kDimensionless));
  path.mutable_value()->Add(values.begin(), values.end());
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

void PlotRecorder::Write(const v1::JobSpec& spec, std::span<const ExperimentSetup> setups,
                         const Outcome& outcome) {
  const UnitSystem units(spec.units());
  v1::Plots plots;
  plots.set_version(kVersion);
  plots.mutable_iterates()->Add(iterates_.items().begin(), iterates_.items().end());
  std::vector<const ChannelOutcome*> channels;
  for (const auto* list : {&outcome.channels, &outcome.validation}) {
    for (const ChannelOutcome& channel : *list) channels.push_back(&channel);
  }
  AddMaps(channels, units, plots);
  for (int e = 0; e < std::ssize(setups); ++e) {
    const auto* point = std::get_if<PointSetup>(&setups[e].model);
    for (const ChannelOutcome* channel : channels) {
      if (point != nullptr && channel->experiment == setups[e].name)
        AddLoadPath(spec.experiments(e), *point, *channel, units, plots);
    }
  }
  host_.WriteFile(kPlotsFile, plots.SerializeAsString());
}

}  // namespace matident
