#include "client/draft/field_test.h"

#include <algorithm>

#include "client/draft/curve_columns.h"
#include "client/draft/curve_shape.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

CurveChannel ForceOf(const Survey& survey, const Statements& given, TestSet& tests) {
  CurveChannel force{"force"};
  for (const Survey::File& file : survey.tables) {
    const std::vector<const TableColumn*> best = ColumnsFor(file.table, "force", given.columns);
    const std::string name = Printable(file.path.string());
    if (best.empty() || force) {
      tests.unused.push_back(name +
                             (force ? ": another table has the force." : ": no column is known as a force."));
      continue;
    }
    force = {.key = "force",
             .column = best[0],
             .doubt = DoubtOfUnit(*best[0]),
             .rival = best.size() > 1 ? best[1]->name : ""};
    tests.field = FieldTest{.file = &file};
  }
  if (!force)
    throw InputError(
        "the frames come without a force, and displacements alone give no stiffness. Add the machine's "
        "record, or name its column with --column force=NAME.");
  return force;
}

// Where the strain is large, by the points' own neighbourhoods.
double LargestLocalStrain(const PointField& frame, const Point& direction) {
  constexpr size_t kPlaces = 200, kNearest = 20;
  double largest = 0;
  for (size_t i = 0; i < frame.positions.size(); i += 1 + frame.positions.size() / kPlaces)
    largest =
        std::max(largest, std::abs(frame.MotionAt(frame.positions[i], kNearest).StrainAlong(direction)));
  return largest;
}

// The force over the mean strain, at the frames whose force is a fair part of the largest. Creep, too, lowers
// it with time, so the stiffest counts.
void ReadStiffness(std::span<const PointField> frames, const Outline& outline, double thickness,
                   TestSet& tests) {
  constexpr double kLeastFraction = 0.15, kSoftened = 0.8;
  const FieldTest& test = *tests.field;
  const TableColumn* clock = UsualColumn(test.file->table, "time");
  const std::vector<double> force = test.force.Values();
  const std::vector<double> times =
      clock != nullptr ? CurveChannel{"time", clock}.Values() : std::vector<double>();
  const double peak = std::abs(SignedChange(force) + force[0]), section = thickness * outline.width();
  const double last_secant = peak / section / std::abs(MostStrained(frames).MainStrain());
  tests.modulus = last_secant;
  for (const PointField& frame : frames) {
    const auto row = std::ranges::lower_bound(times, frame.time);
    const double load = row == times.end() ? 0 : std::abs(force[row - times.begin()]);
    const double strain = std::abs(frame.MeanMotion().StrainAlong(outline.direction));
    if (load > kLeastFraction * peak && strain > 0)
      tests.modulus = std::max(tests.modulus, load / section / strain);
  }
  tests.softens = last_secant < kSoftened * tests.modulus;
}

}  // namespace

void ReadFieldTest(const Survey& survey, const Statements& given, TestSet& tests) {
  const CurveChannel force = ForceOf(survey, given, tests);
  FieldTest& test = *tests.field;
  test.force = force;
  if (!given.thickness)
    tests.questions.push_back({"How thick is the specimen, in mm?", "--thickness", "", "MM"});
  if (IsPixelUnit(UsualColumn(survey.first_frame, "x")->unit) && !given.pixel_size) {
    tests.questions.push_back({"How long is a pixel of the frames, in mm?", "--pixel-size", "", "MM"});
    return;
  }
  const UnitSystem units("");
  const std::string key = "the frames";
  v1::DataSource source = FramesOf(survey, given);
  if (survey.times) source.set_times(survey.times->path.string());
  if (!survey.times && !survey.first_frame.dialect.frame_time && survey.frames.size() > 1) source.set_rate(1);
  const std::vector<PointField> frames = SampleFrames({{source, key, {}, units, {}}, {}}, units, key);
  const Outline& outline = test.outline.emplace(FindOutline(frames, given.margin, key));
  const PointField& strained = MostStrained(frames);
  test.axis = strained.MainAxis();
  // Within 3 degrees, the component is the force to 0.15 %, and the direction is hardly known better.
  constexpr double kCosineOfStraight = 0.9985;
  const double component =
      outline.direction[test.axis] > kCosineOfStraight ? 1 : outline.direction[test.axis];
  test.force.factor = strained.MainStrain() * SignedChange(force.column->values) < 0 ? -component : component;
  tests.strain = LargestLocalStrain(strained, outline.direction);
  if (given.thickness) ReadStiffness(frames, outline, *given.thickness, tests);
}

}  // namespace matident
