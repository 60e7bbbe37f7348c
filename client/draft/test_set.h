// What a lab's files show as a whole: their tests, and the kind of material.
#pragma once

#include "client/draft/statements.h"
#include "client/meshing/outline.h"

namespace matident {

// What no file tells. Its answer follows the `prefix` in the value of the flag.
struct Question {
  std::string text, flag, prefix, placeholder;
};

// Frames with a force, and without a mesh.
struct FieldTest {
  const Survey::File* file = nullptr;  // Of the force.
  CurveChannel
      force;  // Its factor turns it into the component along `axis`, which is negative in compression.
  std::optional<Outline> outline;  // Unless the frames are in pixels of an unknown size.
  int axis = 0;
};

// It points into the survey.
struct TestSet {
  std::vector<TestCurve> curves;
  std::optional<FieldTest> field;
  std::vector<std::string> unused;  // Each file or flag that is left out, with the reason.
  std::vector<Question> questions;
  std::vector<std::string> assumed_units;

  // These need the sizes.
  std::optional<Family> family;
  double modulus = 0;  // The first secant, in MPa.
  double strain = 0;   // The largest.
  bool softens = false;

  bool indents() const { return !curves.empty() && curves[0].indents; }
  bool needs_area() const;
  bool needs_gauge_length() const;
  bool Has(TestCurve::Course course) const;
  // The curves repeat one test on several specimens.
  bool is_batch() const;
  bool has_several_rates() const;
  // The middle one of the tests' temperatures, in °C. Nothing unless they differ by enough to matter.
  std::optional<double> MiddleTemperature() const;
  // Its job holds sizes, or reads columns, that are right only in mm, N and s.
  bool depends_on_units() const;

  // In sentences, what was taken for what.
  std::vector<std::string> Guesses(const Statements& given) const;
};

// Whether it has frames in pixels, or without a unit.
bool TakesPixelSize(const Survey& survey);
// The entry of a job's data for the survey's frames, without their times.
v1::DataSource FramesOf(const Survey& survey, const Statements& given);

// The survey's columns get the stated units. Throws InputError.
TestSet UnderstandFiles(Survey& survey, const Statements& given);

}  // namespace matident
