#include "core/job/procedures/tensile_reading.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/robust.h"
#include "core/base/text.h"
#include "core/job/models/experiment_context.h"
#include "core/records/tensile_ends.h"
#include "core/records/tensile_yield.h"

namespace matident {
namespace {

// Beyond this relative standard deviation, a record's modulus is not worth reporting.
constexpr double kRoughestModulus = 0.05;

std::string Percent(double fraction) { return fmt::format("{:.3g} %", 100 * fraction); }

// The last row up to a time.
size_t RowAt(const Curve& curve, double time) {
  return std::max<size_t>(std::ranges::upper_bound(curve.time, time) - curve.time.begin(), 1) - 1;
}

class TensileReading {
 public:
  TensileReading(const ExperimentContext& context, Reduction& reduction)
      : context_(context),
        given_(context.experiment().tensile()),
        key_(context.key() + ".tensile"),
        sizes_(context.specimen()),
        load_dimension_(given_.has_force() ? kForce : kStress),
        area_(given_.has_force() ? sizes_.area.value_or(1) : 1),
        fixed_modulus_(FixedValue(context.spec(), context.experiment(), "E")),
        out_(reduction) {}

  void Run() {
    ReadColumns();
    CutAtFracture();
    FindEndOfGauge();
    FindElasticity();
    FindPlateau();
    HandOver();
    FindStrength();
    AddHardeningValues();
    MakeCurve();
  }

 private:
  bool HasExtensometer() const { return given_.has_strain() || given_.has_extension(); }

  RawColumn Column(const v1::Signal& signal, Dimension dimension, const char* name, double size = 1) {
    RawColumn column(context_, signal, dimension, key_ + "." + name);
    for (double& value : column.value) value /= size;
    if (Lowercase(ColumnName(signal.column()).column).find("true") != std::string::npos)
      out_.Warn(
          "true_as_engineering",
          fmt::format(
              "A tensile test takes engineering values, but {} is named as a true one. If it is, give it "
              "as the true_strain or true_stress of a 'load' and a 'measure'.",
              Quoted(signal.column())));
    return column;
  }

  void RequirePull(const RawColumn& column, const char* what) const {
    // A record that begins under load may fall farther at its fracture than it has risen.
    const auto [least, most] = std::ranges::minmax(column.value);
    const double first = column.value[0];
    if (most > first && most - std::min(first, 0.0) > std::min(first, 0.0) - least) return;
    RefuseKey(key_,
              "the {} does not rise. If the machine counts a pull as negative, give its column 'factor: -1'.",
              what);
  }

  RawColumn StrainColumn() {
    if (given_.has_strain()) return Column(given_.strain(), kDimensionless, "strain");
    if (given_.has_extension())
      return Column(given_.extension(), kLength, "extension", sizes_.length.value_or(1));
    return Column(given_.crosshead(), kLength, "crosshead", given_.parallel_length());
  }

  void ReadColumns() {
    const RawColumn stress = given_.has_force() ? Column(given_.force(), kForce, "force", area_)
                                                : Column(given_.stress(), kStress, "stress");
    const RawColumn strain = StrainColumn();
    RequirePull(stress, given_.has_force() ? "force" : "stress");
    RequirePull(strain, "strain");
    const double preload = given_.has_preload() ? given_.preload() / area_ : stress.value[0];
    out_.AddLandmark("preload", {preload * area_}, load_dimension_, given_.has_preload(),
                     fmt::format("The record begins under {}.", out_.Show(preload * area_, load_dimension_)));
    const double machine = HasExtensometer() ? 0 : given_.compliance() * area_ / given_.parallel_length();
    // Rows that share a time are still paired as the file has them.
    const bool paired = strain.time.size() <= stress.time.size() &&
                        std::equal(strain.time.begin(), strain.time.end(), stress.time.begin());
    for (size_t row = 0; row < stress.time.size(); ++row) {
      const double own = stress.value[row] - stress.value[0] + preload;
      const double in_row = row < strain.value.size() ? strain.value[row] : NAN;
      record_.Add(stress.time[row], (paired ? in_row : strain(stress.time[row])) - machine * own, own);
    }
    noise_ = WhiteNoise(record_.stress);
  }

