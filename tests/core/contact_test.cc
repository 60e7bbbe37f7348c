// Tools on a mesh and in closed form, against the classical solutions and against each other.
#include <numbers>

#include "tests/core/surface_rig.h"

namespace matident {
namespace {

class Indentation : public SurfaceRig {
 protected:
  static constexpr const char* kElastic = "E: {start: 10}, nu: {start: 0.3}";
  static constexpr const char* kCreeping =
      "E_inf: {start: 3}, E1: {start: 7}, tau1: {start: 0.2}, nu: {start: 0.4}";

  static std::string OnLayer(const std::string& tool, double thickness,
                             const std::string& law = "isotropic_elastic",
                             const std::string& parameters = kElastic) {
    return Text(fmt::format("solid: {{layer: {{thickness: {}}}}}, material: {}", thickness, law), parameters,
                "boundary: [{at: bottom, fix: [x, y]}, {at: top, tool: {" + tool +
                    "}, depth: t.load}], measure: {force: t.out}");
  }

  static std::string ByFormula(const std::string& tool, const std::string& keys,
                               const std::string& law = "isotropic_elastic",
                               const std::string& parameters = kElastic) {
    return Text("indentation: {tool: {" + tool + "}" + keys + "}, material: " + law, parameters,
                "load: {depth: t.load}, measure: {force: t.out}");
  }

  static std::string OnGrid(const std::string& keys, const std::string& boundary,
                            const std::string& measure = "force: t.out") {
    return Text("solid: {mesh: mesh.msh" + keys + "}, material: isotropic_elastic", kElastic,
                "boundary: [" + boundary + "], measure: {" + measure + "}");
  }

  void WriteInAndOut(double depth) {
    WriteLoad([=](double time) { return depth * std::min({2.5 * time, 1.0, 2.5 - 2.5 * time}); });
  }

