#include <fmt/core.h>
#include <gmock/gmock.h>

#include "client/readers/files.h"
#include "core/base/text.h"
#include "core/mesh/formats/mesh_reader.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::UnorderedElementsAre;

std::string Deck(const std::string& name, const std::string& from = "", const std::string& to = "") {
  std::string text = ReadFileBytes(ProjectFile("tests/data/meshes/" + name));
  return text.replace(text.find(from), from.size(), to);
}

// Each element as its shape and the mean of its nodes.
std::vector<std::string> Content(const Mesh& mesh, const std::string& name) {
  const ElementList& elements = mesh.FindGroup(name, "").elements;
  std::vector<std::string> lines;
  for (int e = 0; e < elements.size(); ++e) {
    Point center = mesh.Position(elements[e], elements[e].shape->center());
    for (double& x : center) x = std::round(1e9 * x) / 1e9 + 0.0;
    lines.push_back(
        fmt::format("{} {:.9g} {:.9g} {:.9g}", elements[e].shape->name(), center[0], center[1], center[2]));
  }
  return lines;
}

TEST(Inp, PlacesInstancesAndNamesTheirSets) {
  const Mesh mesh = ReadMesh(Deck("assembly.inp"), "m");
  EXPECT_EQ(mesh.cells.size(), 6);
  EXPECT_EQ(mesh.nodes.size(), 12);
  std::vector<std::string> names;
  for (const Group& group : mesh.groups) names.push_back(group.name);
  EXPECT_THAT(names,
              UnorderedElementsAre("Plate-1.All", "Plate 2.All", "Tip", "Clamp", "Load", "Rim", "Ends"));
  EXPECT_THAT(Content(mesh, "clamp"), ElementsAre("line2 0 0.5 0"));
  // (2, 0) moves to (12, 0), and then turns about (10, 5).
  EXPECT_THAT(Content(mesh, "Tip"), ElementsAre("point 15 7 0"));
  EXPECT_THAT(Content(mesh, "Load"), ElementsAre("line2 14.5 7 0"));
  EXPECT_THAT(Content(mesh, "Ends"), ElementsAre("point 2 0 0", "point 15 7 0"));
  EXPECT_EQ(Content(mesh, "Rim").size(), 6);
  EXPECT_EQ(Content(mesh, "Plate 2.All").size(), 3);
}

TEST(Inp, TakesWhatTheSolversLetPass) {
  const Mesh mesh = ReadMesh(
      "*NODE\n1,0.,0.,0.,\n2,1.,0.,0.,\n3,1.,1.,0.\n4,0.,1.,0.\n5,0.,0.,1.\n6,1.,0.,1.\n7,1.,1.,1.\n8,0.,1.,"
      "1.,0.\n"
      "*ELEMENT,TYPE=C3D8\n1,1,2,3,4,5,6,7,8,9,10\n*ELEMENT,TYPE=B33,ELSET=rod\n2,1,2\n",
      "m");
  EXPECT_EQ(mesh.cells.size(), 1);
  EXPECT_THAT(Content(mesh, "rod"), ElementsAre("line2 0.5 0 0"));
}

TEST(Inp, TakesAPartWithoutAnAssembly) {
  const std::string deck = Deck("assembly.inp");
  EXPECT_EQ(Content(ReadMesh(deck.substr(0, deck.find("*Assembly")), "m"), "All").size(), 3);
}

TEST(Inp, ReadsAFlatDeckInALocalSystem) {
  const Mesh mesh = ReadMesh(Deck("flat.inp"), "m");
  EXPECT_THAT(Content(mesh, "Both"), ElementsAre("hexahedron8 0.5 2.5 3.5", "tetrahedron4 0.625 2.625 4.25"));
  EXPECT_EQ(Content(mesh, "Nall"), Content(mesh, "Both"));
  for (const char* name : {"Skin", "Floor", "Under"})
    EXPECT_THAT(Content(mesh, name), ElementsAre("quadrilateral4 0.5 2.5 3")) << name;
  EXPECT_THAT(Content(mesh, "Hem"), ElementsAre("line2 1 2.5 3", "line2 0.5 3 3"));
  EXPECT_THAT(mesh.FindGroup("Odd", "").elements.UniqueNodes(), ElementsAre(0, 2, 4, 6));
}

TEST(Inp, OneNameForTwoThingsIsNotGuessed) {
  const Mesh mesh = ReadMesh(Deck("flat.inp"), "m");
  EXPECT_THAT(Refusal([&] { mesh.FindGroup("Post", "at"); }), HasSubstr("Post (surface), Post (nset)"));
  EXPECT_THAT(Content(mesh, "Post (nset)"), ElementsAre("line2 1 2 3.5"));
  EXPECT_THAT(Content(mesh, "Post (surface)"), ElementsAre("quadrilateral4 0.5 2.5 4"));
}

