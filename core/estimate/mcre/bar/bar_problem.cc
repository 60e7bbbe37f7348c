#include <climits>
#include <numbers>

#include "core/base/error.h"
#include "core/base/robust.h"
#include "core/base/text.h"
#include "core/estimate/mcre/bar/bar_stages.h"
#include "core/estimate/mcre/inner_problem.h"
#include "core/estimate/mcre/record_filter.h"

namespace matident {
namespace {

// The filter's third difference needs so many.
constexpr long kLeastFilteredSteps = 4;

class BarProblem final : public InnerProblem {
 public:
  BarProblem(BarSetup bar, std::vector<SensorSetup> sensors, std::unique_ptr<Material> material,
             std::span<const double> values, const InnerOptions& options)
      : bar_(std::move(bar)),
        sensors_(std::move(sensors)),
        law_(std::move(material)),
        options_(options),
        values_(values.begin(), values.end()),
        order_(bar_.order.value_or(1)),
        latin_(options.bar.latin) {
    ReadRecords();
    Regrid(bar_.elements.value_or(1));
    modulus_ = grid_->moduli().mean();
    if (!bar_.elements && LinearElements() > options_.bar.hopeless_factor * options_.bar.most_nodes) {
      RefuseKey(
          "model.bar",
          "at the start values these waves need {:.0f} linear elements, and the cost of mCRE grows with "
          "the cube of that. Check the modulus and the density, or use least_squares.",
          LinearElements());
    }
    if (!bar_.order && !bar_.elements && LinearElements() > options_.bar.most_nodes)
      order_ = options_.bar.higher_order;
    Regrid(NeededElements());
    SetWeights();
  }

  std::optional<InnerMinimum> Solve(std::span<const double> values, std::span<const int> free,
                                    double tolerance) override {
    const auto count = std::ssize(free);
    const Vector change =
        Vector::NullaryExpr(count, [&](Index k) { return values[free[k]] - values_[free[k]]; });
    for (grid_->SetParameters(values, free); !Iterate(change, tolerance);
         grid_->SetParameters(values, free)) {
      if (solved_ || !Coarsen()) return std::nullopt;
    }
    solved_ = true;
    values_.assign(values.begin(), values.end());
    const auto& [inputs, errors, misfits] = fields_;
    const Matrix form = errors.transpose() * errors + misfits.transpose() * misfits;
    InnerMinimum minimum(count);
    minimum.law_term = errors.col(count).squaredNorm() / 2;
    minimum.measurement_term = misfits.col(count).squaredNorm() / 2;
    minimum.excess_cost = ExcessOf(minimum.law_term + minimum.measurement_term);
    minimum.gradient = form.col(count).head(count);
    minimum.hessian = form.topLeftCorner(count, count);
    for (Index c = 0; c < std::ssize(records_); ++c) {
      Matrix influence = misfits(Eigen::seqN(c, steps_, records_.size()), Eigen::seqN(0, count));
      for (auto column : influence.colwise()) column = filter_(column);
      const Reconstruction::Signal& record = records_[c];
      minimum.gradient_covariance +=
          record.weight * record.noise * record.noise / samples_[c] * influence.transpose() * influence;
    }
    return minimum;
  }

  bool Renew(bool /*near*/) override {
    const int needed = NeededElements();
    const bool suits = std::abs(needed - elements_) <= elements_ / options_.bar.regrid_one_in;
    if (suits || ++regrids_ > options_.bar.max_regrids) return false;
    Regrid(needed);
    return true;
  }

  void Keep(Archive& archive) override {
    archive(solved_, most_elements_);
    if (elements_ > most_elements_) Regrid(most_elements_);
    archive(fields_.inputs, latin_, values_);
    if (archive.reads()) grid_->SetParameters(values_, {});
  }

