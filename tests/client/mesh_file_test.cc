#include "client/readers/mesh_file.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <bit>
#include <set>

#include "client/readers/files.h"
#include "core/base/text.h"
#include "core/mesh/formats/mesh_reader.h"
#include "core/mesh/sides.h"
#include "tests/support/process.h"

namespace matident {
namespace {

using testing::HasSubstr;

// The positions of each element's nodes. Sides may start at any corner, so theirs are sorted.
std::multiset<std::vector<Point>> Positions(const Mesh& mesh, const ElementList& elements) {
  std::multiset<std::vector<Point>> all;
  for (int e = 0; e < elements.size(); ++e) {
    std::vector<Point> points;
    for (const int node : elements[e].nodes) {
      for (double& x : points.emplace_back(mesh.nodes[node])) x = std::round(1e6 * x);
    }
    if (elements[e].shape->dimension() < mesh.dimension) {
      const auto further = points.begin() + elements[e].shape->corners();
      std::sort(points.begin(), further);
      std::sort(further, points.end());
    }
    all.insert(points);
  }
  return all;
}

TEST(MeshFile, EachFormatOfGmshGivesTheSameMeshInEachShape) {
  const Scratch folder;
  for (const Shape& shape : Shape::All()) {
    if (shape.dimension() < 2) continue;
    const std::string geometry = fmt::format(
        "dimension = {}; cubes = {:d}; order = {}; incomplete = {:d};\n{}\nMesh 3;\n", shape.dimension(),
        !shape.simplex(), shape.order(), shape.size() == 8 || shape.size() == 20,
        ReadFileBytes(ProjectFile("tests/data/meshes/strip.geo")));
    const std::string path = folder.Write("a $(b) geometry.geo", geometry + R"(
        Save "text.inp"; Mesh.Binary = 0; Save "text41.msh"; Mesh.MshFileVersion = 2.2; Save "text22.msh";
        Mesh.Binary = 1; Save "binary22.msh"; Mesh.MshFileVersion = 4.1; Save "binary41.msh";
        )");
    const std::string meshed = ReadMeshFile(path);
    ASSERT_EQ(Process({"gmsh", path, "-parse_and_exit"}).Wait().status, 0);
    ASSERT_THAT(folder.Read("text41.msh"), HasSubstr("\n4.1 0 8\n"));
    ASSERT_THAT(folder.Read("binary22.msh"), HasSubstr("\n2.2 1 8\n"));
    ASSERT_THAT(folder.Read("binary41.msh"), HasSubstr("\n4.1 1 8\n"));
    const Mesh expected = ReadMesh(folder.Read("text41.msh"), "m");
    ASSERT_EQ(expected.cells[0].shape, &shape);
    ASSERT_EQ(expected.groups.size(), 5);
    for (const std::string name : {"", "text22.msh", "binary22.msh", "binary41.msh", "text.inp"}) {
      SCOPED_TRACE(shape.name() + " " + name);
      const Mesh mesh = ReadMesh(name.empty() ? meshed : ReadMeshFile(folder.path() / name), name);
      EXPECT_EQ(Positions(mesh, mesh.cells), Positions(expected, expected.cells));
      for (const Group& group : expected.groups)
        EXPECT_EQ(Positions(mesh, mesh.FindGroup(group.name, "").elements),
                  Positions(expected, group.elements))
            << group.name;
    }
    for (const Group& group : expected.groups) {
      EXPECT_EQ(
          Positions(expected, ElementsSpannedBy(expected, NodeCells(expected), group.elements.UniqueNodes())),
          Positions(expected, group.elements))
          << "the nodes of " << group.name << " in " << shape.name();
    }
  }
}

TEST(MeshFile, ABinaryMeshIsRefusedWhereverItIsCutOff) {
  for (const char* name : {"tests/data/meshes/binary-22.msh", "tests/data/meshes/binary-41.msh"}) {
    const std::string bytes = ReadMeshFile(ProjectFile(name));
    EXPECT_EQ(ReadMesh(bytes, "m").groups.size(), 5);
    for (size_t length = 0; length + 1 < bytes.size(); ++length)
      EXPECT_THAT(Refusal([&] { ReadMesh(bytes.substr(0, length), "cut"); }), HasSubstr("cut:")) << length;
  }
}

TEST(MeshFile, ABinaryMeshMayBeBigEndian) {
  std::string bytes = "$MeshFormat\n2.2 1 8\n";
  const auto put = [&](auto... numbers) {
    const auto one = [&](auto number) {
      const auto raw = std::bit_cast<std::array<char, sizeof number>>(number);
      bytes.append(raw.rbegin(), raw.rend());
    };
    (one(numbers), ...);
  };
  put(1);
  bytes += "\n$EndMeshFormat\n$Nodes\n3\n";
  put(1, 0.0, 0.0, 0.0, 2, 1.5, 0.0, 0.0, 3, 0.0, 1.0, 0.0);
  bytes += "\n$EndNodes\n$Elements\n1\n";
  put(2, 1, 0, 1, 1, 2, 3);
  EXPECT_EQ(ReadMesh(bytes + "\n$EndElements\n", "m").nodes.at(1)[0], 1.5);
}

TEST(MeshFile, AGeometryKeepsWhatItDoesToItsOwnMesh) {
  const Scratch folder;
  const std::string path =
      folder.Write("a.geo", "order = 1;\n" + ReadFileBytes(ProjectFile("tests/data/meshes/strip.geo")) +
                                "Mesh 2; SetOrder 2;\n");
  EXPECT_EQ(ReadMesh(ReadMeshFile(path), "m").cells[0].shape->order(), 2);
}

TEST(MeshFile, AFaultInAGeometryIsToldInTheWordsOfGmsh) {
  const Scratch folder;
  const std::string path = folder.Write("a.geo", "Point(1) = {0, 0, 0};\nPoint(2) = {length, 0, 0};\n");
  EXPECT_THAT(Refusal([&] { ReadMeshFile(path); }), HasSubstr("line 2: Unknown variable 'length'"));
  EXPECT_THAT(Refusal([&] { ReadMesh(folder.Read("a.geo"), "m"); }), HasSubstr("the daemon does not mesh"));
}

TEST(MeshFile, AGeometryOnlyDescribesAShape) {
  const Scratch folder;
  const std::string strip = ReadFileBytes(ProjectFile("tests/data/meshes/strip.geo"));
  const std::string trace = folder.path() / "trace";
  folder.Write("inner.geo", "SystemCall \"touch " + trace + "\";");
  for (const std::string& line :
       {folder.Read("inner.geo"), "NonBlockingSystemCall \"touch " + trace + "\";",
        std::string("Include \"inner.geo\";"), std::string("Merge \"inner.geo\";"),
        std::string("Delete \"inner.geo\";"), std::string("Include StrCat(\"inner\", \".geo\");")})
    EXPECT_THAT(Refusal([&] { ReadMeshFile(folder.Write("a.geo", strip + line)); }), HasSubstr(".geo:"))
        << line;
  ReadMeshFile(folder.Write("a.geo", strip + "Printf(\"x\") > \"" + trace + "\"; Save \"" + trace + "\";"));
  EXPECT_FALSE(std::filesystem::exists(trace));
  EXPECT_THAT(Refusal([&] { ReadMeshFile(folder.Write("mesh.msh", strip)); }), HasSubstr(".geo"));
}

class Includes : public testing::Test {
 protected:
  Mesh Read() const { return ReadMesh(ReadMeshFile(main_), "main.inp"); }
  std::string RefusalOfMain() const {
    return Refusal([&] { Read(); });
  }

