#include <fmt/core.h>
#include <gtest/gtest.h>

#include <numbers>

#include "client/readers/table.h"
#include "core/material/adapters/mixture_material.h"
#include "tests/core/local_job.h"
#include "tests/support/grid_mesh.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

Table SimulatedTable(const std::string& job, std::vector<std::string> settings,
                     const std::string& data_folder = {}) {
  settings.emplace_back("simulation.seed=0");
  LocalJob simulation(job, settings, data_folder);
  simulation.Fit();
  return ParseTable(simulation.files().at("data.csv"), "data.csv");
}

const std::vector<double>& ColumnOf(const Table& table, const std::string& name) {
  return table.Find({name})->values;
}

// Terzaghi's consolidation under a sudden unit pressure, where C = K = height = 1.
double TerzaghiSettlement(double time) {
  double settlement = 1;
  for (int n = 1; n < 400; n += 2)
    settlement -=
        8 / std::pow(n * std::numbers::pi, 2) * std::exp(-std::pow(n * std::numbers::pi / 2, 2) * time);
  return settlement;
}

// The largest error of the settlement, over its final value.
double ConsolidationError(const Scratch& folder, const std::string& specimen, const std::string& boundary,
                          const std::string& sensor, const std::string& solver = "{}") {
  const bool column = specimen.find("column") != std::string::npos;
  const Table table = SimulatedTable(
      folder.Write("job.yaml", fmt::format(R"(
units: none
model: {{mixture: {}, material: compressible_neo_hooke}}
parameters: {{E: 0.8333333333333333, nu: 0.25, K0: 1}}
experiments: {{data: {{d: data.csv}}, boundary: [{}], measure: {{displacement: d.u, {}}}}}
solver: {}
simulation: {{until: 0.8, samples: {}}})",
                                           specimen, boundary, sensor, solver, column ? 2 : 8)),
      {});
  double worst = 0;
  for (size_t row = 0; row < table.lines.size(); ++row) {
    worst = std::max(
        worst, std::abs(-1e7 * ColumnOf(table, "u")[row] - TerzaghiSettlement(ColumnOf(table, "time")[row])));
  }
  return worst;
}

TEST(Mixture, AColumnConsolidatesAsTerzaghisSeriesToSecondOrderInTime) {
  const Scratch folder;
  const auto error = [&](const char* solver) {
    return ConsolidationError(folder, "{column: {height: 1, area: 2, elements: 1000}}",
                              "{at: bottom, fix: x}, {at: top, fluid: drained, force: {x: -2e-7}}",
                              "point: 1, component: x", solver);
  };
  EXPECT_LT(error("{}"), 2e-4);
  EXPECT_NEAR(std::log2(error("{time_tolerance: 1, max_time_step: 0.05}") /
                        error("{time_tolerance: 1, max_time_step: 0.025}")),
              2, 0.15);
}

TEST(Mixture, EachQuadraticShapeConsolidatesUnderAPlaten) {
  const Scratch folder;
  for (const Shape& shape : Shape::All()) {
    if (shape.order() == 1 || shape.dimension() == 1) continue;
    const bool solid = shape.dimension() == 3;
    folder.Write("mesh.msh", GridMesh{shape.name(), solid ? 3 : 6}.Msh22());
    const double error =
        ConsolidationError(folder, solid ? "{mesh: mesh.msh}" : "{mesh: mesh.msh, kinematics: axisymmetric}",
                           std::string("{at: x0, fix: x}, {at: x1, fix: x}, {at: y0, platen: bonded}, {at: "
                                       "y1, platen: frictionless, fluid: drained, traction: {y: -1e-7}}") +
                               (solid ? ", {at: z0, fix: z}, {at: z1, fix: z}" : ""),
                           solid ? "point: [0.3, 1, 0.6], component: y" : "point: [0.3, 1], component: y");
    EXPECT_LT(error, solid ? 0.02 : 0.005) << shape.name();
  }
}