// The corners of each face, and the edge of each further node, as CalculiX's manual lists them.
TEST(Inp, FacesAndMidsideNodesAreNumberedAsInCalculix) {
  const struct {
    std::vector<std::string> types;
    std::vector<Point> corners;
    std::string edges, faces;
  } kinds[] = {{{"CPS6", "CPE6MH", "CAX6H"}, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, "12 23 31", "12 23 31"},
               {{"CPS8R", "CPE8RH", "CAX8P", "CPEG8"},
                {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}},
                "12 23 34 41",
                "12 23 34 41"},
               {{"C3D10", "C3D10HS"},
                {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                "12 23 31 14 24 34",
                "123 142 243 341"},
               {{"C3D20", "C3D20RH"},
                {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
                "12 23 34 41 56 67 78 85 15 26 37 48",
                "1234 5876 1562 2673 3784 4851"}};
  for (const auto& kind : kinds) {
    std::vector<Point> points = kind.corners;
    for (const std::string_view edge : Split(kind.edges, ' '))
      points.push_back(0.5 * (points[edge[0] - '1'] + points[edge[1] - '1']));
    std::string nodes = "*NODE\n", element = "1";
    for (size_t a = 0; a < points.size(); ++a) {
      nodes += fmt::format("{}, {}, {}, {}\n", a + 1, points[a][0], points[a][1], points[a][2]);
      element += fmt::format("{}{}", a == 15 ? "\n" : ",", a + 1);
    }
    int number = 0;
    for (const std::string_view face : Split(kind.faces, ' ')) {
      const std::string& type = kind.types[number++ % kind.types.size()];
      const Mesh mesh = ReadMesh(
          fmt::format("{}*ELEMENT,TYPE={}\n{}\n*SURFACE,NAME=f\n1,S{}\n", nodes, type, element, number), "m");
      const Element side = mesh.FindGroup("f", "").elements[0];
      ASSERT_EQ(side.shape->corners(), face.size());
      EXPECT_EQ(side.shape->order(), 2);
      for (int a = 0; a < side.shape->size(); ++a) {
        const auto shares = side.shape->Linear().Values(side.shape->nodes()[a]);
        Point expected{};
        for (size_t c = 0; c < face.size(); ++c) expected = expected + shares[c] * points[face[c] - '1'];
        EXPECT_LT(Length(mesh.nodes[side.nodes[a]] - expected), 1e-12) << type << " S" << number;
      }
    }
  }
}

TEST(Inp, NodesAroundACornerAreItsOuterEdges) {
  const Mesh mesh =
      ReadMesh(Deck("assembly.inp", " 1, 4\n*Elset, elset=Clamp", "1, 2, 3, 6\n*Elset, elset=c"), "m");
  EXPECT_THAT(Content(mesh, "Clamp"),
              UnorderedElementsAre("line2 0.5 0 0", "line2 1.5 0 0", "line2 2 0.5 0"));
}

TEST(Inp, NamesTheLineOfAFault) {
  const std::array<std::string, 3> faults[] = {
      {"CPS4R", "C3D6", "m:14: the element type 'C3D6' is not supported"},
      {"1, 1, 2, 5, 4", "1, 1, 2, 5", "m:15: element 1 does not have the 4 nodes"},
      {"2, 2, 3, 6", "2, 2, 3", "m:17: element 2 does not have the 3 nodes"},
      {"2, 2, 3, 6", "2, 2, 3, 7", "m:17: element 2 uses node 7"},
      {"2, 2, 3, 6", "1, 2, 3, 6", "m:17: element 1 is defined twice"},
      {"2, 2, 3, 6", "2, 2, 3, 1", "m:17: element 2 near (1, 0, 0) is inverted or flat"},
      {"2, 2, 3, 6", "2 2 3 6", "m:17: expected a whole number"},
      {"2.,           0.", "2,0, 0,0", "m:10: node 3 has 4 coordinates"},
      {"2.,           0.", "<length>, 0", "m:10: expected a coordinate"},
      {" 1,  6,  1", "6, 1", "m:20: GENERATE takes"},
      {"*End Part", "", "m:6: this *part has no *end part"},
      {"part=Plate", "part=Disc", "m:29: no part 'Disc'"},
      {" 1, 4\n", "1, 9\n", "m:44: this names node 9"},
      {"_Load_S2, S2", "_Load_S2, S4", "m:50: element 2 has no face 's4'"},
      {"Plate-1.All", "All", "m:52: 'All' is neither a number nor an element set"},
      {"*End Assembly", "*Tie, name=t", "m:56: *tie is not supported"},
      {"*End Assembly", "*NGEN", "m:56: *ngen is not supported"},
      {"*End Assembly", "*Include, input=more.inp", "m:56: a mesh cannot name another file"},
      {"*Node", "*Node, input=nodes.inp", "m:7: a mesh cannot name another file"}};
  for (const auto& fault : faults)
    EXPECT_THAT(Refusal([&] { ReadMesh(Deck("assembly.inp", fault[0], fault[1]), "m"); }),
                HasSubstr(fault[2]));
}

TEST(Inp, SetsThatWouldExplodeAreRefused) {
  std::string deck = Deck("flat.inp") + "*NSET, NSET=Post\n";
  for (int doubling = 0; doubling < 60; ++doubling) deck += "Post\n";
  EXPECT_THAT(Refusal([&] { ReadMesh(deck, "m"); }), HasSubstr("multiply the file"));
}

}  // namespace
}  // namespace matident
