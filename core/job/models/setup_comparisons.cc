#include <algorithm>

#include "core/base/error.h"
#include "core/job/models/setup.h"

namespace matident {
namespace {

using RowTest = std::function<bool(double time, double value)>;

bool Holds(const v1::Interval& interval, double value) {
  if (!interval.ends().empty()) return value >= interval.ends(0) && value <= *interval.ends().rbegin();
  return (!interval.has_min() || value >= interval.min()) && (!interval.has_max() || value <= interval.max());
}

// The times at which a load turns to the way that it first went. A turn must be followed by a twentieth of
// its range, which noise is not.
std::vector<double> CycleEnds(const Signal& load) {
  const std::span<const double> values = load.values();
  const auto [least, most] = std::ranges::minmax(values);
  constexpr double kTurnsPerRange = 20;
  const double travel = (most - least) / kTurnsPerRange;
  const auto moved =
      std::ranges::find_if(values, [&](double value) { return std::abs(value - values[0]) > travel; });
  if (moved == values.end()) return {};
  const double first_way = std::copysign(1, *moved - values[0]);
  std::vector<double> ends;
  double way = first_way;
  size_t farthest = 0;
  for (size_t row = 0; row < values.size(); ++row) {
    const double advance = way * (values[row] - values[farthest]);
    if (advance >= 0) farthest = row;
    if (advance >= -travel) continue;
    way = -way;
    if (way == first_way) ends.push_back(load.times()[farthest]);
    farthest = row;
  }
  return ends;
}

// The job's measures are the last of the set-up's.
MeasureSetup& OwnMeasure(const ExperimentContext& context, ExperimentSetup& setup, int measure) {
  return setup.measures[setup.measures.size() - context.experiment().measure_size() + measure];
}

// Over time.
std::function<double(double)> StrainOf(const ExperimentContext& context, ExperimentSetup& setup,
                                       const std::string& key) {
  const bool homogeneous = context.kind().homogeneous;
  for (int i = 0; homogeneous && i < context.experiment().load_size(); ++i) {
    if (setup.load_labels[i].dimension == kDimensionless) return setup.signals()[i];
  }
  for (const ColumnUse& use : context.columns().uses()) {
    if (use.is_load() || !(homogeneous ? use.is_travel() : use.quantity == "strain")) continue;
    const double length = use.quantity == "displacement" ? context.specimen().gauge_length() : 1;
    const Signal gauge(std::get<SensorSetup>(OwnMeasure(context, setup, use.measure)).record);
    if (!gauge.values().empty()) return [gauge, length](double time) { return gauge(time) / length; };
  }
  RefuseKey(key, "this experiment has no strain to go by. Name the rows by their time, value or cycle.");
}

RowTest TestOf(const v1::LeaveOut& rows, const ExperimentContext& context, ExperimentSetup& setup,
               const std::string& key) {
  const auto strain = rows.has_strain() ? StrainOf(context, setup, key + ".strain") : nullptr;
  std::vector<double> cycle_ends;
  if (rows.has_cycle()) {
    const auto load =
        std::ranges::find_if(setup.signals(), [](const Signal& signal) { return !signal.times().empty(); });
    if (load == setup.signals().end())
      RefuseKey(key + ".cycle", "no load of this experiment varies, so it has no cycles.");
    cycle_ends = CycleEnds(*load);
  }
  return [rows, strain, cycle_ends](double time, double value) {
    const auto cycle =
        static_cast<double>(1 + (std::ranges::lower_bound(cycle_ends, time) - cycle_ends.begin()));
    return Holds(rows.time(), time) && Holds(rows.value(), value) && Holds(rows.cycle(), cycle) &&
           (!strain || Holds(rows.strain(), strain(time)));
  };
}

void AddTests(const google::protobuf::RepeatedPtrField<v1::LeaveOut>& list, const ExperimentContext& context,
              ExperimentSetup& setup, const std::string& parent, std::vector<RowTest>& tests) {
  for (int i = 0; i < list.size(); ++i)
    tests.push_back(TestOf(list[i], context, setup, fmt::format("{}.leave_out[{}]", parent, i)));
}

}  // namespace

void SetUpComparisons(const ExperimentContext& context, ExperimentSetup& setup) {
  const v1::Experiment& experiment = context.experiment();
  for (MeasureSetup& measure : setup.measures)
    WeightingIn(measure).weight = experiment.has_weight() ? experiment.weight() : 1;
  std::vector<RowTest> common;
  AddTests(experiment.leave_out(), context, setup, context.key(), common);
  for (int m = 0; m < experiment.measure_size(); ++m) {
    const v1::Measure& given = experiment.measure(m);
    std::vector<RowTest> tests = common;
    AddTests(given.leave_out(), context, setup, fmt::format("{}.measure[{}]", context.key(), m), tests);
    Comparison comparison{.from_start = context.columns().HasPreload() && CountsFromPreload(given)};
    if (!tests.empty()) {
      comparison.leaves_out = [tests](double time, double value) {
        return std::ranges::any_of(tests, [&](const RowTest& test) { return test(time, value); });
      };
    }
    MeasureSetup& measure = OwnMeasure(context, setup, m);
    if (given.has_weight()) WeightingIn(measure).weight *= given.weight();
    std::visit([&](auto& kind) { kind.comparison = comparison; }, measure);
  }
}

}  // namespace matident
