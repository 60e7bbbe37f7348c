// The table columns that an experiment uses, and the corrections that the job gives them.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/base/units.h"
#include "core/time/corrections.h"
#include "matident/v1/job.pb.h"

namespace matident {

enum class CorrectionKind { kOffset, kGain, kLag, kSlack, kCompliance, kPreload };
inline constexpr std::array kCorrectionKinds = {CorrectionKind::kOffset,     CorrectionKind::kGain,
                                                CorrectionKind::kLag,        CorrectionKind::kSlack,
                                                CorrectionKind::kCompliance, CorrectionKind::kPreload};

// Its key in a job.
const char* KeyOf(CorrectionKind kind);
// The value at which it changes nothing.
inline double NeutralValue(CorrectionKind kind) { return kind == CorrectionKind::kGain ? 1 : 0; }
// Adds this much to one of them. A preload acts on its column as an offset does, and a lag on none of its
// values.
void AddTo(Corrections& corrections, CorrectionKind kind, double change);

// Null if the signal has none.
const v1::Correction* CorrectionOf(const v1::Signal& signal, CorrectionKind kind);
v1::Correction& MutableCorrection(v1::Signal& signal, CorrectionKind kind);
bool IsFitted(const v1::Correction& correction);

// A job may spell a column in any letter case.
bool IsSameColumn(const std::string& a, const std::string& b);

// One place where an experiment names a column.
struct ColumnUse {
  const v1::Signal* signal;
  std::string key;       // As in "experiments[0].load[0].force".
  std::string quantity;  // As in "force".
  std::string at;
  int axis;
  int measure;  // Its position among the job's measures, or -1 for a load.

  const std::string& column() const { return signal->column(); }
  bool is_load() const { return measure < 0; }
  // A displacement or a strain, and a force or a stress.
  bool is_travel() const;
  bool is_force() const;
  Dimension ForceDimension() const;
};

class Columns {
 public:
  // The `spec` must outlive it.
  Columns(const v1::JobSpec& spec, int experiment);

  // The loads come first.
  const std::vector<ColumnUse>& uses() const { return uses_; }
  // The first use of each column.
  std::vector<const ColumnUse*> Distinct() const;

  // The use that gives this correction of a column, or null.
  const ColumnUse* Giver(const std::string& column, CorrectionKind kind) const;
  // As stated, or the start of its fit.
  double ValueOf(const std::string& column, CorrectionKind kind) const;

  // The force under which the machine yields along this travel, and the sign with which it drives the column
  // up.
  struct Partner {
    const ColumnUse* force;
    double sign;
  };
  std::optional<Partner> PartnerOf(const std::string& travel) const;

  bool HasPreload() const;

 private:
  std::vector<ColumnUse> uses_;
};

// Whether a measure of a preloaded specimen counts from the first row.
bool CountsFromPreload(const v1::Measure& measure);

// The signal at the key of a ColumnUse.
v1::Signal& MutableSignal(v1::JobSpec& spec, int experiment, const std::string& key);

}  // namespace matident
