// Temperature in records over time, and the laws of rubber and tissue in solids.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/base/normal_noise.h"
#include "tests/core/job_text.h"
#include "tests/support/grid_mesh.h"

namespace matident {
namespace {

// A standard solid creeps under 2 MPa while it warms from 20 to 60 °C in 400 s.
class CreepUnderARamp : public JobText {
 protected:
  // With the reduced time x, the strain is 2 (1/E_inf - (1/E_inf - 1/E0) exp(-x E_inf / (E0 tau1))).
  void Write(const std::function<double(double celsius)>& log_shift, const std::string& unit, double noise) {
    constexpr int kParts = 1000;
    NormalNoise random(3);
    double reduced = 0;
    WriteTable("m.csv", "strain,T " + unit, 200, 400, [&](double time) {
      for (int part = 0; part < kParts && time > 0; ++part)
        reduced += 2.0 / kParts / std::pow(10, log_shift(20 + (time - 2 * (part + 0.5) / kParts) / 10));
      const double strain = 2 * (1 / 500.0 - (1 / 500.0 - 1 / 2000.0) * std::exp(-reduced / (4 * 30.0)));
      const double celsius = 20 + time / 10;
      return fmt::format("{},{}", strain + noise * random(),
                         unit == "[K]"    ? celsius + 273.15
                         : unit == "[°F]" ? 32 + 1.8 * celsius
                                          : celsius);
    });
  }

  static double Wlf(double celsius) { return -6 * (celsius - 40) / (70 + celsius - 40); }

