#include "core/job/models/model_kind.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/job/models/quantities.h"
#include "core/job/spec/names.h"

namespace matident {
namespace {

// Without a default, a new kind of the message Model does not compile until it has its record.
const ModelKind& RecordFor(v1::Model::KindCase kind) {
  switch (kind) {
    case v1::Model::kSolid:
      return SolidKind();
    case v1::Model::kMixture:
      return MixtureKind();
    case v1::Model::kPoint:
      return PointKind();
    case v1::Model::kBar:
      return BarKind();
    case v1::Model::kMechanism:
      return MechanismKind();
    case v1::Model::kEquations:
      return EquationsKind();
    case v1::Model::kIndentation:
      return IndentationKind();
    case v1::Model::KIND_NOT_SET:
      break;
  }
  RefuseKey("model", "describe the specimen, as in solid: {{mesh: mesh.msh, kinematics: plane_stress}}.");
}

std::vector<const ModelKind*> AllModelKinds() {
  std::vector<const ModelKind*> kinds;
  const google::protobuf::OneofDescriptor& choices = *v1::Model::descriptor()->FindOneofByName("kind");
  for (int i = 0; i < choices.field_count(); ++i)
    kinds.push_back(&RecordFor(static_cast<v1::Model::KindCase>(choices.field(i)->number())));
  return kinds;
}

}  // namespace

const MeasureRule* ModelKind::RuleFor(const v1::Measure& measure) const {
  const KeyedSignal keyed = QuantityOf(measure);
  const MeasureRule::Source source =
      NamesFrames(*keyed.signal) ? MeasureRule::Source::kFrames : MeasureRule::Source::kColumn;
  const auto rule = std::ranges::find_if(
      measures, [&](const MeasureRule& one) { return one.quantity == keyed.key && one.source == source; });
  return rule == measures.end() ? nullptr : &*rule;
}

const ModelKind& KindOf(const v1::JobSpec& spec) { return RecordFor(spec.model().kind_case()); }

const ModelKind& KindOf(const v1::JobSpec& spec, int experiment) {
  const ModelKind& kind = KindOf(spec);
  if (!kind.homogeneous && !(kind.meshed && SpecimenOf(spec, experiment).has_test())) return kind;
  return MeasuresModuli(spec.experiments(experiment)) ? ModuliKind() : PointKind();
}

bool MeasuresModuli(const v1::Experiment& experiment) {
  return std::ranges::any_of(experiment.measure(), [](const v1::Measure& measure) {
    const std::string key = QuantityOf(measure).key;
    return !key.empty() && QuantityNamed(key).role == Quantity::Role::kModulus;
  });
}

const std::vector<const ModelKind*>& ModelKinds() {
  static const std::vector<const ModelKind*> kinds = AllModelKinds();
  return kinds;
}

v1::Specimen SpecimenOf(const v1::JobSpec& spec, int experiment) {
  v1::Specimen specimen = KindOf(spec).specimen(spec.model());
  const v1::Specimen& own = spec.experiments(experiment).specimen();
  // A bar's values add to the model's. Any other shape takes the place of the model's.
  if (own.shape_case() != v1::Specimen::SHAPE_NOT_SET && !own.has_bar()) specimen.clear_shape();
  if (own.has_test()) {
    specimen.clear_kinematics();
    specimen.clear_thickness();
  }
  specimen.MergeFrom(own);
  return specimen;
}

v1::Specimen& MutableSpecimen(v1::JobSpec& spec) {
  const auto* field = v1::Model::descriptor()->FindFieldByName(KindOf(spec).key);
  return dynamic_cast<v1::Specimen&>(
      *v1::Model::GetReflection()->MutableMessage(spec.mutable_model(), field));
}

v1::Specimen NoSpecimen(const v1::Model& /*model*/) { return {}; }

std::vector<ParameterInfo> NoOwnParameters(const ResolvedJob& /*job*/) { return {}; }

bool NeedsNoWholeRecords(const v1::JobSpec& /*spec*/) { return false; }

}  // namespace matident
