#pragma once

#include <string>
#include <vector>

#include "core/job/data/job_data.h"
#include "core/job/spec/columns.h"
#include "core/time/signal.h"

namespace matident {

// One experiment of a valid job with its data, for turning the job's names into numbers. Throws InputError.
// A factor of -1 only turns a sign.
inline bool Calibrates(const v1::Signal& signal) { return signal.has_factor() && signal.factor() != -1; }

class ExperimentContext {
 public:
  // With `finer`, each cell of the mesh is halved along each axis.
  ExperimentContext(const v1::JobSpec& spec, int index, const JobData& data, bool finer = false);

  const v1::JobSpec& spec() const { return spec_; }
  const v1::Experiment& experiment() const { return spec_.experiments(index_); }
  const v1::Specimen& specimen() const { return specimen_; }
  const LawInfo& law() const { return law_; }
  const Columns& columns() const { return columns_; }
  // Only a solid and a mixture have a mesh.
  const Body& body() const { return body_; }
  const std::string& key() const { return key_; }
  // Whether mCRE is to fit it, which imposes no measured load on a bar.
  bool relaxed() const { return spec_.method() == v1::METHOD_MCRE && !spec_.has_simulation(); }

  // 0 for x. `key` is where the job names the axis.
  int CheckedAxis(int axis, const std::string& key) const;
  // By the key of the experiment's data.
  const std::deque<Frame>& Frames(const std::string& data) const {
    return data_.frames(DataStream(spec_, index_, data));
  }
  const Series& SeriesOf(const std::string& data) const {
    return data_.series(DataStream(spec_, index_, data));
  }
  const StreamState& StateOf(const std::string& data) const {
    return data_.state(DataStream(spec_, index_, data));
  }

  double ClockOffset(const std::string& data) const;

  // A table's column in the job's units, times `factor`. That is `calibrating` if it may turn volts into
  // those.
  ColumnView Column(const ColumnName& name, Dimension dimension, double factor, const std::string& key,
                    bool from_first = false, double rest = 0, bool calibrating = false) const;
  // The column that a signal names, with its corrections, over its table's times. `rest` is as in ColumnView.
  Record RecordOf(const v1::Signal& signal, Dimension dimension, const std::string& key,
                  double rest = 0) const;
  Signal LoadOf(const v1::Signal& signal, Dimension dimension, const std::string& key, double rest = 0) const;

 private:
  ColumnView Times(const std::string& data, const std::string& key, double lag) const;
  // With `sign` times the signal's factor, and all corrections but the compliance unless `force` is given.
  ColumnView Corrected(const v1::Signal& signal, Dimension dimension, const std::string& key, double rest,
                       double sign, std::shared_ptr<const ColumnView> force) const;
  const v1::JobSpec& spec_;
  int index_;
  const JobData& data_;
  UnitSystem units_;
  std::string key_;
  v1::Specimen specimen_;
  LawInfo law_;
  Columns columns_;
  Body body_;
};

// Of a column or a cylinder.
std::shared_ptr<const Mesh> BuiltInMesh(const v1::Specimen& specimen);

inline double FactorOf(const v1::Signal& signal) { return signal.has_factor() ? signal.factor() : 1; }

}  // namespace matident
