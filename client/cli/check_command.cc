// matident check
#include <algorithm>
#include <utility>

#include "client/cli/layout.h"
#include "client/cli/render.h"
#include "client/cli/session.h"
#include "client/job/job_inputs.h"
#include "client/readers/files.h"
#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/data/alignment.h"
#include "core/job/models/setup.h"
#include "core/job/procedures/reduction.h"
#include "core/job/spec/unused_keys.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

class JobReview {
 public:
  JobReview(ResolvedJob job, const std::filesystem::path& folder)
      : job_(std::move(job)), spec_(job_.spec()), units_(spec_.units()), data_(spec_) {
    const auto into = [](std::vector<std::string>& list) {
      return [&list](const std::string& note) {
        if (std::ranges::count(list, note) == 0) list.push_back(note);
      };
    };
    JobInputs(spec_, folder, {}, {into(read_), into(left_out_), into(read_)})
        .Read([&](const std::string& stream, const std::vector<v1::Chunk>& chunks, bool last) {
          for (const v1::Chunk& chunk : chunks) data_.Append(stream, chunk);
          if (last) data_.Seal(stream);
        });
    for (int e = 0; e < spec_.experiments_size(); ++e) Review(e);
  }

  std::string Text() const {
    v1::Result found;
    found.set_units(units_.name());
    AddAlignments(spec_, data_, found);
    std::string text =
        Section("Read", read_) + "\nConverted\n" + FormatTable(converted_, "lllllrrl") +
        RenderAlignments(found) +
        Section("\nLeft out", left_out_.empty() ? std::vector<std::string>{"nothing"} : left_out_);
    for (const v1::Warning& warning : found.warnings()) text += "\n" + Wrap("Warning: " + warning.message());
    for (const std::string& doubt : doubts_) text += "\n" + Wrap("Warning: " + doubt);
    for (const std::string& unused : UnusedKeys(job_)) text += "\n" + Wrap("Warning: " + unused);
    return text;
  }

  static std::string Section(const std::string& title, const std::vector<std::string>& lines) {
    constexpr size_t kMostLines = 40;
    std::string text = title + "\n";
    for (size_t i = 0; i < std::min(lines.size(), kMostLines); ++i) text += "  " + Printable(lines[i]) + "\n";
    return lines.size() > kMostLines ? text + fmt::format("  and {} more\n", lines.size() - kMostLines)
                                     : text;
  }

 private:
  void Review(int e) {
    const ExperimentSetup setup = SetUpExperiment(job_, e, data_);
    experiment_ = e;
    doubts_.insert(setup.doubtful_factors.begin(), setup.doubtful_factors.end());
    if (setup.reduction) {
      for (const v1::Landmark& landmark : setup.reduction->findings().landmarks())
        read_.push_back(Name(DescribeLandmark(landmark)));
      for (const v1::Warning& warning : setup.reduction->findings().warnings())
        doubts_.insert(warning.message());
    }
    span_ = CommonSpan(setup.signals());
    if (setup.mesh) {
      const Mesh& mesh = *setup.mesh;
      std::vector<std::string> groups;
      for (const Group& group : mesh.groups) groups.push_back(group.name);
      const std::string line = fmt::format("{}: {} nodes, {} cells; groups {}", mesh.source,
                                           mesh.nodes.size(), mesh.cells.size(), Join(groups));
      if (std::ranges::count(read_, line) == 0) read_.push_back(line);
    }
    for (size_t s = 0; s < setup.load_labels.size(); ++s) {
      const LoadLabel& label = setup.load_labels[s];
      const Signal& load = setup.signals()[s];
      if (label.column.empty()) continue;
      AddRow(label.column, "load", load.times(), load.values(), label.dimension);
      Count(load.empty_cells(), label.column, "cells are empty, and interpolated across");
      Count(load.outliers(), label.column, "values are gross outliers, and interpolated across");
    }
    for (const MeasureSetup& measure : setup.measures)
      std::visit([&](const auto& kind) { Review(kind, TimesOf(measure)); }, measure);
  }