  Reconstruction Describe(std::vector<ChannelOutcome>& channels) override {
    const Index stride = (steps_ + options_.bar.reported_times - 1) / options_.bar.reported_times,
                points = grid_->volume_fractions().size();
    const auto kept = Eigen::seq(0, steps_ - 1, stride);
    const Vector errors = fields_.errors.rightCols(1);
    Reconstruction found{.experiment = options_.experiment,
                         .balance = balance_,
                         .cutoff = cutoff_,
                         .time_step = task_.step,
                         .relative_error = errors.norm(),
                         .elements = elements_,
                         .latin_iterations = latin_.iterations(),
                         .latin_indicators = latin_.indicators(),
                         .time_steps = static_cast<int>(steps_),
                         .places = grid_->places()};
    const Vector squares = errors.reshaped(grid_->errors() / points, points * steps_).colwise().squaredNorm();
    found.error = (static_cast<double>(steps_) * grid_->volume_fractions().cwiseInverse().asDiagonal() *
                   squares.reshaped(points, steps_))
                      .cwiseSqrt()(Eigen::all, kept)
                      .transpose();

    const double cost = (errors.squaredNorm() + fields_.misfits.rightCols(1).squaredNorm()) / 2;
    found.excess_cost = ExcessOf(cost);
    if (found.excess_cost > 0) found.model_error = found.relative_error * std::sqrt(found.excess_cost / cost);
    const std::vector<double> times = Middles();
    for (Index k = 0; k < steps_; k += stride) found.times.push_back(times[k]);
    for (Index c = 0; c < std::ssize(records_); ++c) {
      const Reconstruction::Signal& record = records_[c];
      const Vector cleaned =
          record.filtered +
          fields_.misfits(Eigen::seqN(c, steps_, records_.size()), Eigen::last) / std::sqrt(record.weight);
      found.signals.push_back({record.channel, record.noise, record.weight * static_cast<double>(steps_),
                               record.measured(kept), record.filtered(kept), cleaned(kept)});
      const Measure& measure = *measures_[c];
      const Signal between(times, {cleaned.data(), times.size()});
      ResidualReview review(measure);
      Residuals residuals;
      for (size_t sample = 0; sample < measure.times().size(); ++sample) {
        if (measure.times()[sample] < times.front() || measure.times()[sample] > times.back()) continue;
        measure.Compare(sample, RowMatrix::Constant(1, 1, between(measure.times()[sample])), {},
                        {&residuals, 1});
        review.Add(measure.times()[sample], residuals);
      }
      channels.push_back({options_.experiment, &measure, record.channel, record.noise, 0,
                          review.Summary().rms / record.noise, review.Summary()});
    }
    return found;
  }

 private:
  // Goes on from the last solution, carried to the bar's parameters by their `change`, or else from rest.
  bool Iterate(const Vector& change, double tolerance) {
    const auto solves_from = [&](Vector inputs) {
      return latin_.Solve(*stages_, std::move(inputs), tolerance);
    };
    const Matrix& last = fields_.inputs;
    const bool solved =
        (last.size() > 0 && solves_from(last.rightCols(1) + last.leftCols(change.size()) * change)) ||
        solves_from(Vector::Zero(grid_->input_count() * steps_));
    if (solved) fields_ = stages_->fields();
    return solved;
  }

  // What the filtered noise would cost if no field could follow it, with a margin for chance.
  double MostNoiseCost() const {
    const auto steps = static_cast<double>(steps_);
    const double passed = cutoff_ > 0 ? std::min(2 * cutoff_ * task_.step, 1.0) * steps : steps;
    double cost = 0;
    for (size_t c = 0; const Reconstruction::Signal& record : records_)
      cost += record.weight * record.noise * record.noise / samples_[c++] * passed / 2;
    return cost * (1 + options_.bar.noise_cost_deviations * std::sqrt(2 / passed));
  }

  double ExcessOf(double cost) const {
    return cost > options_.bar.excess_ratio * MostNoiseCost() ? cost - MostNoiseCost() : 0;
  }

