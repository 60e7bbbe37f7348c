// What is measured, as plain data in the job's units.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "core/base/units.h"
#include "core/fem/body.h"
#include "core/mesh/locator.h"

namespace matident {

enum class NoiseRule { kEstimated, kGiven, kMeanMagnitude };

struct Weighting {
  NoiseRule rule = NoiseRule::kEstimated;
  // Under kGiven: one value, or one for each component. Empty if each value has its own.
  std::vector<double> std_dev;
  double huber = HUGE_VAL;  // Where the loss turns linear, in standard deviations.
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

struct DicSetup {
  std::string name;
  Body body;
  std::shared_ptr<const Locator> locator;
  std::span<const Frame> frames;
  int components = 2;
  double factor = 1;
  bool rigid_motion = false;
  std::string noise_column;
  Weighting weighting;
};

// A record of one number, which is a linear function of the model's outputs.
struct SensorSetup {
  std::string name;
  Dimension dimension;
  SparseVector probe;
  std::vector<double> times, values;
  std::vector<double> noise;  // For each value, or empty.
  Weighting weighting;
};

using MeasureSetup = std::variant<DicSetup, SensorSetup>;

// The displacement along `axis` at a location in the cells, and the normal strain along it.
SparseVector DisplacementProbe(const Body& body, const Location& location, int axis);
SparseVector StrainProbe(const Body& body, const Location& location, int axis);

}  // namespace matident
