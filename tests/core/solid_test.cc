#include <fmt/core.h>
#include <gtest/gtest.h>

#include <numbers>

#include "core/model/continuum.h"
#include "core/time/stepper.h"
#include "tests/core/element_cases.h"
#include "tests/core/local_job.h"
#include "tests/support/grid_mesh.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

constexpr double kYoung = 1000;
constexpr double kNu = 0.3;

class Elements : public testing::TestWithParam<ElementCase> {
 protected:
  static bool Is(const char* kinematics) { return GetParam().kinematics == kinematics; }

  // `boundary` gets the side z0 held in 3D. The reaction along y on the side y0 is the last output.
  ContinuumSetup Load(const GridMesh& grid, const std::string& boundary) {
    folder_.Write("mesh.msh", grid.Msh22());
    folder_.Write("log.csv", "time,force\n0,0\n1,0\n");
    return LocalJob(
               folder_.Write("job.yaml", fmt::format(R"(
model: {{solid: {{mesh: mesh.msh, kinematics: {}{}}}, material: isotropic_elastic}}
parameters: {{E: {{start: 1}}, nu: 0}}
experiments:
  - data: {{log: log.csv}}
    boundary: [{}{}]
    measure: {{reaction: log.force, at: y0, component: y}})",
                                                     GetParam().kinematics,
                                                     Is("3d") || Is("axisymmetric") ? "" : ", thickness: 2",
                                                     boundary, Is("3d") ? ", {at: z0, fix: z}" : "")))
        .Setup()
        .continuum();
  }

  static Vector Solve(const ContinuumSetup& setup) {
    const auto model = MakeContinuum(setup, MakeMaterial("isotropic_elastic", {setup.body.kinematics}),
                                     Communicator::Self());
    Stepper stepper(*model);
    stepper.SetParameters(std::array{kYoung, kNu}, {});
    EXPECT_TRUE(stepper.Start(0));
    RowMatrix outputs(model->output_count(), 1);
    model->Outputs(stepper.state(0), outputs);
    return outputs;
  }

  // The root mean square over the nodes, relative to that of the exact displacement.
  static double Error(const ContinuumSetup& setup, const Vector& outputs,
                      const std::function<Point(const Point&)>& exact) {
    Vector expected(setup.body.dof_count());
    for (int dof = 0; dof < expected.size(); ++dof) {
      expected[dof] =
          exact(setup.body.mesh->nodes[dof / setup.body.dimension()])[dof % setup.body.dimension()];
    }
    return (outputs.head(expected.size()) - expected).norm() / expected.norm();
  }

  static GridMesh Patch() {
    return {GetParam().shape, 3, [](const Point& p) { return Point{3 * p[0], 2 * p[1], p[2]}; }, 0.2};
  }

 private:
  Scratch folder_;
};

TEST_P(Elements, PatchCarriesUniformStressFromPressureForceAndTraction) {
  const ContinuumSetup setup = Load(
      Patch(),
      std::string("{at: x0, fix: x}, {at: y0, fix: y}, {at: x1, pressure: 4}, {at: y1, force: {y: 60}}") +
          (Is("3d") ? ", {at: z1, traction: {z: 7}}" : ""));
  const double area = Is("3d") ? 3 : Is("axisymmetric") ? 9 * std::numbers::pi : 6;
  Point stress = {-4, 60 / area, Is("3d") ? 7.0 : Is("axisymmetric") ? -4 : 0};
  if (Is("plane_strain")) stress[2] = kNu * (stress[0] + stress[1]);
  const Point strain = (1 / kYoung) * ((1 + kNu) * stress - kNu * Dot(stress, {1, 1, 1}) * Point{1, 1, 1});
  const Vector outputs = Solve(setup);
  EXPECT_LT(Error(setup, outputs,
                  [&](const Point& x) {
                    return Point{strain[0] * x[0], strain[1] * x[1], strain[2] * x[2]};
                  }),
            1e-11);
  EXPECT_NEAR(outputs[setup.ReactionOutput(0)], -60, 1e-9);
}

TEST_P(Elements, PatchFollowsAnyLinearFieldOnItsBoundary) {
  ContinuumSetup setup = Load(
      Patch(),
      std::string(
          "{at: x0, fix: [x, y]}, {at: y0, fix: [x, y]}, {at: x1, fix: [x, y]}, {at: y1, fix: [x, y]}, ") +
          (Is("3d") ? "{at: z0, fix: [x, y]}, {at: z1, fix: [x, y, z]}, {at: x0, fix: z}, {at: x1, fix: z}, "
                      "{at: y0, fix: z}, {at: y1, fix: z}, "
                    : "") +
          "{at: body, force: {y: 1}}");
  // In a body of revolution, only a field without shear is in equilibrium.
  const double shear = Is("axisymmetric") ? 0 : 1;
  const auto field = [&](const Point& x) {
    return Point{Dot(x, {1, 2 * shear, 3}), 0.5 + Dot(x, {-4 * shear, 5, 1}), Dot(x, {2, -1, 4})};
  };
  setup.forces.clear();
  SparseVector& pattern = setup.displacements.emplace_back().pattern;
  for (int dof = 0; dof < setup.body.dof_count(); ++dof) {
    const int dimension = setup.body.dimension();
    if (setup.prescribed[dof])
      pattern.push_back({dof, field(setup.body.mesh->nodes[dof / dimension])[dof % dimension]});
  }
  ASSERT_LT(pattern.size(), setup.prescribed.size());
  EXPECT_LT(Error(setup, Solve(setup), field), 1e-11);
}

// Lamé's thick cylinder and thick sphere under an inner pressure, with radii 1 and 2.
TEST_P(Elements, ConvergeWithTheirOrder) {
  const auto exact = [&](const Point& x) {
    const double r = std::hypot(x[0], x[1]);
    const double radial = Is("axisymmetric")   ? ((1 - 2 * kNu) * r + (1 + kNu) * 4 / (r * r)) / 7
                          : Is("plane_strain") ? (1 + kNu) * ((1 - 2 * kNu) * r + 4 / r) / 3
                                               : ((1 - kNu) * r + (1 + kNu) * 4 / r) / 3;
    return (1 / kYoung) * Point{radial * x[0] / r, radial * x[1] / r, -2 * kNu / 3 * x[2]};
  };
  const auto ring = [](const Point& p) {
    const double angle = p[1] * std::numbers::pi / 2;
    return Point{(1 + p[0]) * std::cos(angle), (1 + p[0]) * std::sin(angle), p[2]};
  };
  const auto error = [&](int cells) {
    const ContinuumSetup setup =
        Load({GetParam().shape, cells, ring}, "{at: y0, fix: y}, {at: y1, fix: x}, {at: x0, pressure: 1}");
    return Error(setup, Solve(setup), exact);
  };
  const int order = ShapeNamed(GetParam().shape).order();
  const int cells = (Is("3d") ? 8 : 32) / order;
  const double fine = error(2 * cells);
  EXPECT_GT(std::log2(error(cells) / fine), order + 0.75);
  EXPECT_LT(fine, order == 1 ? 2e-2 : 1e-3);
}

INSTANTIATE_TEST_SUITE_P(Each, Elements, testing::ValuesIn(ElementCases()),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace matident
