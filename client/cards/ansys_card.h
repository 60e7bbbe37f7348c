#pragma once

#include <array>
#include <string>
#include <vector>

#include "client/cards/card_material.h"

namespace matident {

// Commands of Mechanical APDL.
class ApdlCard {
 public:
  explicit ApdlCard(CardMaterial& material) : material_(material) {}

  CardMaterial& material() const { return material_; }

  void AddProperty(const char* label, double value);
  void AddHooke(double modulus);
  // A `count` of 0 is left to Ansys.
  void AddTable(const char* label, size_t count, const std::string& option,
                const std::vector<double>& values);
  void AddFlowCurve();

  const std::string& commands() const { return text_; }

 private:
  CardMaterial& material_;
  std::string text_;
};

}  // namespace matident
