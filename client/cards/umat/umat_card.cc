#include <fmt/core.h>

#include "client/cards/cards.h"
#include "client/cards/umat/traced_law.h"
#include "core/base/text.h"
#include "umat_driver.h"

namespace matident {
namespace {

// What the user pastes into the input file, and into a job that is to run the routine.
std::string CardLines(CardMaterial& material, std::span<const ParameterInfo> table, int states) {
  constexpr size_t kValuesOnLine = 8;
  std::string text =
      fmt::format("! *MATERIAL, NAME={}\n! *USER MATERIAL, CONSTANTS={}\n", material.name(), table.size());
  std::vector<std::string> names;
  for (const ParameterInfo& row : table) {
    text += (names.size() % kValuesOnLine == 0 ? "! " : ", ") + CardNumber(material.ValueOf(row));
    names.push_back(Printable(row.name));
    if (names.size() % kValuesOnLine == 0 || names.size() == table.size()) text += "\n";
  }
  if (states > 0) text += fmt::format("! *DEPVAR\n! {}\n", states);
  return text + fmt::format("!\n! In a job: material: {{umat: FILE, props: [{}], state: {}}}\n", Join(names),
                            states);
}

void FillIn(std::string& text, const std::string& mark, const std::string& content) {
  text.replace(text.find(mark), mark.size(), content);
}

}  // namespace

std::string UmatCard(CardMaterial& material) {
  if (material.permeability()) material.Refuse("has no mixture with this permeability at finite strain");
  if (material.options().temperature.acts())
    material.Refuse("gets this routine only for a law without a temperature");
  MaterialDescription law{material.law(), material.options()};
  law.options.kinematics = Kinematics::k3D;
  law.info = DescribeLaw(law.law, law.options);
  const std::optional<std::string> statements = TraceLaw(law);
  if (!statements) material.Refuse("gets no routine for " + law.law + ", which LS-DYNA has as a card");

  // At small strain, the rotation of the material follows the law's own variables.
  const int own_states = CountOf(law.info.internals), states = own_states + (law.info.finite ? 0 : 9);
  const std::string card = CardLines(material, law.info.parameters, states);
  material.Note(law.info.finite ? "It needs NLGEOM, and takes its strain from DFGRD1."
                                : "It is a law for small strain, and allows large rotations.");
  material.Note(
      "It is for solids, plane strain, axisymmetry and plane stress. The material's axes are those of the "
      "element "
      "or of its *ORIENTATION. Each increment is one step of backward Euler.");
  std::string routine = kUmatDriver;
  FillIn(routine, "<props>", std::to_string(law.info.parameters.size()));
  FillIn(routine, "<states>", std::to_string(own_states));
  FillIn(routine, "<finite>", law.info.finite ? ".TRUE." : ".FALSE.");
  FillIn(routine, "<law>\n", *statements);
  return material.Comments("! ") + "!\n" + card + "\n" + routine;
}

}  // namespace matident
