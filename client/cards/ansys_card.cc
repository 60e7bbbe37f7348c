#include "client/cards/ansys_card.h"

#include <fmt/core.h>

#include "client/cards/cards.h"
#include "client/cards/laws/parts.h"

namespace matident {

void ApdlCard::AddProperty(const char* label, double value) {
  text_ += fmt::format("MP,{},MATID,{}\n", label, CardNumber(value));
}

void ApdlCard::AddHooke(double modulus) {
  AddProperty("EX", modulus);
  AddProperty("PRXY", material_["nu"]);
}

void ApdlCard::AddTable(const char* label, size_t count, const std::string& option,
                        const std::vector<double>& values) {
  constexpr size_t kPerLine = 6;
  std::string command =
      fmt::format("TB,{},MATID,,{},{}", label, count == 0 ? "" : std::to_string(count), option);
  text_ += command.erase(command.find_last_not_of(',') + 1);
  for (size_t i = 0; i < values.size(); ++i)
    text_ += (i % kPerLine == 0 ? fmt::format("\nTBDATA,{},", i + 1) : ",") + CardNumber(values[i]);
  text_ += "\n";
}

void ApdlCard::AddFlowCurve() {
  const auto curve = material_.FlowCurve();
  AddTable("PLASTIC", curve.size(), "MISO", {});
  for (const auto& [strain, stress] : curve)
    text_ += fmt::format("TBPT,DEFI,{},{}\n", CardNumber(strain), CardNumber(stress));
}

std::string AnsysCard(CardMaterial& material) {
  if (material.permeability()) material.Refuse("has no mixture with this permeability at finite strain");
  const auto add_law =
      material.options().networks > 0 ? NetworkCommands : WriterOf(&LawCards::ansys, material);
  ApdlCard card(material);
  if (material.ValueOr("rho", 0) > 0) card.AddProperty("DENS", material["rho"]);
  add_law(card);
  AddPartCommands(card);
  material.Note(
      "Set MATID to the material's number first. In Workbench, a command snippet of a body has it.");
  return material.Comments("! ") + card.commands();
}

}  // namespace matident
