#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/estimate/adjoint/adjoint_fit.h"
#include "core/job/spec/parameters.h"
#include "core/material/catalog.h"
#include "tests/core/job_text.h"
#include "tests/support/grid_mesh.h"

namespace matident {
namespace {

struct AdjointCase {
  std::string name, model, parameters, experiment;
  std::string shape = "quadrilateral8";
  std::vector<std::string> settings;
};

void PrintTo(const AdjointCase& test, std::ostream* out) { *out << test.name; }

// Each law with history, and values under which it flows.
std::map<std::string, std::string> FlowingLaws() {
  const std::string branch = ", K: {start: 2000}, mu0: {start: 30}, eta0: {start: 100}, s0: {start: 0.05}";
  const std::string series = ", K: {start: 2000}, g1: {start: 0.4}, tau1: {start: 0.3}";
  const std::string metal =
      "E: {start: 300}, nu: {start: 0.3}, sigma_y: {start: 3}, h: {start: 20}, Q: {start: 2}, b: {start: "
      "30}, eps0: {start: 0.02}, n: {start: 0.2}, C1: {start: 40}, gamma1: {start: 20}";
  return {
      {"linear_viscoelastic", "E_inf: {start: 300}, E1: {start: 200}, tau1: {start: 0.4}, nu: {start: 0.3}"},
      {"neo_hooke", "c10: {start: 20}" + branch},
      {"mooney_rivlin", "c10: {start: 20}, c01: {start: 10}" + branch},
      {"hartmann_neff", "c10: {start: 20}, c01: {start: 10}" + branch},
      {"yeoh", "c10: {start: 20}, c20: {start: 5}, c30: {start: 3}" + branch},
      {"arruda_boyce", "mu: {start: 40}, lambda_m: {start: 2}" + branch},
      {"gent", "mu: {start: 40}, Jm: {start: 5}" + branch},
      {"ogden", "G1: {start: 40}, alpha1: {start: 3}" + branch},
      {"holzapfel_gasser_ogden",
       "c10: {start: 20}, k1: {start: 30}, k2: {start: 2}, kappa: {start: 0.1}, angle: {start: 20}" + branch},
      {"polynomial", "c10: {start: 20}, c01: {start: 10}, c11: {start: 3}, c03: {start: 2}" + series},
      {"fung_demiray",
       "a: {start: 40}, b: {start: 2}, K: {start: 2000}, gb1: {start: 0.4}, taub1: {start: 0.02}, mb1: "
       "{start: 2}, cb1: {start: -0.4}"},
      {"veronda_westmann",
       "c1: {start: 20}, c2: {start: 2}, K: {start: 2000}, r: {start: 2}, m: {start: 0.01}, beta: {start: "
       "0.2}"},
      {"fibre_reinforced",
       "c10: {start: 20}, kf1: {start: 30}, bf1: {start: 2}, angle1: {start: 20}" + branch},
      {"holzapfel_ogden",
       "a: {start: 40}, b: {start: 2}, af: {start: 30}, bf: {start: 3}, afs: {start: 9}, bfs: {start: 2}, "
       "angle: {start: 20}" +
           series},
      {"ogden_foam",
       "G1: {start: 40}, alpha1: {start: 3}, nu: {start: 0.2}, r: {start: 2}, m: {start: 0.01}"},
      {"holmes_mow",
       "E: {start: 100}, nu: {start: 0.2}, b: {start: 2}, g1: {start: 0.4}, tau1: {start: 0.3}"},
      {"von_mises", metal},
      {"johnson_cook",
       "E: {start: 300}, nu: {start: 0.3}, A: {start: 3}, B: {start: 8}, n: {start: 0.6}, C: {start: 0.03}, "
       "rate0: 1e-4, m: {start: 1.2}, T_ref: 20, T: 60, T_melt: {start: 400}, rho_c: {start: 0.01}"},
      {"yld2000", metal +
                      ", alpha1: {start: 0.9}, alpha2: {start: 1.1}, alpha3: {start: 0.8}, alpha4: {start: "
                      "1}, alpha5: {start: 1.05}, alpha6: {start: 0.9}, alpha7: {start: 1.1}, alpha8: "
                      "{start: 1.2}, a: {start: 6}, angle: {start: 30}"},
      {"hill", metal + ", r0: {start: 1.8}, r45: {start: 1.2}, r90: {start: 2.4}, angle: {start: 30}, kv: "
                       "{start: 0.5}, nv: {start: 2}, sigma_ref: 3"}};
}

const std::string kPulled =
    "boundary: [{at: x0, fix: [x, y]}, {at: x1, displacement: {x: log.pull}, force: {y: log.force}}], "
    "measure: [{reaction: log.zero, at: x1, component: x}, {displacement: dic}]";
const std::string kDrained =
    "boundary: [{at: x0, fix: [x, y]}, {at: x1, displacement: {x: log.pull}, fluid: drained}], "
    "measure: [{pore_pressure: log.zero, point: [1.4, 0.3]}, {displacement: dic}]";
const std::string kStruck =
    "boundary: [{at: left, displacement: {x: log.pull}}, {at: right, mass: 3, force: {x: log.force}}], "
    "measure: [{reaction: log.zero, at: left}, {strain: log.zero, point: 0.7}, {displacement: log.zero, "
    "point: 2}]";
const std::string kPlate = "solid: {mesh: mesh.msh, kinematics: plane_stress, thickness: 1}, material: ";
const std::string kBar = "bar: {length: 2, area: 1, elements: 3, order: 3, time_step: 0.02}, material: ";

const std::string kStrip = "solid: {mesh: mesh.msh, kinematics: plane_strain, thickness: 1}, material: ";

// `rest` ends the tool, and drives it.
std::string Pressed(const std::string& rest, const std::string& measure) {
  return "boundary: [{at: y0, fix: [x, y]}, {at: y1, tool: {shape: cylinder, radius: 2" + rest +
         "}], measure: [{" + measure + ": log.zero}, {displacement: dic}]";
}

std::string Inflated(const std::string& load, const std::string& measure) {
  return "boundary: [{at: y0, fix: [x, y]}, {at: x0, " + load + ": log.force}], measure: {" + measure +
         ": log.zero}";
}

std::vector<AdjointCase> AdjointCases() {
  std::vector<AdjointCase> cases;
  for (const auto& [law, values] : FlowingLaws()) {
    cases.push_back({"Point_" + law, "point: {test: biaxial}, material: " + law, values,
                     "load: [{strain: log.pull, component: x}, {nominal_stress: log.force, component: y}], "
                     "measure: [{true_stress: log.zero}, {strain: log.zero, component: z}]"});
    cases.push_back({"Sheet_" + law, kPlate + law, values, kPulled, "quadrilateral4"});
    cases.push_back({"Ring_" + law, "solid: {mesh: mesh.msh, kinematics: axisymmetric}, material: " + law,
                     values, kPulled});
    cases.push_back({"Indented_" + law, kStrip + law, values, Pressed("}, depth: log.pull", "force")});
    if (DescribeLaw(law, {}).finite)
      cases.push_back(
          {"Mixture_" + law,
           "mixture: {mesh: mesh.msh, kinematics: axisymmetric}, permeability: holmes_mow, material: " + law,
           values + ", K0: {start: 0.01}, n0: {start: 0.6}, M: {start: 3}", kDrained, "triangle6"});
  }
  const std::map<std::string, std::string> laws = FlowingLaws();
  const auto without_nu = [](std::string values) { return values.erase(values.find(", nu:"), 18); };
  const std::string inertia = ", rho: {start: 20}, G: {start: 2, field: 3}";
  const std::string solid =
      "boundary: [{at: x0, fix: [x, y, z]}, {at: x1, displacement: {x: log.pull}, force: {y: log.force}}], "
      "measure: [{reaction: log.zero, at: x1, component: x}, {stretch: dic, at: z1}]";
  const std::string yields = "E: {start: 300}, nu: {start: 0.3}, sigma_y: {start: 3}, ";
  const std::string finite = "{law: von_mises, strain: finite}";
  for (const auto& [name, values] : std::map<std::string, std::string>{
           {"LudwikAndCowperSymonds", "B: {start: 8}, nl: {start: 0.6}, D: {start: 4}, q: {start: 3}"},
           {"HockettSherby", "Q: {start: 2}, b: {start: 9}, nh: {start: 0.8}"},
           {"BlendAndPlateau",
            "Q: {start: 2}, b: {start: 30}, eps0: {start: 0.02}, n: {start: 0.2}, w: {start: 0.4}, sigma_v: "
            "{start: 3}, p_plateau: {start: 0.01}"},
           {"PiecewiseLinear", "p1: 0.02, sigma1: {start: 4}, p2: 0.1, sigma2: {start: 5}"}})
    cases.push_back({name, kPlate + finite, yields + values, kPulled, "quadrilateral4"});
  cases.push_back({"FiniteRing", "solid: {mesh: mesh.msh, kinematics: axisymmetric}, material: " + finite,
                   laws.at("von_mises"), kPulled});
  cases.push_back({"FiniteMetalIn3D", "solid: {mesh: mesh.msh}, material: {law: hill, strain: finite}",
                   laws.at("hill"), solid, "hexahedron8"});
  cases.insert(
      cases.end(),
      {{"Friction", kStrip + "isotropic_elastic", "E: {start: 300, field: {nodes: [2, 2]}}, nu: {start: 0.3}",
        Pressed(", friction: 0.1}, depth: log.pull", "force")},
       {"ToolUnderAForce", kStrip + "neo_hooke", laws.at("neo_hooke"),
        Pressed("}, tool_force: {column: log.pull, factor: 50}", "depth")},
       {"IndentedMixture",
        "mixture: {mesh: mesh.msh, kinematics: plane_strain, thickness: 1}, material: compressible_neo_hooke",
        "E: {start: 300}, nu: {start: 0.3}, K0: {start: 0.001}", Pressed("}, depth: log.pull", "force")},
       {"ClosedForm",
        "indentation: {tool: {shape: ball, radius: 2}, thickness: 1}, material: linear_viscoelastic",
        laws.at("linear_viscoelastic"),
        "load: {depth: log.pull}, measure: {force: log.zero}",
        "line2",
        {"solver={}"}},
       {"Pressure", "solid: {mesh: mesh.msh, kinematics: axisymmetric}, material: neo_hooke",
        laws.at("neo_hooke"), Inflated("pressure", "volume")},
       {"Volume", "solid: {mesh: mesh.msh, kinematics: axisymmetric}, material: neo_hooke",
        laws.at("neo_hooke"), Inflated("volume", "pressure")},
       {"ElasticBar", kBar + "isotropic_elastic", "E: {start: 300, field: 4}" + inertia, kStruck},
       {"ElasticBarWithoutReaction",
        kBar + "isotropic_elastic",
        "E: {start: 300, field: {cuts: 0.9}}" + inertia,
        kStruck,
        "line2",
        {"experiments.0.measure={strain: log.zero, point: 1.3}"}},
       {"ViscoelasticBar", kBar + "linear_viscoelastic", without_nu(laws.at("linear_viscoelastic")) + inertia,
        kStruck},
       {"PlasticBar", kBar + "von_mises", without_nu(laws.at("von_mises")) + inertia, kStruck},
       {"ViscoplasticBar", kBar + "von_mises",
        "E: {start: 300}, sigma_y: {start: 3, field: 3}, kv: {start: 0.5}, nv: {start: 2}, sigma_ref: 3" +
            inertia,
        kStruck},
       {"RubberIn3D", "solid: {mesh: mesh.msh}, material: hartmann_neff", laws.at("hartmann_neff"), solid,
        "hexahedron20"},
       {"MetalIn3D", "solid: {mesh: mesh.msh}, material: hill",
        laws.at("hill") + ", L: {start: 1.2}, M: {start: 1.9}", solid, "hexahedron8"},
       {"BackwardEuler",
        kPlate + "linear_viscoelastic",
        laws.at("linear_viscoelastic"),
        kPulled,
        "triangle6",
        {"solver.integrator=backward_euler"}},
       {"ElasticField", kPlate + "isotropic_elastic",
        "E: {start: 300, field: mesh}, nu: {start: 0.3, field: {nodes: [2, 3]}}", kPulled},
       {"CreepingField", kPlate + "linear_viscoelastic",
        "E_inf: {start: 300}, E1: 200, tau1: {start: 0.4, field: mesh}, nu: 0.3", kPulled},
       {"YieldingField", kPlate + "von_mises",
        "E: 300, nu: 0.3, sigma_y: {start: 3, field: mesh}, h: {start: 30}", kPulled},
       {"PermeabilityField",
        "mixture: {mesh: mesh.msh, kinematics: axisymmetric}, material: st_venant_kirchhoff",
        "E: {start: 300}, nu: 0.3, K0: {start: 0.01, field: {nodes: [3, 2]}}", kDrained, "triangle6"}});
  return cases;
}

class Adjoint : public JobText, public testing::WithParamInterface<AdjointCase> {
 protected:
  struct Problem {
    LocalJob job;
    std::vector<Parameter> parameters = job.Parameters();
    std::vector<Experiment> experiments;
    std::vector<int> free = FreeOf(parameters);
    Vector x = Vector::NullaryExpr(
        std::ssize(free), [this](Index k) { return parameters[free[k]].value * (1 + 0.05 * std::sin(k)); });

