#include "client/cards/keyword_card.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "client/cards/cards.h"
#include "client/cards/laws/parts.h"

namespace matident {
namespace {

// Between the rows of a flow curve, and along its last interval beyond them.
double StressAt(const std::vector<std::array<double, 2>>& curve, double strain) {
  const auto right = std::ranges::lower_bound(curve.begin() + 1, curve.end() - 1, strain, {},
                                              [](const auto& point) { return point[0]; });
  const auto& left = *(right - 1);
  return std::lerp(left[1], (*right)[1], (strain - left[0]) / ((*right)[0] - left[0]));
}

std::string KeywordText(CardMaterial& material, bool abaqus) {
  if (material.permeability()) material.Refuse("has no mixture with this permeability at finite strain");
  const auto add_law = WriterOf(abaqus ? &LawCards::abaqus : &LawCards::calculix, material);
  KeywordCard card(material, abaqus);
  if (material.ValueOr("rho", 0) > 0) card.Add("*DENSITY", {material["rho"]});
  add_law(card);
  AddPartKeywords(card);
  return card.Text();
}

}  // namespace

void KeywordCard::AddLine(const std::vector<double>& values) {
  constexpr size_t kPerLine = 8;
  for (size_t i = 0; i < values.size(); ++i) {
    const bool ends_line = i + 1 == values.size() || (i + 1) % kPerLine == 0;
    text_ += CardNumber(values[i]) + (ends_line ? "\n" : ", ");
  }
}

void KeywordCard::Add(const std::string& keyword, const std::vector<double>& values) {
  text_ += keyword + "\n";
  AddLine(values);
}

// Abaqus/Explicit replaces a table by one of even intervals, which may miss it by RTOL times its range: by
// default 3 %, which may be more than the yield stress. It gives up if that takes over 50 times the table's
// own intervals.
void KeywordCard::GuardAgainstResampling(std::vector<std::array<double, 2>>& curve) {
  constexpr double kAllowedError = 5e-3, kIntervalsPerRow = 20;
  constexpr size_t kMostRows = 1000;
  const auto [least, most] = std::ranges::minmax(curve, {}, [](const auto& point) { return point[1]; });
  const auto error_of = [&](double interval) {
    double error = 0;
    for (const auto& [strain, stress] : curve) {
      const double left = interval * std::floor(strain / interval);
      error = std::max(error, std::abs(std::lerp(StressAt(curve, left), StressAt(curve, left + interval),
                                                 (strain - left) / interval) -
                                       stress));
    }
    return error;
  };
  double intervals = 1;
  while (error_of(curve.back()[0] / intervals) > kAllowedError * least[1] &&
         intervals < kIntervalsPerRow * kMostRows)
    intervals = std::ceil(1.1 * intervals);
  const double error = std::max(kAllowedError * least[1], error_of(curve.back()[0] / intervals));
  tolerance_ = fmt::format(", RTOL={:.3g}", std::min(error / (most[1] - least[1]), 0.03));
  material_.Note(fmt::format(
      "RTOL keeps Abaqus/Explicit's even resampling of the table within {:.2g} % of the yield stress.",
      100 * error / least[1]));
  // Further rows halve the longest intervals, and so leave the curve as it is.
  while (kIntervalsPerRow * static_cast<double>(curve.size()) < intervals) {
    size_t longest = 1;
    for (size_t i = 2; i < curve.size(); ++i) {
      if (curve[i][0] - curve[i - 1][0] > curve[longest][0] - curve[longest - 1][0]) longest = i;
    }
    const double middle = (curve[longest - 1][0] + curve[longest][0]) / 2;
    curve.insert(curve.begin() + static_cast<std::ptrdiff_t>(longest), {middle, StressAt(curve, middle)});
  }
}

void KeywordCard::AddFlowCurve(const std::string& keyword) {
  Add(keyword);
  std::vector<std::array<double, 2>> curve = material_.FlowCurve();
  if (abaqus_ && curve.size() > 2) GuardAgainstResampling(curve);
  for (const auto& [strain, stress] : curve) AddLine({stress, strain});
}

// The volume's energy is the sum of (J - 1)^(2 i) / D_i. A D of 0 drops its term in Abaqus, but CalculiX puts
// a value of its own in its place.
void KeywordCard::AddEnergy(const std::string& name, std::vector<double> values, int volume_terms) {
  values.push_back(abaqus_ ? material_.Compressibility() : 2 / material_["K"]);
  values.insert(values.end(), volume_terms - 1, abaqus_ ? 0 : 1e30);
  Add("*HYPERELASTIC, " + name + Moduli(), values);
}

std::string KeywordCard::Text() const {
  return material_.Comments("** ") + "*MATERIAL, NAME=" + material_.name() + tolerance_ + "\n" + text_;
}

std::string AbaqusCard(CardMaterial& material) { return KeywordText(material, true); }

std::string CalculixCard(CardMaterial& material) { return KeywordText(material, false); }

}  // namespace matident
