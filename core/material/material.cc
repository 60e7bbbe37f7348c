#include "core/material/material.h"

#include <stdexcept>

#include "all_laws.h"
#include "core/material/adapters/law_material.h"

namespace matident {

std::unique_ptr<Material> MakeMaterial(const std::string& law, const LawOptions& options) {
  std::unique_ptr<Material> material;
  ForEachLaw([&]<template <typename> class Law>(const char* name) {
    if (law == name) material = std::make_unique<LawMaterial<Law>>(options);
  });
  if (!material) throw std::invalid_argument("no law " + law);
  return material;
}

}  // namespace matident
