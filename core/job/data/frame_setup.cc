#include "core/job/data/frame_setup.h"

#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

Placement ByMarkers(const v1::Align& align, const std::string& key, const Frame& first,
                    const FrameScale& scale) {
  std::vector<Point> from, to;
  int axes = 2;
  for (const v1::Marker& marker : align.markers()) {
    if (marker.dic_size() != first.axes)
      RefuseKey(key, "the frames have {0} coordinates, so give {0} in each marker's 'dic'.", first.axes);
    axes = marker.dic_size();
    std::copy(marker.mesh().begin(), marker.mesh().end(), to.emplace_back().begin());
    Point& point = from.emplace_back();
    for (int axis = 0; axis < axes; ++axis) point[axis] = scale.factors[axis] * marker.dic(axis);
  }
  const std::optional<Placement> placement = PlaceByMarkers(from, to, axes, scale.pixels);
  if (!placement)
    RefuseKey(key, "the markers do not fix the frames' place. Give {}.",
              axes == 2 ? "two that lie apart" : "three that are not on one line");
  Box box;
  for (const Point& point : to) box.Include(point);
  if (placement->found.misfit > 0.05 * box.Diagonal())
    RefuseKey(key,
              "no turn and shift bring the markers to their places: they miss by {:.3g}. Check their order, "
              "'pixel_size' and 'y_axis'.",
              placement->found.misfit);
  return *placement;
}

}  // namespace

Frame ConvertFrame(Series points, const v1::FramePart& part, const v1::DataSource& source,
                   const std::string& key, const UnitSystem& units, FrameScale& scale) {
  const auto in_pixels = [&](const std::string& unit) {
    return IsPixelUnit(unit) || (unit.empty() && source.has_pixel_size());
  };
  const bool pixels = in_pixels(points.units[FindName(points.names, "x").value_or(0)]);
  scale.pixels = pixels && !source.has_pixel_size() && !source.align().markers().empty();
  const bool y_down = source.y_axis() == v1::Y_AXIS_UNSPECIFIED ? part.y_down() || pixels
                                                                : source.y_axis() == v1::Y_AXIS_DOWN;
  if (source.has_pixel_size() && !part.calibrated() &&
      std::ranges::none_of(points.names, [&](const std::string& name) {
        return name != "spread" && in_pixels(points.units[&name - points.names.data()]);
      }))
    RefuseKey(key + ".pixel_size", "{} is in {}, and not in pixels. Remove the key.", points.source,
              Quoted(points.units[0]));

  Frame frame{.source = points.source};
  std::vector<Point> positions(points.columns[0].size());
  for (size_t c = 0; c < points.names.size(); ++c) {
    const std::string &name = points.names[c], &unit = points.units[c];
    double factor = 1;
    if (name != "spread" && !(scale.pixels && (unit.empty() || IsPixelUnit(unit)))) {
      if (scale.pixels || (IsPixelUnit(unit) && !source.has_pixel_size() && units.name() != "none"))
        RefuseKey(key, "{} is in pixels. Give the length of one with 'pixel_size'.", points.source);
      factor = source.has_pixel_size() && in_pixels(unit)
                   ? source.pixel_size()
                   : units.Factor(unit, kLength, frame.source + ": the column " + Quoted(name));
    }
    // z turns over with y, so that the axes stay right-handed.
    if (y_down && (name == "y" || name == "z" || name == "uy" || name == "uz")) factor = -factor;
    const auto component = std::ranges::find(kDisplacementColumns, name) - kDisplacementColumns.begin();
    if (std::ranges::count(source.flip(), v1::AXIS_X + component) > 0) factor = -factor;
    std::vector<double>& values = points.columns[c];
    for (double& value : values) value *= factor;
    const auto axis = std::ranges::find(kPositionColumns, name) - kPositionColumns.begin();
    if (axis < 3) {
      for (size_t i = 0; i < values.size(); ++i) positions[i][axis] = values[i];
      scale.factors[axis] = factor;
      if (axis == 2) frame.axes = 3;
    } else {
      frame.names.push_back(name);
      frame.columns.emplace_back(values.begin(), values.end());
    }
  }
  frame.positions = std::make_shared<const std::vector<Point>>(std::move(positions));
  return frame;
}

Placement FindPlacement(const v1::JobSpec& spec, const StreamInfo& stream, const Frame& first,
                        const FrameScale& scale, const Mesh& mesh) {
  const v1::Experiment& experiment = spec.experiments(stream.experiment);
  const v1::Align& align = experiment.data().at(stream.data_key).align();
  const std::string key = stream.key + ".align";
  if (!align.markers().empty()) return ByMarkers(align, key, first, scale);
  const ElementList* surface = mesh.dimension == 2 ? &mesh.cells : nullptr;
  for (const v1::Measure& measure : experiment.measure()) {
    if (QuantityOf(measure).signal->column() != stream.data_key || measure.at().empty()) continue;
    if (const Group& group = mesh.FindGroup(measure.at(), key, 2); group.dimension == 2)
      surface = &group.elements;
  }
  if (surface == nullptr)
    RefuseKey(key, "an outline needs the surface that the cameras see. Name it with 'at' in the measure.");
  const std::optional<Placement> placement =
      PlaceByOutline(*first.positions, first.axes, mesh, *surface, align.angle() * std::numbers::pi / 180);
  if (!placement) RefuseKey(key, "{} has too few points to show an outline. Give markers.", first.source);
  return *placement;
}

void PlaceFrame(const Placement& placement, Frame& frame,
                const std::shared_ptr<const std::vector<Point>>& placed) {
  std::vector<Point> positions;
  for (size_t i = 0; !placed && i < frame.positions->size(); ++i)
    positions.push_back(placement.Position((*frame.positions)[i]));
  frame.positions = placed ? placed : std::make_shared<const std::vector<Point>>(std::move(positions));
  std::array<std::vector<double>*, 3> components{};
  for (size_t c = 0; c < frame.names.size(); ++c) {
    if (const auto axis =
            std::ranges::find(kDisplacementColumns, frame.names[c]) - kDisplacementColumns.begin();
        axis < 3) {
      components[axis] = &frame.columns[c];
    } else if (frame.names[c] != "spread") {
      for (double& value : frame.columns[c]) value *= placement.scale;
    }
  }
  for (size_t i = 0; i < frame.positions->size(); ++i) {
    const Point moved =
        placement.Vector({(*components[0])[i], (*components[1])[i],
                          components[2] != nullptr && frame.axes == 3 ? (*components[2])[i] : 0});
    for (int axis = 0; axis < frame.axes && components[axis] != nullptr; ++axis)
      (*components[axis])[i] = moved[axis];
  }
}

}  // namespace matident
