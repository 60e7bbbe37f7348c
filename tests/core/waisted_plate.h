#pragma once

#include <numbers>

#include "tests/core/job_text.h"
#include "tests/support/grid_mesh.h"

namespace matident {

struct PlateLaw {
  std::string name, law;
  std::map<std::string, double> truth;
  std::string fixed;  // Further parameters, in YAML.
  double force;
  bool solid = false;  // In 3D, seen on its upper face.
};

inline void PrintTo(const PlateLaw& law, std::ostream* out) { *out << law.name; }

// A plate of 30 x 10 x 1 mm with a waist of 7 mm, clamped at x0. It is pulled at x1 for 5 s, and half
// unloaded in 1 s more.
class WaistedPlate : public JobText {
 protected:
  static constexpr int kFrames = 6, kCells = 5;

  static Point Place(const Point& unit) {
    const double width = 10 - 3 * std::pow(std::sin(std::numbers::pi * unit[0]), 2);
    return {30 * unit[0], (unit[1] - 0.5) * width, unit[2]};
  }

  void WriteMesh(int cells) {
    folder_.Write("mesh.msh", GridMesh{solid_ ? "hexahedron20" : "quadrilateral8", cells, Place}.Msh22());
  }

  // Writes the data, and a job that starts a fifth too high.
  void Make(const PlateLaw& law, double noise, std::optional<int> cells = {}) {
    solid_ = law.solid;
    WriteMesh(cells.value_or(solid_ ? 3 : kCells));
    WriteTable("m.csv", "force", 60, kFrames,
               [&](double t) { return fmt::format("{}", law.force * std::min(t / 5, 1 - (t - 5) / 2)); });
    WriteFrames();
    std::string truth, starts;
    for (const auto& [name, value] : law.truth) {
      truth += fmt::format("{}: {}, ", name, value);
      starts += fmt::format("{}: {{start: {}}}, ", name, 1.2 * value);
    }
    job_ = fmt::format(R"(
model: {{solid: {{mesh: mesh.msh{}}}, material: {}}}
parameters: {{{}}}
experiments:
  data: {{m: m.csv, dic: {{frames: frame_*.csv, times: times.csv}}}}
  boundary: [{{at: x0, fix: [x, y{}]}}, {{at: x1, force: {{x: m.force}}}}]
  measure: {{displacement: dic, rigid_motion: fit{}}})",
                       solid_ ? "" : ", kinematics: plane_stress, thickness: 1", law.law, starts + law.fixed,
                       solid_ ? ", z" : "", solid_ ? ", at: z1" : "");
    Simulate(job_, {"parameters={" + truth + law.fixed + "}", "solver.time_tolerance=1e-5"}, noise);
  }

  std::string job_;
  int frames_ = kFrames;  // They are spread evenly over the test.

 private:
  void WriteFrames() {
    constexpr int kPoints = 800;
    std::string frame = solid_ ? "x,y,z,ux,uy,uz\n" : "x,y,ux,uy\n", times = "file,time\n";
    for (int i = 0; i < kPoints; ++i) {
      const Point place = Place({(i + 0.5) / kPoints, 0.05 + 0.9 * std::fmod(i * 0.618, 1), 1});
      frame += fmt::format("{},{},{}1,1\n", place[0], place[1], solid_ ? "1,1," : "");
    }
    for (int f = 1; f <= frames_; ++f) {
      folder_.Write(fmt::format("frame_{}.csv", f), frame);
      times += fmt::format("frame_{}.csv,{}\n", f, static_cast<double>(f * kFrames) / frames_);
    }
    folder_.Write("times.csv", times);
  }

  bool solid_ = false;
};

}  // namespace matident
