#include "core/job/run/simulated_experiment.h"

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/run/assemble.h"
#include "core/measure/frame_measure.h"

namespace matident {
namespace {

using Target = SimulatedExperiment::Target;

constexpr size_t kFieldsWithoutFrames = 10;

size_t NextSample(Target& target, double time) {
  while (target.times[target.next] < time) ++target.next;
  return target.next++;
}

void TakeSample(const SensorSetup& /*sensor*/, Target& target, double time, const RowMatrix& selected) {
  target.values[0][0][NextSample(target, time)] = selected(0, 0);
}

void TakeSample(const DicSetup& dic, Target& target, double time, const RowMatrix& selected) {
  const size_t frame = NextSample(target, time);
  for (const auto& [point, patch, location] :
       PointCloud(*target.frames[frame].positions, *dic.locator).members) {
    std::array<double*, 3> sums{};
    for (int c = 0; c < dic.components; ++c) sums[c] = &(target.values[frame][c][point] = 0);
    AddDisplacement(dic, location, selected, sums);
  }
}

}  // namespace

double SimulatedExperiment::Target::Peak() const {
  double peak = 0;
  for (const auto& frame : values) {
    for (const std::vector<double>& component : frame) {
      for (const double value : component) peak = std::fmax(peak, std::abs(value));
    }
  }
  return peak;
}

SimulatedExperiment::SimulatedExperiment(const ResolvedJob& job, int index, const JobData& data)
    : job_(job), index_(index), context_(job, index, data), setup_(SetUpExperiment(job, index, data)) {
  CheckRecords(setup_, index);
  for (size_t m = 0; m < setup_.measures.size(); ++m) {
    Target& target = targets_.emplace_back();
    target.name = ColumnName(QuantityOf(context_.experiment().measure(static_cast<int>(m))).signal->column());
    std::visit([&](auto& measure) { Blank(measure, target); }, setup_.measures[m]);
  }
}

void SimulatedExperiment::Run(std::span<const Parameter> parameters, const Communicator& communicator,
                              const std::function<void(Experiment&)>& pause) {
  Experiment experiment = AssembleExperiment({job_, index_, setup_, parameters}, communicator);
  const Experiment::Visitor record = [&](size_t m, size_t sample, const RowMatrix& selected) {
    std::visit(
        [&](const auto& measure) {
          TakeSample(measure, targets_[m], experiment.measures()[m]->times()[sample], selected);
        },
        setup_.measures[m]);
  };
  const std::vector<double> stops = FieldTimes(experiment);
  StepControl control = experiment.Control();
  experiment.stepper().SetParameters(ValuesOf(parameters), {});
  if (!experiment.Start(experiment.follows_path() ? experiment.span().begin : stops.front(), record))
    RefuseStartValues();
  for (const double time : stops) {
    const std::optional<MarchReport> report = experiment.March(
        experiment.Plan(std::array{experiment.stepper().time(), time}, control), control, record);
    if (!report) RefuseStartValues();
    control.first_step = report->next_step;
    if (pause) pause(experiment);
  }
}

std::vector<double> SimulatedExperiment::EvenTimes(uint32_t usual_count) {
  chose_times_ = true;
  const v1::Simulation& options = job_.spec().simulation();
  const TimeSpan span = CommonSpan(setup_.signals());
  const double begin = std::isinf(span.begin) ? 0 : span.begin;
  const double end = options.has_until() ? options.until() : span.end;
  if (!(end > begin && end <= span.end && std::isfinite(end)))
    RefuseKey("simulation.until", "give a time within the load record to simulate up to, with --until.");
  std::vector<double> times(options.has_samples() ? options.samples() : usual_count, end);
  for (size_t i = 1; i < times.size(); ++i)
    times[i - 1] = begin + (end - begin) * static_cast<double>(i) / static_cast<double>(times.size());
  return times;
}

void SimulatedExperiment::Blank(SensorSetup& sensor, Target& target) {
  target.times = sensor.record.times.size() > 0 ? TimesOf(sensor) : EvenTimes(100);
  target.ones.assign(target.times.size(), 1);
  target.values = {{std::vector<double>(target.times.size(), NAN)}};
  target.factor = sensor.record.values.factor();
  target.rest = sensor.record.values.rest();
  for (size_t row = 0; row < sensor.noise.size(); ++row)
    (row == 0 ? target.spreads.emplace_back() : target.spreads[0]).push_back(sensor.noise[row]);
  sensor.record = {{target.times, 1}, {target.ones, 1}, sensor.record.stream};
  sensor.noise = {};
  sensor.comparison.leaves_out = nullptr;
}

void SimulatedExperiment::Blank(DicSetup& dic, Target& target) {
  target.frames = *dic.frames;
  dic.comparison.leaves_out = nullptr;
  if (target.frames[0].positions->empty()) {
    auto nodes = std::make_shared<std::vector<Point>>();
    for (const int node : dic.locator->elements().UniqueNodes()) nodes->push_back(dic.body.mesh->nodes[node]);
    const std::string& pattern = context_.experiment().data().at(target.name.data).frames();
    const size_t wild = pattern.find_first_of("*?");
    const v1::DataSource& source = context_.experiment().data().at(target.name.data);
    const bool timed = source.has_times() || source.has_rate();
    const std::vector<double> times = timed ? EvenTimes(10) : std::vector{target.frames[0].time};
    target.frames.clear();
    dic.clock_offset = 0;
    for (const double time : times) {
      const size_t end = pattern.find_first_not_of("*?", wild);
      const std::string number =
          fmt::format("{:0{}}", target.frames.size(),
                      pattern.find('?') == std::string::npos ? 4 : std::min(end, pattern.size()) - wild);
      target.frames.push_back(
          {time, wild == std::string::npos ? pattern : std::string(pattern).replace(wild, end - wild, number),
           dic.body.dimension(), nodes});
    }
  }
  for (Frame& frame : target.frames) {
    const std::span<const double> spread = frame.Column(dic.noise_column);
    if (!spread.empty()) target.spreads.emplace_back(spread.begin(), spread.end());
    frame.names.assign(kDisplacementColumns.begin(), kDisplacementColumns.begin() + dic.components);
    frame.columns.assign(dic.components, std::vector<double>(frame.positions->size(), 1));
    target.values.emplace_back(dic.components, std::vector<double>(frame.positions->size(), NAN));
    target.times.push_back(frame.time += dic.clock_offset);
  }
  target.factor = dic.factor;
  dic.frames = &target.frames;
  dic.clock_offset = 0;
  dic.noise_column.clear();
  dic.quantity = DicQuantity::kDisplacement;
}

std::vector<double> SimulatedExperiment::FieldTimes(const Experiment& experiment) const {
  std::set<double> times;
  const bool has_frames = std::ranges::any_of(experiment.measures(), &Measure::is_field);
  for (const auto& measure : experiment.measures()) {
    const std::vector<double>& own = measure->times();
    if (own.empty())
      RefuseKey(context_.key() + ".measure", "{} has no sample within the load record.",
                Quoted(measure->channels()[0].name));
    const size_t count = measure->is_field() ? own.size()
                         : has_frames        ? 1
                                             : std::min(kFieldsWithoutFrames, own.size());
    for (size_t i = 1; i <= count; ++i) times.insert(own[i * own.size() / count - 1]);
  }
  return {times.begin(), times.end()};
}

std::deque<SimulatedExperiment> SimulatedExperiments(const ResolvedJob& job, const JobData& data) {
  std::deque<SimulatedExperiment> all;
  for (int e = 0; e < job.spec().experiments_size(); ++e) all.emplace_back(job, e, data);
  const v1::Simulation& options = job.spec().simulation();
  if ((options.has_samples() || options.has_until()) &&
      std::ranges::none_of(all, &SimulatedExperiment::chose_times))
    RefuseKey(options.has_samples() ? "simulation.samples" : "simulation.until",
              "is for data that has no file yet, and here each file lends its own times. Remove it.");
  return all;
}

}  // namespace matident
