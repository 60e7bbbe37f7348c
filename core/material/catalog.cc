#include "core/material/catalog.h"

#include "core/material/visit_law.h"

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

LawInfo DescribeRoutine(const RoutineForm& routine) {
  LawInfo info{.summary = "The user's own routine.",
               .parameters = routine.parameters,
               .finite = routine.finite,
               .yields = routine.yields(),
               .opaque = true,
               .reads_rate = routine.viscous()};
  // A routine takes whole increments from states that it has made itself.
  info.internals = {{.name = "state", .size = routine.state_count, .extrapolable = false}};
  return info;
}

}  // namespace

std::vector<std::string> LawNames() {
  std::vector<std::string> names;
  ForEachLaw([&]<template <typename> class Law>(const char* name) { names.emplace_back(name); });
  return names;
}

LawInfo DescribeLaw(const std::string& name, const LawOptions& options) {
  LawInfo info;
  if (name == kRoutineLaw) {
    info = DescribeRoutine(*options.Own(&OwnLaw::routine));
  } else {
    VisitLaw(name, [&]<template <typename> class Law>() { info = Law<double>::Describe(options); });
  }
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