  void CutAtFracture() {
    const std::optional<size_t> row =
        given_.has_fracture() ? RowAt(record_, given_.fracture()) : RowOfFracture(record_);
    broke_ = row.has_value();
    if (!row) return out_.AddLandmark("fracture", {}, kTime, false, "The record ends before any fracture.");
    out_.AddLandmark(
        "fracture", {record_.time[*row]}, kTime, given_.has_fracture(),
        fmt::format("The specimen breaks or is released after {}, at {}.", out_.ShowTime(record_.time[*row]),
                    out_.Show(record_.stress[*row], kStress)));
    record_ = record_.Rows(0, *row + 1);
  }

  void FindEndOfGauge() {
    constexpr std::array kSigns = {"has no values", "stands still", "jumps"};
    const std::optional<Removal> found = FindRemoval(record_);
    size_t row = found ? found->row : record_.size() - 1;
    if (given_.has_removal()) row = RowAt(record_, given_.removal());
    while (row > 0 && std::isnan(record_.strain[row])) --row;
    gauged_ = record_.Rows(0, row + 1);
    if (gauged_.size() == record_.size()) return;
    out_.AddLandmark("removal", {gauged_.time.back()}, kTime, given_.has_removal(),
                     fmt::format("The extensometer {} after {}, where it reads {}.",
                                 found && !given_.has_removal() ? kSigns.at(static_cast<size_t>(found->sign))
                                                                : "is left out",
                                 out_.ShowTime(gauged_.time.back()), Percent(gauged_.strain.back())));
  }

  // The record's own line if it has a good one, and else the job's modulus through its first rows.
  ElasticLine ChooseLine(const std::optional<ElasticLine>& found) const {
    if (found && (found->relative_deviation <= kRoughestModulus || !fixed_modulus_)) return *found;
    constexpr double kNearRest = 0.2;
    const double low = kNearRest * std::ranges::max(gauged_.stress);
    const Curve first = RowsBetween(gauged_, {-HUGE_VAL, low});
    if (!fixed_modulus_ || (first.size() == 0 && !given_.has_toe()))
      RefuseKey(key_,
                "the record has no elastic part: it begins at {}, or has too few rows below the yield. Hold "
                "E fixed, and give the 'toe', which is 0 if its strain counts from rest.",
                out_.Show(gauged_.stress[0], kStress));
    std::vector<double> toes;
    for (size_t row = 0; row < first.size(); ++row)
      toes.push_back(first.strain[row] - first.stress[row] / *fixed_modulus_);
    return {
        .modulus = *fixed_modulus_, .toe = Median(toes), .relative_deviation = HUGE_VAL, .range = {0, low}};
  }

  void FindElasticity() {
    const auto& range = given_.elastic_range();
    const auto found =
        range.empty() ? FindElasticLine(gauged_) : FitElasticLine(gauged_, {range[0], range[1]});
    if (!found && !range.empty())
      RefuseKey(key_ + ".elastic_range", "the strain does not rise over three or more rows there. Widen it.");
    line_ = ChooseLine(found);
    if (given_.has_toe()) line_.toe = given_.toe();
    const std::optional<Proof> proof = FindProof(gauged_, line_);
    CheckYield(proof);
    proof_ = proof.value_or(Proof{});
    if (std::isfinite(line_.relative_deviation))
      out_.AddLandmark("elastic_range", {line_.range[0], line_.range[1]}, kStress, !range.empty(),
                       fmt::format("The elastic line is fitted between {} and {}.",
                                   out_.Show(line_.range[0], kStress), out_.Show(line_.range[1], kStress)));
    out_.AddLandmark(
        "toe", {line_.toe}, kDimensionless, given_.has_toe(),
        fmt::format("Without load it would read {}, from where the strain is counted.", Percent(line_.toe)));
    AddModulus();
    out_.AddProperty("Rp0.2", proof_.stress, kStress);
    for (Curve* curve : {&record_, &gauged_}) {
      for (size_t row = 0; row < curve->size(); ++row)
        curve->strain[row] =
            line_.PlasticStrain(curve->strain[row], curve->stress[row]) + curve->stress[row] / modulus_;
    }
  }

