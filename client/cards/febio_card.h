#pragma once

#include <string>
#include <vector>

#include "client/cards/card_material.h"

namespace matident {

// An element of the Material section of FEBio 4, or one within that.
struct FebioPart {
  std::string type;
  std::vector<std::pair<std::string, double>> values;
  std::vector<FebioPart> parts;
  std::string tag = "material";

  FebioPart As(const std::string& role) const { return {type, values, parts, role}; }
  std::string Xml(const std::string& attributes, const std::string& indent) const;
};

// FEBio's "pressure_model". Its default for the volume's energy is K/2 (ln J)^2, which no law here has.
enum class VolumeEnergy { kQuadratic = 2, kLogarithmic = 3 };

// Ends its values with those of the volume.
FebioPart WithVolume(FebioPart part, CardMaterial& material, VolumeEnergy energy = VolumeEnergy::kQuadratic);

}  // namespace matident
