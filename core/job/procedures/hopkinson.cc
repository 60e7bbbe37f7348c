// A split Hopkinson bar, from its two gauges to the specimen's curve.
#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/job/models/experiment_context.h"
#include "core/job/procedures/reduction.h"
#include "core/job/spec/validate.h"
#include "core/records/hopkinson_waves.h"

namespace matident {
namespace {

// The usual limit for the difference of the two faces' forces, over the force.
constexpr double kBalanced = 0.1;

KeyedSignal SignalOf(const v1::Hopkinson::Gauge& gauge, const std::string& name) {
  return gauge.has_force() ? KeyedSignal{name + ".force", &gauge.force()}
                           : KeyedSignal{name + ".strain", &gauge.strain()};
}

std::vector<KeyedSignal> HopkinsonSignals(const v1::Experiment& experiment) {
  return {SignalOf(experiment.hopkinson().incident(), "incident"),
          SignalOf(experiment.hopkinson().transmitted(), "transmitted")};
}

void CheckHopkinson(const ResolvedJob& job, const ResolvedExperiment& experiment) {
  const std::string key = experiment.key + ".hopkinson";
  const v1::Hopkinson& test = experiment.given.hopkinson();
  const v1::Specimen& specimen = experiment.specimen;
  if (specimen.test() != v1::TEST_UNIAXIAL || !specimen.has_area() || !specimen.has_gauge_length())
    RefuseKey(key, "its specimen is a point with 'test: uniaxial', an 'area' and a 'gauge_length'.");
  RequirePositive(true, test.incident().distance(), key + ".incident.distance");
  RequirePositive(true, test.transmitted().distance(), key + ".transmitted.distance");
  RequirePositive(true, test.diameter(), key + ".diameter");
  RequirePositive(true, test.modulus(), key + ".modulus");
  RequirePositive(true, test.wave_speed(), key + ".wave_speed");
  RequirePositive(test.has_echo(), test.echo(), key + ".echo");
  if (test.has_poisson_ratio() && !(test.poisson_ratio() >= 0.1 && test.poisson_ratio() <= 0.45))
    RefuseKey(key + ".poisson_ratio", "give one from 0.1 to 0.45.");
  const auto is_tensile = [](const v1::Experiment& other) { return other.has_tensile(); };
  if (!FixedValue(job.spec(), experiment.given, "E") &&
      std::ranges::none_of(job.spec().experiments(), is_tensile))
    RefuseKey("parameters.E", "a Hopkinson specimen is out of balance while it is elastic. Hold E fixed.");
}

class HopkinsonReading {
 public:
  HopkinsonReading(const ExperimentContext& context, Reduction& reduction)
      : context_(context),
        given_(context.experiment().hopkinson()),
        key_(context.key() + ".hopkinson"),
        stiffness_(given_.modulus() * std::numbers::pi / 4 * given_.diameter() * given_.diameter()),
        out_(reduction) {}

  void Run() {
    const BarGauge incident = GaugeOf(given_.incident(), "incident"),
                   transmitted = GaugeOf(given_.transmitted(), "transmitted");
    const Pulse pulse = PulseOf(incident);
    CheckTiming(incident, transmitted, pulse);
    const Rod rod{given_.diameter() / 2, given_.wave_speed(),
                  given_.has_poisson_ratio() ? given_.poisson_ratio() : 0.3};
    waves_ = WavesAtFaces(incident, transmitted, pulse, rod, !given_.has_dispersion() || given_.dispersion(),
                          given_.has_echo() ? std::optional(given_.echo()) : std::nullopt);
    out_.AddLandmark(
        "echo", {waves_.echo}, kTime, given_.has_echo(),
        fmt::format("Its reflection returns after {}, where the wave speed and the distance give {}.",
                    out_.Show(waves_.echo, kTime), out_.Show(NominalEcho(), kTime)));
    Integrate();
    const size_t end = EndOfLoading(), first = FirstBalancedRow(end);
    JudgeBalance(first, end);
    MakeCurve(first, end);
  }

 private:
  double NominalEcho() const { return 2 * given_.incident().distance() / given_.wave_speed(); }