    AdjointFit Fit(double bytes) {
      experiments.clear();
      experiments.push_back(
          AssembleExperiment({job.job(), 0, job.Setup(), parameters}, Communicator::Self()));
      AdjointFit fit(experiments, parameters, {ValuesOf(parameters), free}, {.bytes = bytes});
      fit.SetTolerances({1e-12, 1e-11});
      experiments[0].stepper().SetTolerances({1e-12, 1e-11});
      return fit;
    }
  };

  Problem Make(const AdjointCase& test) {
    if (test.shape != "line2")
      folder_.Write("mesh.msh", GridMesh{test.shape, test.shape == "hexahedron20" ? 1 : 2,
                                         [](const Point& p) {
                                           return Point{1 + 2 * p[0], p[1], p[2]};
                                         },
                                         0.1}
                                    .Msh22());
    folder_.Write("log.csv",
                  "time,pull,force,zero\n0,0,0.1,0.1\n0.3,0.03,0.3,0\n0.65,0.065,0.65,0\n1,0.1,1,0.2\n1.7,0."
                  "1,0.5,0\n3,0.02,-0.5,0.1\n");
    std::string frame = "x,y,z,ux,uy,uz\n";
    for (int i = 0; i < 20; ++i)
      frame += fmt::format("{},{},1,{},0.01,0.02\n", 1.2 + 0.3 * (i % 5), 0.1 + 0.25 * std::floor(i / 5.0),
                           0.01 * (i % 5));
    folder_.Write("frame.csv", frame);
    return {Job(
        fmt::format(
            "model: {{{}}}\nparameters: {{{}}}\nsolver: {{{}}}\nmethod: adjoint\nexperiments: {{data: {{log: "
            "log.csv{}}}, {}}}",
            test.model, test.parameters, test.model.starts_with("bar") ? "" : "time_tolerance: 0.05",
            test.experiment.find("dic") != std::string::npos ? ", dic: {frames: frame.csv, time: 2.5}" : "",
            test.experiment),
        test.settings)};
  }

