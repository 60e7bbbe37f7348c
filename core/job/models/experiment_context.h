#pragma once

#include <set>
#include <string>
#include <vector>

#include "core/job/data/job_data.h"
#include "core/job/models/mesh_level.h"
#include "core/job/spec/columns.h"
#include "core/job/spec/resolved_job.h"
#include "core/time/signal.h"

namespace matident {

class Reduction;

// A factor of -1 only turns a sign.
inline bool Calibrates(const v1::Signal& signal) { return signal.has_factor() && signal.factor() != -1; }

// One experiment of a valid job with its data, for turning the job's names into numbers. Throws InputError.
class ExperimentContext {
 public:
  ExperimentContext(const ResolvedJob& job, int index, const JobData& data,
                    MeshLevel level = MeshLevel::kOwn);

  const v1::JobSpec& spec() const { return job_.spec(); }
  const ResolvedExperiment& resolved() const { return resolved_; }
  const ModelKind& kind() const { return resolved_.kind; }
  const v1::Experiment& experiment() const { return resolved_.given; }
  const v1::Specimen& specimen() const { return resolved_.specimen; }
  const LawInfo& law() const { return resolved_.material.info; }
  const TemperatureLaw& temperature_law() const { return resolved_.material.options.temperature; }
  const Columns& columns() const { return resolved_.columns; }
  // Only a solid and a mixture have a mesh.
  const Body& body() const { return body_; }
  const std::string& name() const { return resolved_.name; }
  const std::string& key() const { return resolved_.key; }
  // Whether the method takes the loads for measurements, and does not impose them.
  bool measures_loads() const { return !job_.method().runs_forward && !spec().has_simulation(); }

  // 0 for x. `key` is where the job names the axis.
  int CheckedAxis(int axis, const std::string& key) const;
  // By the key of the experiment's data.
  const std::deque<Frame>& Frames(const std::string& data) const {
    return data_.frames(DataStream(spec(), resolved_.index, data));
  }
  // A procedure's table is the one that it has made.
  const Series& SeriesOf(const std::string& data) const;
  // Null without a procedure.
  const std::shared_ptr<const Reduction>& reduction() const { return reduction_; }
  const StreamState& StateOf(const std::string& data) const {
    return data_.state(DataStream(spec(), resolved_.index, data));
  }

  double ClockOffset(const std::string& data) const;

  // A table's column as it was sent.
  struct SentColumn {
    const std::vector<double>& values;
    const std::string& unit;
    std::string subject;  // For messages.
  };
  SentColumn Sent(const ColumnName& name, const std::string& key) const;
  // A table's clock, less the `lag`.
  ColumnView Times(const std::string& data, const std::string& key, double lag = 0) const;
  // A table's column in the job's units, times `factor`. That is `calibrating` if it may turn volts into
  // those.
  ColumnView Column(const ColumnName& name, Dimension dimension, double factor, const std::string& key,
                    bool from_first = false, double rest = 0, bool calibrating = false) const;
  // The column that a signal names, with its corrections, over its table's times. `rest` is as in ColumnView.
  Record RecordOf(const v1::Signal& signal, Dimension dimension, const std::string& key,
                  double rest = 0) const;
  Signal LoadOf(const v1::Signal& signal, Dimension dimension, const std::string& key, double rest = 0) const;
  // A sentence for each column so far whose factor may or may not convert its unit.
  const std::set<std::string>& doubtful_factors() const { return doubtful_factors_; }

 private:
  size_t PositionOf(const ColumnName& name, const std::string& key) const;
  // With `sign` times the signal's factor, and all corrections but the compliance unless `force` is given.
  ColumnView Corrected(const v1::Signal& signal, Dimension dimension, const std::string& key, double rest,
                       double sign, std::shared_ptr<const ColumnView> force) const;
  ResolvedJob job_;
  const ResolvedExperiment& resolved_;
  const JobData& data_;
  UnitSystem units_;

  Body body_;
  mutable std::set<std::string> doubtful_factors_;
  std::shared_ptr<const Reduction> reduction_;
};

inline double FactorOf(const v1::Signal& signal) { return signal.has_factor() ? signal.factor() : 1; }

}  // namespace matident
