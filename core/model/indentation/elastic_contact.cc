#include "core/model/indentation/elastic_contact.h"

#include <Eigen/LU>
#include <algorithm>
#include <numbers>

#include "core/base/matrix.h"
#include "core/mesh/quadrature.h"

namespace matident {
namespace {

// k(x) = int_0^inf (1 - L(u)) cos(u x) du,   L = (2 c sinh 2u - 4 u) / (2 c cosh 2u + 1 + c^2 + 4 u^2),
// with c = 3 - 4 nu. A thin, incompressible layer magnifies its errors a thousandfold.
class LayerKernel {
 public:
  LayerKernel(double poisson_ratio, double reach) : values_(static_cast<size_t>(reach / kSpacing) + 4) {
    constexpr int kPanels = 32;
    constexpr double kPanelWidth = 0.5;
    const double c = 3 - 4 * poisson_ratio;
    const std::vector<QuadraturePoint> rule = CubeRule(1, 12);
    for (int panel = 0; panel < kPanels; ++panel) {
      for (const auto& [position, weight] : rule) {
        const double u = kPanelWidth * (panel + (1 + position[0]) / 2);
        const double layer =
            (2 * c * std::sinh(2 * u) - 4 * u) / (2 * c * std::cosh(2 * u) + 1 + c * c + 4 * u * u);
        // cos((n + 1) a) = 2 cos a cos(n a) - cos((n - 1) a)
        const double twice_cosine = 2 * std::cos(u * kSpacing);
        double now = weight * kPanelWidth / 2 * (1 - layer), before = now * twice_cosine / 2;
        for (double& value : values_) {
          value += now;
          before = std::exchange(now, twice_cosine * now - before);
        }
      }
    }
  }

  // The cubic through four neighbours.
  double operator()(double x) const {
    const double place = std::abs(x) / kSpacing;
    const auto k = static_cast<size_t>(place);
    const double s = place - static_cast<double>(k), before = values_[k == 0 ? 1 : k - 1];
    return s * (s - 1) * ((s + 1) * values_[k + 2] - (s - 2) * before) / 6 +
           (s + 1) * (s - 2) * ((s - 1) * values_[k] - s * values_[k + 1]) / 2;
  }

