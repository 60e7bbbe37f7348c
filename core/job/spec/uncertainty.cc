#include "core/job/spec/uncertainty.h"

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/experiment_context.h"
#include "core/job/spec/columns.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

// Moves one quantity wherever the job has it, and learns the names of all on its way.
struct Shifter {
  const std::string& name;
  double amount;
  std::set<std::string> names;

  bool Is(const std::string& own) {
    return LooseName(*names.insert(own).first) == LooseName(name) &&
           (own == name || own.find('.') != std::string::npos);
  }

  void Walk(google::protobuf::Message& message) {
    if (auto* signal = dynamic_cast<v1::Signal*>(&message);
        signal != nullptr && signal->has_column() && Is(signal->column())) {
      signal->set_factor(FactorOf(*signal) * (1 + amount));
      found = true;
    }
    const google::protobuf::Reflection& reflection = *message.GetReflection();
    std::vector<const google::protobuf::FieldDescriptor*> fields;
    reflection.ListFields(message, &fields);
    for (const auto* field : fields) {
      if (field->message_type() != nullptr && !field->is_map()) {
        if (!field->is_repeated()) Walk(*reflection.MutableMessage(&message, field));
        for (int i = 0; field->is_repeated() && i < reflection.FieldSize(message, field); ++i)
          Walk(*reflection.MutableRepeatedMessage(&message, field, i));
      } else if (FindName(
                     {"thickness", "area", "gauge_length", "length", "height", "radius", "diameter", "width"},
                     field->name()) &&
                 field->cpp_type() == google::protobuf::FieldDescriptor::CPPTYPE_DOUBLE &&
                 Is(field->name())) {
        reflection.SetDouble(&message, field, reflection.GetDouble(message, field) + amount);
        found = true;
      }
    }
  }

  bool found = false;
};

// Any column may have an offset or a lag. The other corrections must be stated.
void ShiftCorrections(v1::JobSpec& spec, int experiment, Shifter& shifter) {
  const Columns columns(spec, experiment);
  for (const ColumnUse* first : columns.Distinct()) {
    for (const CorrectionKind kind : kCorrectionKinds) {
      const ColumnUse* giver = columns.Giver(first->column(), kind);
      const bool given = giver != nullptr ? !IsFitted(*CorrectionOf(*giver->signal, kind))
                                          : kind == CorrectionKind::kOffset || kind == CorrectionKind::kLag;
      if (!given || !shifter.Is(first->column() + "." + KeyOf(kind))) continue;
      const double value = columns.ValueOf(first->column(), kind) + shifter.amount;
      MutableCorrection(MutableSignal(spec, experiment, (giver != nullptr ? giver : first)->key), kind)
          .set_value(value);
      shifter.found = true;
    }
  }
}

}  // namespace

v1::JobSpec Shifted(v1::JobSpec spec, const std::string& name, double amount) {
  Shifter shifter{name, amount};
  shifter.Walk(spec);
  for (auto& [own, parameter] : *spec.mutable_parameters()) {
    if (!parameter.has_value() || !shifter.Is(own)) continue;
    parameter.set_value(parameter.value() + amount);
    shifter.found = true;
  }
  for (v1::Experiment& experiment : *spec.mutable_experiments()) {
    for (auto& [own, value] : *experiment.mutable_parameters()) value += own == name ? amount : 0;
    for (auto& [own, source] : *experiment.mutable_data()) {
      if (FitsClock(source) || !shifter.Is(own + ".clock_offset")) continue;
      source.mutable_clock_offset()->set_value(source.clock_offset().value() + amount);
      shifter.found = true;
    }
  }
  for (int e = 0; e < spec.experiments_size(); ++e) ShiftCorrections(spec, e, shifter);
  if (!shifter.found)
    RefuseKey("uncertainty." + name, "{} is nothing that this job takes as given. {}", Quoted(name),
              Suggest(name, {shifter.names.begin(), shifter.names.end()}));
  return spec;
}

void ValidateErrorBars(const ResolvedJob& job) {
  const v1::JobSpec& spec = job.spec();
  for (const auto& [name, deviation] : spec.uncertainty()) {
    RequirePositive(true, deviation, "uncertainty." + name);
    if (name != kOutlineSource || !job.has_mesh()) Shifted(spec, name, deviation);
  }
  for (const auto& [name, parameter] : spec.parameters()) {
    const std::string key = "parameters." + name + ".precision";
    if (parameter.has_precision() && (parameter.has_value() || parameter.has_field() ||
                                      !(parameter.precision() > 0 && parameter.precision() < 1)))
      RefuseKey(key, "give a fraction between 0 and 1, for a parameter that is identified and is no field.");
  }
  const v1::Solver& solver = spec.solver();
  if (solver.profile_likelihood() && !job.ends_at_least_squares())
    RefuseKey("solver.profile_likelihood",
              "needs least_squares, adjoint or the plain recursive method, and no field on nodes.");
  if (solver.refine() && job.fits_nodes())
    RefuseKey("solver.refine", "does not go with a field on nodes. Remove it.");

  if (spec.simulation().plan() && job.fits_nodes())
    RefuseKey("parameters",
              "a plan is for single values, and not for a field on nodes. Give it 'regions' or 'cuts'.");
}

}  // namespace matident
