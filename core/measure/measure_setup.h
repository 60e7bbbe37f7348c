// What is measured, in the job's units. It points into data that may still grow.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "core/base/units.h"
#include "core/fem/body.h"
#include "core/mesh/locator.h"
#include "core/time/record.h"

namespace matident {

enum class NoiseRule { kEstimated, kGiven, kMeanMagnitude, kHartmannGilbert };

struct Weighting {
  NoiseRule rule = NoiseRule::kEstimated;
  bool shared = false;  // The estimate is one for all such channels of its dimension.
  // Under kGiven: one value, or one for each component. Empty if each value has its own.
  std::vector<double> std_dev;
  double huber = HUGE_VAL;  // Where the loss turns linear, in standard deviations.
  double weight = 1;        // Multiplies the squared residuals.
  bool relative = false;    // Each value of a sensor has a noise in proportion to itself.
  // For each sample of a sensor, what its noise is multiplied by where rows crowd. May be empty.
  std::vector<double> crowding;
};

// Which values are compared, and with what.
struct Comparison {
  // Whether the sample of this time, with this value if it is a sensor's, is left out. May be null.
  std::function<bool(double time, double value)> leaves_out;
  bool from_start = false;  // It reads the change since the first row, under a preload.
};

// One image of DIC. NaN marks an empty value.
struct Frame {
  double time = 0;
  std::string source;
  int axes = 2;                                         // Of the positions.
  std::shared_ptr<const std::vector<Point>> positions;  // Shared by frames that have the same points.
  std::vector<std::string> names;                       // Of the other columns, which are all lengths.
  std::vector<std::vector<double>> columns;

  // Empty if there is no such column.
  std::span<const double> Column(const std::string& name) const;
};

inline constexpr std::array<const char*, 3> kPositionColumns = {"x", "y", "z"};
inline constexpr std::array<const char*, 3> kDisplacementColumns = {"ux", "uy", "uz"};

// What is compared of frames. The strains are the two principal ones within the surface.
enum class DicQuantity { kDisplacement, kStrain, kTrueStrain };

struct DicSetup {
  std::string name;
  Body body;
  std::shared_ptr<const Locator> locator;
  const std::deque<Frame>* frames = nullptr;
  const StreamState* stream = nullptr;
  DicQuantity quantity = DicQuantity::kDisplacement;
  int components = 2;
  double factor = 1;
  Point signs = {1, 1, 1};  // Of each component, beside the factor.
  double clock_offset = 0;
  bool rigid_motion = false;
  std::string
      noise_column;  // Of each point's own noise or, if it is "spread", of what that is in proportion to.
  Weighting weighting;
  Comparison comparison;
};

// A record of one number, which is a linear function of the model's outputs.
struct SensorSetup {
  std::string name;
  Dimension dimension;
  SparseVector probe;
  Record record;
  ColumnView noise;  // Unset unless each value has its own.
  Weighting weighting;
  Comparison comparison;
};

using MeasureSetup = std::variant<DicSetup, SensorSetup>;

inline Weighting& WeightingIn(MeasureSetup& measure) {
  return std::visit([](auto& kind) -> Weighting& { return kind.weighting; }, measure);
}

// Of all its rows or frames so far.
std::vector<double> TimesOf(const MeasureSetup& measure);

// The displacement along `axis` at a location in the cells, and the normal strain along it.
SparseVector DisplacementProbe(const Body& body, const Location& location, int axis);
SparseVector StrainProbe(const Body& body, const Location& location, int axis);
SparseVector PressureProbe(const Body& body, const Location& location);

}  // namespace matident
