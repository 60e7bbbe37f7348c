#pragma once

#include <span>
#include <string>
#include <vector>

namespace matident {

struct ChartCurve {
  std::string name;
  std::vector<double> x, y;
};

// Curves for a terminal, each drawn with the first letter of its name. The axes hold the origin.
std::string TextChart(std::span<const ChartCurve> curves);

}  // namespace matident