  static constexpr double kPlaneModulus = 10 / (1 - 0.3 * 0.3);
};

TEST_F(Indentation, GivesHertzsForceAtEachDepth) {
  WriteRamp(1e-3);
  const Matrix hertz = Matrix::NullaryExpr(21, 1, [](Index row, Index) {
    return 4.0 / 3 * kPlaneModulus * std::sqrt(10) * std::pow(5e-5 * static_cast<double>(row), 1.5);
  });
  EXPECT_LT(Mismatch(Respond(OnLayer("shape: ball, radius: 10", 200)), hertz), 0.01);
  EXPECT_LT(Mismatch(Respond(ByFormula("shape: ball, radius: 10", ", profile: hertz")), hertz), 1e-9);
}

TEST_F(Indentation, GivesSneddonsForces) {
  // For a ball of the radius R at the contact radius a.
  const double a = 0.8, logarithm = std::log((1 + a) / (1 - a));
  WriteRamp(a / 2 * logarithm);
  EXPECT_NEAR(
      Last(ByFormula("shape: ball, radius: 1", "")) / (kPlaneModulus * ((1 + a * a) / 2 * logarithm - a)), 1,
      1e-4);
  WriteRamp(0.1);
  EXPECT_NEAR(Last(ByFormula("shape: cone, half_angle: 45", "")), 2 / std::numbers::pi * kPlaneModulus * 0.01,
              1e-9);
  EXPECT_NEAR(Last(ByFormula("shape: flat_punch, radius: 3", "")), 6 * kPlaneModulus * 0.1, 1e-9);
}

// force = 2 a d E / (1 - nu^2) kappa, with kappa from table 1 of Hayes and co-workers (1972).
TEST_F(Indentation, GivesHayessFactors) {
  WriteRamp(1e-5);
  for (const auto& [thickness, nu, kappa] :
       {std::tuple{1.0, 0.3, 2.480}, {2.5, 0.45, 1.599}, {1.0, 0.45, 3.085}}) {
    const std::vector settings = {fmt::format("parameters.nu={}", nu)};
    const double force = 2e-5 * 10 / (1 - nu * nu) * kappa;
    EXPECT_NEAR(
        Last(OnLayer("shape: flat_punch, radius: 1.002, edge_radius: 0.002", thickness), settings) / force, 1,
        0.02)
        << kappa;
    EXPECT_NEAR(
        Last(ByFormula("shape: flat_punch, radius: 1", fmt::format(", thickness: {}", thickness)), settings) /
            force,
        1, 3e-3)
        << kappa;
  }
}

TEST_F(Indentation, OfALayerIsTheSameOnAMeshAndByFormula) {
  WriteRamp(1e-3);
  for (const char* tool : {"shape: ball, radius: 1000", "shape: cone, half_angle: 89.9, tip_radius: 100",
                           "shape: flat_punch, radius: 500.5, edge_radius: 500"})
    EXPECT_LT(Mismatch(Respond(OnLayer(tool, 1)), Respond(ByFormula(tool, ", thickness: 1"))), 0.01) << tool;
}

TEST_F(Indentation, OfACreepingLayerInAndOutIsTings) {
  WriteInAndOut(1e-3);
  for (const char* tool : {"shape: ball, radius: 100", "shape: flat_punch, radius: 10.5, edge_radius: 10"}) {
    const Matrix formula = Respond(ByFormula(tool, ", thickness: 1", "linear_viscoelastic", kCreeping));
    EXPECT_LT(Mismatch(Respond(OnLayer(tool, 1, "linear_viscoelastic", kCreeping)), formula), 0.01) << tool;
    // The imprint has not recovered when the tool leaves it.
    EXPECT_EQ(formula(19, 0), 0);
  }
}

TEST_F(Indentation, UnderAForceGivesTheDepthThatGivesThatForce) {
  for (const char* tool :
       {"shape: ball, radius: 2", "shape: flat_punch, radius: 1, edge_radius: 0.1, friction: 0.3"}) {
    const std::string job = OnLayer(tool, 1, "neo_hooke", "c10: {start: 1}, K: 100");
    std::vector<std::string> settings = {"model.solid.layer.contact_radius=1"};
    WriteRamp(0.1);
    WriteRamp(Last(job, settings));
    settings.insert(
        settings.end(),
        {fmt::format("experiments[0].boundary[1]={{at: top, tool: {{{}}}, tool_force: t.load}}", tool),
         "experiments[0].measure={depth: t.out}"});
    EXPECT_NEAR(Last(job, settings), 0.1, 1e-4) << tool;
  }
}

TEST_F(Indentation, ByAPlaneIsThatByAPlaten) {
  WriteRamp(0.1);
  const auto squeezed = [](const std::string& top, const std::string& measure) {
    return Text(
        "solid: {cylinder: {radius: 2, height: 1, elements: [8, 4]}}, material: neo_hooke",
        "c10: {start: 1}, K: 20",
        "boundary: [{at: bottom, platen: bonded}, {at: top, " + top + "}], measure: {" + measure + "}");
  };
  const auto platen = [&](const std::string& kind) {
    return -Last(squeezed("platen: " + kind + ", displacement: {y: {column: t.load, factor: -1}}",
                          "reaction: t.out, at: top, component: y"));
  };
  EXPECT_NEAR(Last(squeezed("tool: plane, depth: t.load", "force: t.out")) / platen("frictionless"), 1, 0.03);
  EXPECT_NEAR(
      Last(squeezed("tool: {shape: plane, friction: 5}, depth: t.load", "force: t.out")) / platen("bonded"),
      1, 0.05);
}

TEST_F(Indentation, In3dIsThatInAxisymmetryAndInPlaneStrain) {
  WriteRamp(2e-3);
  const auto graded = [](const Point& p) {
    return Point{3 * p[0] * p[0], 1 - std::pow(1 - p[1], 2), 3 * p[2] * p[2]};
  };
  const std::string quarter = "{at: y0, fix: [x, y, z]}, {at: x0, fix: x}, {at: z0, fix: z}, ";
  folder_.Write("mesh.msh", GridMesh{"quadrilateral8", 6, graded}.Msh22());
  const double strip = Last(OnGrid(", kinematics: plane_strain, thickness: 3",
                                   "{at: y0, fix: [x, y]}, {at: x0, fix: x}, {at: y1, tool: {shape: "
                                   "cylinder, radius: 200, tip: [0, 1]}, depth: t.load}"));
  const double layer = Last(ByFormula("shape: ball, radius: 200", ", thickness: 1"));
  for (const char* shape : {"hexahedron20", "tetrahedron10"}) {
    folder_.Write("mesh.msh", GridMesh{shape, 6, graded}.Msh22());
    EXPECT_NEAR(
        Last(OnGrid("", quarter + "{at: y1, tool: {shape: ball, radius: 200, tip: [0, 1, 0]}, depth: t.load}",
                    "force: t.out, symmetry: 4")) /
            layer,
        1, 0.03)
        << shape;
    EXPECT_NEAR(Last(OnGrid("", quarter + "{at: z1, fix: z}, {at: y1, tool: {shape: cylinder, radius: 200, "
                                          "axis: z, tip: [0, 1, 0]}, depth: t.load}")) /
                    strip,
                1, 0.01)
        << shape;
  }
}

TEST_F(Indentation, HasExactDerivativesWhileTheContactSpreads) {
  WriteInAndOut(0.1);
  const std::string coarse = "layer: {thickness: 1, radius: 2, elements: 5}";
  const auto pressed = [](const std::string& tool) {
    return "boundary: [{at: bottom, fix: [x, y]}, {at: top, tool: {shape: ball, radius: 2" + tool +
           "}, depth: t.load}], measure: {force: t.out}";
  };
  ExpectExactDerivatives(Text("solid: {" + coarse + "}, material: neo_hooke",
                              "c10: {start: 1}, K: {start: 20}", pressed(", friction: 0.2")));
  ExpectExactDerivatives(Text("mixture: {" + coarse + "}, material: compressible_neo_hooke",
                              std::string(kElastic) + ", K0: {start: 0.02}", pressed("")));
  ExpectExactDerivatives(
      ByFormula("shape: ball, radius: 2", ", thickness: 1", "linear_viscoelastic", kCreeping));
}

TEST_F(Indentation, FindsTheContactTheBaselineAndTheCompliance) {
  WriteTable("t.csv", "load,out", 400, 1, [](double time) {
    const double depth = std::max(4 * time - 3.7, 0.0),
                 force = 4.0 / 3 * kPlaneModulus * std::sqrt(2 * std::pow(depth, 3));
    return fmt::format("{},{}", 9 - 4 * time - 0.05 * force,
                       force + 0.4 + 1e-4 * std::sin(1e5 * time * time));
  });
  const v1::Result result =
      Job(ByFormula("shape: ball, radius: 2", ", profile: hertz", "isotropic_elastic", "E: fit, nu: 0.3"),
          {"experiments[0].load={depth: {column: t.load, factor: -1, zero: first_row, slack: fit, "
           "compliance: fit}}",
           "experiments[0].measure={force: {column: t.out, offset: fit}}"})
          .Fit();
  ExpectValue(result, "E", 10);
  ExpectValue(result, "t.load.slack", 3.7);
  ExpectValue(result, "t.load.compliance", 0.05);
  ExpectValue(result, "t.out.offset", -0.4);
  EXPECT_THAT(WarningCodes(result), testing::IsEmpty());
}

TEST_F(Indentation, BeyondItsFormulaIsNamed) {
  const auto warned = [&](const std::string& job) {
    Simulate(job, {}, 1e-3);
    return std::ranges::count(WarningCodes(Job(job).Fit()), "beyond_formula") > 0;
  };
  const std::string law = "linear_viscoelastic", values = "E_inf: {start: 3}, E1: 7, tau1: 0.2, nu: 0.4";
  WriteInAndOut(0.1);
  EXPECT_FALSE(warned(ByFormula("shape: ball, radius: 2", ", thickness: 10", law, values)));
  EXPECT_TRUE(warned(ByFormula("shape: ball, radius: 2", ", thickness: 1", law, values)));
  EXPECT_TRUE(warned(ByFormula("shape: ball, radius: 0.1", "", law, values)));
  WriteLoad([](double time) { return 0.1 * std::abs(std::sin(6 * time)); });
  EXPECT_TRUE(warned(ByFormula("shape: ball, radius: 2", "", law, values)));
}

TEST_F(Indentation, RefusesWhatCannotWork) {
  const std::string ball = "shape: ball, radius: 2";
  WriteRamp(0.1);
  ExpectRefusal(OnLayer(ball + ", tip: [0, 1.2]", 1), {}, "never touches");
  ExpectRefusal(OnLayer(ball + ", tip: [0, 0.9]", 1), {}, "starts 0.1 inside the body");
  ExpectRefusal(OnLayer(ball, 0.08), {}, "the specimen ends at 0.08");
  ExpectRefusal(ByFormula(ball, ", thickness: 0.08"), {}, "the specimen ends at 0.08");
  ExpectRefusal(OnLayer("shape: cone, half_angle: 70", 1), {}, "Give its 'tip_radius'");
  ExpectRefusal(OnLayer("shape: cone, half_angle: 1.2, tip_radius: 1", 1), {}, "in degrees");
  ExpectRefusal(OnLayer(ball + ", edge_radius: 1", 1), {}, "a ball has none");
  ExpectRefusal(OnLayer(ball, 1), {"method=mcre"}, "least_squares, recursive, adjoint");
  ExpectRefusal(ByFormula(ball + ", friction: 0.1", ""), {}, "only the tool's shape and sizes");
  ExpectRefusal(ByFormula(ball, "", "von_mises", "E: {start: 9}, nu: 0.3, sigma_y: 1"), {},
                "linear at small strain");
  folder_.Write("mesh.msh", GridMesh{}.Msh22());
  ExpectRefusal(
      OnGrid(
          ", kinematics: plane_strain, thickness: 1",
          "{at: y0, fix: [x, y]}, {at: y1, tool: {shape: cylinder, radius: 1, tip: [5, 1]}, depth: t.load}"),
      {}, "passes beside");
  WriteRamp(-0.1);
  ExpectRefusal(OnLayer(ball, 1), {}, "'factor: -1'");
  ExpectRefusal(ByFormula(ball, ""), {}, "'factor: -1'");
}

}  // namespace
}  // namespace matident
