// Grades, the error of the model in the error bars, and searches that must not claim too much.
#include "core/base/robust.h"
#include "core/estimate/statistics.h"
#include "core/material/catalog.h"
#include "tests/core/held_specimen.h"

namespace matident {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

class Graded : public HeldSpecimen {
 protected:
  // No correction explains it. Its root mean square is this fraction of the range of about 225 N.
  void WriteWithWave(double share) {
    WriteForce([=](double time) { return Force(time) + share * 225 * std::sqrt(2) * std::sin(0.9 * time); });
  }
};

TEST_F(Graded, ByTheErrorBeyondTheNoise) {
  for (const auto& [share, grade] : {std::pair{0.0, v1::GRADE_NOISE},
                                     {0.02, v1::GRADE_CLOSE},
                                     {0.09, v1::GRADE_ROUGH},
                                     {0.4, v1::GRADE_WRONG}}) {
    WriteWithWave(share);
    for (const char* method : {"least_squares", "recursive", "adjoint"}) {
      const v1::Verdict verdict = Fit({std::string("method=") + method}).verdict();
      EXPECT_EQ(verdict.grade(), grade) << method << ": " << verdict.summary();
      EXPECT_EQ(verdict.describes_data(), grade <= v1::GRADE_CLOSE);
    }
  }
}

TEST_F(Graded, WithTheWorstChannelAndWhatTheUserAccepts) {
  WriteWithWave(0.02);
  const v1::Result result = Fit();
  EXPECT_EQ(result.verdict().worst_channel(), "m.force");
  EXPECT_NEAR(result.verdict().misfit_percent(), 2, 0.2);
  EXPECT_LT(result.channels(0).own_noise(), 0.25 * result.channels(0).model_error());
  EXPECT_EQ(Fit({"acceptable_misfit=0.01"}).verdict().grade(), v1::GRADE_ROUGH);
}

TEST_F(Graded, TheModelsErrorWidensTheErrorBars) {
  WriteClean();
  EXPECT_EQ(SourceOf(EstimateOf(Fit(), "E1"), "model_error"), 0);
  WriteWithWave(0.02);
  const v1::Result result = Fit();
  const v1::Estimate& estimate = EstimateOf(result, "E1");
  EXPECT_GT(SourceOf(estimate, "model_error"), 3 * estimate.textbook_std_dev());
  EXPECT_NEAR(estimate.value(), kPassing, 2 * estimate.std_dev());
}

TEST_F(Graded, TooFewValuesAreNoProofOfNoise) {
  WriteClean();
  const v1::Result result = Fit({"experiments[0].data.m={table: data.csv, window: [0, 1.6]}",
                                 "parameters={E_inf: {start: 1200}, E1: 500, tau1: 9}"});
  EXPECT_TRUE(result.channels(0).too_few());
  EXPECT_EQ(result.verdict().grade(), v1::GRADE_CLOSE);
  EXPECT_THAT(result.verdict().DebugString(), HasSubstr("too few values"));
}

TEST_F(Graded, AConstantColumnHasNoRSquared) {
  WriteTable("data.csv", "travel,force", 100, 60,
             [](double time) { return fmt::format("{},0.1", Travel(time)); });
  const v1::Result result = Fit();
  EXPECT_TRUE(std::isnan(result.r_squared()));
  EXPECT_TRUE(std::isnan(result.channels(0).r_squared()));
}

TEST_F(Graded, ALawForSmallStrainAtLargeStrainIsNamed) {
  WriteClean();
  EXPECT_THAT(WarningCodes(Fit()), Not(Contains("large_strain")));
  const v1::Result result = Fit({"model.point.gauge_length=2"});
  EXPECT_THAT(WarningCodes(result), Contains("large_strain"));
  EXPECT_THAT(result.verdict().DebugString(), HasSubstr("25 %"));
}

TEST_F(Graded, TrueStressesAndAUnitStepAreNoLargeStrain) {
  WriteTable("data.csv", "strain,modulus", 100, 60, [](double time) {
    return fmt::format("{},{}", time / 200,
                       kLasting + kPassing * std::exp(-time / kTau) + std::sin(time * time));
  });
  const auto codes = [&](const char* load, const char* measure) {
    return WarningCodes(
        Fit({"model.point={test: uniaxial, incompressible: true}", fmt::format("experiments.0.load={}", load),
             fmt::format("experiments.0.measure={}", measure)}));
  };
  EXPECT_THAT(codes("{strain: 1}", "{nominal_stress: m.modulus}"), Not(Contains("large_strain")));
  EXPECT_THAT(codes("{strain: 0.5}", "{nominal_stress: m.modulus}"), Contains("large_strain"));
  EXPECT_THAT(codes("{strain: m.strain}", "{true_stress: m.modulus}"),
              testing::AllOf(Contains("nominal_strain"), Not(Contains("large_strain"))));
}

TEST_F(Graded, AnInclusionMakesAUniformLawYield) {
  const v1::Verdict verdict = LocalJob(ProjectFile("examples/soft-inclusion/mcre.yaml")).Fit().verdict();
  EXPECT_FALSE(verdict.describes_data());
  EXPECT_EQ(verdict.worst_channel(), "law");
}

TEST_F(HeldSpecimen, AStartAMillionTimesTooLowIsLeftOrNotConverged) {
  WriteForce([](double time) { return 20.0 / 50 * kLasting * Travel(time); });
  const auto fit = [&](const std::string& method) {
    return Fit({"model.material=isotropic_elastic", "parameters={E: {start: 8e-4}}", "method=" + method});
  };
  ExpectValue(fit("least_squares"), "E", kLasting);
  ExpectValue(fit("adjoint"), "E", kLasting);
  for (const char* method : {"recursive", "integral"}) {
    const v1::Result result = fit(method);
    EXPECT_EQ(result.converged(), std::abs(EstimateOf(result, "E").value() - kLasting) < 2) << method;
  }
}

TEST_F(HeldSpecimen, TheFilterRecoversFromStartsTenTimesOff) {
  WriteClean();
  for (const double factor : {0.1, 10.0}) {
    ExpectTruth(
        Fit({"method=recursive",
             fmt::format("parameters={{E_inf: {{start: {}}}, E1: {{start: {}}}, tau1: {{start: {}}}}}",
                         factor * kLasting, factor * kPassing, factor * kTau)}));
  }
}

TEST_F(HeldSpecimen, ALoadsNoiseOfSeveralPerCentIsCounted) {
  NormalNoise random(5);
  Write([&](double time) { return Travel(time) + 0.025 * random(); },
        [](double time) { return Force(time); });
  EXPECT_GT(SourceOf(EstimateOf(Fit(), "E_inf"), "load_noise"), 0);
}

TEST_F(HeldSpecimen, AFittedClockWithAnEmptyColumnIsRefused) {
  WriteClean();
  WriteTable("other.csv", "force,spare", 240, 60,
             [](double time) { return fmt::format("{},", Force(time)); });
  ExpectRefusal(kJob,
                {"method=recursive", "experiments[0].data.other={table: other.csv, clock_offset: fit}",
                 "experiments[0].measure=[{force: other.force}, {force: other.spare}]"},
                "other.spare");
}

TEST_F(HeldSpecimen, RefiningFindsTheErrorOfBackwardEuler) {
  WriteClean();
  const std::vector<std::string> crude = {"solver.integrator=backward_euler", "solver.time_tolerance=3e-4",
                                          "solver.refine=true"};
  const v1::Estimate estimate = EstimateOf(Fit(crude), "tau1");
  const double error =
      std::abs(estimate.value() - EstimateOf(Fit({"solver.time_tolerance=1e-7"}), "tau1").value());
  EXPECT_NEAR(SourceOf(estimate, "time_step") / std::abs(estimate.discretization_shift()), 4.0 / 3, 1e-6);
  EXPECT_NEAR(SourceOf(estimate, "time_step"), error, 0.5 * error);
}

class BarBudget : public JobText {
 protected:
  static v1::Result Fit(std::vector<std::string> settings) {
    settings.insert(settings.begin(), "method=least_squares");
    return LocalJob(ProjectFile("examples/corrupted-elastic-bar/job.yaml"), settings).Fit();
  }
};

TEST_F(BarBudget, HasTheStatedNoiseOfALoad) {
  const auto source = [](double noise) {
    const v1::Result result = Fit({fmt::format("experiments[0].boundary[0].noise={}", noise),
                                   fmt::format("experiments[0].boundary[1].noise={}", noise)});
    return SourceOf(EstimateOf(result, "E"), "load_noise");
  };
  EXPECT_NEAR(source(400) / source(100), 4, 1.5);
}

TEST_F(BarBudget, HalvesAnExperimentsOwnTimeStep) {
  const auto shift = [](const std::string& place) {
    return EstimateOf(Fit({place + ".bar.time_step=2e-6", "solver={refine: true, tolerance: 1e-6}",
                           "parameters.E.start=70e9",
                           "experiments[0].data.record={table: data.csv, window: [0, 6e-4]}"}),
                      "E")
        .discretization_shift();
  };
  EXPECT_NEAR(shift("experiments[0].specimen") / shift("model"), 1, 1e-6);
}

TEST(Counterpart, OnlyTermsOfOneFamilyChangePlaces) {
  const auto swapped = [](const std::string& law, const std::string& first, const std::string& second) {
    std::vector<Parameter> parameters;
    for (const ParameterInfo& info : DescribeLaw(law, {.terms = 2}).parameters) {
      if (info.name == first || info.name == second) parameters.push_back({.info = info});
    }
    const std::array others = {Estimate(parameters[0], 2, 0.01), Estimate(parameters[1], 1, 0.01)};
    return HasCounterpart(Estimate(parameters[0], 1, 0.01), others, 3);
  };
  EXPECT_TRUE(swapped("ogden", "G1", "G2"));
  EXPECT_FALSE(swapped("mooney_rivlin", "c10", "c01"));
  EXPECT_FALSE(swapped("holzapfel_gasser_ogden", "k1", "k2"));
}

// The quantiles come from a quadrature of Student's density.
TEST(IntervalFactor, TakesFractionsOfADegreeOfFreedom) {
  EXPECT_NEAR(IntervalFactor(1.5), 6.0167, 0.01);
  EXPECT_NEAR(IntervalFactor(2.4), 3.6835, 0.01);
}

}  // namespace
}  // namespace matident
