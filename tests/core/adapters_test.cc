// What the adapters give a material that is no registered law.
#include <gtest/gtest.h>

#include "core/material/material.h"

namespace matident {
namespace {

using Gradient = std::array<double, kSolidComponents>;

// Hooke's law with lambda = p[0] and mu = 1, times the time, on the change of the gradient since the start.
class OutsideMaterial final : public GenericMaterial<OutsideMaterial> {
 public:
  MaterialTraits traits() const override { return {.needs_start_gradient = true}; }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    for (std::ptrdiff_t point = 0; point < batch.count; ++point) {
      const auto change = [&](int k) {
        return batch.gradient[point * batch.components + k] -
               batch.start_gradient[point * batch.internal_stride + k];
      };
      const T volume = change(0) + change(4) + change(8);
      for (int k = 0; k < kSolidComponents; ++k) {
        T stress = change(k) + change(3 * (k % 3) + k / 3);
        if (k % 4 == 0) stress += batch.parameters[0] * volume;
        batch.flux[point * batch.components + k] = batch.context.time * stress;
      }
    }
    return true;
  }
};

TEST(Adapters, GiveAMaterialFromOutsideItsStartGradientAndTheTime) {
  const auto material = Adapt(std::make_unique<OutsideMaterial>(), Kinematics::k3D);
  ASSERT_EQ(material->traits().internal_count, kSolidComponents);
  EXPECT_FALSE(material->traits().internals[0].extrapolable);
  const std::array lambda = {2.0};
  const Gradient start = {1}, gradient = {3};
  Gradient end{}, stress{};
  ASSERT_TRUE(material->Update(
      PointBatch<double>{1, lambda, {.time = 10}, gradient.data(), start.data(), end.data(), stress.data()}));
  EXPECT_EQ(stress, (Gradient{80, 0, 0, 0, 40, 0, 0, 0, 40}));
  EXPECT_EQ(end, gradient);
}

// In plane stress, lambda becomes 2 lambda mu / (lambda + 2 mu).
TEST(Adapters, PutAMaterialFromOutsideInPlaneStressWithItsDerivatives) {
  const auto material = Adapt(std::make_unique<OutsideMaterial>(), Kinematics::kPlaneStress);
  const std::array lambda = {Dual(2.0, 0)};
  std::array<Dual, kSolidComponents> gradient, start, end, stress;
  gradient.fill(Dual(0.0));
  start.fill(Dual(0.0));
  gradient[0] = Dual(1e-3, 1);
  ASSERT_TRUE(material->Update(
      PointBatch<Dual>{1, lambda, {.time = 1}, gradient.data(), start.data(), end.data(), stress.data()}));
  EXPECT_NEAR(stress[0].a, 3e-3, 1e-15);
  EXPECT_NEAR(stress[4].a, 1e-3, 1e-15);
  EXPECT_NEAR(stress[8].a, 0, 1e-15);
  EXPECT_NEAR(end[8].a, -5e-4, 1e-15);
  EXPECT_NEAR(stress[0].v[0], 0.25e-3, 1e-15);
  EXPECT_NEAR(stress[0].v[1], 3, 1e-12);
}

}  // namespace

}  // namespace matident