  void CheckYield(const std::optional<Proof>& proof) const {
    // No metal is elastic so far, or stretches so far. A machine adds to the first.
    constexpr double kMostElasticStrain = 0.03, kMostThroughMachine = 0.2, kMostStrain = 3;
    const double stress = proof ? proof->stress : std::ranges::max(gauged_.stress),
                 elastic = stress / line_.modulus;
    const double largest = std::ranges::max(gauged_.strain) - line_.toe;
    if (elastic > (HasExtensometer() ? kMostElasticStrain : kMostThroughMachine) || largest > kMostStrain)
      RefuseKey(key_,
                "the record's first slope is {}, which is no metal's elastic part, and its strain reaches "
                "{:.3g}. If that is in per cent, add 'factor: 0.01'. If it is the crosshead's, name it so.",
                out_.Show(line_.modulus, kStress), largest);
    if (proof) return;
    if (gauged_.size() < record_.size())
      RefuseKey(
          key_,
          "the extensometer ends before the specimen yields. Give the 'removal', or the 'crosshead' alone.");
    RefuseKey(key_,
              "the specimen {} at {}, before it yields by 0.2 %. That shows no flow curve, but a modulus of "
              "{}. Fit isotropic_elastic with a 'load' and a 'measure'.",
              broke_ ? "breaks" : "is last seen", out_.Show(stress, kStress),
              out_.Show(line_.modulus, kStress));
  }

  // A fixed modulus takes the place of the record's, which leaves the plastic strain as it was.
  void AddModulus() {
    modulus_ = fixed_modulus_.value_or(line_.modulus);
    if (!given_.has_toe() && std::isfinite(line_.relative_deviation))
      out_.doubt_of_modulus = line_.relative_deviation;
    const bool own = HasExtensometer() || given_.has_compliance();
    if (!own) {
      const double compliance = (1 / line_.modulus - 1 / modulus_) * given_.parallel_length() / area_;
      out_.AddLandmark("compliance", {compliance}, kLength / load_dimension_, false,
                       fmt::format("The machine takes up {}, if E is right.",
                                   out_.Show(compliance, kLength / load_dimension_)));
    } else if (line_.relative_deviation <= kRoughestModulus) {
      out_.AddProperty("E", line_.modulus, kStress);
    } else if (!fixed_modulus_) {
      out_.Warn("rough_modulus", fmt::format("The elastic rows tell the modulus only to {}. Hold E fixed.",
                                             Percent(line_.relative_deviation)));
    }
  }

  // Shallower dips are noise, or too small to matter.
  Curve EnvelopeOf(const Curve& curve) {
    constexpr double kLeastDepth = 3e-3, kNoiseAllowance = 5;
    return Envelope(curve, std::max(kLeastDepth * std::ranges::max(record_.stress), kNoiseAllowance * noise_),
                    dips_);
  }

  void FindPlateau() {
    plastic_ = EnvelopeOf(gauged_.Rows(proof_.row, gauged_.size()));
    plateau_ = given_.has_plateau() ? given_.plateau() : FindPlateauEnd(plastic_).value_or(0);
    if (plateau_ == 0)
      return out_.AddLandmark("plateau", {0}, kDimensionless, given_.has_plateau(),
                              "There is no yield plateau.");
    out_.AddLandmark("plateau", {plateau_}, kDimensionless, given_.has_plateau(),
                     fmt::format("A yield plateau ends at a strain of {}.", Percent(plateau_)));
    Curve rising = EnvelopeOf(gauged_.Rows(0, proof_.row));
    rising.Append(plastic_.Rows(0, FirstBeyond(plateau_)));
    if (const auto yields = UpperAndLowerYield(rising, noise_)) {
      out_.AddProperty("ReH", (*yields)[0], kStress);
      out_.AddProperty("ReL", (*yields)[1], kStress);
    }
    const auto has = [&](const char* name) {
      return std::ranges::count(context_.law().parameters, name, &ParameterInfo::name) > 0;
    };
    if (!has("p_plateau") && !has("sigma1"))
      out_.Warn("plateau",
                fmt::format("The record has a yield plateau up to {}, which this law cannot follow. Add "
                            "'p_plateau: fit' to von_mises, or take a piecewise linear curve.",
                            Percent(plateau_)));
  }

  size_t FirstBeyond(double strain) const {
    return std::ranges::find_if(plastic_.strain, [&](double own) { return own > strain; }) -
           plastic_.strain.begin();
  }