  BarGauge GaugeOf(const v1::Hopkinson::Gauge& gauge, const std::string& name) const {
    const KeyedSignal keyed = SignalOf(gauge, name);
    if (context_.SeriesOf(out_.table()).units[0] == kRowUnit)
      RefuseKey(context_.key() + ".data." + out_.table(),
                "has no time column. Give its 'rate', or 'waveform: true' if its first two rows are the "
                "first time and the step.");
    RawColumn column(context_, *keyed.signal, gauge.has_force() ? kForce : kDimensionless,
                     key_ + "." + keyed.key);
    for (double& value : column.value) value /= gauge.has_force() ? stiffness_ : 1;
    // No bar is elastic so far.
    constexpr double kMostStrain = 0.02;
    if (const auto [least, most] = std::ranges::minmax(column.value); most - least > 2 * kMostStrain)
      RefuseKey(
          key_ + "." + keyed.key,
          "the bar's strain would span {:.2g}. If the column is in volts, calibrate it with a 'factor'.",
          most - least);
    return {std::move(column.time), std::move(column.value), gauge.distance()};
  }

  // A stated arrival is looked for from there on.
  Pulse PulseOf(BarGauge incident) {
    const auto before = std::ranges::lower_bound(incident.time, given_.arrival()) - incident.time.begin();
    if (given_.has_arrival() && before < std::ssize(incident.time))
      std::fill_n(incident.strain.begin(), before, incident.strain[before]);
    std::optional<Pulse> pulse = FindPulse(incident);
    if (!pulse)
      RefuseKey(key_ + ".incident",
                "no whole pulse stands out from a quiet start of this column. Check that it is the incident "
                "gauge.");
    if (given_.has_arrival()) pulse->arrival = given_.arrival();
    out_.AddLandmark(
        "arrival", {pulse->arrival}, kTime, given_.has_arrival(),
        fmt::format("The incident pulse reaches its gauge at {}, and lasts {}.",
                    out_.ShowTime(pulse->arrival), out_.Show(pulse->end - pulse->arrival, kTime)));
    return *pulse;
  }

  void CheckTiming(const BarGauge& incident, const BarGauge& transmitted, const Pulse& pulse) const {
    const double echo = given_.has_echo() ? given_.echo() : NominalEcho();
    const std::string advice = "Check the 'wave_speed' and each 'distance', which are in the job's units.";
    if (pulse.end - pulse.arrival > echo)
      RefuseKey(
          key_,
          "the incident pulse lasts {}, and its reflection would return after {}, so the two overlap. {}",
          out_.Show(pulse.end - pulse.arrival, kTime), out_.Show(echo, kTime), advice);
    const double passage = echo * (incident.distance + transmitted.distance) / (2 * incident.distance);
    if (pulse.end + echo > incident.time.back() || pulse.end + passage > transmitted.time.back())
      RefuseKey(
          key_,
          "the record ends before the reflected and the transmitted pulse, which are due after {} and {}. {}",
          out_.Show(echo, kTime), out_.Show(passage, kTime), advice);
  }

  // d strain / dt = c (incident - reflected - transmitted) / length. The stress is that of the transmitted
  // pulse, which the specimen has smoothed. Both are magnitudes here.
  void Integrate() {
    const v1::Specimen& specimen = context_.specimen();
    double strain = 0;
    for (size_t row = 0; row < waves_.incident.size(); ++row) {
      rates_.push_back(given_.wave_speed() * waves_.Closing(row) / specimen.gauge_length());
      if (row > 0) strain += waves_.step * (rates_[row - 1] + rates_[row]) / 2;
      curve_.Add(waves_.start + waves_.step * static_cast<double>(row), strain,
                 stiffness_ * waves_.transmitted[row] / specimen.area());
    }
  }

  // The last hundredths of the strain are those of a falling rate.
  size_t EndOfLoading() const {
    constexpr double kSteady = 0.95, kLeastStrain = 0.01;
    const double most = std::ranges::max(curve_.strain);
    if (most < kLeastStrain || (most >= 1 && !given_.tension()))
      RefuseKey(key_,
                "the pulses strain the specimen by {:.3g} %, which shows no flow curve. Check its "
                "'gauge_length', the gauges' calibration, the 'wave_speed' and each 'distance'.",
                100 * most);
    return std::ranges::find_if(curve_.strain, [&](double strain) { return strain >= kSteady * most; }) -
           curve_.strain.begin() + 1;
  }

