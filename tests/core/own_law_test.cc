// Laws and equations that a job states as formulas.
#include <numbers>

#include "core/material/material.h"
#include "tests/core/job_text.h"
#include "tests/core/rig.h"

namespace matident {
namespace {

constexpr const char* kYeohFormula = "c10 * (I1 - 3) + c20 * (I1 - 3)^2 + c30 * (I1 - 3)^3";
constexpr const char* kOgdenFormula = "2 * G1 / alpha1^2 * (l1^alpha1 + l2^alpha1 + l3^alpha1 - 3)";
constexpr const char* kVoceFormula = "sigma_y + Q * (1 - exp(-b * p))";

class FormulaLaw : public JobText {
 protected:
  FormulaLaw() {
    // Out, part of the way back, and further out.
    WriteTable("t.csv", "u,f", 60, 3, [](double t) {
      return fmt::format("{},", t < 1 ? 0.6 * t : std::max(0.9 - 0.3 * t, 0.7 * t - 1.1));
    });
  }

  static std::string Curve(const std::string& material, const std::string& parameters, double reach = 1) {
    return fmt::format(
        "model: {{point: {{test: uniaxial}}, material: {}}}\nparameters: {{{}}}\nsolver: {{suspects: "
        "false}}\n"
        "experiments: {{data: {{t: t.csv}}, load: {{strain: {{column: t.u, factor: {}}}}}, measure: "
        "{{nominal_stress: t.f}}}}\n",
        material, parameters, reach);
  }

  // A strip that is clamped at one end and pulled at the other, under a camera.
  std::string Strip(const std::string& material, const std::string& parameters, double reach) {
    std::filesystem::copy(ProjectFile("tests/data/faults/dic/strip.msh"), folder_.path(),
                          std::filesystem::copy_options::skip_existing);
    return fmt::format(
        "model: {{solid: {{mesh: strip.msh, kinematics: plane_stress, thickness: 1}}, material: {}}}\n"
        "parameters: {{{}}}\nsolver: {{suspects: false, max_time_step: 0.25, time_tolerance: "
        "1}}\nexperiments:\n"
        "  data: {{t: t.csv, dic: {{frames: f_*.csv, times: times.csv}}}}\n"
        "  boundary: [{{at: left, fix: [x, y]}}, {{at: right, displacement: {{x: {{column: t.u, factor: "
        "{}}}}}}}]\n"
        "  measure: [{{displacement: dic, noise: 0.01}}, {{reaction: t.f, at: right, component: x, noise: "
        "1}}]\n",
        material, parameters, reach);
  }

  void ExpectSameFit(const std::string& built_in, const std::string& stated,
                     const std::vector<std::string>& truth) {
    Simulate(built_in, truth, 0.002);
    const v1::Result theirs = Job(built_in, {"solver.tolerance=1e-5"}).Fit(),
                     ours = Job(stated, {"solver.tolerance=1e-5"}).Fit();
    ASSERT_TRUE(theirs.converged() && ours.converged());
    for (const v1::Estimate& estimate : theirs.parameters()) {
      const v1::Estimate& own = EstimateOf(ours, estimate.name());
      EXPECT_NEAR(own.value() / estimate.value(), 1, 1e-6) << estimate.name();
      EXPECT_NEAR(own.std_dev() / estimate.std_dev(), 1, 0.02) << estimate.name();
      EXPECT_EQ(own.unit(), estimate.unit());
    }
  }

