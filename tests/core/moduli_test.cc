// Tables of moduli, and the series and shifts that their data chooses.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <complex>
#include <numbers>

#include "core/base/normal_noise.h"
#include "core/optimize/box_minimum.h"
#include "tests/core/job_text.h"

namespace matident {
namespace {

using testing::Contains;
using testing::Not;

// E(t) = 200 + 1500 exp(-t / 0.04) + 600 exp(-t / 7)
double Relaxation(double time) { return 200 + 1500 * std::exp(-time / 0.04) + 600 * std::exp(-time / 7); }

std::complex<double> Dynamic(double hertz) {
  const std::complex<double> s(0, 2 * std::numbers::pi * hertz);
  return 200.0 + 1500.0 * s / (s + 1 / 0.04) + 600.0 * s / (s + 1 / 7.0);
}

double Wlf(double celsius) { return -8 * (celsius - 20) / (90 + celsius - 20); }

class Moduli : public JobText {
 protected:
  // With a noise of 0.3 %.
  double Noisy(double value) { return value * (1 + 0.003 * noise_()); }

  void WriteSweep(const std::string& header, double per_hertz = 1, double on_loss = 1) {
    std::string text = header + "\n";
    for (int k = -25; k <= 25; ++k) {
      const double hertz = std::pow(10, k / 10.0);
      const std::complex<double> modulus = Dynamic(hertz);
      text += fmt::format("{},{},{},{}\n", per_hertz * hertz, Noisy(modulus.real()),
                          Noisy(on_loss * modulus.imag()), Noisy(modulus.imag() / modulus.real()));
    }
    folder_.Write("m.csv", text);
  }

  static void ExpectTheTwoTerms(const v1::Result& result) {
    for (const auto& [name, value] : std::map<std::string, double>{
             {"E_inf", 200}, {"E1", 1500}, {"tau1", 0.04}, {"E2", 600}, {"tau2", 7}})
      ExpectValue(result, name, value);
    EXPECT_EQ(std::ranges::count(result.parameters(), "tau3", &v1::Estimate::name), 0);
  }

  const std::string dynamic_ = R"(
model: {point: {incompressible: true}, material: linear_viscoelastic}
experiments:
  data: {m: m.csv}
  load: {frequency: m.f}
  measure: [{storage_modulus: m.E1, noise: relative}, {loss_modulus: m.E2, noise: relative}])";

