#pragma once

#include <stdexcept>
#include <string>

#include "all_laws.h"
#include "core/material/rubber/formula_rubber.h"

namespace matident {

// Calls a function template with the class of a registered law, or with that of an energy formula.
template <typename Visitor>
void VisitLaw(const std::string& name, const Visitor& visit) {
  if (name == kEnergyLaw) return visit.template operator()<FormulaRubber>();
  bool found = false;
  ForEachLaw([&]<template <typename> class Law>(const char* candidate) {
    if (name != candidate) return;
    found = true;
    visit.template operator()<Law>();
  });
  if (!found) throw std::invalid_argument("no law " + name);
}

}  // namespace matident
