// Corrections of columns, stated or fitted, and the rows and weights that a job chooses.
#include <numbers>

#include "tests/core/held_specimen.h"

namespace matident {
namespace {

using testing::HasSubstr;

class Corrected : public HeldSpecimen {
 protected:
  // Fits with the correction stated as `size`, and then with it fitted.
  void ExpectStatedAndFitted(const std::string& place, const std::string& key, double size) {
    const std::string setting = "experiments[0]." + place + "." + key + "=";
    const v1::Result stated = Fit({setting + fmt::format("{}", size)}), fitted = Fit({setting + "fit"});
    for (const v1::Result* result : {&stated, &fitted}) {
      ExpectTruth(*result);
      EXPECT_EQ(result->verdict().grade(), v1::GRADE_NOISE) << result->verdict().summary();
    }
    ExpectValue(fitted, (place.starts_with("load") ? "m.travel." : "m.force.") + key, size);
    const auto counts = [](const v1::Estimate& estimate) { return SourceOf(estimate, "corrections") > 0; };
    EXPECT_TRUE(std::ranges::any_of(fitted.parameters(), counts));
  }
};

TEST_F(Corrected, Offset) {
  WriteForce([](double time) { return Force(time) + 12; });
  ExpectStatedAndFitted("measure[0].force", "offset", -12);
}

TEST_F(Corrected, Lag) {
  WriteForce([](double time) { return Force(time - 0.5); });
  ExpectStatedAndFitted("measure[0].force", "lag", 0.5);
}

TEST_F(Corrected, Slack) {
  WriteForce([](double time) { return Force(time, 1); });
  ExpectStatedAndFitted("load[0].displacement", "slack", kRate);
}

TEST_F(Corrected, Preload) {
  WriteForce([](double time) { return Force(time) + 20.0 / 50 * kLasting * 0.05; });
  ExpectStatedAndFitted("load[0].displacement", "preload", 0.05);
}

TEST_F(Corrected, AStatedComplianceHasItsErrorInTheBudget) {
  Write([](double time) { return Travel(time) + 4e-4 * Force(time); },
        [](double time) { return Force(time); });
  EXPECT_LT(EstimateOf(Fit(), "E_inf").value(), 0.9 * kLasting);
  const v1::Result result =
      Fit({"experiments[0].load[0].displacement.compliance=4e-4", "uncertainty={m.travel.compliance: 2e-5}"});
  ExpectValue(result, "E_inf", kLasting);
  // 1 / E = 1 / E_seen - c A / L
  EXPECT_NEAR(SourceOf(EstimateOf(result, "E_inf"), "m.travel.compliance"),
              kLasting * kLasting * 2e-5 * 20 / 50, 0.5);
}

TEST_F(Corrected, AFittedGainNeedsAKnownModulus) {
  WriteForce([](double time) { return Force(time) / 1.1; });
  const v1::Result result = Fit({"experiments[0].measure[0].force.gain=fit", "parameters.E_inf=800"});
  ExpectValue(result, "m.force.gain", 1.1);
  ExpectValue(result, "E1", kPassing);
  EXPECT_FALSE(EstimateOf(Fit({"experiments[0].measure[0].force.gain=fit"}), "E_inf").determined());
}

TEST_F(Corrected, OneThatCannotActIsRefused) {
  WriteClean();
  ExpectRefusal(kJob, {"experiments[0].measure[0].force.slack=0.1"}, "is for the displacement");
  ExpectRefusal(kJob, {"experiments[0].weight=0"}, "weight");
  ExpectRefusal(kJob, {"experiments[0].leave_out={time: {min: -1}}"}, "has no value to fit");
}

// The rows are wrong from 2 to 4 s, where the travel is 0.125 to 0.25 mm. The model has to run through them.
TEST_F(Corrected, RowsAreLeftOutByTimeStrainOrValue) {
  WriteForce([](double time) { return time >= 2 && time <= 4 ? -50 : Force(time); });
  for (const char* method : {"least_squares", "recursive", "adjoint"}) {
    for (const char* rule : {"{time: [2, 4]}", "{strain: [0.0024, 0.0051]}", "{value: {max: -10}}"}) {
      const v1::Result result =
          Fit({std::string("experiments[0].leave_out=") + rule, std::string("method=") + method});
      ExpectTruth(result);
      EXPECT_EQ(result.channels(0).left_out(), 9) << rule;
      EXPECT_EQ(result.channels(0).used(), 232) << rule;
    }
  }
}

TEST_F(Corrected, ACycleIsLeftOut) {
  const auto travel = [](double time) { return 0.1 * (1 - std::cos(std::numbers::pi * time / 10)); };
  Write(travel, [&](double time) { return (time < 20 ? 500 : 400) * travel(time); });
  const v1::Result result = Fit({"model.material=isotropic_elastic", "parameters={E: {start: 500}}",
                                 "experiments[0].leave_out={cycle: 1}"});
  ExpectValue(result, "E", 1000);
  EXPECT_NEAR(static_cast<double>(result.channels(0).left_out()), 80, 1);
}

class Weighted : public JobText {
 protected:
  static constexpr const char* kJob = R"(
model: {point: {test: uniaxial, incompressible: true}, material: isotropic_elastic}
parameters: {E: {start: 500}}
experiments:
  - {name: a, data: {m: a.csv}, load: {strain: m.strain}, measure: {nominal_stress: m.stress, noise: 0.01}}
)";

