// Waves along an elastic round bar, in the first mode of Pochhammer and Chree.
#pragma once

#include <vector>

namespace matident {

struct Rod {
  double radius, speed, poisson;  // The speed is that of long waves.
};

// The speed of a wave over that of long ones, at angular frequency * radius / speed = `frequency`, from 0
// to 2.
double RelativePhaseSpeed(double frequency, double poisson);

// An evenly sampled wave after it has gone a further `distance`, which may be negative, less the delay of
// long waves. Frequencies at which the surface tells little of the section are left out.
std::vector<double> Dispersed(std::vector<double> wave, double step, double distance, const Rod& rod);

}  // namespace matident
