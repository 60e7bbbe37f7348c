#pragma once

#include <cmath>

#include "core/base/normal_noise.h"
#include "tests/core/job_text.h"

namespace matident {

// A viscoelastic specimen of 20 mm² and 50 mm, pulled by 0.5 mm in 8 s and held until 60 s.
class HeldSpecimen : public JobText {
 protected:
  static constexpr const char* kJob = R"(
model:
  point: {test: uniaxial, incompressible: true, area: 20, gauge_length: 50}
  material: linear_viscoelastic
parameters: {E_inf: {start: 1200}, E1: {start: 300}, tau1: {start: 4}}
experiments:
  - data: {m: data.csv}
    load: {displacement: m.travel}
    measure: {force: m.force}
)";
  static constexpr double kLasting = 800, kPassing = 500, kTau = 9, kRate = 0.5 / 8, kNoise = 0.3;

  static double Travel(double time) { return kRate * std::clamp(time, 0.0, 8.0); }

  // Under a ramp that begins at `from`.
  static double Force(double time, double from = 0) {
    const double end = std::clamp(time, from, 8.0);
    const double memory = kTau * (std::exp((end - time) / kTau) - std::exp((from - time) / kTau));
    return 20.0 / 50 * kRate * (kLasting * (end - from) + kPassing * memory);
  }

  void Write(const std::function<double(double)>& travel, const std::function<double(double)>& force) {
    NormalNoise random(1);
    WriteTable("data.csv", "travel,force", 240, 60, [&](double time) {
      return fmt::format("{},{}", travel(time), force(time) + kNoise * random());
    });
  }

  void WriteForce(const std::function<double(double)>& force) { Write(Travel, force); }
  void WriteClean() {
    WriteForce([](double time) { return Force(time); });
  }

  v1::Result Fit(const std::vector<std::string>& settings = {}) { return Job(kJob, settings).Fit(); }

  static void ExpectTruth(const v1::Result& result) {
    ExpectValue(result, "E_inf", kLasting);
    ExpectValue(result, "E1", kPassing);
    ExpectValue(result, "tau1", kTau);
  }
};

// Its part of an estimate's standard deviation, or 0.
inline double SourceOf(const v1::Estimate& estimate, const std::string& source) {
  const auto found = std::ranges::find(estimate.budget(), source, &v1::ErrorSource::source);
  return found == estimate.budget().end() ? 0 : found->std_dev();
}

}  // namespace matident
