#include "core/material/catalog.h"

#include <stdexcept>

#include "all_laws.h"

namespace matident {

std::vector<std::string> LawNames() {
  std::vector<std::string> names;
  ForEachLaw([&]<template <typename> class Law>(const char* name) { names.emplace_back(name); });
  return names;
}

LawInfo DescribeLaw(const std::string& name, const LawOptions& options) {
  LawInfo info;
  ForEachLaw([&]<template <typename> class Law>(const char* candidate) {
    if (name == candidate) info = Law<double>::Describe(options);
  });
  if (info.parameters.empty()) throw std::invalid_argument("no law " + name);
  if (options.logarithmic) {
    info.finite = true;
    info.serves_bars = false;
  }
  return info;
}

}  // namespace matident