  // The stresses and their derivatives in the strain, on a path in three dimensions.
  void ExpectSameLaw(const std::string& built_in, const std::string& stated, const std::string& parameters,
                     double reach) {
    std::array<std::vector<Dual>, 2> stresses;
    for (size_t which = 0; const std::string& text : {built_in, stated}) {
      const LocalJob job = Job(Curve(text, parameters), {"simulation={}"});
      const auto material = MakeMaterial(job.job().experiment(0).material);
      const std::vector<double> values = StartOf(job);
      const std::vector<Dual> table(values.begin(), values.end());
      std::vector<Dual> state(material->traits().internal_count);
      // The first has two equal stretches.
      for (const auto& [size, shear] : {std::pair{0.5, 0.0}, {1.0, 0.4}, {0.3, 0.2}}) {
        std::array<Dual, 9> h, stress;
        for (int k = 0; const double entry : {1.0, shear, 0.0, 0.0, -0.4, shear / 2, shear / 3, 0.0, -0.4}) {
          h[k] = Dual(reach * size * entry, k % kLanes);
          ++k;
        }
        const std::vector<Dual> start = state;
        ASSERT_TRUE(material->Update(
            PointBatch<Dual>{1, table, {0.5}, h.data(), start.data(), state.data(), stress.data()}))
            << text;
        stresses[which].insert(stresses[which].end(), stress.begin(), stress.end());
      }
      ++which;
    }
    for (size_t k = 0; k < stresses[0].size(); ++k) {
      EXPECT_NEAR(stresses[1][k].a, stresses[0][k].a, 1e-9 * std::abs(stresses[0][0].a)) << stated;
      EXPECT_LT((stresses[1][k].v - stresses[0][k].v).norm(), 1e-7 * stresses[0][0].v.norm()) << stated;
    }
  }

