// The hardening, rate and yield laws that labs use, and plasticity at finite strain.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/core/job_text.h"
#include "tests/core/rig.h"
#include "tests/support/grid_mesh.h"

namespace matident {
namespace {

class Metal : public JobText {
 protected:
  static constexpr double kModulus = 2e5;

  static std::string Pull(const std::string& law, const std::string& parameters) {
    return fmt::format(
        "model: {{point: {{test: uniaxial}}, material: {}}}\n"
        "parameters: {{E: {{start: 200000}}, nu: 0.3, {}}}\n"
        "experiments: {{data: {{c: c.csv}}, load: {{strain: c.load}}, measure: {{nominal_stress: "
        "c.stress}}}}",
        law, parameters);
  }

  // The largest error of the stress from the plastic strain `from` to 0.1, which grows at a constant rate.
  double CurveError(const std::string& job, const std::function<double(double)>& stress, double rate = 1,
                    double from = 0) {
    std::string table = "time,load,stress\n0,0,0\n";
    for (int i = 0; i <= 50; ++i) {
      const double plastic = i * 2e-3, strain = stress(plastic) / kModulus + plastic;
      const double time = (plastic + stress(0) / kModulus) / rate;
      table +=
          fmt::format("{},{},{}\n", time, strain, plastic >= from ? fmt::format("{}", stress(plastic)) : "");
    }
    folder_.Write("c.csv", table);
    const Eigen::ArrayXXd errors = StartResiduals(Job(job, {"solver.time_tolerance=1e-6"}))[0].array().abs();
    return errors.isNaN().select(0, errors).maxCoeff();
  }
};

TEST_F(Metal, EachHardeningLawGivesItsCurve) {
  const std::vector<std::pair<std::string, std::function<double(double)>>> laws = {
      {"B: 500, nl: 0.4", [](double p) { return 200 + 500 * std::pow(p, 0.4); }},
      {"Q: 150, b: 9, nh: 0.7", [](double p) { return 350 - 150 * std::exp(-9 * std::pow(p, 0.7)); }},
      {"eps0: 0.01, n: 0.2, Q: 150, b: 20, sigma_v: 180, w: 0.3",
       [](double p) { return 60 * std::pow(1 + 100 * p, 0.2) + 0.7 * (330 - 150 * std::exp(-20 * p)); }},
      {"h: 1000, p_plateau: 0.021", [](double p) { return 200 + 1000 * std::max(p - 0.021, 0.0); }},
      {"p1: 0.01, sigma1: 260, p2: 0.05, sigma2: 300",
       [](double p) { return std::min(200 + 6000 * p, 250 + 1000 * p); }}};
  for (const auto& [parameters, stress] : laws)
    EXPECT_LT(CurveError(Pull("von_mises", "sigma_y: 200, " + parameters), stress), 1e-4) << parameters;
}

TEST_F(Metal, CowperAndSymondsMultiplyTheCurve) {
  const auto stress = [](double p) { return (200 + 1000 * p) * (1 + std::pow(10.0 / 40, 0.2)); };
  EXPECT_LT(CurveError(Pull("von_mises", "sigma_y: 200, h: 1000, D: 40, q: 5"), stress, 10, 0.01), 0.05);
}

TEST_F(Metal, JohnsonAndCookMultiplyThreeFactors) {
  const auto stress = [](double p) {
    return (300 + 600 * std::pow(p, 0.5)) * (1 + 0.02 * std::log(1000.0)) * (1 - std::pow(0.25, 1.2));
  };
  const std::string parameters =
      "A: 300, B: 600, n: 0.5, C: 0.02, rate0: 0.1, m: 1.2, T_ref: 300, T: 600, T_melt: 1500";
  EXPECT_LT(CurveError(Pull("johnson_cook", parameters), stress, 100, 0.01), 0.05);
}

// With m = 1 and no hardening, d stress / dp = -stress A beta / (rho_c (T_melt - T_ref)).
TEST_F(Metal, ItsOwnHeatSoftensIt) {
  const auto stress = [](double p) { return 1000 * std::exp(-p * 1000 * 0.9 / (2 * 500)); };
  const std::string parameters = "A: 1000, B: 0, n: 1, m: 1, T_ref: 300, T: 300, T_melt: 800, rho_c: 2";
  EXPECT_LT(CurveError(Pull("johnson_cook", parameters), stress), 0.05);
}

// AA2090-T3, from Barlat and co-workers (2003).
TEST_F(Metal, Yld2000GivesAPublishedAlloy) {
  const std::string alloy =
      "sigma_y: 280, a: 8, alpha1: 0.4865, alpha2: 1.3783, alpha3: 0.7536, alpha4: 1.0246, alpha5: 1.0363, "
      "alpha6: 0.9036, alpha7: 1.2321, alpha8: 1.4858";
  for (const auto& [angle, ratio, yield] :
       {std::tuple{0, 0.2115, 280.0}, {45, 1.5769, 280 * 0.8114}, {90, 0.6923, 280 * 0.9102}}) {
    const double plastic = 0.05 - yield / kModulus;
    folder_.Write("c.csv", fmt::format("load,stress,width\n0,0,0\n0.05,{},{}\n", yield,
                                       -0.3 * yield / kModulus - plastic * ratio / (1 + ratio)));
    const std::vector<Matrix> residuals = StartResiduals(
        Job(Pull("yld2000", alloy),
            {fmt::format("experiments.0.parameters={{angle: {}}}", angle),
             "experiments.0.measure=[{nominal_stress: c.stress}, {strain: c.width, component: y}]"}));
    EXPECT_LT(residuals[0].norm(), 1e-3 * yield) << angle;
    EXPECT_LT(residuals[1].norm(), 1e-3 * plastic) << angle;
  }
}

// ln stretch = p + stress / E, and the nominal stress is Kirchhoff's over the stretch.
TEST_F(Metal, AtFiniteStrainTheForcePassesItsPeak) {
  std::string table = "load,stress\n0,0\n";
  for (int i = 0; i <= 20; ++i) {
    const double plastic = 0.05 * i, stress = 200 * std::pow(1 + 100 * plastic, 0.2);
    const double stretch = std::exp(plastic + stress / kModulus);
    table += fmt::format("{},{}\n", stretch - 1, stress / stretch);
  }
  folder_.Write("c.csv", table);
  const std::string values = "sigma_y: 200, eps0: 0.01, n: 0.2";
  EXPECT_LT(StartResiduals(Job(Pull("{law: von_mises, strain: finite}", values)))[0].norm(), 1e-4);
  EXPECT_GT(StartResiduals(Job(Pull("von_mises", values)))[0].norm(), 100);
}

TEST_F(Metal, SensitivitiesAtFiniteStrainAreTheLimitOfDifferences) {
  folder_.Write("mesh.msh", GridMesh{"quadrilateral8", 2}.Msh22());
  folder_.Write("c.csv", "time,load,stress\n0,0,0\n1,0.1,0\n2,0.2,0\n");
  for (const std::string kinematics : {"plane_stress", "plane_strain"}) {
    SCOPED_TRACE(kinematics);
    const LocalJob job = Job(
        Pull("{law: von_mises, strain: finite}", "sigma_y: 200, eps0: 0.01, n: 0.4"),
        {"model.solid={mesh: mesh.msh, thickness: 1, kinematics: " + kinematics + "}", "experiments.0.load=",
         "experiments.0.boundary=[{at: x0, fix: [x, y]}, {at: x1, fix: y, displacement: {x: c.load}}]",
         "experiments.0.measure={reaction: c.stress, at: x1, component: x}", "solver.time_tolerance=1"});
    Rig rig(job);
    ExpectLimitOfDifferences(rig, StartOf(job), {2, 3, 4});
  }
}

}  // namespace
}  // namespace matident
