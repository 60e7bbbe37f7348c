// Pressures that follow the surface, against the closed forms of an incompressible sphere and tube.
#include <numbers>

#include "tests/core/surface_rig.h"

namespace matident {
namespace {

constexpr double kPi = std::numbers::pi;

class Inflation : public SurfaceRig {
 protected:
  static constexpr double kExponent = 1.3, kOuter = 1.2;

  // Ogden's law with G1 = 1, on the inner radius 1. `power` is 3 for a sphere, and 2 for a tube of constant
  // length. With the hoop stretch l:  pressure = int W'(l) / (l^power - 1) dl  from the outside to the
  // inside.
  static double PressureAt(double relative_growth, int power) {
    constexpr int kPieces = 200;
    const double inner = std::pow(1 + relative_growth, 1.0 / power),
                 outer = std::pow(1 + relative_growth / std::pow(kOuter, power), 1.0 / power);
    double sum = 0;
    for (int k = 0; k < kPieces && relative_growth > 0; ++k) {
      const double l = std::lerp(outer, inner, (k + 0.5) / kPieces);
      const double slope =
          2 * (power - 1) / kExponent * (std::pow(l, kExponent) - std::pow(l, (1 - power) * kExponent)) / l;
      sum += slope / (std::pow(l, power) - 1) * (inner - outer) / kPieces;
    }
    return sum;
  }

  static std::string Rubber(const std::string& specimen, const std::string& boundary,
                            const std::string& measure = "pressure: t.out") {
    return Text("solid: {" + specimen + "}, material: ogden", "G1: {start: 1}, alpha1: {start: 1.3}, K: 1e4",
                "boundary: [" + boundary + "], measure: {" + measure + "}");
  }

  // `volume` is that which the meshed part encloses at rest.
  void ExpectClosedForm(const std::string& job, double volume, int power) {
    constexpr double kGrowth = 10;
    WriteRamp(kGrowth * volume);
    const Matrix expected = Matrix::NullaryExpr(
        21, 1, [&](Index row, Index) { return PressureAt(kGrowth * static_cast<double>(row) / 20, power); });
    EXPECT_LT(expected(20, 0), 0.97 * expected.maxCoeff()) << "the limit point is not passed";
    EXPECT_LT(Mismatch(Respond(job), expected), 0.005);
  }

  void WriteRing(int cells) {
    const auto ring = [](const Point& p) {
      const double radius = std::lerp(1.0, kOuter, p[0]), angle = kPi / 2 * p[1];
      return Point{p[1] == 1 ? 0 : radius * std::cos(angle), radius * std::sin(angle), p[2]};
    };
    folder_.Write("mesh.msh", GridMesh{shape_, cells, ring}.Msh22());
  }

  static constexpr const char* kSphere = "mesh: mesh.msh, kinematics: axisymmetric";
  std::string shape_ = "quadrilateral9";
};

TEST_F(Inflation, OfASphereThroughItsLimitPoint) {
  WriteRing(4);
  ExpectClosedForm(Rubber(kSphere, "{at: y0, fix: y}, {at: x0, volume: t.load}"), 2 * kPi / 3, 3);
}

TEST_F(Inflation, OfATubeThroughItsLimitPointUnderEachKinematics) {
  ExpectClosedForm(Rubber("tube: {inner_radius: 1, thickness: 0.2, length: 2}",
                          "{at: middle, fix: y}, {at: end, fix: y}, {at: inner, volume: t.load}"),
                   kPi, 2);
  const std::string quarter = "{at: y0, fix: y}, {at: y1, fix: x}, {at: x0, volume: t.load}";
  WriteRing(4);
  ExpectClosedForm(Rubber("mesh: mesh.msh, kinematics: plane_strain, thickness: 2", quarter), kPi / 2, 2);
  shape_ = "hexahedron20";
  WriteRing(3);
  ExpectClosedForm(Rubber("mesh: mesh.msh", quarter + ", {at: z0, fix: z}, {at: z1, fix: z}"), kPi / 4, 2);
}

TEST_F(Inflation, UnderAPressureGivesItsVolumeUpToTheLimitPointAndNothingBeyond) {
  WriteRing(4);
  const std::string job =
      Rubber(kSphere, "{at: y0, fix: y}, {at: x0, pressure: t.load}", "volume: t.out, symmetry: 2");
  WriteRamp(PressureAt(0.6, 3));
  EXPECT_NEAR(Last(job) / (4 * kPi / 3), 0.6, 0.003);
  WriteRamp(1.3 * PressureAt(1.5, 3));
  EXPECT_EQ(Respond(job).size(), 0);
}

// Hencky's solution for nu = 0.5: the middle rises by 0.596 R (p R / (E t))^(1/3).
TEST_F(Inflation, OfAThinDiscIsHenckys) {
  WriteRamp(3e-6);
  const std::string job =
      Rubber("disc: {radius: 10, thickness: 0.01}", "{at: side, fix: [x, y]}, {at: bottom, pressure: t.load}",
             "displacement: t.out, point: [0, 0], component: y");
  EXPECT_NEAR(Last(job) / (5.96 * std::cbrt(3e-6 * 10 / 0.03)), 1, 0.02);
}

// Lamé's solution in plane strain.
TEST_F(Inflation, AtSmallStrainIsLinear) {
  WriteRamp(2);
  const double radial = 2 * 1.3 / 10 * (0.4 + kOuter * kOuter) / (kOuter * kOuter - 1);
  EXPECT_NEAR(
      Last(Text("solid: {tube: {inner_radius: 1, thickness: 0.2, length: 2}}, material: isotropic_elastic",
                "E: {start: 10}, nu: 0.3",
                "boundary: [{at: middle, fix: y}, {at: end, fix: y}, {at: inner, pressure: t.load}], "
                "measure: {volume: t.out}")) /
          (2 * kPi * radial),
      1, 1e-4);
}

TEST_F(Inflation, HasExactDerivativesAndIsFittedFromNoStart) {
  WriteRing(2);
  WriteRamp(10);
  const std::string job = Rubber(kSphere, "{at: y0, fix: y}, {at: x0, volume: t.load}");
  ExpectExactDerivatives(job);
  Simulate(job, {"parameters.G1=40", "parameters.alpha1=2.5", "parameters.K=4e5"}, 0.002);
  for (const char* method : {"least_squares", "recursive", "adjoint"}) {
    const v1::Result result =
        Job(job, {"parameters={G1: fit, alpha1: fit, K: 4e5}", std::string("method=") + method}).Fit();
    ExpectValue(result, "G1", 40);
    ExpectValue(result, "alpha1", 2.5);
  }
}

}  // namespace
}  // namespace matident