  static std::string Energy(const std::string& formula) { return "{energy: \"" + formula + "\"}"; }
  static std::string Hardening(const std::string& formula) { return "{hardening: \"" + formula + "\"}"; }
};

TEST_F(FormulaLaw, YeohsFormulaGivesTheBuiltInFits) {
  const std::string table = "c10: {start: 1}, c20: {start: 0.01}, c30: {start: 0}, K: 500";
  const std::vector<std::string> truth = {"parameters.c10=0.5", "parameters.c20=-0.03",
                                          "parameters.c30=0.01"};
  ExpectSameFit(Curve("yeoh", table), Curve(Energy(kYeohFormula), table), truth);
  // Only a large stretch determines the higher terms.
  ExpectSameFit(Strip("yeoh", table, 50), Strip(Energy(kYeohFormula), table, 50), truth);
}

TEST_F(FormulaLaw, OgdensFormulaGivesTheBuiltInFits) {
  const std::string table = "G1: {start: 1}, alpha1: {start: 2}, K: 500";
  const std::vector<std::string> truth = {"parameters.G1=0.6", "parameters.alpha1=3.5"};
  ExpectSameFit(Curve("ogden", table), Curve(Energy(kOgdenFormula), table), truth);
  ExpectSameFit(Strip("ogden", table, 15), Strip(Energy(kOgdenFormula), table, 15), truth);
}

TEST_F(FormulaLaw, VocesFormulaGivesTheBuiltInFits) {
  const std::string table =
      "E: {start: 180000}, nu: 0.3, sigma_y: {start: 350}, Q: {start: 300}, b: {start: 15}";
  const std::vector<std::string> truth = {"parameters.E=205000", "parameters.sigma_y=280", "parameters.Q=180",
                                          "parameters.b=40"};
  ExpectSameFit(Curve("von_mises", table, 0.03), Curve(Hardening(kVoceFormula), table, 0.03), truth);
  ExpectSameFit(Strip("von_mises", table, 0.4), Strip(Hardening(kVoceFormula), table, 0.4), truth);
}

TEST_F(FormulaLaw, TheOtherPartsCombineWithAnEnergy) {
  const std::string yeoh = "c10: 0.5, c20: -0.03, c30: 0.01, K: 50, ";
  for (const char* parts : {"r: 2, m: 0.3, beta: 0.1, g1: 0.3, tau1: 1", "mu0: 0.3, eta0: 1, s0: 0.5",
                            "gb1: 0.4, taub1: 1, mb1: 2"})
    ExpectSameLaw("yeoh", Energy(kYeohFormula), yeoh + parts, 0.5);
  ExpectSameLaw("ogden", Energy(kOgdenFormula), "G1: 0.6, alpha1: -3.5, K: 50", 0.5);
  ExpectSameLaw("mooney_rivlin",
                Energy("c10 * (l1^2 + l2^2 + l3^2 - 3) + c01 * (I2 - 3) + K / 2 * (J - 1)^2"),
                "c10: 0.5, c01: 0.2, K: 50", 0.5);
  ExpectSameLaw(
      "holzapfel_gasser_ogden",
      Energy(
          "c10 * (I1 - 3) + k1 / (2 * k2) * (exp(k2 * max(I4 - 1, 0)^2) + exp(k2 * max(I6 - 1, 0)^2) - 2) + "
          "0 * I5"),
      "c10: 0.5, k1: 2, k2: 1.5, angle: 25, K: 1e-9", 0.3);
}

TEST_F(FormulaLaw, TheOtherPartsCombineWithAHardeningCurveAndAFlowRule) {
  const std::string steel = "E: 200000, nu: 0.3, sigma_y: 280, ";
  ExpectSameLaw("von_mises", Hardening("sigma_y + B * p^nl"),
                steel + "B: 500, nl: 0.4, C1: 20000, gamma1: 100", 0.02);
  ExpectSameLaw("von_mises", Hardening("(sigma_y + h * p) * (1 + (rate / D)^(1 / q))"),
                steel + "h: 900, D: 40, q: 5", 0.02);
  ExpectSameLaw("hill", "{law: hill, flow: kv * (overstress / sigma_ref)^nv}",
                steel + "kv: 0.01, sigma_ref: 50, nv: 3, r0: 1.5, r45: 1.2, r90: 2", 0.02);
}

TEST_F(FormulaLaw, AllInvariantsOfFibresHaveTheStressOfTheirEnergy) {
  const LocalJob job = Job(Curve(Energy("c * (I1 - 3) + a * (I5 - 2 * I4 + 1) + b * (I7 - 1)^2 + d * I8^2"),
                                 "c: 1, a: 0.7, b: 0.4, d: 0.9, angle: 20, angle2: 110, K: 30"),
                           {"simulation={}"});
  const auto energy = [](const Eigen::Matrix3d& f) {
    const Eigen::Matrix3d c = f.transpose() * f / std::cbrt(std::pow(f.determinant(), 2));
    const double angle = std::numbers::pi / 9;
    const Eigen::Vector3d a(std::cos(angle), std::sin(angle), 0), b(-a[1], a[0], 0);
    return c.trace() + 0.7 * ((c * a).squaredNorm() - 2 * a.dot(c * a)) +
           0.4 * std::pow((c * b).squaredNorm() - 1, 2) + 0.9 * std::pow(a.dot(c * b), 2) +
           15 * std::pow(f.determinant() - 1, 2);
  };
  const std::array h = {0.3, 0.2, 0.05, -0.1, -0.1, 0.15, 0.1, 0.0, -0.12};
  std::array<double, 9> stress{};
  ASSERT_TRUE(
      MakeMaterial(job.job().experiment(0).material)
          ->Update(PointBatch<double>{1, StartOf(job), {}, h.data(), nullptr, nullptr, stress.data()}));
  for (int k = 0; k < 9; ++k) {
    Eigen::Matrix3d more = Eigen::Matrix3d::Identity() + Eigen::Matrix3d::Map(h.data()).transpose(),
                    less = more;
    more(k / 3, k % 3) += 1e-6;
    less(k / 3, k % 3) -= 1e-6;
    EXPECT_NEAR(stress[k], (energy(more) - energy(less)) / 2e-6, 1e-7);
  }
}

TEST_F(FormulaLaw, APermeabilityGivesTheBuiltInFit) {
  const std::string path = ProjectFile("examples/confined-compression/job.yaml");
  std::filesystem::copy(ProjectFile("examples/confined-compression"), folder_.path());
  folder_.Edit("job.yaml", "permeability: huyghe", "permeability_formula: K0 * J * ((J - 1) / n0 + 1)^2");
  const std::vector<std::string> settings = {"method=least_squares", "parameters.K0.min=0",
                                             "parameters.n0.min=0"};
  const v1::Result theirs = LocalJob(path, settings).Fit(),
                   ours = LocalJob(folder_.path() / "job.yaml", settings).Fit();
  for (const v1::Estimate& estimate : theirs.parameters())
    EXPECT_NEAR(EstimateOf(ours, estimate.name()).value(), estimate.value(), 0.02 * estimate.std_dev());
}

TEST_F(FormulaLaw, AFaultyFormulaIsRefusedWithItsPlace) {
  const auto expect = [&](const std::string& material, const std::string& table, const std::string& cause) {
    ExpectRefusal(Curve(material, table), {}, cause);
  };
  const std::string rubber = "c: {start: 1}, K: 100", steel = "E: 2e5, nu: 0.3, s: {start: 300}";
  expect(Energy("c * (I1 - 3"), rubber,
         "model.material.energy: at its end, the formula needs a closing bracket");
  expect(Energy("c * (I3 - 3)"), rubber, "at character 6, before 'I3 - 3)', 'I3' is neither");
  expect(Energy("c * (I1 - 3) + (I2 - 3)"), rubber, "cannot have the dimension of an energy");
  expect(Energy("c * (I1 - 3) + c * exp(c * I2) + K * J"), rubber, "cannot have the dimension");
  expect(Hardening("s + E * p + p"), steel, "at character 11, before '+ p', the two sides differ");
  expect(Energy("c * (I1 - 3) + c * (I4 - 1)"), rubber, "a stress at rest: its slope in I4 and I5 is 1");
  expect(Energy("c * (I1 - 3) + K * ln(J)"), rubber, "a stress at rest: its slope in J");
  expect(Energy("c * (l1 - 1)^2"), rubber, "treat l1, l2 and l3 alike");
  expect(Energy("c * ln(I1 - 3)"), rubber, "has no value at rest");
  expect(Energy("c * I1"), rubber + ", r: 2, m: 1", "softening counts the energy from 0");
  expect(Energy("K * (I1 - 3)"), "K: {start: 1}", "another part of the model has a parameter of this name");
  expect(Hardening("s * p^0.3"), steel, "It must be above 0");
  expect("{law: yeoh, hardening: s}", steel, "is for von_mises");
  expect("{law: yeoh, energy: c * I1}", rubber, "give only one of");
  expect("{flow: a * overstress^n}", "E: 2e5, nu: 0.3, sigma_y: 300, a: {start: 1}, n: 3",
         "Divide it by a parameter");
}

class OwnEquations : public JobText, public testing::WithParamInterface<const char*> {
 protected:
  OwnEquations() {
    WriteTable("t.csv", "u [N],y [mm]", 800, 40, [](double t) {
      return fmt::format("{},", std::sin(1.1 * t) + 0.8 * std::sin(2.3 * t) + 0.5 * std::sin(0.4 * t));
    });
  }