  void Review(const SensorSetup& sensor, const std::vector<double>& times) {
    std::vector<double> values;
    for (size_t row = 0; row < times.size(); ++row)
      values.push_back(sensor.record.values[row] + sensor.record.values.rest());
    AddRow(sensor.name, "measure", times, values, sensor.dimension);
    Count(std::ranges::count_if(values, [](double value) { return std::isnan(value); }), sensor.name,
          "cells are empty");
    Count(std::ranges::count_if(times, [&](double time) { return !span_.Contains(time); }), sensor.name,
          "rows lie outside the load record");
  }

  void Review(const DicSetup& dic, const std::vector<double>& times) {
    std::vector<double> ends;
    std::vector<bool> placed;
    long empty = 0, off_mesh = 0;
    for (const std::vector<Point>* located = nullptr; const Frame& frame : *dic.frames) {
      if (std::exchange(located, frame.positions.get()) != frame.positions.get()) {
        placed.clear();
        for (const Point& point : *frame.positions)
          placed.push_back(!std::isnan(Dot(point, point)) && dic.locator->Find(point));
      }
      const std::span<const double> ux = frame.Column("ux"), uy = frame.Column("uy");
      ends.insert(ends.end(), 2, NAN);
      for (size_t i = 0; i < ux.size(); ++i) {
        const bool failed = std::isnan(ux[i] + uy[i] + (*frame.positions)[i][0]);
        empty += failed ? 1 : 0;
        off_mesh += !failed && !placed[i] ? 1 : 0;
        ends.back() = std::fmax(ends.back(), std::fmax(ux[i], uy[i]));
        ends[ends.size() - 2] = std::fmin(ends[ends.size() - 2], std::fmin(ux[i], uy[i]));
      }
    }
    AddRow(dic.name, fmt::format("{} frames", times.size()), times, ends, kLength);
    Count(empty, dic.name, "points have failed or are empty");
    Count(off_mesh, dic.name, "points lie off the mesh");
    Count(std::ranges::count_if(times, [&](double time) { return !span_.Contains(time); }), dic.name,
          "frames lie outside the load record");
  }

  std::string Name(const std::string& name) const {
    return spec_.experiments_size() > 1 ? ExperimentName(spec_, experiment_) + "/" + name : name;
  }

  void AddRow(const std::string& name, const std::string& use, std::span<const double> times,
              std::span<const double> values, Dimension dimension) {
    double least = NAN, most = NAN;
    for (const double value : values)
      std::tie(least, most) = std::pair(std::fmin(least, value), std::fmax(most, value));
    const ColumnName column(name);
    const Series& series = data_.series(DataStream(spec_, experiment_, column.data));
    const std::optional<size_t> index = FindName(series.names, column.column);
    converted_.push_back(
        {Name(name), use, index ? series.units[*index] : "",
         index && series.units[0] == kRowUnit ? "" : fmt::format("{:g} to {:g}", times.front(), times.back()),
         "", fmt::format("{:.5g}", least), fmt::format("{:.5g}", most), units_.Label(dimension)});
  }

  void Count(long count, const std::string& name, const char* what) {
    if (count > 0) left_out_.push_back(fmt::format("{}: {} {}.", Name(name), count, what));
  }

  ResolvedJob job_;
  const v1::JobSpec& spec_;
  UnitSystem units_;
  JobData data_;
  int experiment_ = 0;
  TimeSpan span_;
  std::vector<std::string> read_, left_out_;
  std::set<std::string> doubts_;
  std::vector<std::vector<std::string>> converted_ = {
      {"data", "use", "from", "time", "", "least", "largest", "unit"}};
};

std::string Guesses(const v1::JobSpec& spec) {
  if (spec.unchecked().empty()) return "";
  return JobReview::Section("\nStill marked as guesses", {spec.unchecked().begin(), spec.unchecked().end()});
}

}  // namespace

int CheckCommand(const Arguments& arguments) {
  const JobFile file = LoadJob(arguments);
  try {
    const ResolvedJob job = ValidateJob(file.spec());
    const std::string review = JobReview(job, DataFolder(arguments)).Text();
    Print(review + Guesses(file.spec()) +
          fmt::format("\nThe keys and files are in order: {} parameter(s) by {}, in {}.\n",
                      FreeOf(job.parameters()).size(), job.method().Name(),
                      UnitSystem(file.spec().units()).name()));
  } catch (const InputError& error) {
    throw InputError(file.Explain(error.key(), error.what()));
  }
  return 0;
}

}  // namespace matident
