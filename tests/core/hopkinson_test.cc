// A made-up shot of a split Hopkinson bar, and the dispersion of its rods.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "core/records/rod_dispersion.h"
#include "tests/core/job_text.h"

namespace matident {
namespace {

class Hopkinson : public JobText {
 protected:
  static constexpr double kSpeed = 5e6, kStiffness = 2e5 * std::numbers::pi * 25;

  // A specimen of 5 mm and 20 mm^2 with a true stress of 200 + 800 p, between gauges at 500 and 300 mm. The
  // second gives a force, which is `gain` times too large.
  void Write(double gain) {
    constexpr int kRows = 1000, kToSpecimen = 200, kToSecond = 120;
    constexpr double kStep = 5e-7;
    std::vector<double> first(kRows), second(kRows);
    double shortening = 0;
    for (int row = 0; row < 240; ++row) {
      const double incident = 1.2e-3 * std::min({1.0, row / 30.0, (240 - row) / 30.0});
      const double stress = (200 - 800 * std::log1p(-shortening)) / (1 - shortening);
      const double transmitted = std::min(incident, 20 * stress / kStiffness);
      first[60 + row] -= incident;
      first[60 + row + 2 * kToSpecimen] -= transmitted - incident;
      second[60 + row + kToSpecimen + kToSecond] = gain * kStiffness * transmitted;
      shortening += kStep * 2 * kSpeed * (incident - transmitted) / 5;
    }
    std::string table = "time,volts,force\n";
    for (int row = 0; row < kRows; ++row)
      table += fmt::format("{},{},{}\n", row * kStep, 0.1 + 1000 * first[row], second[row]);
    folder_.Write("g.csv", table);
  }

  const std::string job_ = R"(
model: {point: {test: uniaxial, area: 20, gauge_length: 5}, material: von_mises}
parameters: {E: 2e6, nu: 0.3, sigma_y: fit, h: fit}
experiments:
  data: {g: g.csv}
  hopkinson:
    incident: {strain: {column: g.volts, factor: 1e-3}, distance: 500}
    transmitted: {force: g.force, distance: 300}
    diameter: 10
    modulus: 2e5
    wave_speed: 5.05e6
    dispersion: false)";
};

// The job's wave speed is 1 % off.
TEST_F(Hopkinson, FindsThePulsesAndTheLaw) {
  Write(1);
  const v1::Result result = Job(job_).Fit();
  EXPECT_NEAR(EstimateOf(result, "sigma_y").value(), 200, 4);
  EXPECT_NEAR(EstimateOf(result, "h").value(), 800, 25);
  EXPECT_THAT(WarningCodes(result), testing::Not(testing::Contains("unbalanced")));
}

TEST_F(Hopkinson, NamesBadInput) {
  Write(1.4);
  const v1::Result result = Job(job_).Fit();
  EXPECT_THAT(WarningCodes(result), testing::Contains("unbalanced"));
  EXPECT_GE(result.verdict().grade(), v1::GRADE_ROUGH);
  ExpectRefusal(job_, {"experiments.0.hopkinson.incident.strain=g.volts"}, "in volts");
  ExpectRefusal(job_, {"experiments.0.hopkinson.wave_speed=5050"}, "'wave_speed'");
}

// Love's c / c0 = 1 - (nu radius k)^2 / 4 holds for long waves, and delays each by its own phase.
TEST(RodDispersion, DelaysALongWaveAsLoveSays) {
  constexpr double kStep = 5e-7, kFrequency = 2.5e5, kDistance = 2000;
  const Rod rod{5, 5e6, 0.3};
  const auto packet = [](double time, double delay) {
    return std::exp(-std::pow((time - 1e-3) / 2e-4, 2)) * std::cos(kFrequency * (time - 1e-3 - delay));
  };
  std::vector<double> wave(4000);
  for (size_t row = 0; row < wave.size(); ++row) wave[row] = packet(kStep * static_cast<double>(row), 0);
  const double delay = kDistance / rod.speed * std::pow(0.3 * 5 * kFrequency / rod.speed, 2) / 4;
  const std::vector<double> far = Dispersed(wave, kStep, kDistance, rod);
  for (size_t row = 1900; row < 2100; ++row)
    EXPECT_NEAR(far[row], packet(kStep * static_cast<double>(row), delay), 0.015);
}

}  // namespace
}  // namespace matident
