// A made-up tensile record with all that a real one has.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "tests/core/job_text.h"

namespace matident {
namespace {

using testing::Contains;

class Tensile : public JobText {
 protected:
  static constexpr double kModulus = 70000, kArea = 20, kLength = 60, kCompliance = 4e-5, kRatio = 0.7;

  static double FlowStress(double plastic) {
    return 150 * (1 + 1.2 * std::min(plastic, 0.012)) *
           std::pow(1 + std::max(plastic - 0.012, 0.0) / 0.01, 0.25);
  }

  struct Record {
    double first_stress = 4, last_plastic = 0.3, last_stress = 150, removal = 0.06;
    unsigned seed = 1;
  };

  // The extensometer starts off zero, and stands still once it is off.
  void Write(const Record& record) {
    std::mt19937 random(record.seed);
    std::normal_distribution<double> noise;
    std::string table = "time,force,strain,travel,width\n";
    double gauge = 0;
    int row = 0;
    const auto add = [&](double stress, double plastic) {
      const double strain = std::expm1(plastic + stress / kModulus), force = kArea * stress / (1 + strain);
      if (strain < record.removal) gauge = strain - 7e-4 + 1e-6 * noise(random);
      table += fmt::format("{},{},{},{},{}\n", 0.1 * row++, force + 0.3 * noise(random), gauge,
                           0.2 + kLength * strain + kCompliance * force,
                           10 * std::exp(-0.3 * stress / kModulus - plastic * kRatio / (1 + kRatio)));
    };
    for (int i = 0; record.first_stress + i < record.last_stress; ++i) add(record.first_stress + i, 0);
    for (int i = 0; i * 2e-4 < record.last_plastic; ++i) add(FlowStress(i * 2e-4), i * 2e-4);
    for (int i = 0; i < 5; ++i) add(0, record.last_plastic);
    folder_.Write("m.csv", table);
  }

  static double PropertyOf(const v1::Result& result, const std::string& name) {
    const auto found = std::ranges::find(result.properties(), name, &v1::Property::name);
    return found == result.properties().end() ? NAN : found->value();
  }

  static double LandmarkOf(const v1::Result& result, const std::string& key) {
    const auto found = std::ranges::find(result.landmarks(), key, &v1::Landmark::key);
    return found == result.landmarks().end() || found->value().empty() ? NAN : found->value(0);
  }

  const std::string job_ = R"(
model: {point: {test: uniaxial, area: 20}, material: von_mises}
parameters: {E: fit, nu: 0.3, sigma_y: fit, p_plateau: fit, eps0: fit, n: fit}
experiments:
  data: {m: m.csv}
  tensile: {force: m.force, strain: m.strain, crosshead: m.travel, width: m.width})";
};

TEST_F(Tensile, GivesItsStandardValuesAndItsLaw) {
  Write({});
  const v1::Result result = Job(job_).Fit();
  // Considère: the force peaks where the slope of the true stress equals it.
  const double uniform = 0.25 + 0.012 - 0.01;
  const double stretch = std::exp(uniform + FlowStress(uniform) / kModulus);
  EXPECT_NEAR(PropertyOf(result, "E") / kModulus, 1, 0.005);
  EXPECT_NEAR(PropertyOf(result, "Rp0.2"), FlowStress(0.002) / 1.0041, 0.2);
  EXPECT_NEAR(PropertyOf(result, "Rm"), FlowStress(uniform) / stretch, 0.3);
  EXPECT_NEAR(PropertyOf(result, "Ag"), 100 * std::expm1(uniform), 1);
  EXPECT_NEAR(PropertyOf(result, "n"), 0.25, 0.01);
  EXPECT_NEAR(PropertyOf(result, "r"), kRatio, 0.01);
  EXPECT_NEAR(LandmarkOf(result, "toe"), -7e-4, 1e-5);
  EXPECT_NEAR(LandmarkOf(result, "parallel_length") / kLength, 1, 0.005);
  EXPECT_NEAR(LandmarkOf(result, "compliance") / kCompliance, 1, 0.02);
  const v1::FlowCurve& curve = result.flow_curve();
  EXPECT_NEAR(curve.measured_up_to(), uniform, 0.01);
  ASSERT_GT(curve.true_stress_size(), 10);
  for (int k = 0; k < curve.true_stress_size(); ++k)
    EXPECT_NEAR(curve.true_stress(k) / FlowStress(curve.plastic_strain(k)), 1, 0.003);
}

TEST_F(Tensile, TheErrorBarOfTheModulusMatchesItsScatter) {
  constexpr unsigned kDraws = 12;
  double sum = 0, squares = 0, deviations = 0;
  for (unsigned seed = 1; seed <= kDraws; ++seed) {
    Write({.seed = seed});
    const v1::Estimate modulus = EstimateOf(Job(job_).Fit(), "E");
    sum += modulus.value();
    squares += modulus.value() * modulus.value();
    deviations += modulus.std_dev();
  }
  const double scatter = std::sqrt((squares - sum * sum / kDraws) / (kDraws - 1));
  EXPECT_NEAR(scatter / (deviations / kDraws), 1, 0.5);
}

TEST_F(Tensile, TheJobOverrulesWhatIsFound) {
  Write({});
  const v1::Result result =
      Job(job_, {"experiments.0.tensile.peak=70", "experiments.0.tensile.removal=35"}).Fit();
  EXPECT_NEAR(LandmarkOf(result, "removal"), 35, 0.11);
  EXPECT_NEAR(result.flow_curve().measured_up_to(), (700 - 146) * 2e-4, 2e-3);
}

TEST_F(Tensile, NamesARecordWithoutElasticityOrWithoutYield) {
  Write({.first_stress = 150});
  ExpectRefusal(job_, {}, "elastic part");
  Write({.last_plastic = 0, .last_stress = 120});
  ExpectRefusal(job_, {}, "before it yields");
}

TEST_F(Tensile, NamesEngineeringValuesThatAreGivenAsTrueOnes) {
  WriteTable("m.csv", "e,s", 300, 0.6, [](double strain) {
    const double plastic = std::log1p(strain);
    return fmt::format("{},{}", strain, std::min(kModulus * strain, FlowStress(plastic) / (1 + strain)));
  });
  const v1::Result result = Job(R"(
model: {point: {test: uniaxial}, material: von_mises}
parameters: {E: 70000, nu: 0.3, sigma_y: {start: 100}, Q: {start: 100}, b: {start: 10}}
experiments: {data: {m: m.csv}, load: {true_strain: m.e}, measure: {true_stress: m.s}})")
                                .Fit();
  EXPECT_THAT(WarningCodes(result), Contains("engineering_as_true"));
  EXPECT_GE(result.verdict().grade(), v1::GRADE_ROUGH);
}

TEST_F(Tensile, ReadyMadeBarsGiveTheCurveOfThePointBeforeTheyNeck) {
  Write({.last_plastic = 0.1});
  for (const std::string bar : {"round_bar: {diameter: 5.046265, length: 25, elements: [1, 3]}",
                                "flat_bar: {width: 10, thickness: 2, length: 25, elements: [2, 1, 1]}"}) {
    const v1::Result result =
        Job(job_, {"model.solid={" + bar + "}",
                   "parameters={E: 70000, nu: 0.3, sigma_y: fit, p_plateau: 0.012, eps0: 0.01, n: 0.25}"})
            .Fit();
    EXPECT_NEAR(EstimateOf(result, "sigma_y").value(), 150, 1) << bar;
  }
}

}  // namespace
}  // namespace matident
