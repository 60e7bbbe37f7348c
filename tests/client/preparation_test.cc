// From a job's files to the data that the worker has.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <numbers>

#include "client/job/job_file.h"
#include "client/job/job_inputs.h"
#include "core/job/data/job_data.h"
#include "tests/support/grid_mesh.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;

class Preparation : public testing::Test {
 protected:
  Preparation() {
    // No turn or mirror maps it onto itself.
    folder_.Write("mesh.msh", GridMesh{.map = Trapezoid}.Msh22());
    folder_.Write("m.csv", "time,force\n0,0\n10,100\n");
  }

  static Point Trapezoid(const Point& p) { return {40 * p[0], (10 + 15 * p[0]) * p[1], 0}; }

  const JobData& Read(const std::string& machine, const std::string& dic) {
    const std::string job =
        R"(
model: {solid: {mesh: mesh.msh, kinematics: plane_stress, thickness: 1}, material: isotropic_elastic}
parameters: {E: {start: 1}, nu: 0.3}
experiments:
  boundary: [{at: x0, fix: [x, y]}, {at: x1, force: {x: m.force}}]
  data: {m: {table: m.csv, )" +
        machine + "}" +
        (dic.empty() ? "}\n  measure: {displacement: m.force, point: [1, 1], component: x}"
                     : ", d: {frames: f*.csv, " + dic + "}}\n  measure: {displacement: d}");
    JobFile file(job, "job");
    if (dic.empty()) file.Set("experiments.0.measure", "{reaction: m.force, at: x0, component: x}", "test");
    JobData& data = data_.emplace(file.spec());
    JobInputs(file.spec(), folder_.path(), {}, {.left_out = [&](const std::string& note) { notes_ += note; }})
        .Read([&](const std::string& stream, const std::vector<v1::Chunk>& chunks, bool last) {
          for (const v1::Chunk& chunk : chunks) data.Append(stream, chunk);
          if (last) data.Seal(stream);
        });
    return data;
  }
  std::vector<double> Times(const std::string& keys) { return Read(keys, "").series("1/m").columns[0]; }
  const std::deque<Frame>& Frames(const std::string& keys) { return Read("", keys).frames("1/d"); }
  std::vector<double> FrameTimes(const std::string& keys) {
    std::vector<double> times;
    for (const Frame& frame : Frames(keys)) times.push_back(frame.time);
    return times;
  }

  // The specimen's points as a camera sees them, with a displacement of (1, 0).
  void WriteView(const std::string& header, const std::function<Point(const Point&)>& view, int axes = 2) {
    std::string text = header + "\n";
    for (int i = 1; i <= 1500; ++i) {
      const Point point = Trapezoid(
          {0.01 + 0.98 * std::fmod(i * 0.7548776662, 1), 0.02 + 0.96 * std::fmod(i * 0.5698402910, 1), 0});
      for (const Point& values : {view(point), view(point + Point{1, 0, 0}) - view(point)}) {
        for (int axis = 0; axis < axes; ++axis) text += fmt::format("{},", values[axis]);
      }
      text.back() = '\n';
      if (i == 1) first_ = point;
    }
    folder_.Write("f.csv", text);
  }

  void ExpectPlaced(const std::string& keys, double tolerance) {
    const Frame& frame = Frames("time: 1, " + keys)[0];
    EXPECT_LT(Length((*frame.positions)[0] - first_), tolerance) << keys;
    EXPECT_NEAR(frame.Column("ux")[0], 1, tolerance / 20);
    EXPECT_NEAR(frame.Column("uy")[0], 0, tolerance / 20);
  }

  Scratch folder_;
  std::optional<JobData> data_;
  std::string notes_;
  Point first_{};
};

TEST_F(Preparation, TimesAreZeroedWindowedAndConverted) {
  folder_.Write("m.csv", "force,time\n0,100\n1,101\n2,102\n3,103\n");
  EXPECT_THAT(Times("zero: first_row, window: [30, 130], units: {time: min}"), ElementsAre(60, 120));
  EXPECT_THAT(notes_, HasSubstr("2 of 4 rows lie outside the window"));
  EXPECT_THAT(Times("rate: 4"), ElementsAre(0, 0.25, 0.5, 0.75));
  EXPECT_THAT(Refusal([&] { Times("units: {force: mm}"); }), HasSubstr("does not convert to N"));
  EXPECT_THAT(Refusal([&] { Times("window: [0, 1]"); }), HasSubstr("they run from 100 to 103"));
}

TEST_F(Preparation, ABlockIsChosenOrAllAreJoined) {
  folder_.Write("m.csv", "time,force\n0,1\n1,2\n2,3\n\ntime,force\n0,4\n1,5\n");
  EXPECT_THAT(Refusal([&] { Times(""); }), HasSubstr("'block: 2', or set 'join_blocks: true'"));
  EXPECT_THAT(Times("block: 2"), ElementsAre(0, 1));
  EXPECT_THAT(Times("join_blocks: true"), ElementsAre(0, 1, 2, 3, 4));
}

TEST_F(Preparation, ThinningKeepsTheCornersOfTheLoad) {
  std::string text = "time,force\n";
  for (int row = 0; row <= 10000; ++row)
    text += fmt::format("{},{}\n", row, std::min(row, 1237) - std::clamp(row - 7001, 0, 13) * 50);
  folder_.Write("m.csv", text);
  const std::vector<double> times = Times("thin: 20");
  EXPECT_THAT(times, testing::IsSupersetOf({0, 1237, 7001, 7014, 10000}));
  EXPECT_LT(times.size(), 30);
}

TEST_F(Preparation, FramesGetTheirTimesFromARateOrACameraLog) {
  for (const char* name : {"f_2.csv", "f_4.csv", "f_10.csv"})
    folder_.Write(name, "x,y,u,v\n1,1,0.1,0\n30,9,0.1,0\n");
  EXPECT_THAT(FrameTimes("rate: 2"), ElementsAre(0, 0.5, 2));
  EXPECT_THAT(FrameTimes("rate: 2, window: [0.1, 5], thin: 1"), ElementsAre(2));
  folder_.Write("m.csv", "Datum;Uhrzeit;force\n31.12.2024;23:59:58;0\n01.01.2025;00:00:08;100\n");
  folder_.Write("log.csv",
                "Count,Filename_0,Time_0,Time_1\n2,f_2.tif,00:00:01,00:00:01\n3,f_3.tif,00:00:02,00:00:02\n4,"
                "f_4.tif,00:00:03,00:00:03\n10,f_10.tif,00:00:04.5,00:00:04.5\n");
  EXPECT_THAT(FrameTimes("times: log.csv"), ElementsAre(3, 5, 6.5));
  EXPECT_THAT(notes_, HasSubstr("1 of 4 images have no frame"));
}

TEST_F(Preparation, DeformedPointsAreMatchedByTheirIds) {
  folder_.Write("f0.csv", "# Stage: 0\n# Units: length:cm angle:deg\nid,x,y,z\n7,0.1,0.1,0\n9,3,0.5,0\n");
  folder_.Write(
      "f1.csv",
      "# Stage: 1\n# Units: length:cm angle:deg\nid,x,y,z\n9,3.25,0.5,0\n8,2,0.5,0\n7,0.1,0.15,0\n");
  const Frame frame = Frames("rate: 1")[1];
  EXPECT_THAT((*frame.positions)[0], ElementsAre(30, 5, 0));
  EXPECT_THAT(std::vector(frame.Column("ux").begin(), frame.Column("ux").end()),
              ElementsAre(2.5, testing::IsNan(), 0));

  for (const int stage : {0, 1}) {
    folder_.Write(fmt::format("f{}.csv", stage),
                  fmt::format("index;time;date\n{0};{0}.5;2020-01-01\nid;x;y;displacement_x;displacement_"
                              "y\n1;{1};2;{0};0\n2;30;2;0;0\n",
                              stage, 4 + stage));
  }
  EXPECT_THAT(FrameTimes("y_axis: up"), ElementsAre(0.5, 1.5));
  EXPECT_EQ((*Frames("y_axis: up")[1].positions)[0][0], 4);
  EXPECT_EQ((*Frames("positions: reference")[1].positions)[0][0], 5);
}

TEST_F(Preparation, QualityFiltersAndWeights) {
  folder_.Write("f.csv", "x,y,u,v,c\n1,1,1,0,0.99\n9,1,1,0,0.5\n20,1,1,0,0.99\n30,1,1,0,0.9\n");
  const Frame frame = Frames("time: 1, quality: {column: c, min: 0.8, weight: correlation}")[0];
  EXPECT_TRUE(std::isnan(frame.Column("ux")[1]));
  EXPECT_NEAR(frame.Column("spread")[3] / frame.Column("spread")[0], std::sqrt(11), 1e-9);
}

TEST_F(Preparation, PixelsAreAlignedByMarkersOrByTheOutline) {
  const auto view = [](const Point& p) {
    const double c = std::cos(2.4), s = std::sin(2.4);
    return Point{500 + 20 * (c * p[0] - s * p[1]), 900 - 20 * (s * p[0] + c * p[1]), 0};
  };
  WriteView("x [px],y [px],u [px],v [px]", view);
  EXPECT_THAT(Refusal([&] { Frames("time: 1"); }), HasSubstr("'pixel_size'"));
  EXPECT_THAT(Refusal([&] { Frames("time: 1, pixel_size: 0.05"); }), HasSubstr("'align: outline'"));
  ExpectPlaced(fmt::format("align: [{{dic: [500, 900], mesh: [0, 0]}}, {{dic: [{}, {}], mesh: [40, 25]}}]",
                           view({40, 25})[0], view({40, 25})[1]),
               1e-9);
  EXPECT_NEAR(data_->placement("1/d")->scale, 0.05, 1e-12);
  ExpectPlaced("pixel_size: 0.05, align: outline", 0.3);
  EXPECT_THAT(data_->placement("1/d")->found.other_angles, testing::IsEmpty());
  ExpectPlaced("pixel_size: 0.05, y_axis: up, align: outline", 0.3);
  EXPECT_TRUE(data_->placement("1/d")->found.mirrored);
}

TEST_F(Preparation, PointsInSpaceAreLaidFlat) {
  const auto view = [](const Point& p) { return Point{p[1] + 7, -0.8 * p[0], 300 + 0.6 * p[0]}; };
  WriteView("x,y,z,u,v,w", view, 3);
  ExpectPlaced("align: outline", 0.3);
  EXPECT_NEAR(data_->placement("1/d")->tilt, std::asin(0.6), 1e-9);
  ExpectPlaced(
      "align: [{dic: [7, 0, 300], mesh: [0, 0]}, {dic: [7, -32, 324], mesh: [40, 0]}, {dic: [17, 0, 300], "
      "mesh: [0, 10]}]",
      1e-9);
}

TEST_F(Preparation, ASymmetricOutlineIsAmbiguousUntilAnAngleChooses) {
  folder_.Write("mesh.msh", GridMesh{.map = [](const Point& p) {
                              return Point{40 * p[0], 10 * p[1], 0};
                            }}.Msh22());
  std::string text = "x,y,u,v\n";
  for (int i = 0; i < 400; ++i) text += fmt::format("{},{},1,0\n", 100 + i % 40, 50 + i / 40);
  folder_.Write("f.csv", text);
  EXPECT_NEAR(Frames("time: 1, align: outline")[0].Column("ux")[0], 1, 1e-3);
  ASSERT_EQ(data_->placement("1/d")->found.other_angles.size(), 1);
  EXPECT_THAT(std::abs(data_->placement("1/d")->found.other_angles[0]), DoubleNear(std::numbers::pi, 0.02));
  EXPECT_NEAR(Frames("time: 1, align: {by: outline, angle: 170}")[0].Column("ux")[0], -1, 1e-3);
}

}  // namespace
}  // namespace matident
