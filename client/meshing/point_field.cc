#include "client/meshing/point_field.h"

#include <algorithm>
#include <numeric>

#include "core/base/error.h"
#include "core/job/data/chunk.h"
#include "core/job/data/frame_setup.h"

namespace matident {
namespace {

// By least squares.
LocalMotion FitPlane(const PointField& field, std::span<const size_t> members, const Point& place) {
  Point center{}, mean{};
  for (const size_t i : members) {
    center = center + (1.0 / static_cast<double>(members.size())) * field.positions[i];
    mean = mean + (1.0 / static_cast<double>(members.size())) * field.displacements[i];
  }
  double xx = 0, xy = 0, yy = 0;
  Point by_x{}, by_y{};
  for (const size_t i : members) {
    const Point arm = field.positions[i] - center;
    xx += arm[0] * arm[0];
    xy += arm[0] * arm[1];
    yy += arm[1] * arm[1];
    by_x = by_x + arm[0] * (field.displacements[i] - mean);
    by_y = by_y + arm[1] * (field.displacements[i] - mean);
  }
  const double determinant = xx * yy - xy * xy;
  if (!(determinant > 0)) return {mean};
  LocalMotion motion{
      .slopes = {(1 / determinant) * (yy * by_x - xy * by_y), (1 / determinant) * (xx * by_y - xy * by_x)}};
  const Point arm = place - center;
  motion.displacement = mean + arm[0] * motion.slopes[0] + arm[1] * motion.slopes[1];
  return motion;
}

std::vector<size_t> AllOf(const PointField& field) {
  std::vector<size_t> members(field.positions.size());
  std::iota(members.begin(), members.end(), 0);
  return members;
}

PointField FieldOf(const Frame& frame, const std::string& key) {
  // Of the surface's size. It turns a plane by a few degrees at most.
  constexpr double kMostDepth = 0.03;
  const std::span<const double> ux = frame.Column("ux"), uy = frame.Column("uy");
  PointField field;
  Box box;
  for (size_t i = 0; i < std::min(ux.size(), uy.size()); ++i) {
    const Point &place = (*frame.positions)[i], moved = {ux[i], uy[i], 0};
    if (!std::isfinite(Dot(place, place) + Dot(moved, moved))) continue;
    box.Include(place);
    field.positions.push_back({place[0], place[1], 0});
    field.displacements.push_back(moved);
  }
  if (const double depth = box.high[2] - box.low[2]; depth > kMostDepth * box.Diagonal())
    RefuseKey(key,
              "the points of {} span {:.3g} in depth, so the surface is curved or does not face the camera. "
              "A mesh is made only for a flat specimen in the plane of x and y. Give a mesh file.",
              frame.source, depth);
  return field;
}

}  // namespace

LocalMotion PointField::MotionAt(const Point& place, size_t count) const {
  std::vector<size_t> members = AllOf(*this);
  count = std::min(count, members.size());
  const auto distance = [&](size_t i) { return Dot(positions[i] - place, positions[i] - place); };
  std::ranges::nth_element(members, members.begin() + static_cast<std::ptrdiff_t>(count) - 1, {}, distance);
  return FitPlane(*this, std::span(members).first(count), place);
}

LocalMotion PointField::MeanMotion() const { return FitPlane(*this, AllOf(*this), {}); }

int PointField::MainAxis() const {
  const LocalMotion mean = MeanMotion();
  return std::abs(mean.StrainAlong({0, 1, 0})) > std::abs(mean.StrainAlong({1, 0, 0})) ? 1 : 0;
}

double PointField::MainStrain() const {
  return MeanMotion().StrainAlong(MainAxis() == 0 ? Point{1, 0, 0} : Point{0, 1, 0});
}

std::vector<PointField> SampleFrames(const SourceReader& reader, const UnitSystem& units,
                                     const std::string& key) {
  constexpr size_t kMostFrames = 30, kFewestPoints = 100;
  const std::vector<FrameFile> files = reader.ListFrames(false);
  const size_t stride = 1 + (files.size() - 1) / kMostFrames;
  std::vector<PointField> fields;
  for (size_t f = (files.size() - 1) % stride; f < files.size(); f += stride) {
    const std::vector<v1::Chunk> chunks = reader.ReadFrame(files[f]);
    Series points{.source = chunks[0].frame_part().source()};
    for (const v1::Chunk& chunk : chunks) AppendRows(chunk.frame_part().points(), points);
    FrameScale scale;
    PointField field = FieldOf(
        ConvertFrame(std::move(points), chunks.back().frame_part(), reader.source(), key, units, scale), key);
    field.time = files[f].time;
    if (field.positions.size() >= kFewestPoints) fields.push_back(std::move(field));
  }
  if (fields.empty())
    RefuseKey(key, "no frame has {} points with a displacement, which an outline needs. Give a mesh file.",
              kFewestPoints);
  return fields;
}

const PointField& MostStrained(std::span<const PointField> frames) {
  return *std::ranges::max_element(frames, {},
                                   [](const PointField& frame) { return std::abs(frame.MainStrain()); });
}

}  // namespace matident
