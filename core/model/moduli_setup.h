#pragma once

#include <memory>
#include <vector>

#include "core/fem/parameter_layout.h"
#include "core/time/signal.h"

namespace matident {

// The outputs of a table of moduli.
enum class Modulus { kRelaxation, kCreep, kStorage, kLoss, kTanDelta };

// A table of moduli at small strain, as plain data. Its rows are independent, and row k has the time k + 1.
struct ModuliSetup {
  static constexpr int kOutputs = 5;

  bool shear = false, incompressible = false;
  bool dynamic = false;
  // For each row: its angular frequency if it is dynamic, and else the time since the step.
  std::vector<double> abscissae;
  std::vector<double> temperatures;  // Empty without any.
  std::shared_ptr<const std::vector<double>> clock;
  std::vector<Modulus> measured;  // By each measure.
  std::vector<Signal> signals;    // It has none.
  ParameterLayout layout;

  // What a row tells of: the relaxation times around this one.
  double TimeOf(size_t row) const { return dynamic ? 1 / abscissae[row] : abscissae[row]; }
};

}  // namespace matident
