#pragma once

#include <string>
#include <vector>

#include "client/cards/card_material.h"

namespace matident {

// Keywords of LS-DYNA, in its standard format of ten characters to a field.
class DynaDeck {
 public:
  // Of the material, and of its curve or its equation of state.
  static constexpr double kId = 1;

  struct Field {
    const char* name;
    double value;
  };

  explicit DynaDeck(CardMaterial& material) : material_(material) {}

  CardMaterial& material() const { return material_; }

  // Begins *MAT_`name`. Its first card has MID and RO before these `fields`.
  void AddMaterial(const std::string& name, const std::vector<Field>& fields);
  void AddKeyword(const std::string& keyword) { text_ += keyword + "\n"; }
  // Under a comment with their names. A field without a name stays blank.
  void AddCard(const std::vector<Field>& fields);
  // The static one, as the curve kId.
  void AddFlowCurve();

  const std::string& text() const { return text_; }

 private:
  CardMaterial& material_;
  std::string text_;
};

}  // namespace matident