  static Vector GradientOf(AdjointFit& fit, const Vector& x) {
    EXPECT_TRUE(fit.Cost(x));
    return fit.Gradient().value_or(Vector::Constant(x.size(), NAN)).cwiseProduct(x);
  }
};

TEST_P(Adjoint, GradientIsThatOfTheForwardSensitivities) {
  Problem problem = Make(GetParam());
  AdjointFit fit = problem.Fit(1e9);
  const std::optional<Linearization> forward = fit.Evaluate(problem.x);
  if (!forward) FAIL() << "no solution";
  const Vector expected = (forward->factor.transpose() * forward->projected).cwiseProduct(problem.x);
  const Vector found = GradientOf(fit, problem.x);
  for (Index k = 0; k < found.size(); ++k) {
    const std::string& name = problem.parameters[problem.free[k]].info.name;
    EXPECT_NEAR(found[k], expected[k], 1e-8 * std::max(std::abs(expected[k]), 1e-2 * expected.norm()))
        << name;
    // The cost depends on these only where the material has flowed.
    if (name == "tau1" || name == "eta0" || name == "sigma_y" || name == "h" || name == "kv" ||
        name == "K0") {
      EXPECT_GT(std::abs(expected[k]), 1e-4 * expected.norm()) << name;
    }
  }
  EXPECT_NEAR(fit.Cost(problem.x).value_or(0) / forward->cost, 1, 1e-9);
}

INSTANTIATE_TEST_SUITE_P(Each, Adjoint, testing::ValuesIn(AdjointCases()), testing::PrintToStringParamName());

TEST_F(Adjoint, IsTestedOnEveryLawWithHistory) {
  for (const std::string& law : LawNames())
    EXPECT_EQ(FlowingLaws().contains(law), !DescribeLaw(law, {.branches = 1, .parts = ~0U}).internals.empty())
        << law;
}

TEST_F(Adjoint, CheckpointsGiveTheSameGradientInFewPasses) {
  for (const AdjointCase& test :
       {AdjointCase{"", kBar + "isotropic_elastic", "E: {start: 300, field: 4}, rho: 20", kStruck},
        AdjointCase{"",
                    kPlate + "hill",
                    FlowingLaws().at("hill"),
                    kPulled,
                    "quadrilateral4",
                    {"solver.max_time_step=0.02"}}}) {
    Problem problem = Make(test);
    AdjointFit roomy = problem.Fit(1e9);
    const Vector expected = GradientOf(roomy, problem.x);
    const auto steps = static_cast<long>(roomy.runs()[0].steps());
    ASSERT_GT(steps, 140);
    EXPECT_EQ(roomy.runs()[0].tape().steps_taken(), steps);
    // Eight dofs serve up to 330 steps in four passes.
    AdjointFit tight = problem.Fit(1);
    EXPECT_LT((GradientOf(tight, problem.x) - expected).norm(), 1e-9 * expected.norm());
    EXPECT_THAT(tight.runs()[0].tape().steps_taken(),
                testing::AllOf(testing::Gt(2 * steps), testing::Lt(4 * steps)));
  }
}

TEST_F(Adjoint, AllowsForRigidMotionHubersLossPriorsAndEachPenalty) {
  for (const std::string penalty : {"smoothness", "curvature", "total_variation"}) {
    Problem problem =
        Make({"",
              kPlate + "isotropic_elastic",
              "E: {start: 300, field: {on: mesh, weight: 3, penalty: " + penalty +
                  "}}, nu: {start: 0.3, prior_std_dev: 0.01}",
              kPulled,
              "quadrilateral8",
              {"experiments.0.measure.1={displacement: dic, rigid_motion: fit, loss: huber, noise: 0.003}"}});
    AdjointFit fit = problem.Fit(1e9);
    const Vector found = GradientOf(fit, problem.x);
    for (Index k = 0; k < found.size(); ++k) {
      const Vector step = 1e-4 * problem.x[k] * Vector::Unit(found.size(), k);
      EXPECT_NEAR(
          (fit.Cost(problem.x + step).value_or(NAN) - fit.Cost(problem.x - step).value_or(NAN)) / 2e-4,
          found[k], 1e-5 * found.norm())
          << penalty << k;
    }
  }
}

}  // namespace
}  // namespace matident
