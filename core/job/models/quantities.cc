#include "core/job/models/quantities.h"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "matident/v1/job.pb.h"

namespace matident {
namespace {

using Role = Quantity::Role;

// Without a default, a new quantity of the message Measure does not compile until it has its row.
Quantity RowOf(v1::Measure::QuantityCase quantity) {
  switch (quantity) {
    case v1::Measure::kDisplacement:
      return {"displacement", kLength, Role::kTravel};
    case v1::Measure::kStrain:
      return {"strain", kDimensionless, Role::kTravel};
    case v1::Measure::kTrueStrain:
      return {"true_strain", kDimensionless, Role::kTravel};
    case v1::Measure::kStretch:
      return {"stretch", kDimensionless, Role::kTravel, 1};
    case v1::Measure::kReaction:
      return {"reaction", kForce, Role::kLoad};
    case v1::Measure::kForce:
      return {"force", kForce, Role::kLoad};
    case v1::Measure::kNominalStress:
      return {"nominal_stress", kStress, Role::kLoad};
    case v1::Measure::kTrueStress:
      return {"true_stress", kStress, Role::kLoad};
    case v1::Measure::kPorePressure:
      return {"pore_pressure", kStress, Role::kOther};
    case v1::Measure::kVelocity:
      return {"velocity", kLength / kTime, Role::kOther};
    case v1::Measure::kAcceleration:
      return {"acceleration", kLength / kTime / kTime, Role::kOther};
    case v1::Measure::kRelaxationModulus:
      return {"relaxation_modulus", kStress, Role::kModulus};
    case v1::Measure::kCreepCompliance:
      return {"creep_compliance", kDimensionless / kStress, Role::kModulus};
    case v1::Measure::kStorageModulus:
      return {"storage_modulus", kStress, Role::kModulus};
    case v1::Measure::kLossModulus:
      return {"loss_modulus", kStress, Role::kModulus};
    case v1::Measure::kTanDelta:
      return {"tan_delta", kDimensionless, Role::kModulus};
    case v1::Measure::kOutput:
      return {"output", kDimensionless, Role::kOther};
    case v1::Measure::kDepth:
      return {"depth", kLength, Role::kTravel};
    case v1::Measure::kVolume:
      return {"volume", kLength * kLength * kLength, Role::kOther};
    case v1::Measure::kPressure:
      return {"pressure", kStress, Role::kLoad};
    case v1::Measure::QUANTITY_NOT_SET:
      break;
  }
  throw std::logic_error("a measure without a quantity has no row");
}

std::vector<Quantity> AllQuantities() {
  // These are only ever loads.
  std::vector<Quantity> rows = {{"traction", kStress, Role::kLoad},
                                {"tool_force", kForce, Role::kLoad},
                                {"input", kDimensionless, Role::kOther},
                                {"frequency", kDimensionless / kTime, Role::kOther}};
  const google::protobuf::OneofDescriptor& choices = *v1::Measure::descriptor()->FindOneofByName("quantity");
  for (int i = 0; i < choices.field_count(); ++i)
    rows.push_back(RowOf(static_cast<v1::Measure::QuantityCase>(choices.field(i)->number())));
  return rows;
}

}  // namespace

const Quantity& QuantityNamed(std::string_view key) {
  static const std::vector<Quantity> rows = AllQuantities();
  const auto row = std::ranges::find(rows, key, &Quantity::key);
  if (row == rows.end()) throw std::logic_error("no quantity " + std::string(key));
  return *row;
}

}  // namespace matident
