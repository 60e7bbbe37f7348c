// What an amount of a column's correction means to the user.
#pragma once

#include <span>

#include "core/job/run/checks/column_effects.h"
#include "core/job/suspects/inquiry.h"

namespace matident {

// One column of one of the fitted experiments. Frames have no `use`.
struct ColumnPlace {
  size_t experiment;
  std::string column;
  const ColumnUse* use;
};

// The same correction of each of the `places`.
Mistake ColumnMistake(const Inquiry& inquiry, const ColumnEffects& effects,
                      std::span<const ColumnPlace> places, CorrectionKind kind, double amount);

// The measures of the `places` are late by `amount`.
Mistake LagMistake(const Inquiry& inquiry, std::span<const ColumnPlace> places, double amount);

// For a column that lacks this `amount`.
std::string DescribeOffset(const Inquiry& inquiry, const std::string& column, double amount,
                           Dimension dimension);

}  // namespace matident