 private:
  NormalNoise noise_{7};
};

TEST(BoxMinimum, LeavesABoundThatAnotherVariableMakesWrong) {
  // The free minimum is (2, -1).
  const Quadratic cost{Matrix{{2, 1}, {1, 2}}, Vector{{-3, 0}}};
  const Vector zero = Vector::Zero(2), far = Vector::Constant(2, HUGE_VAL);
  EXPECT_LT((BoxMinimum(cost, zero, far, zero) - Vector{{1.5, 0}}).norm(), 1e-9);
  EXPECT_LT((BoxMinimum(cost, -far, Vector{{1, 0}}, zero) - Vector{{1, -0.5}}).norm(), 1e-9);
}

TEST_F(Moduli, TheDataChoosesItsTermsInHertzOrRadians) {
  WriteSweep("f [Hz],E1,E2,tan");
  const v1::Result result = Job(dynamic_).Fit();
  ExpectTheTwoTerms(result);
  EXPECT_EQ(result.verdict().grade(), v1::GRADE_NOISE);
  EXPECT_THAT(WarningCodes(result), testing::IsEmpty());
  const v1::Moduli& curve = result.moduli();
  ASSERT_GT(curve.time_size(), 20);
  for (int k = 0; k < curve.time_size(); ++k) {
    EXPECT_NEAR(curve.relaxation(k), Relaxation(curve.time(k)), 4 * curve.relaxation_std_dev(k));
    EXPECT_NEAR(curve.loss(k), Dynamic(curve.frequency(k)).imag(), 4 * curve.loss_std_dev(k));
    EXPECT_LT(curve.relaxation_std_dev(k), 0.005 * curve.relaxation(k));
  }
  WriteSweep("f [rad/s],E1,E2,tan", 2 * std::numbers::pi);
  ExpectTheTwoTerms(Job(dynamic_, {"experiments.0.measure.1={tan_delta: m.tan, noise: relative}"}).Fit());
}

TEST_F(Moduli, ServeTheFilterAndTheAdjointMethod) {
  WriteSweep("f [Hz],E1,E2,tan");
  for (const std::string method : {"recursive", "adjoint"})
    ExpectTheTwoTerms(Job(dynamic_, {"method=" + method}).Fit());
  ExpectRefusal(dynamic_, {"method=integral"}, "Methods that work here: least_squares, recursive, adjoint");
}

TEST_F(Moduli, ASeriesKeepsToItsLimitOrToItsStatedLength) {
  WriteSweep("f [Hz],E1,E2,tan");
  const v1::Result one = Job(dynamic_, {"model.material.prony={most_terms: 1}"}).Fit();
  EXPECT_EQ(one.parameters_size(), 3);
  EXPECT_GT(one.verdict().grade(), v1::GRADE_CLOSE);
  ExpectTheTwoTerms(Job(dynamic_, {"model.material.prony=2"}).Fit());
}

TEST_F(Moduli, AskWhatTheFileDoesNotSay) {
  for (const char* header : {"f,E1,E2,tan", "f [1/s],E1,E2,tan"}) {
    WriteSweep(header);
    ExpectRefusal(dynamic_, {}, "in hertz or in rad/s");
  }
  ExpectTheTwoTerms(Job(dynamic_, {"experiments.0.data.m={table: m.csv, units: {f: Hz}}"}).Fit());
  WriteSweep("f [Hz],storage,G2,tan");
  ExpectRefusal(dynamic_, {"experiments.0.measure={storage_modulus: m.storage}"},
                "a tensile or a shear modulus?");
  const std::string shear = "experiments.0.measure={loss_modulus: m.G2}";
  ExpectRefusal(dynamic_, {shear, "model.point.test=uniaxial"}, "is named as a modulus in shear");
  const v1::Result result = Job(dynamic_, {shear, "parameters.E_inf=600"}).Fit();
  EXPECT_TRUE(result.moduli().shear());
  ExpectValue(result, "E1", 3 * 1500);
  ExpectRefusal(dynamic_, {"experiments.0.load="}, "name the column of the frequency");
  ExpectRefusal(dynamic_, {"model.material=neo_hooke", "parameters.c10={start: 1}"},
                "isotropic viscoelastic");
}

TEST_F(Moduli, NameALossThatNoLinearLawGives) {
  WriteSweep("f [Hz],E1,E2,tan", 1, 1.5);
  const v1::Result result = Job(dynamic_).Fit();
  EXPECT_THAT(WarningCodes(result), Contains("kramers_kronig"));
  EXPECT_NE(result.verdict().grade(), v1::GRADE_NOISE);
}

TEST_F(Moduli, SweepsWhoseClockStartsAgainGiveTheirShifts) {
  std::string text = "time [s],E [MPa],T [°F]\n";
  for (const double celsius : {0, 10, 20, 35}) {
    for (int k = -15; k <= 15; ++k) {
      const double time = std::pow(10, k / 10.0);
      text += fmt::format("{},{},{}\n", time, Noisy(Relaxation(time / std::pow(10, Wlf(celsius)))),
                          32 + 1.8 * celsius);
    }
  }
  folder_.Write("m.csv", text);
  const std::string job = R"(
model:
  point: {incompressible: true}
  material: {law: linear_viscoelastic, shift: free, reference_temperature: 293.15 K}
experiments: {data: {m: m.csv}, temperature: m.T, measure: {relaxation_modulus: m.E, noise: relative}})";
  const v1::Result free = Job(job).Fit(), law = Job(job, {"model.material.shift=wlf"}).Fit();
  ExpectTheTwoTerms(free);
  ASSERT_EQ(free.shifts_size(), 4);
  for (const v1::TimeShift& shift : free.shifts()) {
    EXPECT_NEAR(shift.log_shift(), Wlf(shift.celsius()), 4 * shift.std_dev() + 1e-12);
    EXPECT_TRUE(shift.determined());
  }
  EXPECT_THAT(WarningCodes(free), Not(Contains("loose_shifts")));
  ExpectValue(law, "C1", 8);
  ExpectValue(law, "C2", 90);
  ExpectRefusal(job, {"model.material.reference_temperature=25 °C"},
                "Choose from: 0 °C, 10 °C, 20 °C, 35 °C");
  ExpectRefusal(job, {"model.material.shift=wlf", "parameters.C2=25"}, "the pole of the WLF shift at -5 °C");
}

