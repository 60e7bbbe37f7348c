#pragma once

#include <array>
#include <string>
#include <vector>

#include "client/cards/card_material.h"

namespace matident {

// The keywords of Abaqus and CalculiX, which have those in common but not all of their laws.
class KeywordCard {
 public:
  KeywordCard(CardMaterial& material, bool abaqus) : material_(material), abaqus_(abaqus) {}

  CardMaterial& material() const { return material_; }
  bool abaqus() const { return abaqus_; }

  void Add(const std::string& keyword, const std::vector<double>& values = {});
  void AddLine(const std::vector<double>& values);
  void AddFlowCurve(const std::string& keyword);
  // A *HYPERELASTIC, whose `values` of the shape's energy get those of the volume's.
  void AddEnergy(const std::string& name, std::vector<double> values, int volume_terms = 1);
  // Ends the keyword of an energy.
  std::string Moduli() const { return material_.relaxes() ? ", MODULI=INSTANTANEOUS" : ""; }

  std::string Text() const;

 private:
  void GuardAgainstResampling(std::vector<std::array<double, 2>>& curve);

  CardMaterial& material_;
  bool abaqus_;
  std::string text_, tolerance_;
};

}  // namespace matident
