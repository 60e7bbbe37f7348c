#include "core/job/models/continuum/tool_placement.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

// The axis that is nearest to the surface's mean normal, which points inward.
Point TravelInto(const Body& body, const Surface& surface, const std::string& key) {
  const Mesh& mesh = *body.mesh;
  Point sum{};
  double area = 0;
  for (const Face& face : surface.faces) {
    const Shape& shape = *face.element.shape;
    const Jacobian jacobian(mesh.nodes, face.element, mesh.dimension, shape.Gradients(shape.center()));
    area += std::abs(jacobian.determinant);
    sum = sum + face.inward * std::abs(jacobian.determinant) * jacobian.tangents[mesh.dimension - 1];
  }
  if (body.kinematics == Kinematics::kAxisymmetric) sum[0] = 0;
  const auto axis =
      std::ranges::max_element(sum, {}, [](double part) { return std::abs(part); }) - sum.begin();
  // That of a half sphere is a half.
  constexpr double kLeastMeanNormal = 0.1;
  if (std::abs(sum[axis]) < kLeastMeanNormal * area)
    RefuseKey(key,
              "the group {} does not face the way that a tool could come. Name only the side that it meets.",
              Quoted(surface.group));
  Point direction{};
  direction[axis] = std::copysign(1, sum[axis]);
  return direction;
}

}  // namespace

ToolPlacement::ToolPlacement(const Body& body, const Surface& surface, const v1::Tool& given,
                             const std::string& key)
    : points_(surface.Positions(*body.mesh)),
      tool_{.profile = ProfileOf(given), .direction = TravelInto(body, surface, key)} {
  Box box;
  for (const Face& face : surface.faces) {
    for (const int node : face.element.nodes) box.Include(points_.emplace_back(body.mesh->nodes[node]));
  }
  const Box whole = body.mesh->Bounds();
  // A plane is a punch that is wider than the body.
  if (std::isinf(tool_.profile.flat)) tool_.profile.flat = 10 * whole.Diagonal();
  if (given.axis() != v1::AXIS_UNSPECIFIED) tool_.extrusion[given.axis() - v1::AXIS_X] = 1;
  if (Dot(tool_.extrusion, tool_.direction) != 0)
    RefuseKey(key + ".axis", "the tool travels along this axis. A cylinder on its end is a flat_punch.");
  const bool is_axisymmetric = body.kinematics == Kinematics::kAxisymmetric;
  tool_.tip = 0.5 * (box.low + box.high) - whole.Diagonal() * tool_.direction;
  if (is_axisymmetric) tool_.tip[0] = 0;
  if (!given.tip().empty()) {
    if (given.tip_size() != body.dimension() || (is_axisymmetric && given.tip(0) != 0))
      RefuseKey(key + ".tip", "give {} coordinates{}.", body.dimension(),
                is_axisymmetric ? ", of which the radius is 0" : "");
    std::ranges::copy(given.tip(), tool_.tip.begin());
  }

  const double far_side =
      std::max(Dot(whole.low - tool_.tip, tool_.direction), Dot(whole.high - tool_.tip, tool_.direction));
  // What a job's few digits of the tip leave.
  const double rounding = 1e-6 * box.Diagonal();
  if (LeastGap(0) < -rounding)
    RefuseKey(key + ".tip",
              "the tool starts {:.3g} inside the body. Move it out, or leave the key out to have it touch.",
              -LeastGap(0));
  if (LeastGap(far_side + whole.Diagonal()) > 0)
    RefuseKey(key,
              "the tool never touches: its way passes beside the group {}. Check its 'tip' and its size.",
              Quoted(surface.group));
  depths_ = {FirstTouch(-2 * rounding, far_side + whole.Diagonal()), far_side};
  if (!given.tip().empty()) return;
  tool_.tip = tool_.tip + depths_.touching * tool_.direction;
  depths_ = {0, far_side - depths_.touching};
}

double ToolPlacement::LeastGap(double depth) const {
  double least = HUGE_VAL;
  for (const Point& point : points_) least = std::min(least, tool_.GapAt(point, depth));
  return least;
}

double ToolPlacement::FirstTouch(double clear, double inside) const {
  constexpr int kHalvings = 60;
  for (int k = 0; k < kHalvings; ++k) {
    const double middle = (clear + inside) / 2;
    (LeastGap(middle) > 0 ? clear : inside) = middle;
  }
  return clear;
}

}  // namespace matident
