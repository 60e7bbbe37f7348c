#include "core/job/models/continuum/followed_motion.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/measure/local_fit.h"
#include "core/measure/placement.h"
#include "core/time/corners.h"

namespace matident {
namespace {

// Of each node. Empty if the frame does not cover them all, and `missed` is then one that it does not.
std::vector<Point> MotionAt(const Frame& frame, std::span<const Point> places, Point& missed) {
  const std::span<const double> ux = frame.Column("ux"), uy = frame.Column("uy");
  std::vector<double> both;
  for (size_t i = 0; i < ux.size(); ++i) both.push_back(ux[i] + uy[i]);
  std::vector<Point> motion;
  for (const Point& place : places) {
    const std::optional<SparseVector> weights =
        LocalWeights(*frame.positions, both, place, std::clamp<size_t>(ux.size() / 20, 20, 300));
    if (!weights) {
      missed = place;
      return {};
    }
    Point& sum = motion.emplace_back();
    for (const auto& [point, weight] : *weights) sum = sum + weight * Point{ux[point], uy[point], 0};
  }
  return motion;
}

void DropRigidPart(std::span<const Point> places, std::vector<Point>& motion) {
  std::vector<Point> moved;
  for (size_t n = 0; n < places.size(); ++n) moved.push_back(places[n] + motion[n]);
  const Placement back = PlaceByMarkers(moved, places, 2, false).value_or(Placement());
  for (size_t n = 0; n < places.size(); ++n) motion[n] = back.Position(moved[n]) - places[n];
}

// The first measured force, which shows the corners of the load between the frames.
std::optional<Signal> GuideOf(const ExperimentContext& context) {
  for (int m = 0; const v1::Measure& measure : context.experiment().measure()) {
    const std::string key = fmt::format("{}.measure[{}].reaction", context.key(), m++);
    if (!measure.has_reaction()) continue;
    if (Signal force(context.RecordOf(measure.reaction(), kForce, key)); force.times().size() > 2)
      return force;
  }
  return std::nullopt;
}

}  // namespace

bool IgnoresRigidMotion(const v1::Experiment& experiment, const std::string& data) {
  return std::ranges::any_of(experiment.measure(), [&](const v1::Measure& measure) {
    return QuantityOf(measure).signal->column() == data &&
           (!measure.has_displacement() || measure.rigid_motion() == v1::RIGID_MOTION_FIT);
  });
}

std::vector<Signal> FollowedMotion(const ExperimentContext& context, const std::string& data,
                                   std::span<const int> nodes, const std::string& key) {
  std::vector<Point> places;
  for (const int node : nodes)
    places.push_back({context.body().mesh->nodes[node][0], context.body().mesh->nodes[node][1], 0});
  const std::optional<Signal> guide = GuideOf(context);
  const double offset = context.ClockOffset(data), first = context.Frames(data).front().time + offset;
  const double rest = std::min(guide ? guide->times().front() : 0, first);
  std::vector<double> times = {rest};
  std::vector<std::vector<Point>> motions(1, std::vector<Point>(places.size()));
  for (const Frame& frame : context.Frames(data)) {
    Point missed{};
    std::vector<Point> motion = MotionAt(frame, places, missed);
    if (motion.empty())
      RefuseKey(key,
                "{} has too few points around x = {:.4g}, y = {:.4g}. End the mesh where the frames have "
                "points, or end their 'window' earlier.",
                frame.source, missed[0], missed[1]);
    if (IgnoresRigidMotion(context.experiment(), data)) DropRigidPart(places, motion);
    times.push_back(frame.time + offset);
    motions.push_back(std::move(motion));
  }

  // Between the frames, a node departs from a straight line as the force does, times its own response to the
  // force's changes. The bends of both tell that response, since creep hardly bends.
  std::vector<double> knots = times, forces;
  for (size_t f = 0; guide && f < times.size(); ++f) forces.push_back((*guide)(times[f]));
  if (guide) {
    for (const size_t row : Corners(guide->times(), guide->values())) {
      const double time = guide->times()[row];
      if (time > times.front() && time < times.back() && !std::ranges::binary_search(times, time))
        knots.push_back(time);
    }
    std::ranges::sort(knots);
  }
  const auto bend = [&](const std::vector<double>& values, size_t f) {
    const double weight = (times[f] - times[f - 1]) / std::max(times[f + 1] - times[f - 1], 1e-300);
    return values[f] - (1 - weight) * values[f - 1] - weight * values[f + 1];
  };
  const Signal straight_force({times.data(), forces.size()}, forces);
  std::vector<Signal> signals;
  for (size_t dof = 0; dof < 2 * places.size(); ++dof) {
    std::vector<double> values;
    for (const std::vector<Point>& motion : motions) values.push_back(motion[dof / 2][dof % 2]);
    // A force without bends falls back on the ratio of the two.
    double product = 0, square = 1e-300;
    for (size_t f = 1; f < forces.size(); ++f) {
      const double weight = 1e-3 / static_cast<double>(forces.size());
      product +=
          weight * values[f] * forces[f] + (f + 1 < forces.size() ? bend(values, f) * bend(forces, f) : 0);
      square += weight * forces[f] * forces[f] + (f + 1 < forces.size() ? std::pow(bend(forces, f), 2) : 0);
    }
    const Signal straight(times, values);
    std::vector<double> guided;
    for (size_t k = 0, f = 0; k < knots.size(); ++k) {
      const bool seen = f < times.size() && knots[k] == times[f];
      guided.push_back(seen || !guide
                           ? values[f++]
                           : straight(knots[k]) +
                                 product / square * ((*guide)(knots[k]) - straight_force(knots[k])));
    }
    signals.emplace_back(knots, guided);
  }
  return signals;
}

}  // namespace matident