  std::vector<double> Middles() const {
    std::vector<double> times;
    for (Index k = 0; k < steps_; ++k)
      times.push_back(task_.begin + task_.step * (static_cast<double>(k) + 0.5));
    return times;
  }

  void ReadRecords() {
    std::vector<Signal> signals;
    for (const SensorSetup& sensor : sensors_) signals.emplace_back(sensor.record);
    const TimeSpan span = CommonSpan(signals);
    if (!(span.end > span.begin))
      RefuseKey(options_.key + ".measure", "the records share no time. Check their clocks.");
    // No step is shorter than a sample.
    const double length = span.end - span.begin;
    const double usual =
        std::max(std::min(options_.bar.step_over_period / bar_.bandwidth, length / options_.bar.least_steps),
                 bar_.interval);
    // The means of steps that share samples have no white noise.
    const double fine = std::max(usual / 2, 2 * bar_.interval);
    for (const Signal& signal : signals)
      cutoff_ =
          std::max(cutoff_, BestCutoff(StepMeans(signal, span.begin, fine,
                                                 std::max(std::lround(length / fine), kLeastFilteredSteps))) /
                                fine);
    // Good records show finer detail, which the steps must follow.
    const double step = bar_.time_step.value_or(std::clamp(options_.bar.step_over_cutoff_period / cutoff_,
                                                           std::max(usual / 2, bar_.interval), usual));
    cutoff_ = options_.cutoff.value_or(cutoff_);
    if (length / step > options_.bar.most_steps)
      RefuseKey("model.bar.time_step",
                "the record would take {:.3g} steps, and mCRE takes {:g} at most. Lengthen the step, or "
                "shorten the record with 'window'.",
                length / step, options_.bar.most_steps);
    steps_ = std::max<Index>(std::lround(length / step), kLeastFilteredSteps);
    task_.begin = span.begin;
    task_.step = length / static_cast<double>(steps_);

    for (size_t c = 0; c < signals.size(); ++c) {
      Measure& measure = *measures_.emplace_back(MakeMeasure(sensors_[c]));
      measure.Update(span, true);
      const Channel& channel = measure.channels()[0];
      if (channel.peak == 0)
        RefuseKey(options_.key,
                  "{} is zero throughout. Fix that end, or leave it free, in place of a record.",
                  Quoted(channel.name));
      samples_.push_back(std::max(static_cast<double>(channel.used) / static_cast<double>(steps_), 1.0));
      const Vector means = StepMeans(signals[c], span.begin, task_.step, steps_);
      const double noise =
          channel.rule == NoiseRule::kGiven
              ? channel.given_noise
              : std::max(WhiteNoise(signals[c].values()), options_.bar.least_noise * Rms(means));
      records_.push_back({.channel = &channel, .noise = noise, .measured = means});
    }
    filter_ = RecordFilter(steps_, cutoff_ * task_.step);
    for (Reconstruction::Signal& record : records_) record.filtered = filter_(record.measured);
  }

  static double Rms(const Vector& values) { return values.norm() / std::sqrt(values.size()); }

  double DefaultBalance() const {
    if (law_.elastic()) return options_.bar.elastic_balance;
    return law_.traits().rate_independent ? options_.bar.rate_independent_balance
                                          : options_.bar.viscous_balance;
  }