  static std::string Duffing(const std::string& force, const std::string& more) {
    return fmt::format(
        "model:\n  equations:\n    inputs: {{name: u, unit: N}}\n    outputs: {{name: twice, value: 2 * "
        "y}}\n    states:\n"
        "      - {{name: y, unit: mm, rate: v}}\n      - {{name: v, rate: \"(u - {}) / m\"}}\n"
        "parameters: {{m: {{start: 1.2}}, d: {{start: 0.5}}, k: {{start: 1.7}}{}}}\n"
        "experiments: {{data: {{t: t.csv}}, load: {{input: t.u}}, measure: {{output: {{column: t.y, factor: "
        "2}}}}}}\n",
        force, more);
  }

  static std::string Mechanism(const std::string& force, const std::string& more) {
    return fmt::format(
        "model:\n  mechanism:\n    masses: {{name: y, mass: m}}\n    springs: {{between: [y, ground], force: "
        "\"{}\"}}\n"
        "parameters: {{m: {{start: 1.2}}, d: {{start: 0.5}}, k: {{start: 1.7}}{}}}\n"
        "experiments: {{data: {{t: t.csv}}, load: {{force: t.u}}, measure: {{displacement: t.y}}}}\n",
        force, more);
  }

  const std::string cubic_ = ", k3: {start: 0.3}";
  const std::vector<std::string> truth_ = {"parameters.m=1", "parameters.d=0.4", "parameters.k=2",
                                           "parameters.k3=0.5"};
  const std::string duffing_ = Duffing("d * v - k * y - k3 * y^3", cubic_);
};

TEST_P(OwnEquations, GiveTheirValuesUnderEachMethod) {
  Simulate(duffing_, truth_, 0.002);
  for (const std::string& job : {duffing_, Mechanism("d * v + k * x + k3 * x^3", cubic_)}) {
    const v1::Result result = Job(job, {std::string("method=") + GetParam()}).Fit();
    for (const auto& [name, truth] : {std::pair{"m", 1.0}, {"d", 0.4}, {"k", 2.0}, {"k3", 0.5}})
      ExpectValue(result, name, truth);
    EXPECT_EQ(EstimateOf(result, "k3").unit(), UnitSystem("").Label({.length = -3, .force = 1}));
    EXPECT_EQ(result.verdict().grade(), v1::GRADE_NOISE);
  }
}

INSTANTIATE_TEST_SUITE_P(Methods, OwnEquations,
                         testing::Values("least_squares", "recursive", "adjoint", "integral"));

TEST_F(OwnEquations, HaveExactDerivativesUnderBothIntegrators) {
  Simulate(duffing_, truth_);
  for (const char* integrator : {"runge_kutta", "sdirk"}) {
    const LocalJob job = Job(duffing_, {std::string("solver.integrator=") + integrator});
    Rig rig(job);
    ExpectLimitOfDifferences(rig, StartOf(job), {0, 1, 2, 3});
  }
}

TEST_F(OwnEquations, ThatAreStiffFollowTheirClosedForm) {
  WriteTable("s.csv", "y", 50, 5, [](double t) { return fmt::format("{}", 3 * std::exp(-0.7 * t)); });
  const v1::Result result = Job("units: none\nmodel: {equations: {states: [{name: a, rate: -k * a, initial: "
                                "a0}, {name: b, rate: 1e7 * (a - b), initial: a0}]}}\n"
                                "parameters: {k: {start: 2}, a0: {start: 1}}\nexperiments: {data: {s: "
                                "s.csv}, measure: {output: s.y, at: b}}\n")
                                .Fit();
  EXPECT_NEAR(EstimateOf(result, "k").value(), 0.7, 1e-3);
  EXPECT_NEAR(EstimateOf(result, "a0").value(), 3, 3e-3);
}

TEST_F(OwnEquations, GetTheirMissingTermProposed) {
  for (const auto& [missing, term] :
       {std::pair{"y^3", "y^3"}, {"v * abs(v)", "v * abs(v)"}, {"y^2 * v", "y^2 * v"}}) {
    Simulate(Duffing(std::string("d * v - k * y - k3 * ") + missing, cubic_), truth_, 0.0005);
    const v1::Result result = Job(Duffing("d * v - k * y", ""), {"method=integral"}).Fit();
    const auto& tracks = result.trajectories(0).tracks();
    const auto residual =
        std::ranges::find(tracks, v1::Trajectory::KIND_RESIDUAL, &v1::Trajectory::Track::kind);
    ASSERT_NE(residual, tracks.end());
    EXPECT_EQ(residual->proposed_term(), term);
    EXPECT_NEAR(residual->proposed_factor(), -0.5, 0.15);
    EXPECT_EQ(residual->proposed_place(), "the rate of v");
  }
}

TEST_F(OwnEquations, AreRefusedWithTheirFault) {
  ExpectRefusal(Duffing("d * v - k * y - y", ""), {}, "states[1].rate: at character 20");
  ExpectRefusal(duffing_, {"experiments[0].load[0].at=w"}, "there is no input 'w'");
  ExpectRefusal(duffing_, {"experiments[0].measure[0].at=u"}, "there is no state or output 'u'");
  ExpectRefusal(duffing_, {"model.equations.states[0].name=k"}, "'k' is taken");
  ExpectRefusal(duffing_, {"method=mcre"}, "least_squares");
  ExpectRefusal(Mechanism("k * x + d * v + m * w", ""), {}, "springs[0].force: at character 21");
}

}  // namespace
}  // namespace matident
