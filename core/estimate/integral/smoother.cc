#include "core/estimate/integral/smoother.h"

#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/base/robust.h"
#include "core/base/text.h"
#include "core/measure/huber.h"

namespace matident {
namespace {

double NoiseOfLoad(const Signal& signal, const SmootherOptions& options) {
  const double noise = signal.NoiseUntil(HUGE_VAL, signal.times().size());
  return noise > 0 || signal.times().size() < options.least_noisy_rows ? noise : WhiteNoise(signal.values());
}

// The samples of a sensor that alone leave a smooth curve by far. The equations would have to follow each.
std::vector<size_t> SpikesOf(const Measure& measure, const SmootherOptions& options) {
  const Channel& channel = measure.channels()[0];
  std::vector<size_t> spikes;
  if (measure.is_field() || channel.white_noise == 0) return spikes;
  const std::vector<double> x = MeasuredValues(measure);
  // A sample's gap is that from the cubic through its neighbours. A spike shows in theirs too, in fixed
  // proportions that a corner does not have.
  const auto gap = [&](size_t i) { return x[i] - (4 * (x[i - 1] + x[i + 1]) - x[i - 2] - x[i + 2]) / 6; };
  for (size_t i = 4; i + 4 < x.size(); ++i) {
    const double size = gap(i);
    const double rest = std::max({std::abs(gap(i - 1) + 2 * size / 3), std::abs(gap(i + 1) + 2 * size / 3),
                                  std::abs(gap(i - 2) - size / 6), std::abs(gap(i + 2) - size / 6)});
    if (std::abs(size) >
        std::max(options.spike_over_noise * channel.white_noise, options.spike_over_neighbors * rest))
      spikes.push_back(i);
  }
  return spikes;
}

void CheckNames(const std::map<std::string, double>& given, std::span<const Slack> slacks, Slack::Kind kind,
                const std::string& key) {
  std::vector<std::string> names;
  for (const Slack& slack : slacks) {
    if (slack.kind == kind) names.push_back(slack.name);
  }
  for (const auto& [name, level] : given) {
    if (std::ranges::count(names, name) == 0)
      RefuseKey(fmt::format("{}.{}", key, name), "this model has nothing named {}. {}", Quoted(name),
                Suggest(name, names));
  }
}

// The mean square of the loss's slope under unit noise.
double MeanSlopeSquare(double threshold) {
  if (std::isinf(threshold)) return 1;
  const double beyond = std::erfc(threshold / std::numbers::sqrt2);
  return 1 + (threshold * threshold - 1) * beyond -
         threshold * std::sqrt(2 / std::numbers::pi) * std::exp(-threshold * threshold / 2);
}

}  // namespace

Smoother::Smoother(Experiment& experiment, std::vector<LoadLabel> labels, const SearchSpace& space,
                   const SmootherOptions& options)
    : experiment_(experiment),
      constraints_(experiment.weak_constraints()),
      space_(space),
      options_(options),
      labels_(std::move(labels)) {
  for (const auto& measure : experiment.measures()) {
    first_channels_.push_back(channels_.size());
    first_rows_.emplace_back(measure->times().size(), -1);
    spikes_.push_back(SpikesOf(*measure, options));
    sample_gap_ = std::min(sample_gap_, UsualGap(measure->times()));
    for (const Channel& channel : measure->channels()) {
      channels_.push_back(&channel);
      const double magnitude = channel.MeanMagnitude() > 0 && !channel.relative ? channel.MeanMagnitude() : 1;
      Level& level = levels_.emplace_back(Level{.value = magnitude, .least = kLeastNoise * magnitude});
      if (channel.rule == NoiseRule::kGiven) level.Fix(channel.given_noise);
    }
  }
  compared_.resize(channels_.size());
  channel_weights_.resize(channels_.size());

  Model& model = experiment.model();
  for (int s = 0; const Signal& signal : model.loads()) {
    const LoadLabel& label = labels_[s];
    const double noise = signal.constant() ? 0 : label.noise.value_or(NoiseOfLoad(signal, options));
    if (noise > (label.noise ? 0 : options.least_load_noise * signal.PeakUntil(HUGE_VAL)))
      AddControl({.kind = Slack::Kind::kInput,
                  .name = label.column,
                  .dimension = label.dimension,
                  .first = s,
                  .instant = model.traits().small && !model.traits().inertia},
                 noise, true);
    slack_size_ = ++s;
  }
  const std::vector<Slack> slacks = constraints_.Slacks({}, 1);
  CheckNames(options.equation_noise, slacks, Slack::Kind::kEquation, "solver.equation_noise");
  CheckNames(options.initial_noise, slacks, Slack::Kind::kInitial, "solver.initial_noise");
  for (const Slack& slack : slacks) {
    slack_size_ = std::max(slack_size_, slack.first + std::ssize(slack.shape));
    const auto& given = slack.kind == Slack::Kind::kInitial ? options.initial_noise : options.equation_noise;
    if (given.contains(slack.name)) {
      AddControl(slack, given.at(slack.name), true);
    } else if (!slack.exact) {
      AddControl(slack, 0, false);
    }
  }
  if (drifting() == 0) return;
  controls_.push_back(
      {{.shape = std::vector<double>(drifting(), 1)}, std::ssize(entries_), levels_.size(), true});
  levels_.emplace_back().Fix(options.drift);
}

void Smoother::AddControl(const Slack& slack, double level, bool given) {
  const double gap =
      slack.kind == Slack::Kind::kInput ? UsualGap(experiment_.loads()[slack.first].times()) : sample_gap_;
  controls_.push_back({.slack = slack, .first = std::ssize(entries_), .level = levels_.size(), .gap = gap});
  for (int i = 0; i < std::ssize(slack.shape); ++i) entries_.push_back(slack.first + i);
  Level& added = levels_.emplace_back(Level{fmt::format("{}/{}", experiment_.name(), levels_.size())});
  if (given) added.Fix(level);
}

void Smoother::SizeControls(const Balance& peak) {
  const std::vector<Slack> slacks = constraints_.Slacks(peak, times_.back() - times_.front());
  for (Control& control : controls_) {
    if (control.drifts || control.slack.kind == Slack::Kind::kInput) continue;
    const double size = std::ranges::find(slacks, control.slack.first, &Slack::first)->size;
    control.slack.size = size > 0 ? size : 1;
  }
}

double Smoother::SpreadOverLevel(const Control& control, Index stage) const {
  const bool start = stage == 0;
  const double length = start ? 0 : times_[stage] - times_[stage - 1];
  // The variance of a random walk grows with the time.
  if (control.drifts) return start ? options_.first_offset / levels_[control.level].value : std::sqrt(length);
  if (control.slack.kind == Slack::Kind::kInitial) return start ? 1 : 0;
  if (control.slack.instant) return 1;
  // White noise averages out over a stage that is longer than a sample.
  return start ? 0 : std::min(std::sqrt(control.gap / length), options_.most_noise_factor);
}

void Smoother::Spreads(Matrix& spreads) const {
  spreads.resize(std::ssize(entries_) + drifting(), std::ssize(times_));
  for (const Control& control : controls_) {
    const Slack& slack = control.slack;
    const double level = levels_[control.level].value;
    for (Index k = 0; k < spreads.cols(); ++k) {
      const double factor = SpreadOverLevel(control, k);
      for (Index i = 0; i < control.count(); ++i)
        spreads(control.first + i, k) = level * factor * slack.shape[i];
    }
  }
}

std::span<Residuals> Smoother::ResidualsOf(size_t measure) {
  return std::span(compared_).subspan(first_channels_[measure],
                                      experiment_.measures()[measure]->channels().size());
}

Index Smoother::Compare(size_t measure, size_t sample, const RowMatrix& selected) {
  const std::span<Residuals> residuals = ResidualsOf(measure);
  const size_t first = first_channels_[measure];
  for (size_t c = first; c < first + residuals.size(); ++c)
    channel_weights_[c] = {levels_[c].value, channels_[c]->huber};
  experiment_.measures()[measure]->Compare(
      sample, selected, std::span(channel_weights_).subspan(first, residuals.size()), residuals);
  const bool spike = std::ranges::binary_search(spikes_[measure], sample);
  if (spike) residuals[0].spread[0] = HUGE_VAL;
  Index& row = first_rows_[measure][sample];
  if (row < 0) {
    row = samples();
    for (size_t c = first; c < first + residuals.size(); ++c) {
      channel_of_.insert(channel_of_.end(), compared_[c].spread.size(), static_cast<uint32_t>(c));
      spread_.insert(spread_.end(), compared_[c].spread.begin(), compared_[c].spread.end());
    }
  }
  for (size_t c = first; c < first + residuals.size() && !reviews_.empty() && !spike; ++c)
    reviews_[c].Add(experiment_.measures()[measure]->times()[sample], compared_[c]);
  return row;
}

Experiment::Visitor Smoother::Collecting(Vector& residuals, RowMatrix* derivatives,
                                         std::span<const Index> columns) {
  return [this, &residuals, derivatives, columns](size_t measure, size_t sample, const RowMatrix& selected) {
    Index row = Compare(measure, sample, selected);
    if (residuals.size() < samples()) residuals.conservativeResize(std::max(samples(), 2 * residuals.size()));
    if (derivatives != nullptr && derivatives->rows() < samples())
      derivatives->conservativeResize(residuals.size(), std::ssize(columns));
    for (const Residuals& channel : ResidualsOf(measure)) {
      for (Index i = 0; i < channel.rows.rows(); ++i, ++row) {
        residuals[row] = channel.rows(i, 0);
        for (Index j = 0; j < std::ssize(columns); ++j)
          (*derivatives)(row, j) = columns[j] < 0 ? 0 : channel.rows(i, 1 + columns[j]);
      }
    }
  };
}

Experiment::Visitor Smoother::Seeding(const Vector& slopes, std::vector<Matrix>& seeds) {
  seeds.resize(experiment_.measures().size());
  return [this, &slopes, &seeds](size_t m, size_t sample, const RowMatrix& selected) {
    Index row = Compare(m, sample, selected);
    std::vector<Vector> parts;
    for (const Residuals& channel : ResidualsOf(m)) {
      parts.emplace_back(slopes.segment(row, channel.rows.rows()));
      row += channel.rows.rows();
    }
    const Measure& measure = *experiment_.measures()[m];
    seeds[m].resize(selected.rows(), std::ssize(measure.times()));
    measure.TransposeCompare(sample, selected, ResidualsOf(m), parts,
                             seeds[m].col(static_cast<Index>(sample)));
  };
}

double Smoother::MisfitCost(const Vector& residuals) const {
  double cost = 0;
  for (Index i = 0; i < samples(); ++i) {
    const Channel& channel = *channels_[channel_of_[i]];
    cost += channel.weight * Huber{channel.huber}.Cost(Standardized(residuals, i));
  }
  return cost;
}

Vector Smoother::RowWeights(const Vector& residuals) const {
  return Vector::NullaryExpr(samples(), [&](Index i) {
    const double huber_weight =
        std::min(channels_[channel_of_[i]]->huber / std::abs(Standardized(residuals, i)), 1.0);
    return std::sqrt(huber_weight * channels_[channel_of_[i]]->weight) /
           (levels_[channel_of_[i]].value * spread_[i]);
  });
}

double Smoother::LargestChannelMean(const Vector& values) const {
  Eigen::ArrayX2d sums = Eigen::ArrayX2d::Zero(std::ssize(channels_), 2);
  for (Index i = 0; i < samples(); ++i) sums.row(channel_of_[i]) += Eigen::Array2d(values[i], 1);
  return (sums.col(0) / sums.col(1).max(1)).maxCoeff();
}

void Smoother::WeighChannels(const Vector& residuals, const Vector& variances) {
  for (Level& level : levels_) level.squares = level.freedom = 0;
  for (Index i = 0; i < samples(); ++i) {
    Level& level = levels_[channel_of_[i]];
    level.squares += std::pow(Huber{channels_[channel_of_[i]]->huber}.Slope(Standardized(residuals, i)), 2);
    level.freedom += 1 - variances[i];
  }
  for (size_t c = 0; c < channels_.size(); ++c) levels_[c].squares /= MeanSlopeSquare(channels_[c]->huber);
}

void Smoother::Keep(Archive& archive) {
  archive(levels_, times_, z_, runs_, jacobians_);
  for (Control& control : controls_) archive(control.slack.size);
}

double Smoother::LargestResidual() {
  Weigh();
  double largest = 0;
  for (const Control& control : controls_) {
    const Level& level = levels_[control.level];
    if (control.slack.kind == Slack::Kind::kEquation)
      largest =
          std::max(largest, level.value * std::sqrt(level.squares / static_cast<double>(times_.size())) /
                                control.slack.size);
  }
  return largest;
}

Trajectory Smoother::Finish(std::vector<ChannelOutcome>& channels) {
  Weigh();
  const std::vector<ChannelRef> refs = ChannelsOf({&experiment_, 1});
  for (const ChannelRef& ref : refs) reviews_.emplace_back(*ref.measure);
  Trajectory trajectory{.experiment = experiment_.name(),
                        .times = times_,
                        .scheme = experiment_.stepper().scheme(),
                        .jacobians = jacobians_};
  AddTracks(Replay(trajectory), trajectory);
  DifferentiateResiduals(trajectory);
  for (size_t c = 0; c < refs.size(); ++c)
    channels.push_back(ReviewedChannel(refs[c], reviews_[c].Summary(), levels_[c].value));
  for (size_t m = 0; m < spikes_.size(); ++m)
    channels[channels.size() - refs.size() + first_channels_[m]].set_aside = std::ssize(spikes_[m]);
  reviews_.clear();
  return trajectory;
}

void Smoother::DifferentiateResiduals(Trajectory& trajectory) {
  const auto is_faulty = [](const Trajectory::Track& track) { return track.stages.size() > 0; };
  if (std::ranges::none_of(trajectory.tracks, is_faulty)) return;
  const Vector slopes = space_.Slopes(z_);
  const Matrix unmoved = ControlsAfter(Vector::Zero(slopes.size()));
  for (Index k = 0; k < slopes.size(); ++k) {
    const Matrix change = (ControlsAfter(Vector::Unit(slopes.size(), k)) - unmoved) / slopes[k];
    for (Trajectory::Track& track : trajectory.tracks) {
      if (!is_faulty(track)) continue;
      track.stages.conservativeResize(Eigen::NoChange, 2 + k);
      track.stages.col(1 + k) = change.row(track.entry);
    }
  }
}

void Smoother::AddTracks(const Histories& histories, Trajectory& trajectory) {
  using Kind = Trajectory::Kind;
  const Index count = std::ssize(times_);
  // What acts between two times is shown at each as the mean of both sides.
  const auto at_times = [&](const Slack& slack, const Eigen::RowVectorXd& stages) {
    std::vector<double> values(stages.begin(), stages.end());
    for (Index k = 0; k < count && !slack.instant && count > 1; ++k)
      values[k] = (stages[std::max<Index>(k, 1)] + stages[std::min(k + 1, count - 1)]) / 2;
    return values;
  };
  const size_t first_input = trajectory.tracks.size();
  for (size_t s = 0; s < labels_.size(); ++s) {
    Trajectory::Track& track = trajectory.tracks.emplace_back(
        Trajectory::Track{Kind::kInput, labels_[s].column, labels_[s].dimension});
    for (const double time : times_) track.values.push_back(experiment_.loads()[s](time));
  }
  for (const Control& control : controls_) {
    const Slack& slack = control.slack;
    if (control.drifts || slack.kind == Slack::Kind::kInitial) continue;
    // Each entry counts by the volume that it stands for.
    Eigen::RowVectorXd fractions = Eigen::RowVectorXd::NullaryExpr(
        control.count(), [&](Index i) { return slack.shape[i] > 0 ? std::pow(slack.shape[i], -2) : 0; });
    fractions /= fractions.sum();
    const Eigen::RowVectorXd mean = fractions * histories.controls.middleRows(control.first, control.count());
    const std::vector<double> values = at_times(slack, mean);
    const bool input = slack.kind == Slack::Kind::kInput;
    Trajectory::Track& track =
        input ? trajectory.tracks[first_input + slack.first]
              : trajectory.tracks.emplace_back(Trajectory::Track{Kind::kResidual, slack.name, slack.dimension,
                                                                 std::vector<double>(count)});
    for (Index k = 0; k < count; ++k) track.values[k] += values[k];
    track.noise = levels_[control.level].value;
    track.rms = mean.norm() / std::sqrt(count);
    if (input) continue;
    const bool inertia = experiment_.model().traits().inertia;
    JudgeResidual(mean, levels_[control.level].squares, slack, inertia, options_.residual_test, trajectory);
    track.entry = control.first;
    if (inertia && track.relative_rms > 0) track.stages = mean.transpose();
  }
  std::erase_if(trajectory.tracks, [](const Trajectory::Track& track) { return track.name.empty(); });
  drift_squares_.resize(drifting(), 2);
  for (Index j = 0; j < drifting(); ++j) {
    const ParameterInfo& info = space_.parameter(j).info;
    Trajectory::Track& track =
        trajectory.tracks.emplace_back(Trajectory::Track{Kind::kParameter, info.name, info.dimension});
    for (Index k = 0; k < count; ++k) {
      const Vector z = z_ + histories.offsets.col(k);
      track.values.push_back(space_.FreeValues(z)[j]);
      track.std_devs.push_back(space_.Slopes(z)[j] * std::sqrt(histories.offset_variances(j, k)));
    }
    drift_squares_.row(j) << histories.offsets.row(j).cwiseAbs2().mean(),
        histories.offset_variances.row(j).mean();
  }
}

}  // namespace matident
