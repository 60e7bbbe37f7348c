#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/estimate/cost/roughness.h"
#include "tests/core/job_text.h"
#include "tests/support/grid_mesh.h"

namespace matident {
namespace {

TEST(Roughness, EachPenaltyIsItsIntegral) {
  // On a square whose diagonal is 1.
  const double side = std::sqrt(0.5);
  NodalField field("", BoxMesh({{}, {side, side}}, std::array{41, 41}, nullptr));
  const auto cost = [&](Penalty penalty, double slope, double bend) {
    field.penalty = penalty;
    return Roughness(field).Cost(Vector::NullaryExpr(std::ssize(field.mesh.nodes), [&](Index i) {
      const Point& x = field.mesh.nodes[i];
      return 7 + slope * Dot(x, {0.6, 0.8}) + bend * x[0] * x[0] / 2;
    }));
  };
  EXPECT_NEAR(cost(Penalty::kSmoothness, 3, 0), 4.5, 1e-9);
  EXPECT_NEAR(cost(Penalty::kTotalVariation, 30, 0), 29.9, 1e-3);
  EXPECT_NEAR(cost(Penalty::kCurvature, 3, 0), 0, 1e-9);
  EXPECT_NEAR(cost(Penalty::kCurvature, 3, 2), 2, 0.06);
}

class Fields : public JobText {
 protected:
  // A strip of 4 by 1 under tension, of which DIC sees all up to x = `seen`.
  void SetUpStrip(double seen, const std::string& modulus) {
    folder_.Write("mesh.msh", GridMesh{"quadrilateral8", 12,
                                       [](const Point& p) {
                                         return Point{4 * p[0], p[1]};
                                       }}
                                  .Msh22());
    std::string frame = "x,y,ux,uy\n";
    for (int i = 0; i < 1200; ++i)
      frame += fmt::format("{},{},1,1\n", seen * (i + 0.5) / 1200, std::fmod(i * 0.618, 1));
    folder_.Write("frame.csv", frame);
    Simulate(job_, {"parameters.E=" + modulus}, 2e-4);
  }

  const std::string job_ = R"(
model: {solid: {mesh: mesh.msh, kinematics: plane_stress, thickness: 1}, material: isotropic_elastic}
parameters: {E: {start: 1000, field: {nodes: [13, 3]}}, nu: 0}
experiments:
  data: {dic: {frames: frame.csv}}
  boundary: [{at: x0, fix: [x, y]}, {at: x1, force: {x: 10}}]
  measure: {displacement: dic})";
};

TEST_F(Fields, RegionsAreParametersOfEveryMethod) {
  SetUpStrip(4, "{value: 1, field: {cuts: [1, 3], values: [800, 400, 1500]}}");
  for (const std::string method : {"least_squares", "recursive", "adjoint"}) {
    const v1::Result result = Job(job_, {"method=" + method, "parameters.E.field={cuts: [1, 3]}"}).Fit();
    ASSERT_EQ(result.parameters_size(), 3);
    for (const auto& [name, truth] : {std::pair{"E[1]", 800}, {"E[2]", 400}, {"E[3]", 1500}})
      ExpectValue(result, name, truth);
  }
}

TEST_F(Fields, AGroupIsARegion) {
  SetUpStrip(4, "700");
  const v1::Result result = Job(job_, {"parameters.E.field={regions: {body: 500}}"}).Fit();
  EXPECT_NEAR(EstimateOf(result, "E[body]").value(), 700, 1);
  EXPECT_FALSE(EstimateOf(result, "E").determined()) << "no cell is left for it";
}

TEST_F(Fields, BothMethodsFindASlopeWithinTheirBand) {
  SetUpStrip(4, "{value: 1, field: {nodes: [2, 2], values: [600, 1400, 600, 1400]}}");
  LocalJob adjoint = Job(job_, {"method=adjoint"});
  const v1::FieldEstimate a = adjoint.Fit().fields(0), b = Job(job_).Fit().fields(0);
  double squares = 0;
  for (int node = 0; node < 39; ++node) {
    EXPECT_TRUE(a.determined(node));
    EXPECT_NEAR(a.value(node), b.value(node), 0.5 * b.std_dev(node));
    squares += std::pow((b.value(node) - 600 - 200 * b.x(node)) / b.std_dev(node), 2) / 39;
  }
  EXPECT_THAT(std::sqrt(squares), testing::AllOf(testing::Gt(0.15), testing::Lt(1.5)));
  EXPECT_THAT(adjoint.files().at("field-E.vtu"), testing::HasSubstr("NumberOfPoints=\"39\""));
}

TEST_F(Fields, TheBandShowsWhereTheDataSaysNothing) {
  SetUpStrip(1.5, "800");
  for (const std::string method : {"least_squares", "adjoint"}) {
    const v1::Result result = Job(job_, {"method=" + method}).Fit();
    const v1::FieldEstimate& field = result.fields(0);
    for (int node = 0; node < field.x_size(); ++node) {
      if (std::abs(field.x(node) - 2.3) > 0.9) {
        EXPECT_EQ(field.determined(node), field.x(node) < 2) << method << " " << field.x(node);
      }
    }
    EXPECT_THAT(WarningCodes(result), testing::ElementsAre("undetermined"));
  }
}

TEST_F(Fields, StaysWithinItsBounds) {
  SetUpStrip(4, "{value: 1, field: {nodes: [2, 2], values: [600, 1400, 600, 1400]}}");
  for (const std::string method : {"least_squares", "adjoint"}) {
    const v1::Result result = Job(job_, {"method=" + method, "parameters.E.max=1300"}).Fit();
    EXPECT_TRUE(result.converged()) << method;
    EXPECT_EQ(std::ranges::max(result.fields(0).value()), 1300) << method;
  }
}

TEST_F(Fields, OneThatNoMeasureSeesIsNamed) {
  SetUpStrip(4, "800");
  for (const std::string method : {"least_squares", "adjoint"}) {
    const v1::Result result =
        Job(job_, {"method=" + method, "model.material=von_mises",
                   "parameters={E: {start: 1000}, nu: 0, sigma_y: {start: 50, field: mesh}}"})
            .Fit();
    ExpectValue(result, "E", 800);
    ASSERT_THAT(WarningCodes(result), testing::ElementsAre("unseen_field"));
    EXPECT_THAT(result.warnings(0).message(), testing::HasSubstr("sigma_y"));
  }
}

TEST_F(Fields, NamesBadInput) {
  SetUpStrip(4, "800");
  ExpectRefusal(job_, {"parameters.E.field=13"}, "give 2 counts");
  ExpectRefusal(job_, {"parameters.E.field=[40, 40]"}, "Use 'method: adjoint'");
  ExpectRefusal(job_, {"parameters.E.field={regions: {x0: 3}}"}, "is a boundary");
  ExpectRefusal(job_, {"parameters.E.field={cuts: 5}"}, "must lie within the specimen");
  ExpectRefusal(job_, {"parameters.E.field={cuts: 1, values: [1, 2, 3]}"},
                "has 3 values, but the field has 2");
  ExpectRefusal(job_, {"method=recursive"}, "Methods that work: adjoint, least_squares");
  ExpectRefusal(job_, {"experiments.0.parameters={E: 3}"}, "only a fixed parameter");
}

}  // namespace
}  // namespace matident
