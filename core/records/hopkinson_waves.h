// The three pulses of a split Hopkinson bar, and what they say of the specimen's two faces.
#pragma once

#include <optional>
#include <vector>

#include "core/records/rod_dispersion.h"

namespace matident {

// The strain of a bar at some distance from the specimen. Its zero and its sign are free.
struct BarGauge {
  std::vector<double> time, strain;
  double distance;
};

// Where the incident pulse passes its gauge: from its foot, and down to half its height.
struct Pulse {
  double arrival, end;
};

// The first that stands out of a quiet start, if one does.
std::optional<Pulse> FindPulse(const BarGauge& incident);

// At the specimen, as strains of the bars that are positive in the incident pulse.
struct FaceWaves {
  double start, step;  // On the gauges' clock.
  double echo;         // From the incident pulse to the reflected one, at their gauge.
  std::vector<double> incident, reflected, transmitted;

  // F_in - F_out and the speed at which the faces close, over E A and c.
  double Imbalance(size_t row) const { return incident[row] + reflected[row] - transmitted[row]; }
  double Closing(size_t row) const { return incident[row] - reflected[row] - transmitted[row]; }
};

// The wave speed and the gauges' places are rarely known to within a pulse's rise. So unless the `echo` is
// given, it is the one within a few per cent of theirs that balances the faces best.
FaceWaves WavesAtFaces(const BarGauge& incident, const BarGauge& transmitted, const Pulse& pulse,
                       const Rod& rod, bool disperses, std::optional<double> echo);

}  // namespace matident
