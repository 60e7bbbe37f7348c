#include "core/material/catalog.h"

#include <stdexcept>

#include "all_laws.h"

namespace matident {
namespace {

void DescribePronySeries(int terms, LawInfo& info) {
  for (int i = 1; i <= terms; ++i) {
    for (ParameterInfo stem : {OfSeries({"g", kDimensionless, {0, 1, true}}, kStandInFraction),
                               OfSeries({"tau", kTime, kPositive})}) {
      stem.viscous = true;
      info.parameters.push_back(Numbered(std::move(stem), i));
    }
    info.internals.push_back(PronyVariable(i));
    info.linear = false;
  }
}

}  // namespace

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
  if (info.hyperelastic()) DescribePronySeries(options.prony, info);
  for (const ParameterInfo& parameter : options.temperature.Parameters())
    info.parameters.push_back(parameter);
  if (options.temperature.acts()) info.linear = false;
  if (options.logarithmic) {
    info.finite = true;
    info.serves_bars = false;
  }
  return info;
}

}  // namespace matident
