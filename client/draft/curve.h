// What test a table records, and what each of its columns is taken for.
#pragma once

#include "client/draft/curve_columns.h"
#include "client/draft/survey.h"
#include "matident/v1/job.pb.h"

namespace matident {

// A column under a key of the job.
struct CurveChannel {
  std::string key;
  const TableColumn* column = nullptr;
  double factor = 1;
  std::string doubt;      // What a user should check.
  std::string rival;      // Another column that would suit as well.
  bool inverted = false;  // The key takes its reciprocal.

  explicit operator bool() const { return column != nullptr; }
  // In mm, N and s, with its factor. A stretch and a travel count from rest.
  std::vector<double> Values() const;
};

// It points into the survey.
struct TestCurve {
  enum class Course { kRamp, kCycles, kRelaxation, kCreep, kModuli };

  const Survey::File* file = nullptr;
  std::string unusable;  // Why it is no test. Its channels are then mere guesses.
  std::string remedy;    // For that, unless it is to name the columns.
  v1::Test test = v1::TEST_UNIAXIAL;
  bool test_is_named = false, compresses = false;
  // Then its travel and its force are positive into the specimen, and it has no `test`.
  bool indents = false;
  bool has_approach = false;  // The tool has come a way before it touches.
  Course course = Course::kRamp;
  const TableColumn *time = nullptr, *temperature = nullptr, *crosshead = nullptr;
  CurveChannel motion, force;      // A strain or a travel, and a stress or a force.
  CurveChannel motion_y, force_y;  // Of a biaxial test.
  CurveChannel frequency;
  std::vector<CurveChannel> moduli;
  // Where a strip has gone slack, it bears less than this.
  std::optional<double> slack_level;
  // What its first or last rows suggest that a job must correct. Only a fit can tell for sure.
  std::string doubt_of_ends;
  // The first secant of `force` over `motion`, and their largest magnitudes.
  double stiffness = 0, peak_force = 0, peak_motion = 0;
  double duration = 0;
  bool reverses = false;  // Its force changes sign.

  // Its secant at the largest force is far below the first.
  bool softens = false;

  // Its motion is the machine's own, as a travel or as a strain.
  bool moves_by_crosshead() const;
  std::string Describe() const;
};

// Throws InputError.
TestCurve ReadCurve(const Survey::File& file, const NamedColumns& named, std::optional<v1::Test> test,
                    bool has_tool);

}  // namespace matident
