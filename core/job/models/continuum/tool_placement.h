#pragma once

#include "core/fem/surface/surface.h"
#include "core/job/models/tool_profile.h"

namespace matident {

// Where a job's tool starts before a surface, and which way it goes. Throws InputError.
class ToolPlacement {
 public:
  ToolPlacement(const Body& body, const Surface& surface, const v1::Tool& given, const std::string& key);

  const Tool& tool() const { return tool_; }
  const DepthRange& depths() const { return depths_; }

 private:
  double LeastGap(double depth) const;
  // Between a depth at which it is clear of the surface, and one at which it is not.
  double FirstTouch(double clear, double inside) const;

  std::vector<Point> points_;  // The surface's nodes and Gauss points.
  Tool tool_;
  DepthRange depths_{};
};

}  // namespace matident
