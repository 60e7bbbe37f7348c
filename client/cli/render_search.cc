#include "client/cli/render_search.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/cli/layout.h"
#include "client/identify/ranking.h"
#include "core/base/text.h"
#include "core/job/spec/names.h"
#include "proto/json.h"

namespace matident {
namespace {

std::string RemarksOn(const Trial& trial, double strain) {
  if (!trial.result) return Printable(trial.refusal.substr(0, trial.refusal.find(". ")), 200);
  std::vector<std::string> remarks;
  if (!trial.converged()) remarks.emplace_back("dropped before it converged");
  if (IsUnstableNear(*trial.result, strain)) remarks.emplace_back("unstable near the tests");
  if (trial.held_out)
    remarks.push_back(*trial.held_out > 1 ? fmt::format("predicts {:.2f} times worse", *trial.held_out)
                                          : "predicts best");
  return Join(remarks);
}

std::string RenderBatch(const Batch& batch) {
  std::vector<std::vector<std::string>> rows = {{"specimen"}};
  for (size_t i = 0; i < batch.parameters.size(); ++i)
    rows[0].push_back(batch.parameters[i] + (batch.units[i].empty() ? "" : " [" + batch.units[i] + "]"));
  rows[0].emplace_back();
  const auto add = [&](const std::string& name, std::span<const double> values, const std::string& remark) {
    std::vector<std::string>& row = rows.emplace_back(std::vector{Printable(name)});
    for (const double value : values) row.push_back(fmt::format("{:.5g}", value));
    row.resize(rows[0].size());
    row.back() = remark.empty() ? "" : "left out: " + Printable(remark, 100);
  };
  for (const Batch::Specimen& specimen : batch.specimens)
    add(specimen.name, specimen.values, specimen.left_out);
  add("mean", batch.means, "");
  add("scatter", batch.scatters, "");
  return "\n" + FormatTable(rows, "l" + std::string(batch.parameters.size(), 'r') + "l");
}

Json BatchJson(const Batch& batch) {
  Json json = {{"parameters", batch.parameters},
               {"units", batch.units},
               {"mean", batch.means},
               {"scatter", batch.scatters}};
  for (const Batch::Specimen& specimen : batch.specimens)
    json["specimens"].push_back(
        {{"name", specimen.name}, {"values", specimen.values}, {"left_out", specimen.left_out}});
  return json;
}

}  // namespace

std::string RenderSearch(const Identification& found, double strain, Detail detail) {
  constexpr size_t kBriefRows = 3;
  const size_t count = found.ranking.size(),
               shown = detail == Detail::kFull ? count : std::min(count, kBriefRows);
  const std::string heading = shown < count ? fmt::format("law (the best {} of {})", shown, count) : "law";
  std::vector<std::vector<std::string>> rows = {{heading, "unknowns", "excess", "R²", "grade", ""}};
  for (const Trial& trial : std::span(found.ranking).first(shown)) {
    rows.push_back({trial.form.Label(), "", "", "", "", RemarksOn(trial, strain)});
    if (!trial.result) continue;
    rows.back()[1] = std::to_string(trial.result->parameters_size());
    rows.back()[2] = fmt::format("{:.1f}", trial.excess);
    rows.back()[3] = fmt::format("{:.6f}", trial.result->r_squared());
    rows.back()[4] = EnumWord(trial.grade());
  }
  std::string text = (found.batch ? RenderBatch(*found.batch) : "") + "\n" + FormatTable(rows, "lrrrll");
  if (count > 1 && found.ranking[1].converged() && found.ranking[1].excess < kDecisiveExcess)
    text += Wrap("The data hardly tells the first two laws apart, so they may differ beyond the tests.");
  return text;
}

std::string SearchJson(const Identification& found, std::span<const std::string> guesses, double strain,
                       bool curves) {
  Json json = {{"guesses", guesses}, {"ranking", Json::array()}};
  for (const std::string& sentence : found.notes) json["guesses"].push_back(sentence);
  for (const Trial& trial : found.ranking) {
    Json row = {{"law", trial.form.law},
                {"form", trial.form.Label()},
                {"job_id", trial.job.id()},
                {"converged", trial.converged()},
                {"remarks", RemarksOn(trial, strain)}};
    if (trial.result) {
      row.update({{"unknowns", trial.result->parameters_size()},
                  {"excess", trial.excess},
                  {"r_squared", trial.result->r_squared()},
                  {"grade", EnumWord(trial.grade())}});
      if (curves) row["channels"] = MessageJson(*trial.result)["channels"];
    }
    json["ranking"].push_back(std::move(row));
  }
  if (found.batch) json["batch"] = BatchJson(*found.batch);
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace matident
