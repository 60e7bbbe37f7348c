#include <gmock/gmock.h>

#include <random>

#include "client/readers/files.h"
#include "core/fem/support.h"
#include "core/mesh/formats/mesh_reader.h"
#include "core/mesh/locator.h"
#include "core/mesh/quadrature.h"
#include "tests/support/grid_mesh.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

using testing::HasSubstr;

const std::string kSquare = R"($MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "left edge"
2 2 "plate"
$EndPhysicalNames
$Entities
0 1 1 0
1 0 0 0 0 1 0 2 1 7 0
1 0 0 0 1 1 0 1 2 0
$EndEntities
$Nodes
1 5 10 50
2 1 0 5
10
20
30
40
50
0 0 0
1 0 0
1 1 0
0 1 0
9 9 0
$EndNodes
$Elements
2 3 1 3
1 1 1 1
1 10 40
2 1 2 2
2 10 20 30
3 10 30 40
$EndElements
)";

std::string Edited(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}
std::string RefusalOf(const std::string& text) {
  return Refusal([&] { ReadMesh(text, "m.msh"); });
}

TEST(Gmsh, ReadsGroupsAndDropsLooseNodes) {
  const Mesh mesh = ReadMesh(kSquare, "m.msh");
  EXPECT_EQ(mesh.dimension, 2);
  EXPECT_EQ(mesh.nodes.size(), 4);
  EXPECT_EQ(mesh.cells.size(), 2);
  EXPECT_THAT(mesh.FindGroup("Left Edge", "").elements.UniqueNodes(), testing::ElementsAre(0, 3));
  EXPECT_EQ(mesh.FindGroup("7", "").dimension, 1);
  EXPECT_THAT(Refusal([&] { mesh.FindGroup("plat", "at"); }),
              HasSubstr("at: m.msh has no group 'plat'. Did you mean 'plate'?"));
}

TEST(Gmsh, TakesAnElementOnceThoughVersion2RepeatsItForEachGroup) {
  const Mesh mesh = ReadMesh(
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"
      "$Elements\n2\n1 2 2 5 1 1 2 3\n2 2 2 6 1 1 2 3\n$EndElements\n",
      "m.msh");
  EXPECT_EQ(mesh.cells.size(), 1);
  EXPECT_EQ(mesh.groups.size(), 2);
}

TEST(Gmsh, TakesASurfaceThatWasDrawnClockwise) {
  EXPECT_EQ(RefusalOf(Edited(Edited(kSquare, "10 20 30", "10 30 20"), "10 30 40", "10 40 30")), "accepted");
}

TEST(Gmsh, NamesTheLineOfAFault) {
  EXPECT_THAT(RefusalOf(Edited(kSquare, "10 30 40", "10 40 30")),
              HasSubstr("m.msh:34: element 3 near (0.3333, 0.6667, 0) is inverted"));
  EXPECT_THAT(RefusalOf(Edited(kSquare, "10 30 40", "10 30 41")),
              HasSubstr("m.msh:34: element 3 uses node 41"));
  EXPECT_THAT(RefusalOf(Edited(kSquare, "2 1 2 2", "2 1 6 2")),
              HasSubstr("m.msh:32: Gmsh element type 6 is not supported"));
  EXPECT_THAT(RefusalOf(Edited(kSquare, "4.1 0", "4.1 1")), HasSubstr("expected the binary number 1"));
  EXPECT_THAT(RefusalOf(Edited(kSquare, "1 1 0\n0 1 0", "1 1 1\n0 1 0")), HasSubstr("leave the x-y plane"));
  EXPECT_THAT(RefusalOf("solid part\nfacet normal 0 0 1\n"), HasSubstr("m.msh: this is no mesh"));
  EXPECT_THAT(RefusalOf(GridMesh{
                  "hexahedron8", 1,
                  [](const Point& p) {
                    return Point{-p[0], p[1], p[2]};
                  }}.Msh22()),
              HasSubstr("inverted"));
}

TEST(Gmsh, RefusesEachTruncation) {
  for (size_t length = 0; length + 1 < kSquare.size(); ++length)
    EXPECT_THAT(RefusalOf(kSquare.substr(0, length)), HasSubstr("m.msh")) << length;
}

// These files come from Gmsh itself, so they check our node order against its own.
TEST(Gmsh, NodesOfEachShapeLieWhereGmshPutsThem) {
  int files = 0;
  for (const auto& path : MatchFiles(ProjectFile("tests/data/gmsh/*.msh"))) {
    const Mesh mesh = ReadMesh(ReadFileBytes(path), path);
    const Element cell = mesh.cells[0];
    EXPECT_EQ(cell.shape->name(), path.stem());
    const Jacobian jacobian(mesh.nodes, cell, mesh.dimension, cell.shape->Gradients(cell.shape->center()));
    for (int a = 0; a < cell.shape->size(); ++a) {
      Point expected = mesh.nodes[cell.nodes[0]];
      for (int i = 0; i < mesh.dimension; ++i)
        expected = expected + (cell.shape->nodes()[a][i] - cell.shape->nodes()[0][i]) * jacobian.tangents[i];
      EXPECT_LT(Length(mesh.nodes[cell.nodes[a]] - expected), 1e-9) << path << " node " << a;
    }
    ++files;
  }
  EXPECT_EQ(files, 6);
}