  Scratch folder_;
  std::string main_ = folder_.Write("main.inp",
                                    "*Include,\r\n input=\"my mesh\\cells.inp\"\r\n*NSET, NSET=tip\r\n3\r\n"
                                    "** *Include, input=absent.inp\r\n");
  std::string cells_ = folder_.Write(
      "my mesh/cells.inp", "*NODE, INPUT=nodes.txt, NSET=all\n*ELEMENT, TYPE=CPS3\n*INCLUDE, INPUT=rows.txt");
  std::string nodes_ = folder_.Write("my mesh/nodes.txt", "1,0,0\n2,1,0\n3,0,1");
  std::string rows_ = folder_.Write("rows.txt", "\xEF\xBB\xBF** One cell\n1,1,2,3\n");
};

TEST_F(Includes, AreTakenInAtAnyDepth) {
  const Mesh mesh = Read();
  EXPECT_EQ(mesh.FindGroup("all", "").dimension, 2);
  EXPECT_THAT(mesh.FindGroup("tip", "").elements.UniqueNodes(), testing::ElementsAre(2));
}

TEST_F(Includes, AreListed) {
  std::string listed;
  ReadMeshFile(main_, {}, [&](const std::string& note) { listed += note; });
  for (const char* name : {"cells.inp", "nodes.txt", "rows.txt"}) EXPECT_THAT(listed, HasSubstr(name));
}

TEST_F(Includes, StayInTheJobsFolder) {
  const Scratch elsewhere;
  const std::string notes = elsewhere.Write("notes.txt", "1,1,2,3\n");
  std::filesystem::create_symlink(notes, folder_.path() / "link.txt");
  for (const std::string& name : {notes, std::string("link.txt"), std::string("/dev/zero")}) {
    folder_.Write("rows.txt", "*INCLUDE, FILE=" + name + "\n");
    EXPECT_THAT(RefusalOfMain(), HasSubstr("outside")) << name;
  }
}

TEST_F(Includes, AreBounded) {
  for (int level = 0; level < 9; ++level) {
    for (int k = 0; k < 10; ++k)
      folder_.Append(fmt::format("{}.inp", level), fmt::format("*INCLUDE, INPUT={}.inp\n", level + 1));
  }
  folder_.Write("9.inp", "** nothing\n");
  folder_.Append("main.inp", "*INCLUDE, INPUT=0.inp\n");
  EXPECT_THAT(RefusalOfMain(), HasSubstr("1000"));
}

TEST_F(Includes, KeepTheirNamesAndLinesInMessages) {
  folder_.Edit("main.inp", "3", "4");
  EXPECT_THAT(RefusalOfMain(), HasSubstr("main.inp:4: this names node 4"));
  folder_.Edit("rows.txt", "2,3", "2,2");
  EXPECT_THAT(RefusalOfMain(), HasSubstr("rows.txt:2: element 1 near"));
  folder_.Edit("my mesh/cells.inp", "CPS3", "CPS5");
  EXPECT_THAT(RefusalOfMain(), HasSubstr("my mesh/cells.inp:2: the element type"));
  folder_.Edit("my mesh/cells.inp", "rows.txt", "main.inp");
  EXPECT_THAT(RefusalOfMain(), HasSubstr("cells.inp:3: 'main.inp' includes itself"));
  folder_.Edit("my mesh/cells.inp", "main.inp", "absent.inp");
  EXPECT_THAT(RefusalOfMain(), HasSubstr("cells.inp:3: there is no file"));
}

}  // namespace
}  // namespace matident