  void WriteCurve(const std::string& name, int rows, const std::function<double(double)>& strain,
                  const std::function<double(double)>& stress) {
    WriteTable(name, "strain,stress", rows, 1,
               [&](double time) { return fmt::format("{},{}", strain(time), stress(strain(time))); });
  }

  static double Even(double time) { return 0.01 * time; }
  static double Softening(double strain) { return 1000 * strain * (1 - 20 * strain); }

  double Modulus(const std::string& job, const std::vector<std::string>& settings = {}) {
    return EstimateOf(Job(job, settings).Fit(), "E").value();
  }
};

TEST_F(Weighted, ExperimentsAndChannelsCountAsTheJobSays) {
  WriteCurve("a.csv", 50, Even, [](double strain) { return 1000 * strain; });
  WriteCurve("b.csv", 50, Even, [](double strain) { return 1100 * strain; });
  const std::string job = std::string(kJob) +
                          "  - {name: b, data: {m: b.csv}, load: {strain: m.strain}, measure: "
                          "{nominal_stress: m.stress, noise: 0.01}}\n";
  EXPECT_NEAR(Modulus(job), 1050, 1);
  EXPECT_NEAR(Modulus(job, {"experiments[1].weight=3"}), 1075, 1);
  EXPECT_NEAR(Modulus(job, {"experiments[0].measure[0].weight=9"}), 1010, 1);
}

TEST_F(Weighted, RelativeResidualsCountSmallValuesAsMuch) {
  WriteCurve("a.csv", 200, Even, Softening);
  // The secant modulus is 1000 (1 - 0.2 t). Its mean is 900, and 850 under the weight t².
  EXPECT_NEAR(Modulus(kJob), 850, 3);
  EXPECT_NEAR(Modulus(kJob, {"experiments[0].measure[0].noise=relative"}), 890, 8);
}

TEST_F(Weighted, ADenseStretchDoesNotOutvoteTheRest) {
  // Nine tenths of the rows lie at about 0.3 of the last strain.
  const auto lingering = [](double time) {
    return 0.01 * (time < 0.03   ? 10 * time
                   : time > 0.93 ? 1 - 9.9 * (1 - time)
                                 : 0.3 + 0.007 * (time - 0.03));
  };
  WriteCurve("a.csv", 2000, lingering, Softening);
  EXPECT_GT(Modulus(kJob, {"solver.reweight=false"}), 905);
  EXPECT_NEAR(Modulus(kJob), 850, 10);
}

class CoarseLoad : public JobText {
 protected:
  static constexpr const char* kJob = R"(
units: none
model:
  mechanism:
    masses: {name: x, mass: m}
    springs: {between: [x, ground], value: k}
    dampers: {between: [x, ground], value: d}
parameters: {m: {start: 1.2}, k: {start: 30}, d: {start: 2}}
experiments:
  - data: {r: data.csv}
    load: {force: r.force}
    measure: {displacement: r.x}
)";
};

TEST_F(CoarseLoad, ItsChordsAreInTheBudgetUnlessItIsBandLimited) {
  NormalNoise random(2);
  // x = exp(-s²) sin(6 t) with s = (t - 10) / 2, at seven rows for each period. m = 1, d = 3 and k = 36.
  const auto x = [](double t) { return std::exp(-std::pow((t - 10) / 2, 2)) * std::sin(6 * t); };
  WriteTable("data.csv", "force,x", 140, 20, [&](double t) {
    constexpr double kStep = 1e-4;
    const double force = (x(t + kStep) - 2 * x(t) + x(t - kStep)) / (kStep * kStep) +
                         3 * (x(t + kStep) - x(t - kStep)) / (2 * kStep) + 36 * x(t);
    return fmt::format("{},{}", force, x(t) + 1e-3 * random());
  });
  const v1::Result chords = Job(kJob).Fit();
  const v1::Estimate& stiffness = EstimateOf(chords, "k");
  EXPECT_LT(stiffness.value(), 35);
  EXPECT_NEAR(SourceOf(stiffness, "interpolation"), 36 - stiffness.value(), 0.5);
  EXPECT_THAT(chords.verdict().DebugString(), HasSubstr("band_limited"));
  const v1::Result smooth = Job(kJob, {"experiments[0].load[0].force.interpolation=band_limited"}).Fit();
  EXPECT_NEAR(EstimateOf(smooth, "k").value(), 36, 0.2);
}

TEST_F(CoarseLoad, AnImpactOfOneRowCanBeKept) {
  NormalNoise random(3);
  // An impulse of 1 at t = 1. With m = 1, d = 2 and k = 37, x = exp(-t) sin(6 t) / 6.
  WriteTable("data.csv", "force,x", 1000, 5, [&](double t) {
    const double x = t > 1 ? std::exp(1 - t) * std::sin(6 * (t - 1)) / 6 : 0;
    const double hammer = std::abs(t - 1) < 1e-3 ? 200 : 0;
    return fmt::format("{},{}", hammer + 0.01 * random(), x + 1e-4 * random());
  });
  const v1::Result result = Job(kJob, {"experiments[0].load[0].force.spikes=keep"}).Fit();
  EXPECT_NEAR(EstimateOf(result, "m").value(), 1, 0.01);
  EXPECT_NEAR(EstimateOf(result, "k").value(), 37, 0.4);
}

}  // namespace
}  // namespace matident