  // Within a plateau, the extensometer and the crosshead see different bands.
  std::optional<Crosshead> FitTravel(const RawColumn& travel) const {
    constexpr double kLeastOverlap = 5e-3, kElasticFrom = 0.4, kElasticTo = 0.8;
    const double begin = std::max(plateau_, plastic_.strain.front()), end = plastic_.strain.back();
    Curve hardening = plastic_.Rows(FirstBeyond((begin + end) / 2), plastic_.size());
    const std::optional<StraightLine> slope = FitLine(hardening.strain, hardening.stress);
    if (end - begin < kLeastOverlap || !slope || slope->slope < proof_.stress) hardening = {};
    return FitCrosshead(RowsBetween(gauged_, {kElasticFrom * proof_.stress, kElasticTo * proof_.stress}),
                        hardening, travel,
                        {given_.has_compliance() ? given_.compliance() * area_ : NAN,
                         given_.has_parallel_length() ? given_.parallel_length() : NAN});
  }

  // strain = that at the removal + (travel since then - compliance * stress since then) / length
  void HandOver() {
    if (!HasExtensometer()) crosshead_length_ = given_.parallel_length();
    if (gauged_.size() == record_.size() || !HasExtensometer() || !given_.has_crosshead()) return;
    const RawColumn travel = Column(given_.crosshead(), kLength, "crosshead");
    RequirePull(travel, "crosshead");
    const std::optional<Crosshead> found = FitTravel(travel);
    if (!found)
      return out_.Warn(
          "no_handover",
          "The extensometer ends before the specimen has hardened, so nothing tells what strain the "
          "crosshead's travel stands for, and the curve ends there. Give the 'parallel_length'.");
    const auto stretched = [&](size_t row) {
      return (travel(record_.time[row]) - found->compliance * record_.stress[row]) / found->length;
    };
    const size_t last = gauged_.size() - 1;
    size_t row = last + 1;
    for (; row < record_.size() && !std::isnan(stretched(row)); ++row)
      record_.strain[row] = record_.strain[last] + stretched(row) - stretched(last);
    plastic_ = EnvelopeOf(record_.Rows(proof_.row, row));
    crosshead_length_ = found->length;
    crosshead_from_ = record_.time[last];
    const Dimension dimension = kLength / load_dimension_;
    out_.AddLandmark("parallel_length", {found->length}, kLength, given_.has_parallel_length(),
                     fmt::format("From there the crosshead gives the strain, over a length of {}.",
                                 out_.Show(found->length, kLength)));
    out_.AddLandmark("compliance", {found->compliance / area_}, dimension, given_.has_compliance(),
                     fmt::format("The machine takes up {} of its travel.",
                                 out_.Show(found->compliance / area_, dimension)));
  }

  void FindStrength() {
    peak_ = FindPeak(plastic_, std::min(FirstBeyond(plateau_), plastic_.size() - 1), noise_);
    const bool whole = plastic_.time.back() >= record_.time.back();
    const bool falls = peak_.passed;
    peak_.passed = falls || (broke_ && whole);
    if (given_.has_peak()) {
      const size_t row = RowAt(plastic_, given_.peak());
      peak_ = {row, plastic_.stress[row], true};
    }
    const double time = plastic_.time[peak_.row], strain = plastic_.strain[peak_.row];
    const char* sequel = falls || given_.has_peak() ? "where a neck begins"
                                                    : "just before it drops. If the specimen was released "
                                                      "there, Rm and Ag are too low";
    if (peak_.passed) {
      out_.AddLandmark("peak", {time}, kTime, given_.has_peak(),
                       fmt::format("The force peaks at {}, at a strain of {}, {}.", out_.ShowTime(time),
                                   Percent(strain), sequel));
      out_.AddProperty("Rm", peak_.stress, kStress);
      out_.AddProperty("Ag", 100 * (strain - peak_.stress / modulus_), "%");
      return;
    }
    out_.AddLandmark("peak", {}, kTime, false,
                     fmt::format("The strain ends at {}, before the peak force.", Percent(strain)));
    // The force may have gone on without it.
    const PeakForce of_force = FindPeak(record_, RowAt(record_, time), noise_);
    if (!whole && (of_force.passed || broke_)) out_.AddProperty("Rm", of_force.stress, kStress);
  }