  const std::string job_ = R"(
model:
  point: {test: uniaxial, incompressible: true}
  material: {law: linear_viscoelastic, shift: wlf, reference_temperature: 40 °C}
parameters: {E_inf: {start: 500}, E1: 1500, tau1: 30, C1: 6, C2: 70}
experiments:
  data: {m: m.csv}
  temperature: m.T
  load: {nominal_stress: 2}
  measure: {strain: m.strain})";
};

TEST_F(CreepUnderARamp, MatchesTheClosedFormInReducedTimeInEachUnit) {
  for (const char* unit : {"[°C]", "[K]", "[°F]"}) {
    Write(Wlf, unit, 0);
    const v1::Result result = Job(job_, {"solver={max_iterations: 0, time_tolerance: 1e-5}"}).Fit();
    EXPECT_LT(result.channels(0).residual_rms(), 1e-4 * 0.004) << unit;
  }
}

TEST_F(CreepUnderARamp, GivesBackItsShiftLaw) {
  Write(Wlf, "[°C]", 2e-7);
  const std::string parameters = "parameters={E_inf: {start: 300}, E1: {start: 1000}, tau1: {start: 100}}";
  for (const std::string method : {"least_squares", "recursive", "adjoint"}) {
    const v1::Result result = Job(job_, {parameters, "method=" + method, "solver.time_tolerance=1e-5"}).Fit();
    ExpectValue(result, "C1", 6);
    ExpectValue(result, "C2", 70);
  }
  Write(
      [](double celsius) {
        return 150e3 / 8.314462618 * (1 / (celsius + 273.15) - 1 / 313.15) / std::log(10);
      },
      "[K]", 2e-7);
  const v1::Result result =
      Job(job_, {parameters, "model.material.shift=arrhenius", "solver.time_tolerance=1e-5"}).Fit();
  ExpectValue(result, "Ea", 150);
  EXPECT_EQ(EstimateOf(result, "Ea").unit(), "kJ/mol");
}

TEST_F(CreepUnderARamp, NamesBadTemperatures) {
  Write(Wlf, "", 0);
  ExpectRefusal(job_, {}, "is in neither °C, K nor °F");
  ExpectRefusal(job_, {"experiments.0.temperature=23"}, "with its unit");
  ExpectRefusal(job_, {"experiments.0.temperature=-300 °C"}, "below absolute zero");
  ExpectRefusal(job_, {"experiments.0.temperature=-25 °C"}, "the pole of the WLF shift at -30 °C");
  ExpectRefusal(job_, {"experiments.0.temperature="}, "the law depends on the temperature");
  ExpectRefusal(job_, {"model.material=linear_viscoelastic"}, "has no effect on this law");
  ExpectRefusal(job_, {"model.material.reference_temperature="},
                "needs the material's 'reference_temperature'");
}

class Polymer : public JobText {
 protected:
  // Of a cube in uniaxial stress, from a record that a point has made.
  void ExpectTheSameInASolid(const std::string& material, const std::string& parameters,
                             const std::string& first, double value, const std::string& further = "") {
    SCOPED_TRACE(material + " with " + parameters);
    folder_.Write("mesh.msh", GridMesh{"hexahedron8", 1}.Msh22());
    WriteTable("m.csv", "pull,T [K]", 30, 3,
               [](double t) { return fmt::format("{},{}", 0.2 * std::min(t, 4 - t), 300 + 5 * t); });
    const std::string rest = fmt::format("parameters: {{{}: {}, {}}}\nexperiments:\n  data: {{m: m.csv}}\n{}",
                                         first, value, parameters, further);
    Simulate("model: {point: {test: uniaxial, area: 1}, material: " + material + "}\n" + rest +
                 "  load: {strain: m.pull}\n  measure: {force: m.force}",
             {"solver.time_tolerance=1e-5"});
    const v1::Result result = Job("model: {solid: {mesh: mesh.msh}, material: " + material + "}\n" + rest +
                                      "  boundary: [{at: x0, fix: x}, {at: y0, fix: y}, {at: z0, fix: z}, "
                                      "{at: x1, displacement: {x: m.pull}}]\n"
                                      "  measure: {reaction: m.force, at: x1, component: x}",
                                  {fmt::format("parameters.{}={{start: {}}}", first, 1.3 * value),
                                   "solver={time_tolerance: 1e-4, suspects: false}"})
                                  .Fit();
    EXPECT_NEAR(EstimateOf(result, first).value() / value, 1, 1e-3);
  }
};

TEST_F(Polymer, EachLawOfTissueAndFoamRunsInASolid) {
  ExpectTheSameInASolid("polynomial", "c01: 0.1, c11: 0.05, c30: 0.02, K: 50", "c10", 0.3);
  ExpectTheSameInASolid("fung_demiray", "b: 2, K: 50", "a", 0.5);
  ExpectTheSameInASolid("veronda_westmann", "c2: 2, K: 50", "c1", 0.5);
  ExpectTheSameInASolid("fibre_reinforced", "kf1: 1, bf1: 0.5, K: 50", "c10", 0.5);
  ExpectTheSameInASolid("holzapfel_ogden", "b: 2, af: 1, bf: 0.5, as: 1, bs: 1, K: 50", "a", 0.5);
  ExpectTheSameInASolid("holmes_mow", "nu: 0.2, b: 0.7", "E", 2);
  ExpectTheSameInASolid("ogden_foam", "alpha1: 4, nu: 0.1, r: 2, m: 0.1", "G1", 0.5);
}

TEST_F(Polymer, EachPartOfARubberRunsInASolid) {
  const std::string yeoh = "c20: 0.02, c30: 0.01, K: 50, ";
  ExpectTheSameInASolid("yeoh", yeoh + "r: 2, m: 0.1, beta: 0.2", "c10", 0.3);
  ExpectTheSameInASolid("yeoh", yeoh + "gb1: 0.6, taub1: 0.2, mb1: 2, cb1: -0.5", "c10", 0.3);
  ExpectTheSameInASolid("{law: yeoh, shift: wlf, reference_temperature: 305 K}",
                        yeoh + "g1: 0.5, tau1: 0.7, C1: 6, C2: 70, alpha_T: 0.003", "c10", 0.3,
                        "  temperature: m.T\n");
}

TEST_F(Polymer, ExpandsFromItsFirstTemperature) {
  WriteTable("m.csv", "strain,T [°C]", 20, 20,
             [](double t) { return fmt::format("{},{}", 0.001 + 2e-4 * t, 50 + t); });
  for (const std::string law : {"isotropic_elastic", "neo_hooke"}) {
    const v1::Result result =
        Job("model: {point: {test: uniaxial, incompressible: true}, material: " + law +
            "}\nparameters: {alpha_T: {start: 0}, " + (law == "neo_hooke" ? "c10" : "E") + R"(: {start: 500}}
experiments: {data: {m: m.csv}, temperature: m.T, load: {nominal_stress: 1}, measure: {strain: m.strain}})")
            .Fit();
    EXPECT_NEAR(EstimateOf(result, "alpha_T").value() / 2e-4, 1, 0.003) << law;
    EXPECT_NEAR(result.parameters(0).value() * (law == "neo_hooke" ? 6 : 1) / 1000, 1, 0.003) << law;
  }
}

TEST_F(Polymer, ARubberFindsItsOwnTerms) {
  const v1::Result result =
      LocalJob(ProjectFile("examples/prony-rubber/job.yaml"),
               {"parameters={G1: {start: 2}, alpha1: {start: 2}}", "model.material.prony=auto"})
          .Fit();
  EXPECT_EQ(result.parameters_size(), 6);
  for (const auto& [name, value] :
       std::map<std::string, double>{{"G1", 0.9}, {"g1", 0.35}, {"tau1", 1.5}, {"g2", 0.2}, {"tau2", 25}})
    ExpectValue(result, name, value);
}

TEST_F(Polymer, NamesPartsThatDoNotGoTogether) {
  const auto refusal = [](const std::string& setting) {
    return Refusal([&] { LocalJob(ProjectFile("examples/prony-rubber/job.yaml"), {setting}).Fit(); });
  };
  EXPECT_THAT(refusal("parameters.g2={start: 0.95}"), testing::HasSubstr("add up to more than 1"));
  EXPECT_THAT(refusal("parameters.mu0=1"), testing::HasSubstr("do not combine"));
  EXPECT_THAT(refusal("model.material.networks=1"), testing::HasSubstr("has no form with 1 networks"));
  EXPECT_THAT(refusal("model.material.prony=auto"), testing::HasSubstr("the job names some"));
}

}  // namespace
}  // namespace matident