TEST(Mixture, AnUnconfinedCylinderGoesFromIncompressibleToDrained) {
  const Scratch folder;
  folder.Write("data.csv", "time\n0\n100\n");
  const Table table = SimulatedTable(folder.Write("job.yaml", R"(
units: none
model: {mixture: {cylinder: {radius: 1, height: 2, elements: [24, 1]}}, material: st_venant_kirchhoff}
parameters: {E: 6, nu: 0.2, K0: 1}
experiments:
  data: {d: data.csv}
  boundary: [{at: bottom, platen: frictionless}, {at: top, platen: frictionless, displacement: {y: -2e-6}}, {at: side, fluid: drained}]
  measure: [{reaction: d.force, at: top, component: y}, {pore_pressure: d.p, point: [0, 1]}])"),
                                     {});
  // Three times the shear modulus at first, a third of which the fluid bears, and Young's modulus at last.
  EXPECT_NEAR(ColumnOf(table, "force")[0] / std::numbers::pi, -7.5e-6, 1e-8);
  EXPECT_NEAR(ColumnOf(table, "p")[0], 2.5e-6, 1e-8);
  EXPECT_NEAR(ColumnOf(table, "force")[1] / std::numbers::pi, -6e-6, 1e-9);
}

TEST(Mixture, HolmesMowIsIsotropicInSpace) {
  const auto material = MakeMixtureMaterial(MakeMaterial("compressible_neo_hooke", {}),
                                            {Permeability::kHolmesMow}, Kinematics::k3D);
  const std::array parameters = {1.0, 0.0, 3.0, 0.8, 4.0, 2.0};
  std::array<double, kMixtureComponents> gradient = {-0.5, 0, 0, 0, 0.2, 0, 0, 0, 0, 0, 1, 1, 1}, flux{};
  double start = 0, volume = 0;
  const auto update = [&] {
    return material->Update(PointBatch<double>{
        1, parameters, {.step = 1}, gradient.data(), &start, &volume, flux.data(), kMixtureComponents, 1});
  };
  ASSERT_TRUE(update());
  const double spatial = 3 * std::pow(0.4 / 0.8, 2) * std::exp(4 * (0.36 - 1) / 2);
  EXPECT_NEAR(-flux[10], 0.6 * spatial / 0.25, 1e-14);
  EXPECT_NEAR(-flux[11], 0.6 * spatial / 1.44, 1e-14);
  gradient[0] = -0.9;
  EXPECT_FALSE(update()) << "the pores are closed";
}

class ExactRecord : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(SharedFolder("cases"))) GTEST_SKIP() << "../shared is absent";
  }

  void Simulate(const std::string& name, const std::string& exact, const std::vector<std::string>& settings) {
    simulated_ = SimulatedTable(ProjectFile("examples/" + name + "/job.yaml"), settings,
                                SharedFolder("cases/" + name));
    exact_ = ReadTable(SharedFolder("cases/" + name + "/exact/" + exact));
  }

  // The largest error of a group of columns, in per cent of its maximum.
  double Error(const std::vector<std::string>& columns) const {
    double worst = 0, peak = 0;
    for (const std::string& column : columns) {
      for (size_t row = 0; row < exact_.lines.size(); ++row) {
        worst =
            std::max(worst, std::abs(ColumnOf(simulated_, column).at(row) - ColumnOf(exact_, column)[row]));
        peak = std::max(peak, std::abs(ColumnOf(exact_, column)[row]));
      }
    }
    fmt::print("{}: {:.4f} %\n", columns[0], 100 * worst / peak);
    return 100 * worst / peak;
  }

 private:
  Table simulated_, exact_;
};

// The limits are the errors of the cases' own reference models, which their READMEs give to two decimals.
TEST_F(ExactRecord, ConfinedCompression) {
  const std::string truth = "parameters={C: 2.142857, K0: 1, n0: 0.8}";
  Simulate("confined-compression", "data.csv", {truth});
  EXPECT_LT(std::max(Error({"u_piston"}), Error({"p_bottom"})), 0.11);
  Simulate("confined-compression", "terzaghi.csv", {truth, "experiments.0.boundary.1.force.x.factor=-1e-6"});
  EXPECT_LT(std::max(Error({"u_piston"}), Error({"p_bottom"})), 0.11);
}

TEST_F(ExactRecord, BulgeCompression) {
  Simulate("bulge-compression", "data.csv",
           {"parameters={E: 1, nu: 0.4, K0: 1, n0: 0.8}", "solver.time_tolerance=1e-4"});
  EXPECT_LT(Error({"p1", "p2", "p3"}), 0.275);
  EXPECT_LT(Error({"ur4", "ur5", "ur6"}), 0.075);
  EXPECT_LT(Error({"uz4", "uz5", "uz6", "uz7"}), 0.025);
}

}  // namespace
}  // namespace matident
