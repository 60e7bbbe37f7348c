#include <nlohmann/json.hpp>

#include "client/cli/commands.h"
#include "client/cli/law_check.h"
#include "client/cli/layout.h"
#include "client/cli/session.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/parameters.h"
#include "core/material/catalog.h"

namespace matident {
namespace {

// A law's table with one branch and one term, and which of its rows a job can have more of.
struct LawListing {
  LawInfo info;
  std::vector<std::string> repeats;  // For each parameter: "branch", "term" or nothing.
  std::vector<bool> optional;        // It belongs to a part that a job may leave out.

  explicit LawListing(const std::string& law) : info(DescribeLaw(law, LawOptions::Richest())) {
    const auto stem = [](const ParameterInfo& parameter) {
      return parameter.name.substr(0, parameter.name.find_last_not_of("0123456789") + 1);
    };
    const auto count = [&](const LawOptions& options, const ParameterInfo& parameter) {
      return std::ranges::count(DescribeLaw(law, options).parameters, stem(parameter), stem);
    };
    for (const ParameterInfo& parameter : info.parameters) {
      const auto grows_with = [&](int LawOptions::*number) {
        LawOptions more = LawOptions::Richest();
        ++(more.*number);
        return count(more, parameter) > count(LawOptions::Richest(), parameter);
      };
      const bool of_branch = grows_with(&LawOptions::branches) || grows_with(&LawOptions::networks);
      const bool of_term = grows_with(&LawOptions::terms) || grows_with(&LawOptions::prony);
      repeats.emplace_back(of_branch ? "branch" : of_term ? "term" : "");
      optional.push_back(count({.branches = 1}, parameter) == 0);
    }
  }
};

std::string LawText(const std::string& law, const UnitSystem& units) {
  const LawListing listing(law);
  std::vector<std::vector<std::string>> rows = {{"parameter", "unit", "range", "default", ""}};
  for (const ParameterInfo& parameter : listing.info.parameters) {
    const std::string& repeats = listing.repeats[rows.size() - 1];
    rows.push_back({parameter.name, units.Label(parameter.dimension), DescribeRange(parameter.range),
                    parameter.fallback ? fmt::format("{:g}", *parameter.fallback) : "",
                    !repeats.empty()                    ? "for each " + repeats + ", numbered on"
                    : listing.optional[rows.size() - 1] ? "of an optional part"
                    : parameter.incompressible          ? "unless incompressible"
                                                        : ""});
  }
  const std::string parts =
      listing.info.parts.empty() ? "" : "  Optional parts: " + Join(listing.info.parts) + ".\n";
  return fmt::format("{} ({} strain)\n  {}\n{}{}", law, listing.info.finite ? "finite" : "small",
                     listing.info.summary, parts, FormatTable(rows, "lllll", "    "));
}

nlohmann::ordered_json LawJson(const std::string& law, const UnitSystem& units) {
  const LawListing listing(law);
  nlohmann::ordered_json parameters = nlohmann::ordered_json::array();
  for (const ParameterInfo& parameter : listing.info.parameters) {
    parameters.push_back({{"name", parameter.name},
                          {"unit", units.Label(parameter.dimension)},
                          {"min", parameter.range.lower},
                          {"max", parameter.range.upper},
                          {"default", parameter.fallback.value_or(NAN)},
                          {"optional", listing.optional[parameters.size()]},
                          {"repeats", listing.repeats[parameters.size()]}});
  }
  return {{"name", law},
          {"summary", listing.info.summary},
          {"finite_strain", listing.info.finite},
          {"parts", listing.info.parts},
          {"parameters", parameters}};
}

}  // namespace

int MaterialsCommand(const Arguments& arguments) {
  if (arguments.checks_law) return CheckLawCommand(arguments);
  const UnitSystem units(arguments.units);
  std::vector<std::string> laws = LawNames();
  if (!arguments.subject.empty()) {
    if (std::ranges::count(laws, arguments.subject) == 0)
      throw InputError(
          fmt::format("there is no law {}. {}", Quoted(arguments.subject), Suggest(arguments.subject, laws)));
    laws = {arguments.subject};
  }
  std::vector<std::string> texts;
  nlohmann::ordered_json json;
  for (const std::string& law : laws) {
    texts.push_back(LawText(law, units));
    json["materials"].push_back(LawJson(law, units));
  }
  Print(arguments.json ? json.dump(2) + "\n" : Join(texts, "\n"));
  return 0;
}

}  // namespace matident
