#include "tests/support/creep_strip.h"

#include <fmt/core.h>

#include "tests/support/grid_mesh.h"

namespace matident {

double CreepStrip::Force(double time) { return 50 * std::min(time, 4.0); }

double CreepStrip::Strain(double time) {
  // The integral of the standard linear solid's creep compliance, which is its response to a ramp.
  const auto ramp = [](double t) {
    const double retardation = kTau * (kLongTerm + kBranch) / kLongTerm;
    const double delayed = 1 / kLongTerm - 1 / (kLongTerm + kBranch);
    return t <= 0 ? 0 : t / kLongTerm - delayed * retardation * (1 - std::exp(-t / retardation));
  };
  return 50.0 / 20 * (ramp(time) - ramp(time - 4));
}

std::string CreepStrip::Frame(double time, std::mt19937& random) const {
  std::normal_distribution<double> normal;
  std::uniform_real_distribution<double> uniform;
  const double angle = 0.1 * rigid * normal(random);
  const Point shift = {rigid * normal(random), rigid * normal(random), 0};
  std::string text = "X [mm],Y [mm],U [mm],V [mm],sigma [mm]\n";
  for (int i = 1; i <= points; ++i) {
    const double x = 40 * std::fmod(i * 0.7548776662, 1);
    const double y = 10 * std::fmod(i * 0.5698402910, 1);
    const Point moved = {x * (1 + Strain(time)), y * (1 - kPoisson * Strain(time)), 0};
    const double u =
        std::cos(angle) * moved[0] - std::sin(angle) * moved[1] + shift[0] - x + noise * normal(random);
    const double v =
        std::sin(angle) * moved[0] + std::cos(angle) * moved[1] + shift[1] - y + noise * normal(random);
    const double error = uniform(random) < outliers ? 0.002 * x : 0;
    text += fmt::format("{},{},{},{},{}\n", x, y, u + error, v, error > 0 ? 1 : noise);
  }
  return text;
}

std::string CreepStrip::Write(const Scratch& folder) const {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  folder.Write("mesh.msh", GridMesh{.cells = cells,
                                    .map =
                                        [](const Point& p) {
                                          return Point{40 * p[0], 10 * p[1], 0};
                                        }}
                               .Msh22());
  std::string machine = "time [s],force [N],travel [mm],gauge [%]\n";
  for (int row = 0; row <= 300; ++row) {
    const double time = row / 10.0;
    const double travel = 40 * Strain(time) + noise * normal(random);
    const double force = Force(time) + (force_noise > 0 ? force_noise * normal(random) : 0);
    machine += fmt::format("{},{},{},{}\n", time, force, travel,
                           100 * (-kPoisson * Strain(time) + noise / 40 * normal(random)));
  }
  folder.Write("machine.csv", machine);
  std::string times = "file,time [s]\n";
  for (int frame = 1; frame <= 12; ++frame) {
    const double time = 2.5 * frame - 0.75;
    folder.Write(fmt::format("dic/frame_{}.csv", frame), Frame(time, random));
    times += fmt::format("frame_{}.csv,{}\n", frame, time);
  }
  folder.Write("dic/times.csv", times);
  return folder.Write("job.yaml", R"(name: strip
model:
  solid: {mesh: mesh.msh, kinematics: plane_stress, thickness: 2}
  material: linear_viscoelastic
parameters:
  E_inf: {start: 2000}
  E1: {start: 300}
  tau1: {start: 2}
  nu: {start: 0.2}
experiments:
  - data:
      machine: machine.csv
      dic: {frames: dic/frame_*.csv, times: dic/times.csv}
    boundary:
      - {at: x0, fix: [x]}
      - {at: y0, fix: [y]}
      - {at: x1, force: {x: machine.force}}
    measure:
      - {displacement: dic}
)");
}

}  // namespace matident
