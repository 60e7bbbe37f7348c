#include "core/job/models/experiment_context.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/column_units.h"
#include "core/job/models/continuum/body.h"
#include "core/job/procedures/reduction.h"

namespace matident {
namespace {

// `units` may name a column with its unit or without.
bool StatesUnit(const v1::DataSource& source, const std::string& column, const std::string& unit) {
  const std::string name = LooseName(column), ending = LooseName(unit);
  return std::ranges::any_of(source.units(), [&](const auto& entry) {
    const std::string stated = LooseName(entry.first);
    return stated == name || stated + ending == name || stated == name + ending;
  });
}

}  // namespace

ExperimentContext::ExperimentContext(const ResolvedJob& job, int index, const JobData& data, MeshLevel level)
    : job_(job), resolved_(job_.experiment(index)), data_(data), units_(job.spec().units()) {
  if (resolved_.kind.meshed) body_ = BodyOf(*this, data, level);
  if (const Procedure* procedure = ProcedureOf(resolved_.given))
    reduction_ = std::make_shared<Reduction>(*procedure, *this);
}

const Series& ExperimentContext::SeriesOf(const std::string& data) const {
  if (reduction_ && reduction_->table() == data) return reduction_->series();
  return data_.series(DataStream(spec(), resolved_.index, data));
}

int ExperimentContext::CheckedAxis(int axis, const std::string& key) const {
  if (axis >= body_.dimension())
    RefuseKey(key, "the model is {}D and has no {}. Use {}.", body_.dimension(), "xyz"[axis],
              body_.dimension() == 1 ? "x" : "x or y");
  return axis;
}

double ExperimentContext::ClockOffset(const std::string& data) const {
  const v1::ClockOffset& offset = experiment().data().at(data).clock_offset();
  return offset.has_start() ? offset.start() : offset.value();
}

ColumnView ExperimentContext::Times(const std::string& data, const std::string& key, double lag) const {
  const Series& series = SeriesOf(data);
  if (series.units[0] != kRowUnit)
    return Column(ColumnName(data + ".time"), kTime, 1, key, false, lag - ClockOffset(data));
  if (kind().separate_rows) return {series.columns[0], 1};
  const auto viscous = std::ranges::find_if(law().parameters, &ParameterInfo::viscous);
  std::string cause;
  if (viscous != law().parameters.end()) {
    cause = fmt::format("a law with {} depends on the rate", viscous->name);
  } else if (law().viscous()) {
    cause = "the law depends on the rate";
  } else if (experiment().data().size() > 1) {
    cause = "it must be matched with the other data";
  } else if (!resolved_.kind.homogeneous) {
    cause = "only a homogeneous test can do without";
  }
  if (cause.empty()) return {series.columns[0], 1, false, lag};
  RefuseKey(resolved_.key + ".data." + data,
            "{} has no time column, but {}. Add one, or name it with 'columns: {{time: NAME}}'.",
            series.source, cause);
}

ColumnView ExperimentContext::Corrected(const v1::Signal& signal, Dimension dimension, const std::string& key,
                                        double rest, double sign,
                                        std::shared_ptr<const ColumnView> force) const {
  const double scale = sign * FactorOf(signal);
  ColumnView view = Column(ColumnName(signal.column()), dimension, scale, key,
                           signal.zero() == v1::ZERO_FIRST_ROW, rest, Calibrates(signal));
  view.SetScale(scale, dimension);
  Corrections corrections;
  for (const CorrectionKind kind : kCorrectionKinds)
    AddTo(corrections, kind, columns().ValueOf(signal.column(), kind) - NeutralValue(kind));
  view.Correct(corrections, std::move(force));
  return view;
}

Record ExperimentContext::RecordOf(const v1::Signal& signal, Dimension dimension, const std::string& key,
                                   double rest) const {
  const ColumnName name(signal.column());
  std::shared_ptr<const ColumnView> force;
  const std::optional<Columns::Partner> partner = columns().PartnerOf(signal.column());
  if (partner && columns().Giver(signal.column(), CorrectionKind::kCompliance) != nullptr) {
    const ColumnUse& use = *partner->force;
    force = std::make_shared<const ColumnView>(
        Corrected(*use.signal, use.ForceDimension(), use.key, 0, partner->sign, nullptr));
  }
  const bool band_limited = signal.interpolation() == v1::INTERPOLATION_BAND_LIMITED;
  return {Times(name.data, key, columns().ValueOf(signal.column(), CorrectionKind::kLag)),
          Corrected(signal, dimension, key, rest, 1, std::move(force)), &StateOf(name.data),
          band_limited || signal.spikes() == v1::SPIKES_KEEP, band_limited};
}

Signal ExperimentContext::LoadOf(const v1::Signal& signal, Dimension dimension, const std::string& key,
                                 double rest) const {
  if (signal.has_constant()) return Signal(FactorOf(signal) * signal.constant() - rest);
  Signal load(RecordOf(signal, dimension, key, rest));
  if (load.record().band_limited && (load.empty_cells() > 0 || !load.IsEvenlySampled()))
    RefuseKey(key + ".interpolation",
              "band_limited needs evenly spaced rows without an empty cell, which {} does not have.",
              Quoted(signal.column()));
  return load;
}

size_t ExperimentContext::PositionOf(const ColumnName& name, const std::string& key) const {
  const Series& series = SeriesOf(name.data);
  const std::optional<size_t> index = FindName(series.names, name.column);
  if (!index)
    RefuseKey(key, "{} has no column {}. {}", series.source, Quoted(name.column),
              Suggest(name.column, series.names));
  return *index;
}

ExperimentContext::SentColumn ExperimentContext::Sent(const ColumnName& name, const std::string& key) const {
  const Series& series = SeriesOf(name.data);
  const size_t index = PositionOf(name, key);
  return {series.columns[index], series.units[index],
          series.source + ": the column " + Quoted(series.names[index])};
}

ColumnView ExperimentContext::Column(const ColumnName& name, Dimension dimension, double factor,
                                     const std::string& key, bool from_first, double rest,
                                     bool calibrating) const {
  const Series& series = SeriesOf(name.data);
  const size_t index = PositionOf(name, key);
  const std::string& unit = series.units[index];
  const Conversion conversion =
      ConversionOf({.source = series.source,
                    .header = series.names[index],
                    .unit = unit,
                    .name = name.column,
                    .unit_is_stated = StatesUnit(experiment().data().at(name.data), name.column, unit),
                    .dimension = dimension,
                    .calibration = calibrating ? std::optional(factor) : std::nullopt},
                   units_);
  if (!conversion.doubt.empty()) doubtful_factors_.insert(conversion.doubt);
  return {series.columns[index], factor * conversion.factor, from_first, rest};
}

}  // namespace matident
