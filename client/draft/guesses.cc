// What the files were taken for, in sentences.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "client/draft/indentation.h"
#include "client/draft/test_set.h"
#include "client/meshing/point_mesh.h"
#include "core/base/text.h"

namespace matident {
namespace {

// What the file is, and what to check of it.
std::string GuessOf(const TestCurve& curve) {
  std::string guess = curve.Describe() + ".";
  if (curve.slack_level)
    guess += fmt::format(" It goes slack, so values below {:.2g} are left out.", *curve.slack_level);
  for (const CurveChannel* channel : {&curve.motion, &curve.force}) {
    if (!channel->doubt.empty())
      guess += fmt::format(" Check {}: {}.", Quoted(channel->column->name), channel->doubt);
  }
  return guess;
}

// Neighbours that are alike share a sentence.
std::vector<std::string> GuessesOfCurves(std::span<const TestCurve> curves) {
  std::vector<std::string> guesses, names;
  for (size_t k = 0; k < curves.size(); ++k) {
    names.push_back(Printable(curves[k].file->path.filename().string()));
    const std::string guess = GuessOf(curves[k]);
    if (k + 1 < curves.size() && GuessOf(curves[k + 1]) == guess) continue;
    const char* each = names.size() > 1 ? "Each of " : "";
    guesses.push_back(fmt::format("{}{} is {}", each, Enumerate(std::exchange(names, {}), "and"), guess));
  }
  return guesses;
}

}  // namespace

std::vector<std::string> TestSet::Guesses(const Statements& given) const {
  std::vector<std::string> guesses = GuessesOfCurves(curves);
  if (std::ranges::count(curves, false, &TestCurve::test_is_named) > 0)
    guesses.emplace_back("Where no name tells the test, it is taken for uniaxial. --test says otherwise.");
  if (indents()) std::ranges::copy(GuessesOfIndentations(*this, given), std::back_inserter(guesses));
  if (field) {
    guesses.push_back(fmt::format("The force on the frames' specimen is the column {} of {}.",
                                  Quoted(field->force.column->name),
                                  Printable(field->file->path.filename().string())));
    if (field->outline) guesses.push_back(DescribeOutline(*field->outline, given.margin.has_value(), "mm"));
  }
  guesses.insert(guesses.end(), assumed_units.begin(), assumed_units.end());
  if (family && !given.family && modulus > 0)
    guesses.push_back(fmt::format(
        "By its modulus of about {:.2g} MPa, the material is taken for {}. --family says otherwise.", modulus,
        kFamilyNames.at(static_cast<size_t>(*family))));
  const bool is_stiff = family == Family::kMetal || family == Family::kPolymer;
  if (is_stiff && !indents() && std::ranges::any_of(curves, &TestCurve::moves_by_crosshead))
    guesses.emplace_back(
        "A crosshead's travel includes the machine's own give, which lowers a fitted modulus.");
  if (is_batch())
    guesses.push_back(fmt::format("The {} records repeat one test, and are taken for a batch of specimens{}.",
                                  curves.size(), needs_area() ? " that all have this --area" : ""));
  for (const std::string& reason : unused) guesses.push_back("Not used: " + reason);
  return guesses;
}

}  // namespace matident
