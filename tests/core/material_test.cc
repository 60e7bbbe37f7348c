#include "core/material/material.h"

#include <gtest/gtest.h>

#include <Eigen/Core>
#include <functional>
#include <map>
#include <numbers>
#include <numeric>
#include <optional>

#include "core/material/catalog.h"

namespace matident {
namespace {

using Tensor = std::array<double, kSolidComponents>;

// One material point.
class Probe {
 public:
  Probe(const std::string& law, const LawOptions& options, std::vector<double> parameters)
      : material_(MakeMaterial(law, options)),
        parameters_(std::move(parameters)),
        state_(material_->traits().internal_count) {}

  std::optional<Tensor> Try(const Tensor& gradient, double step = 0) {
    Tensor stress{};
    const std::vector<double> start = state_;
    if (!material_->Update(PointBatch<double>{
            1, parameters_, {.step = step}, gradient.data(), start.data(), state_.data(), stress.data()}))
      return std::nullopt;
    return stress;
  }
  Tensor Step(const Tensor& gradient, double step = 0) { return Try(gradient, step).value_or(Tensor{NAN}); }

 private:
  std::unique_ptr<Material> material_;
  std::vector<double> parameters_, state_;
};

double Work(const Tensor& stress, const Tensor& gradient) {
  return std::inner_product(stress.begin(), stress.end(), gradient.begin(), 0.0);
}

// Admissible, and all different. A metal is far from melting, and its exponents are usual ones.
std::vector<double> PlainValues(const std::string& law, const LawOptions& options) {
  const std::map<std::string, double> usual = {{"T_melt", 900}, {"nl", 0.6},    {"nh", 0.8},
                                               {"C", 0.02},     {"sigma_v", 3}, {"sigma_y", 1}};
  const LawInfo described = DescribeLaw(law, options);
  std::vector<double> values;
  for (const ParameterInfo& info : described.parameters) {
    values.push_back(info.typical > 0 ? 0.7 * info.typical : 3 + 0.3 * static_cast<double>(values.size()));
    if (described.yields && usual.contains(info.name)) values.back() = usual.at(info.name);
    if (described.yields && info.name.starts_with("alpha"))
      values.back() = 0.9 + 0.02 * static_cast<double>(values.size());
  }
  return values;
}

class EachLaw : public testing::TestWithParam<std::string> {
 protected:
  static Probe Make(Kinematics kinematics = Kinematics::k3D) {
    const LawOptions options{kinematics, 2, 1, ~0U};
    return {GetParam(), options, PlainValues(GetParam(), options)};
  }