struct ViscousLaw {
  std::string name, law, parameters;
};

void PrintTo(const ViscousLaw& law, std::ostream* out) { *out << law.name; }

class ModuliOfEachLaw : public JobText, public testing::WithParamInterface<ViscousLaw> {};

// The record of a small step in time, over the step, is the table.
TEST_P(ModuliOfEachLaw, AreItsResponseToASmallStep) {
  struct Step {
    const char *load, *response, *modulus;
  };
  for (const char* test : {"uniaxial", "simple_shear"}) {
    for (const auto& [load, response, modulus] : {Step{"strain", "nominal_stress", "relaxation_modulus"},
                                                  {"nominal_stress", "strain", "creep_compliance"}}) {
      const std::string model =
          fmt::format("model: {{point: {{test: {}}}, material: {}}}\nparameters: {{{}}}\n", test,
                      GetParam().law, GetParam().parameters);
      WriteTable("m.csv", "y", 40, 4, [](double /*time*/) { return "1"; });
      Simulate(
          model + fmt::format("experiments: {{data: {{m: m.csv}}, load: {{{}: 1e-5}}, measure: {{{}: m.y}}}}",
                              load, response),
          {"solver.time_tolerance=1e-6"});
      const v1::Result result =
          Job(model +
                  fmt::format(
                      "experiments: {{data: {{m: m.csv}}, measure: {{{}: {{column: m.y, factor: 1e5}}}}}}",
                      modulus),
              {"solver.max_iterations=0"})
              .Fit();
      const v1::Curve& curve = result.channels(0).curve();
      ASSERT_EQ(curve.measured_size(), 41);
      EXPECT_GT(std::abs(curve.measured(40) / curve.measured(0) - 1), 0.1);
      for (int k = 0; k < curve.measured_size(); ++k)
        EXPECT_NEAR(curve.residual(k) / curve.measured(k), 0, 1e-4) << test << " " << modulus << " " << k;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(
    Each, ModuliOfEachLaw,
    testing::Values(
        ViscousLaw{"Linear", "linear_viscoelastic",
                   "E_inf: {start: 1}, E1: 2, tau1: 0.3, E2: 1, tau2: 2, nu: 0.3"},
        ViscousLaw{"Prony", "ogden", "G1: {start: 1}, alpha1: 3, K: 3, g1: 0.3, tau1: 0.3, g2: 0.4, tau2: 2"},
        ViscousLaw{"Overstress", "mooney_rivlin", "c10: {start: 0.3}, c01: 0.1, K: 3, mu0: 0.5, eta0: 2"},
        ViscousLaw{"Network", "yeoh",
                   "c10: {start: 0.5}, c20: 0.1, c30: 0, K: 3, gb1: 0.6, taub1: 3, cb1: -0.3"},
        ViscousLaw{"Foam", "ogden_foam", "G1: {start: 1}, alpha1: 3, nu: 0.1, g1: 0.5, tau1: 1"}),
    testing::PrintToStringParamName());

}  // namespace
}  // namespace matident
