#include "client/cli/text_chart.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace matident {
namespace {

struct ChartAxis {
  int cells;
  double least = 0, most = 0;

  void Include(std::span<const double> values) {
    for (const double value : values) {
      if (!std::isfinite(value)) continue;
      least = std::min(least, value);
      most = std::max(most, value);
    }
  }
  long CellOf(double value) const {
    return most > least ? std::lround((value - least) / (most - least) * (cells - 1)) : 0;
  }
};

}  // namespace

std::string TextChart(std::span<const ChartCurve> curves) {
  ChartAxis across{72}, up{18};
  for (const ChartCurve& curve : curves) {
    across.Include(curve.x);
    up.Include(curve.y);
  }
  std::vector<std::string> rows(up.cells, std::string(across.cells, ' '));
  const long zero = up.CellOf(0);
  rows[zero].assign(across.cells, '-');
  std::string legend;
  for (const ChartCurve& curve : curves) {
    for (size_t k = 0; k < curve.x.size(); ++k) {
      if (std::isfinite(curve.x[k] + curve.y[k]))
        rows[up.CellOf(curve.y[k])][across.CellOf(curve.x[k])] = curve.name[0];
    }
    legend += fmt::format("  {} {}", curve.name[0], curve.name);
  }
  std::string text;
  for (int row = up.cells - 1; row >= 0; --row) {
    std::string label;
    if (row == 0 || row == up.cells - 1) label = fmt::format("{:.3g}", row == 0 ? up.least : up.most);
    if (row == zero) label = "0";
    text += fmt::format("{:>10} |{}\n", label, rows[row].substr(0, rows[row].find_last_not_of(' ') + 1));
  }
  return text + fmt::format("{:12}{:<8.3g}{:^{}}{:>8.3g}\n", "", across.least, legend, across.cells - 16,
                            across.most);
}

}  // namespace matident