TEST(Quadrature, IntegratesMonomialsOverSimplices) {
  for (const int dimension : {2, 3}) {
    for (int degree = 1; degree <= 5; ++degree) {
      for (int i = 0; i <= degree; ++i) {
        double sum = 0;
        for (const auto& [x, weight] : SimplexRule(dimension, degree))
          sum += weight * std::pow(x[0], i) * std::pow(x[dimension - 1], degree - i);
        EXPECT_NEAR(sum,
                    std::tgamma(i + 1) * std::tgamma(degree - i + 1) / std::tgamma(degree + dimension + 1),
                    1e-14);
      }
    }
  }
}

TEST(Locator, FindsPointsInCurvedElementsOfEachShape) {
  const auto bend = [](const Point& p) {
    return Point{(1 + p[0]) * std::cos(p[1]), (1 + p[0]) * std::sin(p[1]), p[2]};
  };
  std::mt19937 random(1);
  std::uniform_real_distribution<double> inside(0.05, 0.95);
  for (const Shape& shape : Shape::All()) {
    if (shape.dimension() < 2) continue;
    const Mesh mesh = ReadMesh(GridMesh{shape.name(), 3, bend, 0.15}.Msh22(), "m");
    const Locator locator(mesh, mesh.cells, mesh.dimension);
    for (int i = 0; i < 50; ++i) {
      const Point point = bend({inside(random), inside(random), mesh.dimension == 3 ? inside(random) : 0});
      const Location location = locator.Find(point).value_or(Location{});
      ASSERT_GE(location.element, 0) << shape.name();
      EXPECT_LT(Length(mesh.Position(mesh.cells[location.element], location.reference) - point), 1e-6)
          << shape.name();
    }
    EXPECT_TRUE(locator.Find(bend({1, 0, 0}))) << shape.name();
    EXPECT_FALSE(locator.Find(bend({-0.1, 0.5, 0}))) << shape.name();
  }
}

TEST(Locator, ProjectsOntoAFaceFromNearby) {
  const Mesh mesh = ReadMesh(GridMesh{"hexahedron20"}.Msh22(), "m");
  const ElementList& face = mesh.FindGroup("z1", "").elements;
  const Locator stereo(mesh, face, 3);
  const Location location = stereo.Find({0.3, 0.7, 1.05}).value_or(Location{});
  ASSERT_GE(location.element, 0);
  EXPECT_LT(Length(mesh.Position(face[location.element], location.reference) - Point{0.3, 0.7, 1}), 1e-9);
  EXPECT_FALSE(stereo.Find({0.3, 0.7, 0.5}));
  EXPECT_FALSE(stereo.Find({1.02, 0.7, 1}));
  EXPECT_TRUE(Locator(mesh, face, 2).Find({0.3, 0.7, 0}));
}

TEST(Support, NamesTheMotionThatIsLeft) {
  const Body body{std::make_shared<Mesh>(ReadMesh(kSquare, "m")), Kinematics::kPlaneStrain};
  const auto free_motion = [&](std::initializer_list<int> dofs) {
    std::vector<bool> held(body.dof_count());
    for (const int dof : dofs) held[dof] = true;
    return FindFreeMotion(body, held).value_or("held");
  };
  EXPECT_EQ(free_motion({}), "the body can move along x");
  EXPECT_EQ(free_motion({0, 6}), "the body can move along y");
  EXPECT_EQ(free_motion({0, 1}), "the body can turn about z");
  EXPECT_EQ(free_motion({0, 1, 2}), "the body can turn about z");
  EXPECT_EQ(free_motion({0, 1, 3}), "held");
}

TEST(Support, FindsAPartThatHangsOnOneNode) {
  const Body body{std::make_shared<Mesh>(
                      ReadMesh(Edited(Edited(kSquare, "10 30 40", "30 50 40"), "9 9 0", "1 2 0"), "m")),
                  Kinematics::kPlaneStrain};
  std::vector<bool> held(body.dof_count());
  std::fill_n(held.begin(), 6, true);
  EXPECT_THAT(FindFreeMotion(body, held).value_or(""),
              HasSubstr("a loose part of the mesh around (0.5, 1.5, 0) can turn"));
}

}  // namespace
}  // namespace matident
