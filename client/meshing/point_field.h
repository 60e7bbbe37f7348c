// The displacements of one frame, and the strains that they show.
#pragma once

#include <span>

#include "client/readers/data_source.h"
#include "core/mesh/point.h"

namespace matident {

// A plane that is fitted to the displacements around a place.
struct LocalMotion {
  Point displacement{};
  std::array<Point, 2> slopes{};  // Along x and along y.

  // Of a line along this unit vector. A rigid turn adds nothing.
  double StrainAlong(const Point& direction) const {
    return Length(direction + direction[0] * slopes[0] + direction[1] * slopes[1]) - 1;
  }
};

struct PointField {
  double time = 0;
  std::vector<Point> positions, displacements;  // Of the points that have both.

  // From so many of the nearest points.
  LocalMotion MotionAt(const Point& place, size_t count) const;
  LocalMotion MeanMotion() const;
  // The axis, x or y, along which it is strained most, and that strain.
  int MainAxis() const;
  double MainStrain() const;
};

// In the job's units, and with y up: frames that are spread evenly over the test. Throws InputError, also for
// a surface that is curved or does not face the camera.
std::vector<PointField> SampleFrames(const SourceReader& reader, const UnitSystem& units,
                                     const std::string& key);

const PointField& MostStrained(std::span<const PointField> frames);

}  // namespace matident