  const Tensor a_ = {1e-3, 2e-3, -1e-3, 0, -2e-3, 3e-3, 1e-3, 0, 4e-3};
  const Tensor b_ = {2e-3, -1e-3, 0, 3e-3, 1e-3, 1e-3, -2e-3, 1e-3, -1e-3};
};

TEST_P(EachLaw, HasNoStressAtRestOrInARotation) {
  EXPECT_EQ(Make().Step({}, 1), Tensor{});
  const Tensor finite = {-0.2, -0.36, 0.48, 0.6, -0.52, -0.64, 0, 0.8, -0.4};
  const Tensor small = {0, 1e-3, 2e-3, -1e-3, 0, 3e-3, -2e-3, -3e-3, 0};
  for (const double entry : Make().Step(DescribeLaw(GetParam(), {}).finite ? finite : small, 1))
    EXPECT_NEAR(entry, 0, 1e-14);
}

// Then its tangent is symmetric, also at a large strain.
TEST_P(EachLaw, DerivesItsStressFromAPositiveEnergy) {
  const auto slope = [&](const Tensor& direction, const Tensor& test) {
    Tensor above = {0.2, 0.1, -0.1, 0.05, -0.1, 0.2, 0, 0.1, 0.1}, below = above;
    for (int k = 0; k < kSolidComponents; ++k) {
      above[k] += 1e-2 * direction[k];
      below[k] -= 1e-2 * direction[k];
    }
    return Work(Make().Step(above), test) - Work(Make().Step(below), test);
  };
  EXPECT_NEAR(slope(a_, b_) / slope(b_, a_), 1, 1e-7);
  EXPECT_GT(Work(Make().Step(a_), a_), 0);
}

TEST_P(EachLaw, IsTheSameIn2DAsIn3D) {
  const Tensor gradient = {0.2, 0.1, 0, -0.05, -0.1, 0, 0, 0, 0.15};
  if (DescribeLaw(GetParam(), {Kinematics::kAxisymmetric}).parameters.size() !=
      DescribeLaw(GetParam(), {}).parameters.size())
    GTEST_SKIP() << "It has fewer parameters in 2D.";
  // The axis of a transversely isotropic law is y in 2D and z in 3D, so swap them.
  const std::array order = GetParam() == "transversely_isotropic" ? std::array{0, 2, 1, 6, 8, 7, 3, 5, 4}
                                                                  : std::array{0, 1, 2, 3, 4, 5, 6, 7, 8};
  Tensor swapped;
  for (int k = 0; k < kSolidComponents; ++k) swapped[k] = gradient[order[k]];
  const Tensor flat = Make(Kinematics::kAxisymmetric).Step(gradient), solid = Make().Step(swapped);
  for (int k = 0; k < kSolidComponents; ++k) EXPECT_NEAR(solid[k], flat[order[k]], 1e-13) << k;
}

TEST_P(EachLaw, GivesBackNoMoreWorkThanItTook) {
  const LawInfo info = DescribeLaw(GetParam(), {.branches = 2});
  // Of a closed cycle of strain. Here a yield stress is about as large as the modulus.
  const auto work_of = [&](double size) {
    Probe probe = Make();
    double work = 0;
    Tensor last_gradient{};
    Tensor last_stress{};
    for (int i = 1; i <= 200; ++i) {
      Tensor gradient;
      for (int k = 0; k < kSolidComponents; ++k)
        gradient[k] = size * (std::sin(i * std::numbers::pi / 100) * a_[k] +
                              std::sin(i * std::numbers::pi / 50) * b_[k]);
      const Tensor stress = probe.Step(gradient, 0.1);
      for (int k = 0; k < kSolidComponents; ++k)
        work += (stress[k] + last_stress[k]) / 2 * (gradient[k] - last_gradient[k]);
      last_gradient = gradient;
      last_stress = stress;
    }
    return work;
  };
  if (info.yields) {
    EXPECT_NEAR(work_of(1), 0, 1e-9) << "within the elastic range";
    EXPECT_GT(work_of(400), 1e-2) << "beyond it";
  } else {
    EXPECT_GT(work_of(1), info.internals.empty() ? -1e-9 : 1e-6);
  }
}

TEST_P(EachLaw, HasNoStressAcrossTheThicknessInPlaneStress) {
  Probe probe = Make(Kinematics::kPlaneStress);
  for (int step = 0; step < 3; ++step) {
    const Tensor stress = probe.Step({1e-3, 2e-3, 0, 0, 3e-3}, 0.5);
    EXPECT_GT(stress[4], 1e-3);
    // The root in a law for finite strain ends on the rounding error of 1 + strain.
    EXPECT_NEAR(stress[8], 0, DescribeLaw(GetParam(), {}).finite ? 1e-13 : 1e-15);
  }
}

INSTANTIATE_TEST_SUITE_P(Registered, EachLaw, testing::ValuesIn(LawNames()),
                         [](const auto& test) { return test.param; });

// A rotation Q of the deformed body turns the first Piola-Kirchhoff stress P into Q P.
TEST(LogarithmicStrain, ASuperposedRotationTurnsTheStressOfEachMetal) {
  using Square = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;
  const Square turn{{0.8, -0.36, 0.48}, {0.6, 0.48, -0.64}, {0, 0.8, 0.6}};
  for (const std::string& law : LawNames()) {
    if (!DescribeLaw(law, {}).yields) continue;
    const LawOptions options{Kinematics::k3D, 2, 1, ~0U, true};
    Probe straight(law, options, PlainValues(law, options)), turned(law, options, PlainValues(law, options));
    for (const Tensor& gradient : {Tensor{1.5, 0.3, 0, 0, -0.4, 0.1, 0.2, 0, -0.35},
                                   Tensor{0.5, 0.9, 0, 0.1, -0.2, 0.1, 0, 0.4, -0.1}}) {
      Tensor moved;
      Square::Map(moved.data()) =
          turn * (Square::Identity() + Square::Map(gradient.data())) - Square::Identity();
      const Square stress = Square::Map(straight.Step(gradient, 0.1).data());
      const Square other = Square::Map(turned.Step(moved, 0.1).data());
      EXPECT_LT((other - turn * stress).norm(), 1e-9 * stress.norm()) << law;
    }
  }
}

// Of each hyperelastic law, with its softening.
class EachViscousPart : public testing::TestWithParam<int LawOptions::*> {
 protected:
  static void ForEachProbe(const std::function<void(const std::function<Probe()>&)>& check) {
    for (const std::string& law : LawNames()) {
      LawOptions options{.parts = ~0U};
      const size_t without = DescribeLaw(law, options).parameters.size();
      options.*GetParam() = 2;
      const LawInfo info = DescribeLaw(law, options);
      if (!info.hyperelastic() || info.parameters.size() == without) continue;
      std::vector<double> values = PlainValues(law, options);
      const std::map<std::string, double> usual = {
          {"g", 0.3}, {"gb", 0.3}, {"mb", 1.5}, {"cb", -0.5}, {"xib", 0.05}};
      for (size_t i = 0; i < values.size(); ++i) {
        if (usual.contains(info.parameters[i].family)) values[i] = usual.at(info.parameters[i].family);
      }
      SCOPED_TRACE(law);
      check([&] { return Probe(law, options, values); });
    }
  }
};

TEST_P(EachViscousPart, ASuperposedRotationTurnsTheStress) {
  using Square = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;
  const Square turn{{0.8, -0.36, 0.48}, {0.6, 0.48, -0.64}, {0, 0.8, 0.6}};
  ForEachProbe([&](const auto& make) {
    Probe straight = make(), turned = make();
    EXPECT_EQ(make().Step({}, 1), Tensor{});
    for (const Tensor& gradient :
         {Tensor{0.3, 0.1, 0, 0, -0.1, 0.1, 0.2, 0, -0.15}, Tensor{0.1, 0.2, 0, 0.1, -0.1, 0.1, 0, 0.1, 0}}) {
      Tensor moved;
      Square::Map(moved.data()) =
          turn * (Square::Identity() + Square::Map(gradient.data())) - Square::Identity();
      const Square stress = Square::Map(straight.Step(gradient, 2).data());
      const Square other = Square::Map(turned.Step(moved, 2).data());
      EXPECT_LT((other - turn * stress).norm(), 1e-9 * stress.norm());
    }
  });
}

TEST_P(EachViscousPart, LosesWorkInEachCycle) {
  ForEachProbe([](const auto& make) {
    Probe probe = make();
    double work = 0, shear = 0, stress = 0;
    for (int i = 1; i <= 200; ++i) {
      const double next = 0.1 * std::sin(i * std::numbers::pi / 50), answer = probe.Step({0, next}, 0.2)[1];
      // The first cycle softens.
      if (i > 100) work += (answer + stress) / 2 * (next - shear);
      shear = next;
      stress = answer;
    }
    EXPECT_GT(work, 1e-4);
  });
}

INSTANTIATE_TEST_SUITE_P(Each, EachViscousPart, testing::Values(&LawOptions::prony, &LawOptions::networks),
                         [](const auto& test) { return test.index == 0 ? "Prony" : "Networks"; });

TEST(Orthotropic, InvertsTheEngineeringCompliance) {
  // E1, E2, nu12, G12, E3, nu13, nu23, G13, G23, angle
  Probe probe("orthotropic_elastic", {}, {100, 20, 0.3, 7, 10, 0.25, 0.4, 5, 3, 0});
  const Tensor stress = probe.Step({1 / 100.0 - 2 * 0.3 / 100, 3 / 7.0, 4 / 5.0, 0, -0.3 / 100 + 2 / 20.0,
                                    5 / 3.0, 0, 0, -0.25 / 100 - 2 * 0.4 / 20});
  const Tensor expected = {1, 3, 4, 3, 2, 5, 4, 5, 0};
  for (int k = 0; k < kSolidComponents; ++k) EXPECT_NEAR(stress[k], expected[k], 1e-12) << k;
}

TEST(Orthotropic, TurnsItsFirstAxisFromXTowardY) {
  Probe probe("orthotropic_elastic", {Kinematics::kPlaneStress}, {100, 20, 0, 7, 30});
  const double c = std::sqrt(3.0) / 2;
  const Tensor along = {c * c, c / 2, 0, c / 2, 0.25};
  EXPECT_NEAR(Work(probe.Step(along), along), 100, 1e-12);
}

TEST(Orthotropic, HasNoAnswerForUnstableConstants) {
  EXPECT_FALSE(Probe("orthotropic_elastic", {Kinematics::kPlaneStress}, {20, 100, 0.5, 7, 0}).Try({1e-3}));
}

TEST(TransverselyIsotropic, IsOrthotropyWithOnePlaneOfIsotropy) {
  const Tensor gradient = {1e-9, 2e-9, -1e-9, 0, -2e-9, 3e-9, 1e-9, 0, 4e-9};
  const Tensor expected =
      Probe("orthotropic_elastic", {}, {30, 30, 0.2, 12.5, 10, 0.3, 0.3, 4, 4, 0}).Step(gradient);
  const Tensor stress = Probe("transversely_isotropic", {}, {30, 10, 0.2, 0.1, 4}).Step(gradient);
  for (int k = 0; k < kSolidComponents; ++k) EXPECT_NEAR(stress[k], expected[k], 1e-14) << k;
}

TEST(NeoHooke, MatchesItsClosedFormInUniaxialStrain) {
  // mu = lambda = 1
  EXPECT_NEAR(Probe("compressible_neo_hooke", {}, {2.5, 0.25}).Step({-0.4})[0],
              0.6 - 1 / 0.6 + std::log(0.6) / 0.6, 1e-14);
}

TEST(LinearViscoelastic, RelaxesAsItsPronySeries) {
  Probe probe("linear_viscoelastic", {Kinematics::kPlaneStress, 3}, {10, 20, 0.1, 30, 1, 40, 10, 0.25});
  const Tensor uniaxial = {1, 0, 0, 0, -0.25};
  EXPECT_NEAR(probe.Step(uniaxial)[0], 100, 1e-12);
  Tensor stress{};
  for (int i = 0; i < 5000; ++i) stress = probe.Step(uniaxial, 1e-4);
  EXPECT_NEAR(stress[0], 10 + 20 * std::exp(-5) + 30 * std::exp(-0.5) + 40 * std::exp(-0.05), 2e-3);
  EXPECT_NEAR(stress[4], 0, 1e-12);
}

// Each energy as its source writes it, in the principal stretches of the change of shape.
TEST(Rubber, StressIsTheSlopeOfThePublishedEnergy) {
  using Stretches = std::array<double, 3>;
  const auto power = [](const Stretches& l, double n) {
    return std::pow(l[0], n) + std::pow(l[1], n) + std::pow(l[2], n);
  };
  struct Energy {
    std::string law;
    std::vector<double> values;  // Without K.
    std::function<double(const Stretches&)> of;
  };
  const std::vector<Energy> energies = {
      {"neo_hooke", {2}, [&](const Stretches& l) { return 2 * power(l, 2); }},
      {"mooney_rivlin", {2, 3}, [&](const Stretches& l) { return 2 * power(l, 2) + 3 * power(l, -2); }},
      {"hartmann_neff",
       {2, 3},
       [&](const Stretches& l) { return 2 * power(l, 2) + 3 * std::pow(power(l, -2), 1.5); }},
      {"yeoh",
       {2, -0.3, 0.1},
       [&](const Stretches& l) {
         const double x = power(l, 2) - 3;
         return x * (2 + x * (-0.3 + 0.1 * x));
       }},
      {"gent", {2, 5}, [&](const Stretches& l) { return -5 * std::log(1 - (power(l, 2) - 3) / 5); }},
      {"ogden", {2, -2.5}, [&](const Stretches& l) { return 4 / 6.25 * power(l, -2.5); }},
      {"arruda_boyce",
       {2, 3},
       [&](const Stretches& l) {
         const double x = power(l, 2) / 9;
         return 18 * x * (0.5 + x * (1.0 / 20 + x * (11.0 / 1050 + x * (19.0 / 7000 + x * 519.0 / 673750))));
       }},
      {"fung_demiray", {2, 0.7}, [&](const Stretches& l) { return std::exp(0.7 * (power(l, 2) - 3)) / 0.7; }},
      {"veronda_westmann",
       {2, 0.7},
       [&](const Stretches& l) { return 2 * std::exp(0.7 * (power(l, 2) - 3)) - 0.7 * power(l, -2); }},
      {"fibre_reinforced",
       {2, 3, 0.5, 0, 30},
       [&](const Stretches& l) {
         return 2 * power(l, 2) +
                3 * std::exp(0.5 * std::pow(0.75 * l[0] * l[0] + 0.25 * l[1] * l[1] - 1, 2));
       }},
      {"holzapfel_ogden",
       {2, 0.7, 3, 0.5, 1, 0.25, 4, 0.4, 30},
       [&](const Stretches& l) {
         const double x = l[0] * l[0], y = l[1] * l[1];
         return std::exp(0.7 * (power(l, 2) - 3)) / 0.7 +
                3 * std::exp(0.5 * std::pow(0.75 * x + 0.25 * y - 1, 2)) +
                2 * std::exp(0.25 * std::pow(0.25 * x + 0.75 * y - 1, 2)) +
                5 * std::exp(0.4 * 3 / 16 * (x - y) * (x - y));
       }},
      {"holzapfel_gasser_ogden", {2, 3, 0.5, 0.1, 30}, [&](const Stretches& l) {
         const double e = 0.1 * (power(l, 2) - 3) + 0.7 * (0.75 * l[0] * l[0] + 0.25 * l[1] * l[1] - 1);
         return 2 * power(l, 2) + 6 * std::exp(0.5 * e * e);
       }}};
  for (auto [law, values, energy] : energies) {
    values.push_back(0);
    const Stretches stretches = {1.6, 0.9, 0.75};
    const Tensor stress = Probe(law, {}, values).Step({0.6, 0, 0, 0, -0.1, 0, 0, 0, -0.25});
    for (size_t i = 0; i < 3; ++i) {
      const auto at = [&, &of = energy](double change) {
        Stretches l = stretches;
        l[i] += change;
        const double size = std::cbrt(l[0] * l[1] * l[2]);
        return of({l[0] / size, l[1] / size, l[2] / size});
      };
      EXPECT_NEAR(stress[4 * i], (at(1e-5) - at(-1e-5)) / 2e-5, 1e-7) << law;
    }
  }
}

// E = 2.5 and nu = 0.25 give mu = lambda = 1.
TEST(Foam, StressIsTheSlopeOfThePublishedEnergy) {
  using Energy = std::function<double(double, double, double)>;
  const Energy holmes_mow = [](double x, double y, double z) {
    const double first = x * x + y * y + z * z, second = x * x * y * y + y * y * z * z + x * x * z * z;
    return 0.75 / 0.4 * std::exp(0.4 / 3 * (first - 3 + second - 3 - 6 * std::log(x * y * z)));
  };
  const Energy foam = [](double x, double y, double z) {
    return 4 / 9.0 * (x * x * x + y * y * y + z * z * z + 2 * std::pow(x * y * z, -1.5));
  };
  for (const auto& [law, values, energy] : {std::tuple{"holmes_mow", std::vector{2.5, 0.25, 0.4}, holmes_mow},
                                            {"ogden_foam", {2, 3, 0.25}, foam}}) {
    const Tensor stress = Probe(law, {}, values).Step({-0.4, 0, 0, 0, 0.1, 0, 0, 0, -0.2});
    EXPECT_NEAR(stress[0], (energy(0.60001, 1.1, 0.8) - energy(0.59999, 1.1, 0.8)) / 2e-5, 1e-7) << law;
    EXPECT_NEAR(stress[4], (energy(0.6, 1.10001, 0.8) - energy(0.6, 1.09999, 0.8)) / 2e-5, 1e-7) << law;
  }
}

// With the exponents 2 and -2 it is Mooney and Rivlin's law, which needs no eigenvectors.
TEST(Ogden, KeepsItsDerivativesAtEqualStretches) {
  const auto slopes = [](const std::string& law, const std::vector<double>& values, const Tensor& at) {
    const std::vector<Dual> parameters(values.begin(), values.end());
    std::array<Dual, kSolidComponents> gradient, stress;
    for (int k = 0; k < kSolidComponents; ++k) {
      gradient[k] = Dual(at[k]);
      for (int lane = 0; lane < kLanes; ++lane) gradient[k].v[lane] = std::sin(1 + k * k + 7 * lane);
    }
    EXPECT_TRUE(
        MakeMaterial(law, {.terms = 2})
            ->Update(PointBatch<Dual>{1, parameters, {}, gradient.data(), nullptr, nullptr, stress.data()}));
    return stress;
  };
  for (const Tensor& at :
       {Tensor{}, Tensor{0.5, 0, 0, 0, -0.2, 0, 0, 0, -0.2}, Tensor{0.3, 0, 0, 0, 0.3 + 1e-9, 0, 0, 0, -0.4},
        Tensor{0.1, 0.2, 0.2, 0.2, 0.1, 0.2, 0.2, 0.2, 0.1}}) {
    const auto ogden = slopes("ogden", {4, 2, 6, -2, 50}, at),
               mooney = slopes("mooney_rivlin", {2, 3, 50}, at);
    for (int k = 0; k < kSolidComponents; ++k) EXPECT_LT((ogden[k].v - mooney[k].v).norm(), 1e-6) << k;
  }
}

}  // namespace
}  // namespace matident