  // Both terms are means of relative squares. Among the channels, the noise sets the weights.
  void SetWeights() {
    const auto channels = static_cast<double>(records_.size()), steps = static_cast<double>(steps_);
    double level = 1, forces = 0, force_square = 0, strain = 0;
    for (size_t c = 0; const Reconstruction::Signal& record : records_) {
      const double size = Rms(record.filtered);
      level *= std::pow(record.noise / std::sqrt(samples_[c++]) / size, 1 / channels);
      if (record.channel->dimension == kForce) {
        forces += 1;
        force_square += size * size;
      } else {
        strain = std::max(strain, record.channel->dimension == kLength ? size / bar_.length : size);
      }
    }
    balance_ = options_.balance.value_or(DefaultBalance());
    task_.stress = forces > 0 ? std::sqrt(force_square / forces) / bar_.area : modulus_ * strain;
    task_.error_weight = std::pow(modulus_ / task_.stress, 2) / steps;
    task_.force_weight =
        options_.bar.unknown_force_weight * balance_ / steps / std::pow(task_.stress * bar_.area, 2);
    task_.probes.setZero(std::ssize(records_), std::ssize(bar_.gauges));
    task_.targets.resize(std::ssize(records_), steps_);
    for (Index c = 0; Reconstruction::Signal & record : records_) {
      record.weight =
          record.channel->weight * balance_ / steps * samples_[c] * std::pow(level / record.noise, 2);
      for (const auto& [gauge, coefficient] : sensors_[c].probe)
        task_.probes(c, gauge) = std::sqrt(record.weight) * coefficient;
      task_.targets.row(c++) = std::sqrt(record.weight) * record.filtered;
    }
  }

  // A consistent mass makes waves too fast and the midpoint rule too slow. With so many linear elements the
  // two cancel.
  double LinearElements() const {
    return bar_.length * grid_->Slowness() / (std::numbers::sqrt2 * task_.step);
  }

  int NeededElements() const {
    const double fewest =
        law_.traits().rate_independent ? options_.bar.least_rate_independent_nodes : options_.bar.least_nodes;
    if (bar_.elements) return *bar_.elements;
    if (grid_->Slowness() == 0 && bar_.layout.varying.empty()) return 1;
    // Polynomials of a higher order carry the same waves on half the nodes.
    const double nodes = bar_.order || order_ == 1 ? LinearElements() : LinearElements() / 2;
    const double elements =
        std::ceil(std::round(std::clamp(nodes, fewest, options_.bar.most_nodes)) / order_);
    return std::min(static_cast<int>(elements), most_elements_);
  }

  // Where waves cross the bar many times, they only make its points yield and unload at random, and LATIN
  // does not settle. False if longer elements would lose a wave that the record shows.
  bool Coarsen() {
    const int fewer = elements_ / 2;
    const double duration = task_.step * static_cast<double>(steps_);
    if (bar_.elements || !bar_.layout.varying.empty() ||
        bar_.length * grid_->Slowness() >= options_.bar.longest_transit * duration * fewer)
      return false;
    Regrid(most_elements_ = fewer);
    return true;
  }

  void Regrid(int elements) {
    grid_ = std::make_unique<RelaxedBar>(bar_, law_, elements_ = elements, order_);
    grid_->SetParameters(values_, {});
    grid_->SetReference(modulus_);
    stages_ = std::make_unique<BarStages>(*grid_, task_);
    fields_ = {};
  }

  BarSetup bar_;
  std::vector<SensorSetup> sensors_;
  BarLaw law_;
  InnerOptions options_;
  std::vector<double> values_;  // Of the last solution.
  std::vector<std::unique_ptr<Measure>> measures_;
  std::vector<Reconstruction::Signal> records_;
  std::vector<double> samples_;  // Of each record in a step.
  Index steps_ = 0;
  int order_;
  int elements_ = 0, most_elements_ = INT_MAX, regrids_ = 0;
  bool solved_ = false;  // For any values.
  double modulus_ = 1;   // At the start.
  double cutoff_ = 0, balance_ = 0;
  RecordFilter filter_{1, 0};
  std::unique_ptr<RelaxedBar> grid_;
  BarStages::Task task_{};
  std::unique_ptr<BarStages> stages_;
  BarStages::Fields fields_;  // Of the last solution.
  Latin latin_;
};

}  // namespace

std::unique_ptr<InnerProblem> MakeBarProblem(BarSetup bar, std::vector<SensorSetup> sensors,
                                             std::unique_ptr<Material> material,
                                             std::span<const double> values, const InnerOptions& options) {
  return std::make_unique<BarProblem>(std::move(bar), std::move(sensors), std::move(material), values,
                                      options);
}

}  // namespace matident