 private:
  static constexpr double kSpacing = 0.01;
  std::vector<double> values_;
};

// g(t) = t int_0^(pi / 2) z'(t sin theta) d theta
double EquivalentHeight(const IndentedBody& body, double t) {
  static const std::vector<QuadraturePoint> rule = CubeRule(1, 24);
  const ToolProfile& tool = body.tool;
  if (t <= tool.flat) return 0;
  const bool has_flank = tool.half_angle > 0;
  const double flank_slope = 1 / std::tan(tool.half_angle);
  double arc_end = body.parabolic ? tool.flat + tool.rounding * flank_slope : tool.ArcEnd();
  if (!has_flank) arc_end = t;
  const double first = std::asin(tool.flat / t), last = std::asin(std::min(arc_end / t, 1.0));
  double sum = has_flank ? flank_slope * (std::numbers::pi / 2 - last) : 0;
  if (tool.rounding == 0) return t * sum;
  for (const auto& [position, weight] : rule) {
    const double sine =
        (t * std::sin(std::lerp(first, last, (1 + position[0]) / 2)) - tool.flat) / tool.rounding;
    sum += weight * (last - first) / 2 * (body.parabolic ? sine : sine / std::sqrt(1 - sine * sine));
  }
  return t * sum;
}

// Of the integral equation's solutions for the right sides 1 and g: their integrals, and their values at a.
struct TwoSolutions {
  Eigen::Vector2d integrals, at_edge;
};

// By Nyström's method. g begins with a root's singularity at the end of a flat part.
TwoSolutions SolveContact(const IndentedBody& body, const std::optional<LayerKernel>& kernel, double radius) {
  const double flat = body.tool.flat, h = body.thickness;
  std::vector<double> places, weights;
  const auto add_part = [&](double begin, double end, double power) {
    constexpr double kLeastPoints = 16, kPointsPerThickness = 4;
    if (end <= begin) return;
    for (const auto& [position, weight] :
         CubeRule(1, static_cast<int>(kLeastPoints + kPointsPerThickness * (end - begin) / h))) {
      const double s = (1 + position[0]) / 2;
      places.push_back(begin + (end - begin) * std::pow(s, power));
      weights.push_back(weight / 2 * (end - begin) * power * std::pow(s, power - 1));
    }
  };
  add_part(0, flat, 1);
  add_part(flat, radius, 2);
  // The edge is one more place, without weight.
  places.push_back(radius);
  weights.push_back(0);
  const auto count = std::ssize(places);
  Matrix solutions = Matrix::Ones(count, 2);
  for (Index i = 0; i < count; ++i) solutions(i, 1) = EquivalentHeight(body, places[i]);
  if (kernel) {
    const Matrix integral = Matrix::NullaryExpr(count, count, [&](Index i, Index j) {
      const double sum = (*kernel)((places[i] + places[j]) / h) + (*kernel)((places[i] - places[j]) / h);
      return weights[j] * sum / (std::numbers::pi * h);
    });
    solutions =
        Eigen::PartialPivLU<Matrix>(Matrix::Identity(count, count) - integral).solve(Matrix(solutions));
  }
  return {solutions.transpose() * Vector::Map(weights.data(), count), solutions.row(count - 1)};
}

// Beyond the flat part. They grow by a fifth each, and crowd toward a ball's equator.
std::vector<double> ContactWidths(const IndentedBody& body) {
  constexpr double kNarrowest = 1e-3, kWidest = 1e5, kGrowth = 1.2, kNearEquator = 2.3;
  const ToolProfile& tool = body.tool;
  const double size = tool.rounding > 0 ? tool.rounding : std::min(body.thickness, 1.0);
  double reach = std::min(kWidest * size, IndentedBody::kWidestContact * body.thickness - tool.flat);
  if (tool.half_angle == 0 && !body.parabolic) reach = std::min(reach, tool.rounding);
  std::vector<double> widths;
  for (double x = kNarrowest * std::min({size, body.thickness, reach}) / reach; x < kNearEquator;
       x *= kGrowth)
    widths.push_back(reach * std::tanh(x));
  return widths;
}

}  // namespace

ElasticContact::ElasticContact(const IndentedBody& body, double poisson_ratio) {
  const bool is_sharp_punch = body.tool.rounding == 0 && body.tool.half_angle == 0;
  const std::vector<double> widths = is_sharp_punch ? std::vector{0.0} : ContactWidths(body);
  std::optional<LayerKernel> kernel;
  if (std::isfinite(body.thickness))
    kernel.emplace(poisson_ratio, 2 * (body.tool.flat + widths.back()) / body.thickness);
  for (const double width : widths) {
    const auto [integrals, at_edge] = SolveContact(body, kernel, body.tool.flat + width);
    const double depth = is_sharp_punch ? 1 : at_edge[1] / at_edge[0];
    const double stiffness = 2 * integrals[0], force = stiffness * depth - 2 * integrals[1];
    knots_.push_back({std::log(depth), std::log(force), stiffness * depth / force});
  }
}

// Hermite's cubic between the knots, and a power law beyond them.
ElasticContact::Response ElasticContact::At(double depth) const {
  constexpr double kFirstTouch = 1e-100;
  const double positive = std::max(depth, kFirstTouch), x = std::log(positive);
  const auto next = std::ranges::upper_bound(knots_, x, {}, &Knot::depth);
  const Knot& from = next == knots_.begin() ? *next : *std::prev(next);
  double log_force = from.force + from.slope * (x - from.depth), slope = from.slope;
  if (next != knots_.begin() && next != knots_.end()) {
    const double width = next->depth - from.depth, s = (x - from.depth) / width;
    const double chord = (next->force - from.force) / width;
    const double square = 3 * chord - 2 * from.slope - next->slope,
                 cube = from.slope + next->slope - 2 * chord;
    log_force += width * s * s * (square + s * cube);
    slope += s * (2 * square + 3 * s * cube);
  }
  const double force = std::exp(log_force);
  return {depth > 0 ? force : 0, slope * force / positive};
}

}  // namespace matident
