#pragma once

#include "core/job/data/job_data.h"
#include "core/job/procedures/procedure.h"
#include "core/records/curve.h"
#include "matident/v1/result.pb.h"

namespace matident {

// What a procedure has made of one experiment's table, and what it has to say.
class Reduction {
 public:
  // What the starts of a search are guessed from, as in StartGuess.
  struct Scales {
    double modulus = 1, yield_stress = 1, largest_stress = 1, plateau = 0.01;
  };

  // The `context` must still show the raw table. One that is not whole gives no rows.
  Reduction(const Procedure& procedure, const ExperimentContext& context);

  const std::string& table() const { return table_; }
  const Series& series() const { return series_; }
  // Its landmarks, properties and warnings.
  const v1::Result& findings() const { return findings_; }

  // The rest is for the procedure.

  // Nothing else in the record is compared with the model.
  void SetCurve(const Curve& curve);
  std::string Show(double value, Dimension dimension) const;
  std::string ShowTime(double time) const;
  void AddLandmark(const std::string& key, std::vector<double> value, Dimension dimension, bool stated,
                   std::string message);
  void AddProperty(const std::string& name, double value, const std::string& unit);
  void AddProperty(const std::string& name, double value, Dimension dimension) {
    AddProperty(name, value, units_.Label(dimension));
  }
  void Warn(const std::string& code, const std::string& message);

  Scales scales;
  // The standard deviation of the elastic line's slope, over that slope, if the line has set the origin.
  std::optional<double> doubt_of_modulus;
  double first_plastic_strain = 0;  // Of the rows that are compared.

 private:
  std::string table_, experiment_;
  bool several_;  // The job has other experiments.
  UnitSystem units_;
  GaugeSizes sizes_;
  Series series_;
  v1::Result findings_;
};

// A column's rows that are not empty, in the job's units.
struct RawColumn {
  std::vector<double> time, value;

  RawColumn(const ExperimentContext& context, const v1::Signal& signal, Dimension dimension,
            const std::string& key);

  // Linear between them, and NaN beyond the last.
  double operator()(double at) const;
};

}  // namespace matident
