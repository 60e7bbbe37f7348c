// The parts of a result that say how far to trust it.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "client/cli/layout.h"
#include "client/cli/render.h"
#include "core/base/text.h"
#include "core/base/units.h"
#include "core/job/spec/names.h"

namespace matident {
namespace {

// What a warning says that the verdict does not.
std::string BesideVerdict(std::string message, const v1::Verdict& verdict) {
  const auto drop = [&](const std::string& told) {
    if (message.ends_with(told)) message.resize(message.size() - told.size());
  };
  for (const v1::Suspect& suspect : verdict.suspects()) drop(suspect.message());
  for (const std::string& finding : verdict.findings()) drop(finding);
  return std::string(Trim(message));
}

// Whether the verdict and the table of values have its gist, in other words.
bool IsToldBriefly(const v1::Warning& warning, const v1::Result& result) {
  if (!result.has_verdict()) return false;
  if (warning.code() == "undetermined") return result.fields().empty();
  return warning.code() == "model_misfit" || warning.code() == "at_bound";
}

}  // namespace

std::string RenderBudget(const v1::Result& result) {
  if (result.parameters().empty() || result.parameters(0).budget_size() < 2) return "";
  std::vector<std::vector<std::string>> rows = {{"std. dev. from"}};
  for (const v1::ErrorSource& source : result.parameters(0).budget())
    rows[0].push_back(Printable(source.source()));
  rows[0].insert(rows[0].end(), {"textbook", "finer, moves by"});
  for (const v1::Estimate& estimate : result.parameters()) {
    if (estimate.budget().empty()) continue;
    std::vector<std::string>& row = rows.emplace_back(1, estimate.name());
    const auto digits = [](double value) {
      return value >= 100 ? fmt::format("{:.0f}", value) : fmt::format("{:.2g}", value);
    };
    for (const v1::ErrorSource& source : estimate.budget()) row.push_back(digits(source.std_dev()));
    row.push_back(digits(estimate.textbook_std_dev()));
    row.push_back(
        estimate.has_discretization_shift() ? fmt::format("{:+.2g}", estimate.discretization_shift()) : "");
  }
  return "\n" + FormatTable(rows, "l" + std::string(rows[0].size() - 1, 'r'));
}

std::string RenderAlignments(const v1::Result& result) {
  const std::string unit = UnitSystem(result.units()).Label(kLength), length = unit.empty() ? "" : " " + unit;
  std::string text;
  for (const v1::Alignment& found : result.alignments()) {
    std::string line =
        fmt::format("{} is {}{}turned by {:.2f}° and shifted by ({:.4g}){}.",
                    Printable((result.alignments_size() > 1 ? found.experiment() + "/" : "") + found.data()),
                    found.mirrored() ? "mirrored, " : "",
                    found.tilt() > 0.005 ? fmt::format("tilted by {:.2f}°, ", found.tilt()) : "",
                    found.angle(), fmt::join(found.shift(), ", "), length);
    if (found.has_pixel_size()) line += fmt::format(" A pixel is {:.5g}{} long.", found.pixel_size(), length);
    // Markers leave no play.
    line += found.play() == 0 && found.off_mesh_share() == 0
                ? fmt::format(" It misses by {:.2g}{}.", found.misfit(), length)
                : fmt::format(
                      " {:.2g} % of its points then lie off the mesh{}, and it has {:.2g}{} of play.",
                      100 * found.off_mesh_share(),
                      found.off_mesh_share() > 0 ? fmt::format(", by {:.2g}{}", found.misfit(), length) : "",
                      found.play(), length);
    text += "\n" + Wrap(line);
  }
  return text;
}

// A row of bars for each channel that tells much of a parameter.
std::string RenderInformation(const v1::Result& result, Detail detail) {
  const size_t most_channels = detail == Detail::kFull ? 4 : 1;
  constexpr std::array kBars = {"·", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
  const auto& channels = result.information();
  const bool several = channels[0].experiment() != channels.rbegin()->experiment();
  const auto name = [&](const v1::Information& channel) {
    return Printable((several ? channel.experiment() + "/" : "") + channel.name());
  };
  std::vector<std::vector<std::string>> noises = {{"channel", "noise", "unit", "time"}},
                                        rows = {
                                            {"parameter", "is told by", "share", "over time", "most from"}};
  for (const v1::Information& channel : channels)
    noises.push_back({name(channel), fmt::format("{:.3g}", channel.noise()), channel.unit(),
                      fmt::format("{:.4g} to {:.4g}", channel.time(0), *channel.time().rbegin())});
  for (int k = 0; k < channels[0].shares_size(); ++k) {
    std::vector<std::pair<double, const v1::Information*>> ranked;
    double tallest = 1e-300;
    for (const v1::Information& channel : channels) {
      const auto& shares = channel.shares(k).values();
      ranked.emplace_back(std::accumulate(shares.begin(), shares.end(), 0.0), &channel);
      tallest = std::max(tallest, std::ranges::max(shares));
    }
    std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });
    if (ranked[0].first < 0.005) rows.push_back({result.parameters(k).name(), "nothing", "", "", ""});
    for (size_t r = 0;
         r < std::min(ranked.size(), most_channels) && ranked[r].first >= (r == 0 ? 0.005 : 0.1); ++r) {
      const v1::Information& channel = *ranked[r].second;
      const auto& shares = channel.shares(k).values();
      std::string bars;
      for (const double share : shares) bars += kBars[std::lround(8 * share / tallest)];
      const int best = static_cast<int>(std::ranges::max_element(shares) - shares.begin());
      rows.push_back({r == 0 ? result.parameters(k).name() : "", name(channel),
                      fmt::format("{:.0f} %", 100 * ranked[r].first), bars,
                      fmt::format("{:.4g} to {:.4g}", channel.time(best), channel.time(best + 1))});
    }
  }
  return "\n" + FormatTable(noises, "lrll") + "\n" + FormatTable(rows, "llrll");
}

std::string RenderVerdict(const v1::Result& result) {
  if (!result.has_verdict()) return "";
  std::string text = result.verdict().summary();
  for (const std::string& finding : result.verdict().findings()) text += " " + finding;
  const v1::Grade grade = result.verdict().grade();
  text = Wrap(Printable(
      (grade == v1::GRADE_UNSPECIFIED ? "Verdict: " : "Verdict (" + EnumWord(grade) + "): ") + text, 4000));
  for (const v1::Suspect& suspect : result.verdict().suspects())
    text += Wrap(Printable(fmt::format("Suspect ({}): {}", suspect.cause(), suspect.message())));
  return text + "\n";
}

std::string RenderWarningsAndAdvice(const v1::Result& result, Detail detail) {
  std::string text;
  for (const v1::Warning& warning : result.warnings()) {
    if (detail == Detail::kBrief && IsToldBriefly(warning, result)) continue;
    if (const std::string rest = BesideVerdict(warning.message(), result.verdict()); !rest.empty())
      text += Wrap(Printable(fmt::format("Warning ({}): {}", warning.code(), rest)));
  }
  for (const std::string& advice : result.verdict().advice()) text += Wrap(Printable("Next: " + advice));
  return text;
}

}  // namespace matident
