#include "client/draft/curve_shape.h"

#include <algorithm>

#include "core/base/robust.h"

namespace matident {
namespace {

// Its motion and its force are turned so that they rise, and are fractions of their peaks.
struct ShapeRow {
  double time, motion, force;
};

struct Level {
  size_t first = 0, last = 0;
};

// The longest stretch of time in which a quantity stays within `band` of a value that is not near zero.
Level LongestLevel(std::span<const ShapeRow> rows, double ShapeRow::*quantity, double band) {
  constexpr double kLeastValue = 0.2;
  Level longest;
  for (size_t first = 0, last = 0; first < rows.size(); first = last + 1) {
    const double value = rows[first].*quantity;
    for (last = first; last + 1 < rows.size() && std::abs(rows[last + 1].*quantity - value) <= band;) ++last;
    const bool longer =
        rows[last].time - rows[first].time > rows[longest.last].time - rows[longest.first].time;
    if (value > kLeastValue && longer) longest = {first, last};
  }
  return longest;
}

TestCurve::Course CourseOf(std::span<const ShapeRow> rows, bool timed) {
  // A hold lasts this fraction of the test, within this fraction of the peak.
  constexpr double kLeastHold = 0.3, kBand = 0.02, kLeastReturn = 0.2;
  const auto is_long = [&](const Level& level) {
    return timed &&
           rows[level.last].time - rows[level.first].time > kLeastHold * (rows.back().time - rows[0].time);
  };
  // A metal that flows under a constant stress keeps its rate, where creep slows down.
  const Level loaded = LongestLevel(rows, &ShapeRow::force, kBand);
  const double halfway = (rows[loaded.first].time + rows[loaded.last].time) / 2;
  const double middle =
      std::ranges::lower_bound(rows.begin(), rows.end() - 1, halfway, {}, &ShapeRow::time)->motion;
  const double early = middle - rows[loaded.first].motion, late = rows[loaded.last].motion - middle;
  constexpr double kSlowing = 0.7;
  if (is_long(loaded) && early > 2 * kBand && late < kSlowing * early) return TestCurve::Course::kCreep;
  // A force that goes on rising belongs to an extensometer that was taken off.
  const Level held = LongestLevel(rows, &ShapeRow::motion, kBand);
  const double highest =
      std::ranges::max(rows.subspan(held.first, held.last - held.first + 1), {}, &ShapeRow::force).force;
  constexpr double kMostRise = 0.1;
  if (is_long(held) && highest < rows[held.first].force + kMostRise) return TestCurve::Course::kRelaxation;
  double farthest = 0, strongest = 0;
  for (const ShapeRow& row : rows) {
    farthest = std::max(farthest, row.motion);
    strongest = std::max(strongest, row.force);
    if (row.motion < farthest - kLeastReturn && row.force < strongest - kLeastReturn)
      return TestCurve::Course::kCycles;
  }
  return TestCurve::Course::kRamp;
}

// A strip that has not recovered buckles on the last part of its way back, where its force stays near zero.
// One that bears compression goes on falling as it did.
std::optional<double> SlackLevelOf(std::span<const ShapeRow> rows) {
  constexpr double kNothing = 0.012, kLeastMotion = 0.05, kMostOfUsualFall = 0.25;
  const auto peak = std::ranges::max_element(rows, {}, &ShapeRow::motion);
  const auto unloaded =
      std::find_if(peak, rows.end(), [](const ShapeRow& row) { return row.force < kNothing; });
  if (unloaded == rows.end()) return std::nullopt;
  const auto back = std::ranges::min_element(unloaded, rows.end(), {}, &ShapeRow::motion);
  const double rest_of_way = unloaded->motion - back->motion;
  const auto before = std::find_if(
      peak, unloaded, [&](const ShapeRow& row) { return row.motion < unloaded->motion + rest_of_way; });
  const bool stays =
      unloaded->force - back->force < kMostOfUsualFall * (before->force - unloaded->force) + kNothing;
  return rest_of_way > kLeastMotion && stays ? std::optional(kNothing) : std::nullopt;
}

// Whether the force goes below `level` little by little, after the travel has stopped.
bool RelaxesBelow(std::span<const ShapeRow> rows, double level) {
  // A travel that goes on crosses the band in that fraction of its time, which is far less than the hold.
  constexpr double kBand = 0.02, kLeastHold = 0.05, kLeastBreak = 0.2;
  const auto stop = std::ranges::find_if(rows, [](const ShapeRow& row) { return row.motion > 1 - kBand; });
  const auto gone = std::find_if(stop, rows.end(), [&](const ShapeRow& row) { return row.force < level; });
  if (gone == stop || gone == rows.end()) return false;
  const bool is_held = gone->time - stop->time > kLeastHold * (stop->time - rows[0].time);
  const bool is_sudden = std::prev(gone)->force - gone->force > kLeastBreak;
  return is_held && !is_sudden;
}

std::string DoubtOfEnds(std::span<const ShapeRow> rows) {
  // Fractions of the peaks: what noise hardly reaches, and what would move a modulus by as much.
  constexpr double kNothing = 0.02, kNotable = 0.05;
  const ShapeRow &first = rows.front(), &last = rows.back();
  const bool ends_without_force = last.motion > 1 - kNotable && last.force < kNotable;
  if (ends_without_force && !RelaxesBelow(rows, kNotable))
    return "the specimen seems to break, so the last rows need a 'leave_out'";
  if (std::abs(first.motion) < kNothing && first.force > kNotable)
    return "the force begins above zero, so it needs a 'preload' or an 'offset'";
  const auto bears = [](const ShapeRow& row) { return row.force > kNothing; };
  const auto loaded = std::ranges::find_if(rows, bears);
  if (loaded != rows.begin() && std::prev(loaded)->motion - first.motion > kNotable)
    return "the force begins late. Unless that is the material's toe, add 'slack: fit'";
  return "";
}

// Between a twentieth and a quarter of the peak force, which is past any toe and before any yield.
double FirstSecant(std::span<const ShapeRow> rows) {
  constexpr double kFrom = 0.05, kTo = 0.25;
  const auto from = std::ranges::find_if(rows, [](const ShapeRow& row) { return row.force >= kFrom; });
  auto to = std::ranges::find_if(rows, [](const ShapeRow& row) { return row.force >= kTo; });
  if (to == rows.end()) return 1;
  // In a coarse record, the first row above it may be far above.
  if (to - from > 1) --to;
  if (to->motion > from->motion) return (to->force - from->force) / (to->motion - from->motion);
  return to->motion > 0 ? to->force / to->motion : 1;
}

}  // namespace

double SignedChange(std::span<const double> values) {
  double first = NAN, change = 0;
  for (const double value : values) {
    if (std::isnan(first)) first = value;
    if (std::abs(value - first) > std::abs(change)) change = value - first;
  }
  return change;
}

std::optional<size_t> FirstSwing(std::span<const double> motion) {
  const auto first = std::ranges::find_if(motion, [](double value) { return !std::isnan(value); });
  const double half = SignedChange(motion) / 2;
  if (half == 0) return std::nullopt;
  const auto reaches = [&](double way) {
    return std::ranges::find_if(motion, [&](double value) { return (value - *first) / way > 1; });
  };
  if (reaches(-half) == motion.end()) return std::nullopt;
  return static_cast<size_t>(std::min(reaches(half), reaches(-half)) - motion.begin());
}

void ReadShape(TestCurve& curve) {
  const std::vector<double> motion = curve.motion.Values(), force = curve.force.Values();
  const std::vector<double> times =
      curve.time != nullptr ? CurveChannel{"time", curve.time}.Values() : std::vector<double>();
  const std::optional<size_t> swing = FirstSwing(motion);
  const auto peak_of = [&](const std::vector<double>& values) {
    return swing ? std::copysign(SignedPeak(values), values[*swing]) : SignedPeak(values);
  };
  const double most_motion = peak_of(motion), most_force = peak_of(force);
  std::vector<ShapeRow> rows;
  for (size_t k = 0; k < motion.size(); ++k) {
    const ShapeRow row{times.empty() ? static_cast<double>(k) : times[k], motion[k] / most_motion,
                       force[k] / most_force};
    if (std::isfinite(row.time + row.motion + row.force)) rows.push_back(row);
  }
  if (rows.size() < 2) return;
  curve.peak_motion = std::abs(most_motion);
  curve.peak_force = std::abs(most_force);
  curve.duration = times.empty() ? 0 : rows.back().time - rows[0].time;
  const double secant = FirstSecant(rows);
  curve.stiffness = secant * curve.peak_force / curve.peak_motion;
  constexpr double kSoftened = 0.7, kLeastReversal = 0.1;
  curve.softens = std::ranges::max(rows, {}, &ShapeRow::force).motion * secant * kSoftened > 1;
  curve.reverses = std::ranges::min(rows, {}, &ShapeRow::force).force < -kLeastReversal;
  // A table that runs from compression to tension is no path.
  constexpr double kNearRest = 0.5;
  if (times.empty() && std::abs(rows[0].motion) > kNearRest) return;
  curve.course = CourseOf(rows, !times.empty());
  curve.doubt_of_ends = DoubtOfEnds(rows);
  const std::optional<double> slack =
      curve.course == TestCurve::Course::kCycles && most_force > 0 ? SlackLevelOf(rows) : std::nullopt;
  if (slack) curve.slack_level = *slack * curve.peak_force;
}

}  // namespace matident