  // The standards' usual range is 10 to 20 %, or up to Ag. A short curve gives its second half.
  void AddHardeningValues() {
    constexpr double kUsualFrom = 0.1, kUsualTo = 0.2, kLeastTo = 0.02;
    const Curve uniform = plastic_.Rows(0, peak_.row + 1);
    const double to = std::min(kUsualTo, uniform.strain.back() - uniform.stress.back() / modulus_);
    const std::array range = {std::max(std::min(kUsualFrom, to / 2), plateau_), to};
    if (to < kLeastTo) return;
    if (const std::optional<double> n = HardeningExponent(uniform, modulus_, range))
      out_.AddProperty("n", *n, "");
    if (!given_.has_width() && !given_.has_width_strain()) return;
    RawColumn width = given_.has_width() ? Column(given_.width(), kLength, "width")
                                         : Column(given_.width_strain(), kDimensionless, "width_strain");
    const double first = width.value[0];
    for (double& value : width.value)
      value = -std::abs(given_.has_width() ? value / first - 1 : value - first);
    const double poisson = FixedValue(context_.spec(), context_.experiment(), "nu").value_or(0.3);
    if (const std::optional<double> r = PlasticStrainRatio(uniform, width, modulus_, poisson, range))
      return out_.AddProperty("r", *r, "");
    out_.Warn("odd_width",
              "The width gauge gives no r-value: it must show the width itself or its strain, through the "
              "hardening. Check its unit.");
  }

  // After the peak the crosshead's travel goes into the neck, which lies within the gauge length.
  Curve UpToFracture() const {
    Curve curve = plastic_.Rows(0, std::ranges::max_element(plastic_.strain) - plastic_.strain.begin() + 1);
    const size_t from = std::min(std::max(peak_.row, RowAt(curve, crosshead_from_)), curve.size() - 1);
    for (size_t row = from + 1; row < curve.size() && crosshead_length_ > 0; ++row) {
      const double beyond = curve.strain[row] - curve.strain[from];
      curve.strain[row] = curve.strain[from] + beyond * crosshead_length_ / sizes_.length.value_or(1);
    }
    return curve;
  }

  // The bend below the proof stress is left out, since no law with one yield stress has it.
  void MakeCurve() {
    constexpr double kElasticBins = 12, kPlasticBins = 150;
    const Curve plastic = context_.kind().meshed ? UpToFracture() : plastic_.Rows(0, peak_.row + 1);
    const Curve elastic = RowsBetween(gauged_, line_.range);
    Curve curve;
    const double instant = Instant(record_.time[0], record_.time.back());
    curve.Add(std::min(record_.time[0], (elastic.size() > 0 ? elastic : plastic).time[0] - instant), 0, 0);
    if (!fixed_modulus_)
      curve.Append(Binned(elastic, (line_.range[1] - line_.range[0]) / modulus_ / kElasticBins));
    curve.Append(
        Binned(plastic, std::max(plastic.strain.back() - plastic.strain[0], kProofStrain) / kPlasticBins));
    out_.SetCurve(curve);
    if (dips_ > 0)
      out_.AddLandmark("", {}, kDimensionless, false,
                       fmt::format("{} pause(s) or unloading(s) are left out.", dips_));
    const double reached = plastic_.strain[peak_.row];
    out_.scales = {
        .modulus = modulus_, .yield_stress = proof_.stress, .largest_stress = peak_.stress * (1 + reached)};
    if (plateau_ > proof_.stress / modulus_) out_.scales.plateau = plateau_ - proof_.stress / modulus_;
    out_.first_plastic_strain =
        std::max(std::log1p(plastic.strain[0]) - plastic.stress[0] / modulus_, kProofStrain);
  }

  const ExperimentContext& context_;
  const v1::Tensile& given_;
  std::string key_;
  GaugeSizes sizes_;
  Dimension load_dimension_;  // Of the job's preload and compliance,
  double area_;               // and what makes that a stress.
  std::optional<double> fixed_modulus_;
  Reduction& out_;

  // The whole record, its part with an extensometer, and the envelope beyond the proof stress.
  Curve record_, gauged_, plastic_;
  double noise_ = 0;
  bool broke_ = false;
  ElasticLine line_{};
  double modulus_ = 0;  // Of the strains, once they count from rest.
  Proof proof_{};
  double plateau_ = 0;
  int dips_ = 0;
  double crosshead_length_ = 0, crosshead_from_ = -HUGE_VAL;
  PeakForce peak_{};
};

}  // namespace

void ReadTensileTest(const ExperimentContext& context, Reduction& reduction) {
  TensileReading(context, reduction).Run();
}

}  // namespace matident
