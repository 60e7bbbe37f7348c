#include "core/job/spec/columns.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/job/models/quantities.h"
#include "core/job/spec/names.h"

namespace matident {
namespace {

const google::protobuf::FieldDescriptor* CorrectionField(CorrectionKind kind) {
  return v1::Signal::descriptor()->FindFieldByName(KeyOf(kind));
}

}  // namespace

bool IsSameColumn(const std::string& a, const std::string& b) { return FindName({a}, b).has_value(); }

const char* KeyOf(CorrectionKind kind) {
  constexpr std::array kKeys = {"offset", "gain", "lag", "slack", "compliance", "preload"};
  return kKeys[static_cast<size_t>(kind)];
}

void AddTo(Corrections& corrections, CorrectionKind kind, double change) {
  switch (kind) {
    case CorrectionKind::kOffset:
    case CorrectionKind::kPreload:
      corrections.offset += change;
      break;
    case CorrectionKind::kGain:
      corrections.gain += change;
      break;
    case CorrectionKind::kSlack:
      corrections.slack += change;
      break;
    case CorrectionKind::kCompliance:
      corrections.compliance += change;
      break;
    case CorrectionKind::kLag:
      break;
  }
}

const v1::Correction* CorrectionOf(const v1::Signal& signal, CorrectionKind kind) {
  const google::protobuf::Reflection& reflection = *v1::Signal::GetReflection();
  if (!reflection.HasField(signal, CorrectionField(kind))) return nullptr;
  return static_cast<const v1::Correction*>(&reflection.GetMessage(signal, CorrectionField(kind)));
}

v1::Correction& MutableCorrection(v1::Signal& signal, CorrectionKind kind) {
  return static_cast<v1::Correction&>(
      *v1::Signal::GetReflection()->MutableMessage(&signal, CorrectionField(kind)));
}

bool IsFitted(const v1::Correction& correction) { return correction.has_start() || correction.has_fitted(); }

bool ColumnUse::is_travel() const { return QuantityNamed(quantity).role == Quantity::Role::kTravel; }

bool ColumnUse::is_force() const { return QuantityNamed(quantity).role == Quantity::Role::kLoad; }

Dimension ColumnUse::ForceDimension() const { return QuantityNamed(quantity).dimension; }

Columns::Columns(const v1::JobSpec& spec, int experiment) {
  const v1::Experiment& own = spec.experiments(experiment);
  const auto add = [&](const KeyedSignal& keyed, const std::string& parent, const std::string& at, int axis,
                       int measure) {
    if (ColumnName(keyed.signal->column()).column.empty()) return;
    uses_.push_back({keyed.signal, parent + "." + keyed.key, keyed.key.substr(0, keyed.key.find('.')), at,
                     axis, measure});
  };
  for (int i = 0; i < own.boundary_size(); ++i) {
    for (const KeyedSignal& keyed : SignalsOf(own.boundary(i)))
      add(keyed, fmt::format("{}.boundary[{}]", ExperimentKey(experiment), i), own.boundary(i).at(),
          keyed.axis, -1);
  }
  for (int i = 0; const v1::Load& load : own.load())
    add(QuantityOf(load), fmt::format("{}.load[{}]", ExperimentKey(experiment), i++), load.at(),
        std::max(load.component() - v1::AXIS_X, 0), -1);
  for (int i = 0; i < own.measure_size(); ++i)
    add(QuantityOf(own.measure(i)), MeasureKey(experiment, i), own.measure(i).at(),
        std::max(own.measure(i).component() - v1::AXIS_X, 0), i);
}

std::vector<const ColumnUse*> Columns::Distinct() const {
  std::vector<const ColumnUse*> distinct;
  for (const ColumnUse& use : uses_) {
    const auto same = [&](const ColumnUse* other) { return IsSameColumn(other->column(), use.column()); };
    if (std::ranges::none_of(distinct, same)) distinct.push_back(&use);
  }
  return distinct;
}

const ColumnUse* Columns::Giver(const std::string& column, CorrectionKind kind) const {
  const auto giver = std::ranges::find_if(uses_, [&](const ColumnUse& use) {
    return IsSameColumn(use.column(), column) && CorrectionOf(*use.signal, kind) != nullptr;
  });
  return giver == uses_.end() ? nullptr : &*giver;
}

double Columns::ValueOf(const std::string& column, CorrectionKind kind) const {
  const ColumnUse* giver = Giver(column, kind);
  if (giver == nullptr) return NeutralValue(kind);
  const v1::Correction& correction = *CorrectionOf(*giver->signal, kind);
  if (correction.has_value()) return correction.value();
  return correction.has_start() ? correction.start() : NeutralValue(kind);
}

// The best pair acts along one axis and at one place.
std::optional<Columns::Partner> Columns::PartnerOf(const std::string& travel) const {
  std::optional<Partner> best;
  int best_match = -1;
  for (const ColumnUse& own : uses_) {
    for (const ColumnUse& force : uses_) {
      if (!IsSameColumn(own.column(), travel) || !own.is_travel() || !force.is_force()) continue;
      if (ColumnName(force.column()).data != ColumnName(travel).data) continue;
      const int match = (own.axis == force.axis ? 2 : 0) + (own.at == force.at ? 1 : 0);
      if (match <= best_match) continue;
      best_match = match;
      best = {&force, own.signal->factor() < 0 ? -1.0 : 1.0};
    }
  }
  return best;
}

bool Columns::HasPreload() const {
  return std::ranges::any_of(uses_, [](const ColumnUse& use) { return use.signal->has_preload(); });
}

bool CountsFromPreload(const v1::Measure& measure) {
  const KeyedSignal keyed = QuantityOf(measure);
  return QuantityNamed(keyed.key).role == Quantity::Role::kTravel ||
         keyed.signal->zero() == v1::ZERO_FIRST_ROW;
}

v1::Signal& MutableSignal(v1::JobSpec& spec, int experiment, const std::string& key) {
  const Columns columns(spec, experiment);
  return const_cast<v1::Signal&>(*std::ranges::find(columns.uses(), key, &ColumnUse::key)->signal);
}

}  // namespace matident
