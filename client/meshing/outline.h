// The outline of a flat specimen, from the points that a camera has followed on it.
//
// 1. It begins as the convex hull of the points.
// 2. Holes, notches and waists are cut out as empty discs, the largest first, for as long as a disc takes
//    away more than a gap that the points could leave by chance.
// 3. A gap that opens no more than the material before and behind it holds lost points, and stays filled.
// 4. The two ends along the load are cut off within the points. All other edges are free, and move out by
//    the margin.
#pragma once

#include <optional>

#include "client/meshing/point_field.h"

namespace matident {

struct Disc {
  Point center;
  double radius;
};

// Its coordinates run along the load and across it.
struct Outline {
  Point direction;             // Of the load, in the coordinates of the frames.
  std::vector<Point> polygon;  // Convex, and anticlockwise.
  std::vector<Disc> voids;
  double begin = 0, end = 0;  // The cut edges.
  double spacing = 0;         // Of the points.
  double margin = 0;
  int lost_patches = 0;
  double net_width = 0;      // Of the narrowest section,
  double section_doubt = 0;  // and its standard deviation over it.

  Point FromFrames(const Point& place) const;
  Point ToFrames(const Point& place) const;
  bool Contains(const Point& place) const;
  double width() const;
};

// Without a `margin`, it is taken as the points' spacing. Throws InputError about `key`.
Outline FindOutline(std::span<const PointField> frames, std::optional<double> margin, const std::string& key);

}  // namespace matident
