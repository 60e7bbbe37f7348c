#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/base/parameter.h"
#include "core/formula/bound_formula.h"
#include "core/formula/dimensions.h"
#include "matident/v1/job.pb.h"

namespace matident {

// Reads a job's formulas, and makes the table of the parameters that they name. Throws InputError.
class StatedParameters {
 public:
  using Form = DimensionSolver::Form;
  struct Argument {
    std::string name;
    int index;
    Form form;
  };

  // The table begins with the `known` rows. `strict` is as in DimensionSolver. The `spec` must outlive it.
  StatedParameters(const v1::JobSpec& spec, bool strict, std::vector<ParameterInfo> known = {});

  // For a quantity whose dimension follows from the formulas too, but only where no parameter can make up for
  // it.
  Form NewUnknown() { return Form::Unknown(--next_unknown_); }

  // Each name that is no argument is a parameter. `meaning` is as in DimensionSolver::Add.
  BoundFormula Read(const std::string& text, const std::string& key, std::span<const Argument> arguments,
                    const Form& result, const std::string& meaning);
  Coefficient Read(const v1::Coefficient& given, const std::string& key, const Form& form);

  // For after the last formula. `key` is for messages.
  std::vector<ParameterInfo> Table(const std::string& key) const;
  Dimension DimensionOf(const Form& form) const { return solver_.Of(form).value_or(kDimensionless); }

 private:
  int RowOf(const std::string& name);
  Form FormOfRow(int row) const;

  const v1::JobSpec& spec_;
  bool strict_;
  std::vector<ParameterInfo> rows_;
  size_t known_;
  DimensionSolver solver_;
  int next_unknown_ = 1000000;  // Above the number of any row.
};

// The row of a parameter of which only the job tells. It may take either sign, and its start gives its size.
// Under a lower bound of 0 or more it is a magnitude.
ParameterInfo StatedRow(const v1::JobSpec& spec, const std::string& name, const Dimension& dimension);

}  // namespace matident
