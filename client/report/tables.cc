#include "client/report/tables.h"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "core/base/csv_cell.h"
#include "core/base/units.h"
#include "core/job/data/vtk.h"

namespace matident {
namespace {

class CsvTable {
 public:
  // Adds cells to the current row.
  template <typename... Cells>
  CsvTable& operator()(const Cells&... cells) {
    ((text_ += (std::exchange(begun_, true) ? "," : "") + Cell(cells)), ...);
    return *this;
  }
  void End() {
    text_ += '\n';
    begun_ = false;
  }
  const std::string& text() const { return text_; }

 private:
  template <typename Value>
  static std::string Cell(const Value& value) {
    if constexpr (std::is_floating_point_v<Value>) {
      return std::isfinite(value) ? fmt::format("{}", value) : "";
    } else if constexpr (std::is_arithmetic_v<Value>) {
      return fmt::format("{}", value);
    } else {
      return CsvCell(InertText(value));
    }
  }

  std::string text_;
  bool begun_ = false;
};

std::string Headed(const std::string& name, const std::string& unit) {
  return unit.empty() ? name : name + " [" + unit + "]";
}

std::string CorrelationTable(const v1::Result& result) {
  CsvTable table;
  table("parameter");
  for (const v1::Estimate& estimate : result.parameters()) table(estimate.name());
  table.End();
  for (int k = 0; k < result.correlation_size(); ++k) {
    table(result.parameters(k).name());
    for (const double value : result.correlation(k).values()) table(value);
    table.End();
  }
  return table.text();
}

void AddChannelTables(const v1::Result& result, const UnitSystem& units, FileContents& files) {
  CsvTable channels, curves;
  channels("experiment", "channel", "unit", "role", "used", "noise", "residual rms", "r squared").End();
  curves("experiment", "channel", "unit", Headed("time", units.Label(kTime)), "measured", "residual").End();
  for (const auto& [role, list] :
       {std::pair{"fitted", &result.channels()}, {"predicted", &result.validation()}}) {
    for (const v1::ChannelFit& fit : *list) {
      channels(fit.experiment(), fit.name(), fit.unit(), role, fit.used(), fit.noise(), fit.residual_rms(),
               fit.r_squared())
          .End();
      const v1::Curve& curve = fit.curve();
      for (int i = 0; i < curve.time_size(); ++i)
        curves(fit.experiment(), fit.name(), fit.unit(), curve.time(i), curve.measured(i), curve.residual(i))
            .End();
    }
  }
  files["channels.csv"] = channels.text();
  files["residuals.csv"] = curves.text();
}

std::string HistoryTable(const v1::History& history, const UnitSystem& units) {
  CsvTable table;
  table("experiment number", Headed("time", units.Label(kTime)));
  for (const v1::History::Track& track : history.parameters())
    table(track.name(), "std dev of " + track.name());
  table.End();
  for (int i = 0; i < history.time_size(); ++i) {
    table(history.experiment_index(i) + 1, history.time(i));
    for (const v1::History::Track& track : history.parameters()) table(track.value(i), track.std_dev(i));
    table.End();
  }
  return table.text();
}

CsvTable& AddPositionHeads(CsvTable& table, const UnitSystem& units) {
  for (const char* axis : {"x", "y", "z"}) table(Headed(axis, units.Label(kLength)));
  return table;
}

template <typename Places>
CsvTable& AddPosition(CsvTable& table, const Places& places, int i) {
  return table(places.x(i), places.y().empty() ? 0 : places.y(i), places.z().empty() ? 0 : places.z(i));
}

std::string FieldTable(const v1::Result& result, const UnitSystem& units) {
  CsvTable table;
  AddPositionHeads(table("parameter", "unit"), units)("value", "std dev", "determined").End();
  for (const v1::FieldEstimate& field : result.fields()) {
    for (int i = 0; i < field.value_size(); ++i)
      AddPosition(table(field.name(), field.unit()), field, i)(field.value(i), field.std_dev(i),
                                                               field.determined(i))
          .End();
  }
  return table.text();
}

std::string MapTable(const v1::Plots& plots, const UnitSystem& units) {
  CsvTable table;
  AddPositionHeads(table("experiment", "channel", "unit", Headed("time", units.Label(kTime))), units)(
      "measured", "fitted", "residual")
      .End();
  for (const v1::FrameMaps& maps : plots.maps()) {
    for (const v1::FrameMaps::Frame& frame : maps.frames()) {
      for (int i = 0; i < frame.x_size(); ++i) {
        AddPosition(table(maps.experiment(), maps.name(), maps.unit(), frame.time()), frame, i);
        table(frame.measured(i), frame.measured(i) + frame.residual(i), frame.residual(i)).End();
      }
    }
  }
  return table.text();
}

std::string FlowCurveTable(const v1::FlowCurve& curve, const UnitSystem& units) {
  CsvTable table;
  table("plastic strain", Headed("true stress", units.Label(kStress)),
        Headed("std dev", units.Label(kStress)), "extrapolated")
      .End();
  for (int k = 0; k < curve.plastic_strain_size(); ++k) {
    const double strain = curve.plastic_strain(k);
    const bool beyond = curve.has_measured_up_to() && strain > curve.measured_up_to();
    table(strain, curve.true_stress(k), curve.std_dev(k), beyond || strain < curve.measured_from()).End();
  }
  return table.text();
}

std::string PropertyTable(const v1::Result& result) {
  CsvTable table;
  table("experiment", "property", "value", "unit").End();
  for (const v1::Property& one : result.properties())
    table(one.experiment(), one.name(), one.value(), one.unit()).End();
  return table.text();
}

}  // namespace

std::string ParameterTable(const v1::Result& result) {
  CsvTable table;
  table("parameter", "value", "std dev", "unit", "interval low", "interval high", "status").End();
  for (const v1::Estimate& e : result.parameters()) {
    table(e.name(), e.value(), e.std_dev(), e.unit(), e.interval_low(), e.interval_high());
    table(!e.determined() ? "not determined" : e.at_bound() ? "at its bound" : "determined").End();
  }
  for (const v1::FixedParameter& fixed : result.fixed_parameters())
    table(fixed.name(), fixed.value(), "", fixed.unit(), "", "", "fixed").End();
  return table.text();
}

FileContents ResultTables(const v1::Result& result, const v1::Plots& plots) {
  const UnitSystem units(result.units());
  FileContents files = {{"parameters.csv", ParameterTable(result)}};
  AddChannelTables(result, units, files);
  if (result.correlation_size() > 1) files["correlation.csv"] = CorrelationTable(result);
  if (result.has_history()) files["history.csv"] = HistoryTable(result.history(), units);
  if (!result.fields().empty()) files["fields.csv"] = FieldTable(result, units);
  if (result.has_flow_curve()) files["flow-curve.csv"] = FlowCurveTable(result.flow_curve(), units);
  if (!result.properties().empty()) files["properties.csv"] = PropertyTable(result);
  if (!plots.maps().empty()) files["dic.csv"] = MapTable(plots, units);
  return files;
}

FileContents MapGrids(const v1::Plots& plots) {
  FileContents files;
  for (int number = 1; const v1::FrameMaps& maps : plots.maps()) {
    // The channel's own part of its name is the program's: ux, major and so on.
    const std::string stem =
        fmt::format("dic-{}-{}", number++, maps.name().substr(maps.name().rfind('.') + 1));
    std::vector<std::pair<double, std::string>> frames;
    for (const v1::FrameMaps::Frame& frame : maps.frames()) {
      std::vector<Point> points;
      std::vector<double> measured(frame.measured().begin(), frame.measured().end()), fitted;
      for (int i = 0; i < frame.x_size(); ++i) {
        points.push_back({frame.x(i), frame.y(i), frame.z().empty() ? 0 : frame.z(i)});
        fitted.push_back(measured[i] + frame.residual(i));
      }
      frames.emplace_back(frame.time(), fmt::format("{}/{:04}.vtu", stem, frames.size()));
      files[frames.back().second] =
          VtkPoints(points, {{"measured", measured},
                             {"fitted", fitted},
                             {"residual", {frame.residual().begin(), frame.residual().end()}}});
    }
    files[stem + ".pvd"] = VtkCollection(frames);
  }
  return files;
}

}  // namespace matident