  // A bar's own ringing passes, so the balance is judged by the mean over a tenth of the loading. At least
  // half of the strain is kept, and the first tenth never.
  size_t FirstBalancedRow(size_t end) const {
    const size_t span = std::max<size_t>(end / 10, 1);
    const double whole = curve_.strain[end - 1];
    size_t first = 0;
    for (size_t row = 0; row + span < end && curve_.strain[row] < whole / 2; ++row) {
      double imbalance = 0, force = 0;
      for (size_t k = row; k < row + span; ++k) {
        imbalance += waves_.Imbalance(k);
        force += waves_.transmitted[k];
      }
      if (curve_.strain[row] < whole / 10 || std::abs(imbalance) > kBalanced * force) first = row + 1;
    }
    return first;
  }

  void JudgeBalance(size_t first, size_t end) {
    double imbalance = 0, force = 0;
    for (size_t row = first; row < end; ++row) {
      imbalance += std::pow(waves_.Imbalance(row), 2);
      force += std::pow(waves_.transmitted[row], 2);
    }
    const double fraction = std::sqrt(imbalance / force);
    out_.AddProperty("imbalance", 100 * fraction, "%");
    out_.AddLandmark(
        "", {}, kDimensionless, false,
        fmt::format(
            "The curve is taken between strains of {:.3g} and {:.3g} %, where the forces on the two faces "
            "differ by {:.2g} %.",
            100 * curve_.strain[first], 100 * curve_.strain[end - 1], 100 * fraction));
    if (fraction <= kBalanced) return;
    out_.Warn(
        "unbalanced",
        fmt::format(
            "The forces on the specimen's two faces differ by {:.0f} %, so its stress is uncertain by as "
            "much. Check the gauges' calibration, the 'wave_speed' and each 'distance', or shape the pulse.",
            100 * fraction));
  }

  void MakeCurve(size_t first, size_t end) {
    constexpr double kBins = 100;
    const Curve rows = curve_.Rows(first, end);
    const double sign = given_.tension() ? 1 : -1, span = rows.strain.back() - rows.strain[0];
    Curve curve;
    curve.Add(waves_.start, 0, 0);
    curve.Append(Binned(rows, span / kBins));
    for (size_t row = 1; row < curve.size(); ++row) {
      curve.strain[row] *= sign;
      curve.stress[row] *= sign;
    }
    out_.SetCurve(curve);
    const auto true_strain = [&](size_t row) { return std::abs(std::log1p(sign * rows.strain[row])); };
    out_.AddProperty("strain_rate",
                     (true_strain(rows.size() - 1) - true_strain(0)) / (rows.time.back() - rows.time[0]),
                     kDimensionless / kTime);
    // Metals yield at about this strain.
    constexpr double kYieldStrain = 2e-3;
    const double yield = rows.stress[0];
    const double modulus =
        FixedValue(context_.spec(), context_.experiment(), "E").value_or(yield / kYieldStrain);
    out_.scales = {
        .modulus = modulus, .yield_stress = yield, .largest_stress = std::ranges::max(rows.stress)};
    out_.first_plastic_strain = std::max(true_strain(0) - yield / modulus, 0.0);
  }

  const ExperimentContext& context_;
  const v1::Hopkinson& given_;
  std::string key_;
  double stiffness_;  // E A of the bars.
  Reduction& out_;
  FaceWaves waves_{};
  Curve curve_;
  std::vector<double> rates_;
};

void ReadHopkinsonTest(const ExperimentContext& context, Reduction& reduction) {
  HopkinsonReading(context, reduction).Run();
}

}  // namespace

const Procedure& HopkinsonProcedure() {
  static const Procedure procedure{
      .key = "hopkinson", .signals = HopkinsonSignals, .check = CheckHopkinson, .reduce = ReadHopkinsonTest};
  return procedure;
}

}  // namespace matident
