#include "client/meshing/outline.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "client/meshing/point_mesh.h"
#include "core/mesh/formats/mesh_reader.h"

namespace matident {
namespace {

// A plate of 60 x 24 mm under tension, with a hole of the radius 3 at its middle, and a patch of lost points
// as large. No point lies within 0.4 mm of a free edge.
struct SeenPlate {
  double turn = 0;  // Of the plate against the camera, in radians.
  bool on_a_grid = true;
  unsigned seed = 1;

  // Kirsch's solution, for a far strain of 0.001 and nu = 1/3.
  static Point Displacement(const Point& place) {
    constexpr double kKappa = 2, kRadius = 3;
    const double r = Length(place) / kRadius, angle = std::atan2(place[1], place[0]);
    const auto part = [&](double far, double near, double once, double thrice) {
      return 1e-3 * kRadius / 3 *
             (r * far * once + 2 * (near * once + thrice) / r - 2 * thrice / std::pow(r, 3));
    };
    return {part(kKappa + 1, 1 + kKappa, std::cos(angle), std::cos(3 * angle)),
            part(kKappa - 3, 1 - kKappa, std::sin(angle), std::sin(3 * angle)), 0};
  }

  std::vector<PointField> Frames() const {
    const Outline axes{.direction = {std::cos(turn), std::sin(turn), 0}};
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> anywhere(-42, 42);
    PointField frame;
    for (int i = 0; i < 140; ++i) {
      for (int j = 0; j < 140; ++j) {
        const Point seen =
            on_a_grid ? Point{0.6 * i - 42, 0.6 * j - 42, 0} : Point{anywhere(random), anywhere(random), 0};
        const Point place = axes.FromFrames(seen);
        const bool is_lost = Length(place - Point{18, 4, 0}) < 3.4;
        if (std::abs(place[0]) > 30 || std::abs(place[1]) > 11.6 || Length(place) < 3.4 || is_lost) continue;
        frame.positions.push_back(seen);
        frame.displacements.push_back(axes.ToFrames(Displacement(place)));
      }
    }
    return {frame};
  }
};

TEST(Outline, HasTheHoleAndNotThePatchOfLostPoints) {
  for (const double turn : {0.04, 0.5, 1.62}) {
    const Outline outline = FindOutline(SeenPlate{turn}.Frames(), 0.4, "");
    EXPECT_NEAR(std::abs(outline.direction[0] * std::sin(turn) - outline.direction[1] * std::cos(turn)), 0,
                0.003);
    ASSERT_EQ(outline.voids.size(), 1) << turn;
    EXPECT_NEAR(outline.voids[0].radius, 3, 0.1);
    EXPECT_EQ(outline.lost_patches, 1);
    EXPECT_NEAR(outline.net_width, 18, 0.25);
    EXPECT_GT(outline.end - outline.begin, 55);
  }
}

TEST(Outline, OfScatteredPointsIsUnbiasedAndWithinItsDoubt) {
  constexpr unsigned kDraws = 12;
  double mean = 0;
  for (unsigned seed = 1; seed <= kDraws; ++seed) {
    const Outline outline = FindOutline(SeenPlate{0.1, false, seed}.Frames(), 0.4, "");
    EXPECT_NEAR(outline.net_width / 18, 1, 3 * outline.section_doubt) << seed;
    mean += outline.net_width / kDraws;
  }
  EXPECT_NEAR(mean, 18, 0.1);
}

TEST(Outline, AGuessedMarginWidensTheDoubt) {
  const std::vector<PointField> frames = SeenPlate{0.04}.Frames();
  const Outline guessed = FindOutline(frames, {}, "");
  EXPECT_GT(guessed.section_doubt, 5 * FindOutline(frames, 0.4, "").section_doubt);
  EXPECT_NEAR(guessed.net_width / 18, 1, 2 * guessed.section_doubt);
}

TEST(Outline, IsMeshedInTheCoordinatesOfTheFramesAndFinerAtTheHole) {
  v1::Specimen specimen;
  specimen.set_margin(0.4);
  const PointMesh made = MeshFromPoints(SeenPlate{0.5}.Frames(), specimen, "");
  const Mesh mesh = ReadMesh(made.bytes, "");
  for (const int node : mesh.FindGroup("right", "").elements.UniqueNodes())
    EXPECT_NEAR(made.outline.FromFrames(mesh.nodes[node])[0], made.outline.end, 1e-6);
  const auto count_near = [&](const Point& place) {
    return std::ranges::count_if(mesh.nodes, [&](const Point& node) { return Length(node - place) < 6; });
  };
  EXPECT_GT(count_near({}), 3 * count_near(made.outline.ToFrames({-20, 0, 0})));
}

}  // namespace
}  // namespace matident
