#include "core/job/methods/mcre_result.h"

#include <fmt/core.h>

#include "core/job/data/vtk.h"
#include "core/job/output/csv.h"

namespace matident {
namespace {

template <typename Numbers>
void AddColumn(Series& table, const std::string& name, const std::string& unit, const Numbers& values) {
  table.names.push_back(name);
  table.units.push_back(unit);
  table.columns.emplace_back(values.begin(), values.end());
}

v1::Reconstruction ReconstructionMessage(const Reconstruction& found, const UnitSystem& units) {
  v1::Reconstruction message;
  message.set_experiment(found.experiment);
  message.set_balance(found.balance);
  message.set_cutoff(found.cutoff);
  message.set_elements(found.elements);
  message.set_time_step(found.time_step);
  message.set_latin_iterations(found.latin_iterations);
  message.set_relative_error(found.relative_error);
  message.mutable_time()->Add(found.times.begin(), found.times.end());
  for (const Reconstruction::Signal& signal : found.signals) {
    v1::Reconstruction::Signal& added = *message.add_signals();
    added.set_name(signal.channel->name);
    added.set_unit(units.Label(signal.channel->dimension));
    added.set_noise(signal.noise);
    added.set_weight(signal.weight);
    added.mutable_measured()->Add(signal.measured.begin(), signal.measured.end());
    added.mutable_filtered()->Add(signal.filtered.begin(), signal.filtered.end());
    added.mutable_cleaned()->Add(signal.cleaned.begin(), signal.cleaned.end());
  }
  for (const Point& place : found.places) {
    message.add_x(place[0]);
    if (found.dimension > 1) message.add_y(place[1]);
    if (found.dimension > 2) message.add_z(place[2]);
  }
  for (const auto& row : found.error.rowwise())
    message.add_error()->mutable_values()->Add(row.begin(), row.end());
  return message;
}

void WriteBarFiles(const v1::Reconstruction& found, const UnitSystem& units, size_t number, JobHost& host) {
  Series signals;
  AddColumn(signals, "time", units.Label(kTime), found.time());
  for (const v1::Reconstruction::Signal& signal : found.signals()) {
    AddColumn(signals, "measured " + signal.name(), signal.unit(), signal.measured());
    AddColumn(signals, "filtered " + signal.name(), signal.unit(), signal.filtered());
    AddColumn(signals, "cleaned " + signal.name(), signal.unit(), signal.cleaned());
  }
  host.WriteFile(fmt::format("signals-{}.csv", number), CsvOf(signals, {}));
  Series error{"", {"time", "x", "error"}, {units.Label(kTime), units.Label(kLength), ""}, {{}, {}, {}}};
  for (int k = 0; k < found.time_size(); ++k) {
    error.columns[0].insert(error.columns[0].end(), found.x_size(), found.time(k));
    error.columns[1].insert(error.columns[1].end(), found.x().begin(), found.x().end());
    error.columns[2].insert(error.columns[2].end(), found.error(k).values().begin(),
                            found.error(k).values().end());
  }
  host.WriteFile(fmt::format("error-{}.csv", number), CsvOf(error, {}));
}

void WriteErrorMaps(const v1::Reconstruction& found, const Mesh& mesh, size_t number, JobHost& host) {
  std::vector<std::pair<double, std::string>> files;
  for (int k = 0; k < found.time_size(); ++k) {
    files.emplace_back(found.time(k), fmt::format("error-{}/{:04}.vtu", number, k));
    host.WriteFile(files.back().second,
                   VtkCells(mesh, "error", {found.error(k).values().begin(), found.error(k).values().end()}));
  }
  host.WriteFile(fmt::format("error-{}.pvd", number), VtkCollection(files));
}

}  // namespace

void AddMcreResults(const Outcome& outcome, std::span<const ExperimentSetup> setups,
                    std::span<const int> fitted, v1::Result& result, JobHost& host) {
  const UnitSystem units(result.units());
  for (size_t i = 0; const int e : fitted) {
    const v1::Reconstruction& found = *result.add_reconstructions() =
        ReconstructionMessage(outcome.mcre().reconstructions[i++], units);
    found.signals().empty() ? WriteErrorMaps(found, *setups[e].continuum().body.mesh, e + 1, host)
                            : WriteBarFiles(found, units, e + 1, host);
  }
  for (int k = 0; const auto& [values, law_terms, measurement_terms] : outcome.mcre().curves) {
    const v1::Estimate& estimate = result.parameters(k++);
    v1::IdentificationCurve& curve = *result.add_identification_curves();
    curve.set_name(estimate.name());
    curve.mutable_value()->Add(values.begin(), values.end());
    curve.mutable_law_term()->Add(law_terms.begin(), law_terms.end());
    curve.mutable_measurement_term()->Add(measurement_terms.begin(), measurement_terms.end());
    host.WriteFile(fmt::format("curve-{}.csv", k), CsvOf({"",
                                                          {estimate.name(), "law term", "measurement term"},
                                                          {estimate.unit(), "", ""},
                                                          {values, law_terms, measurement_terms}},
                                                         {}));
  }
}

}  // namespace matident
