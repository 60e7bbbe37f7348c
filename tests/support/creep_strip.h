#pragma once

#include <random>
#include <string>

#include "tests/support/scratch.h"

namespace matident {

// A small identification with a closed form: a viscoelastic strip of 40 x 10 x 2 mm, which a force pulls
// evenly along x. The force rises to 200 N in 4 s and stays until 30 s.
struct CreepStrip {
  static constexpr double kLongTerm = 900, kBranch = 600, kTau = 5, kPoisson = 0.35;

  double noise = 2e-4;  // Of each displacement, in mm.
  double force_noise = 0;
  double rigid = 0;     // The size of each frame's rigid motion, in mm and in tenths of a radian.
  double outliers = 0;  // The share of points that are far off.
  int points = 150;
  int cells = 3;
  unsigned seed = 1;

  static double Force(double time);
  static double Strain(double time);

  // Writes job.yaml, mesh.msh, machine.csv (time, force, travel, gauge), dic/frame_N.csv and dic/times.csv.
  // Returns the job's path.
  std::string Write(const Scratch& folder) const;

 private:
  std::string Frame(double time, std::mt19937& random) const;
};

}  // namespace matident
