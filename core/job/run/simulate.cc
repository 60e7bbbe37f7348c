#include "core/job/run/simulate.h"

#include "core/base/error.h"
#include "core/base/normal_noise.h"
#include "core/base/text.h"
#include "core/job/data/vtk.h"
#include "core/job/output/csv.h"
#include "core/job/output/result.h"
#include "core/job/run/assemble.h"
#include "core/job/run/simulated_experiment.h"

namespace matident {
namespace {

size_t FileNameStart(const std::string& path) { return path.find_last_of("/\\") + 1; }

// Writes the files of one experiment.
class Simulator {
 public:
  Simulator(SimulatedExperiment& simulated, NormalNoise& noise, JobHost& host)
      : simulated_(simulated),
        context_(simulated.context()),
        spec_(context_.spec()),
        units_(spec_.units()),
        noise_(noise),
        host_(host) {}

  void Run(int index, std::span<const Parameter> parameters, const Communicator& communicator) {
    std::vector<std::pair<double, std::string>> fields;
    VtkGrids grids(context_.body());
    simulated_.Run(parameters, communicator, [&](Experiment& experiment) {
      if (!context_.body().mesh) return;
      const RowMatrix& outputs = experiment.Outputs();
      fields.emplace_back(experiment.stepper().time(),
                          fmt::format("fields-{}/{:04}.vtu", index + 1, fields.size()));
      host_.WriteFile(fields.back().second, grids.Of({outputs.data(), static_cast<size_t>(outputs.size())}));
    });
    if (!fields.empty()) host_.WriteFile(fmt::format("fields-{}.pvd", index + 1), VtkCollection(fields));
    WriteData();
  }

 private:
  using Target = SimulatedExperiment::Target;

  // Leaves the values as the file holds them.
  void AddNoise(Target& target, const Weighting& weighting, size_t m) {
    const double peak = target.Peak();
    const bool stated = spec_.simulation().stated_noise();
    if (stated && weighting.std_dev.empty() && target.spreads.empty()) {
      RefuseKey(fmt::format("{}.measure[{}]", context_.key(), m),
                "states no noise to simulate. Add 'noise', or give --noise a fraction such as 0.01.");
    }
    for (size_t f = 0; f < target.values.size(); ++f) {
      for (size_t c = 0; c < target.values[f].size(); ++c) {
        for (size_t i = 0; i < target.values[f][c].size(); ++i) {
          const double deviation = !stated ? spec_.simulation().noise() * peak
                                   : weighting.std_dev.empty()
                                       ? target.spreads[f][i]
                                       : weighting.std_dev[std::min(c, weighting.std_dev.size() - 1)];
          target.values[f][c][i] =
              (target.values[f][c][i] + deviation * noise_() + target.rest) / target.factor;
        }
      }
    }
  }

  void WriteFrames(const Target& target, const std::string& noise_column) {
    const v1::DataSource& source = context_.experiment().data().at(target.name.data);
    std::vector<std::string> files;
    for (size_t f = 0; f < target.frames.size(); ++f) {
      const Frame& frame = target.frames[f];
      Series table{.names = {kPositionColumns.begin(), kPositionColumns.begin() + frame.axes},
                   .columns = std::vector<std::vector<double>>(frame.axes)};
      for (const Point& position : *frame.positions) {
        for (int axis = 0; axis < frame.axes; ++axis) table.columns[axis].push_back(position[axis]);
      }
      table.names.insert(table.names.end(), frame.names.begin(), frame.names.end());
      table.columns.insert(table.columns.end(), target.values[f].begin(), target.values[f].end());
      if (!target.spreads.empty()) {
        table.names.push_back(noise_column);
        table.columns.push_back(target.spreads[f]);
      }
      table.units.assign(table.names.size(), units_.Label(kLength));
      files.push_back(frame.source.substr(FileNameStart(frame.source)));
      host_.WriteFile(source.frames().substr(0, FileNameStart(source.frames())) + files.back(),
                      CsvOf(table, source));
    }
    if (source.has_times())
      host_.WriteFile(source.times(),
                      CsvOf({"", {"time"}, {units_.Label(kTime)}, {target.times}}, source, files));
  }

  void WriteData() {
    std::map<std::string, Series> tables;
    for (const auto& [key, source] : context_.experiment().data()) {
      if (source.has_table()) tables[key] = context_.SeriesOf(key);
    }
    for (size_t m = 0; m < simulated_.targets().size(); ++m) {
      Target& target = simulated_.targets()[m];
      std::visit([&](const auto& measure) { AddNoise(target, measure.weighting, m); },
                 simulated_.setup().measures[m]);
      if (!target.frames.empty()) {
        WriteFrames(target, context_.experiment().measure(static_cast<int>(m)).noise().column());
        continue;
      }
      Series& table = tables.at(target.name.data);
      if (table.columns[0].empty()) table.columns[0] = target.times;
      table.columns[FindName(table.names, target.name.column).value_or(0)] = target.values[0][0];
    }
    for (auto& [key, table] : tables) {
      for (std::vector<double>& column : table.columns) column.resize(table.columns[0].size(), NAN);
      host_.WriteFile(context_.experiment().data().at(key).table(),
                      CsvOf(table, context_.experiment().data().at(key)));
    }
  }

  SimulatedExperiment& simulated_;
  const ExperimentContext& context_;
  const v1::JobSpec& spec_;
  UnitSystem units_;
  NormalNoise& noise_;
  JobHost& host_;
};

}  // namespace

v1::Result Simulate(const ResolvedJob& job, const JobData& data, const Communicator& communicator,
                    JobHost& host) {
  NormalNoise noise(job.spec().simulation().seed());
  std::deque<SimulatedExperiment> waiting = SimulatedExperiments(job, data);
  std::vector<Parameter> fixed = AssembleParameters(job, waiting.front().setup());
  for (int e = 0; !waiting.empty(); waiting.pop_front())
    Simulator(waiting.front(), noise, host).Run(e++, fixed, communicator);
  for (Parameter& parameter : fixed) parameter.free = false;
  return MakeResult(job, fixed, {.stop = Stop::kEndOfData, .model_runs = 1}, {});
}

}  // namespace matident
