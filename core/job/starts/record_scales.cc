#include "core/job/starts/record_scales.h"

#include <algorithm>
#include <numbers>

#include "core/job/starts/virtual_fields.h"

namespace matident {
namespace {

// A record, and what makes a mean stress or a mean strain of it.
struct Track {
  Signal signal;
  double factor;

  double peak() const { return std::abs(factor) * signal.PeakUntil(HUGE_VAL); }
};

// Of each kind, the largest.
struct Tracks {
  std::optional<Track> stress, strain;
  std::optional<double> poisson_ratio;
  double length = 1;

  static void Offer(std::optional<Track>& kept, Track track) {
    if (track.peak() > (kept ? kept->peak() : 0)) kept = std::move(track);
  }

  void Offer(const Signal& signal, const Dimension& dimension, double section) {
    if (dimension == kForce) Offer(stress, {signal, 1 / section});
    if (dimension == kStress) Offer(stress, {signal, 1});
    if (dimension == kLength) Offer(strain, {signal, 1 / length});
    if (dimension == kDimensionless) Offer(strain, {signal, 1});
  }

  void OfferSensors(const ExperimentSetup& setup, double section) {
    for (const MeasureSetup& measure : setup.measures) {
      if (const auto* sensor = std::get_if<SensorSetup>(&measure))
        Offer(Signal(sensor->record), sensor->dimension, section);
    }
  }
};

Tracks TracksOf(const ExperimentSetup& setup, const PointSetup& point) {
  Tracks tracks;
  const auto kept_of = [&](PointQuantity quantity) -> std::optional<Track>& {
    const bool is_strain = quantity == PointQuantity::kStrain || quantity == PointQuantity::kTrueStrain;
    return is_strain ? tracks.strain : tracks.stress;
  };
  for (const PointSetup::Condition& condition : point.conditions) {
    if (condition.signal >= 0)
      Tracks::Offer(kept_of(condition.quantity), {point.signals[condition.signal], 1});
  }
  for (const MeasureSetup& measure : setup.measures) {
    const auto& sensor = std::get<SensorSetup>(measure);
    const auto quantity = static_cast<PointQuantity>(sensor.probe[0].index / PointSetup::kComponents);
    Tracks::Offer(kept_of(quantity), {Signal(sensor.record), 1 / sensor.probe[0].value});
  }
  return tracks;
}

// A punch of the radius a bears about 2 a E d, and Tabor's strain is about d / (2 a).
Tracks TracksOfTool(const ExperimentSetup& setup, const ToolProfile& tool, double thickness) {
  Tracks tracks;
  const auto offer_all = [&](double section) {
    tracks.stress = tracks.strain = std::nullopt;
    tracks.OfferSensors(setup, section);
    for (size_t s = 0; s < setup.signals().size(); ++s)
      tracks.Offer(setup.signals()[s], setup.load_labels[s].dimension, section);
  };
  offer_all(1);
  if (!tracks.strain) return tracks;
  const double radius = tool.RadiusAt(tracks.strain->peak());
  tracks.length = 1 / (1 / thickness + 1 / (2 * radius));
  offer_all(std::numbers::pi * radius * radius);
  return tracks;
}

Tracks TracksOf(const ExperimentSetup& setup, const IndentationSetup& indentation) {
  return TracksOfTool(setup, indentation.body.tool, indentation.body.thickness);
}

// A wall of the thickness t and the size R bears the stress p R / t. Its strain is the swept volume over R^3.
Tracks TracksOfCavity(const ExperimentSetup& setup, const ContinuumSetup& solid) {
  const Box box = solid.body.mesh->Bounds();
  Point sizes = box.high - box.low;
  const double thickness = *std::min_element(sizes.begin(), sizes.begin() + solid.body.dimension());
  const bool is_round = solid.body.kinematics == Kinematics::kAxisymmetric;
  Tracks tracks{.length = is_round ? box.high[0] : box.Diagonal()};
  const double volume = tracks.length * box.Diagonal() * solid.body.Depth(box.high) *
                        (solid.body.dimension() == 3 ? tracks.length : 1);
  const auto offer = [&](const Signal& signal, const Dimension& dimension) {
    if (dimension == kStress) Tracks::Offer(tracks.stress, {signal, tracks.length / thickness});
    if (dimension == kLength) tracks.Offer(signal, dimension, 1);
    if (dimension == kLength * kLength * kLength) Tracks::Offer(tracks.strain, {signal, 1 / volume});
  };
  for (size_t s = 0; s < solid.signals.size(); ++s) offer(solid.signals[s], setup.load_labels[s].dimension);
  for (const MeasureSetup& measure : setup.measures) {
    if (const auto* sensor = std::get_if<SensorSetup>(&measure))
      offer(Signal(sensor->record), sensor->dimension);
  }
  return tracks;
}

Tracks TracksOfSurface(const ExperimentSetup& setup, const ContinuumSetup& solid) {
  const Contact* contact = solid.surfaces[0].contact();
  if (contact == nullptr) return TracksOfCavity(setup, solid);
  const Box box = solid.body.mesh->Bounds();
  ToolProfile tool = contact->tool.profile;
  tool.flat = std::min(tool.flat, box.Diagonal() / 2);
  return TracksOfTool(setup, tool, std::abs(Dot(box.high - box.low, contact->tool.direction)));
}

Tracks TracksOf(const ExperimentSetup& setup, const ContinuumSetup& solid) {
  if (!solid.surfaces.empty()) return TracksOfSurface(setup, solid);
  std::optional<MeanStrains> means;
  for (const MeasureSetup& measure : setup.measures) {
    if (const auto* dic = std::get_if<DicSetup>(&measure); dic != nullptr && !means)
      means = MeanStrainsOf(*dic);
  }
  const Box box = solid.body.mesh->Bounds();
  const Point size = box.high - box.low;
  int axis = static_cast<int>(std::ranges::max_element(size) - size.begin());
  if (solid.body.kinematics == Kinematics::kAxisymmetric) axis = 1;
  if (means) axis = means->axis;

  Tracks tracks{.length = size[axis]};
  const double section = MeanSection(solid.body, axis);
  tracks.OfferSensors(setup, section);
  for (const ContinuumSetup::Action& action : solid.forces) {
    double total = 0;
    for (const Entry& entry : action.pattern) total += entry.value;
    Tracks::Offer(tracks.stress, {solid.signals[action.signal], total / section});
  }
  if (!means) {
    for (const ContinuumSetup::Action& action : solid.displacements)
      tracks.Offer(solid.signals[action.signal], kLength, section);
    return tracks;
  }
  tracks.strain = {Signal(means->times, means->along), 1};
  const auto most =
      std::ranges::max_element(means->along, {}, [](double strain) { return std::abs(strain); });
  // Yielding raises the ratio toward a half, so it is read at the first frame with a tenth of that strain.
  const auto early = std::ranges::find_if(means->along, [&](double strain) { return strain / *most >= 0.1; });
  if (early != means->along.end())
    tracks.poisson_ratio = -means->across[early - means->along.begin()] / *early;
  return tracks;
}

Tracks TracksOf(const ExperimentSetup& setup, const BarSetup& bar) {
  Tracks tracks{.length = bar.length};
  tracks.OfferSensors(setup, bar.area);
  for (const BarSetup::End& end : bar.ends) {
    if (end.signal >= 0) tracks.Offer(bar.signals[end.signal], end.prescribed ? kLength : kForce, bar.area);
  }
  return tracks;
}

// Its force and its displacement stand for the stress and the strain.
Tracks TracksOf(const ExperimentSetup& setup, const MechanismSetup& mechanism) {
  Tracks tracks;
  for (const Signal& force : mechanism.signals) Tracks::Offer(tracks.stress, {force, 1});
  for (const MeasureSetup& measure : setup.measures)
    Tracks::Offer(tracks.strain, {Signal(std::get<SensorSetup>(measure).record), 1});
  return tracks;
}

// Nothing tells what their inputs and outputs mean.
Tracks TracksOf(const ExperimentSetup& /*setup*/, const EquationsSetup& /*equations*/) { return {}; }

// A modulus is the stress under a unit strain.
Tracks TracksOf(const ExperimentSetup& setup, const ModuliSetup& /*moduli*/) {
  Tracks tracks{.strain = Track{Signal(1), 1}};
  for (const MeasureSetup& measure : setup.measures) {
    const auto& sensor = std::get<SensorSetup>(measure);
    const double peak = Signal(sensor.record).PeakUntil(HUGE_VAL);
    if (sensor.dimension.force != 0 && peak > 0)
      Tracks::Offer(tracks.stress, {Signal(std::pow(peak, sensor.dimension.force)), 1});
  }
  return tracks;
}

// The shortest of the doubled lags at which the values differ by as much as they vary.
double MemoryOf(const Signal& signal) {
  const std::span<const double> times = signal.times(), values = signal.values();
  const auto count = static_cast<double>(values.size());
  double sum = 0, squares = 0;
  for (const double value : values) {
    sum += value;
    squares += value * value;
  }
  const double variance = squares / count - std::pow(sum / count, 2);
  size_t lag = 1;
  for (; 4 * lag < values.size(); lag *= 2) {
    double changes = 0;
    for (size_t k = lag; k < values.size(); ++k) changes += std::pow(values[k] - values[k - lag], 2);
    if (changes > variance * static_cast<double>(values.size() - lag)) break;
  }
  return times.size() < 2 ? 0 : (times.back() - times.front()) * static_cast<double>(lag) / count;
}

Reduction::Scales CurveOf(const Track& stress, const Track& strain) {
  // The first secant is taken at this fraction of the largest stress, which is above the noise and below the
  // yield. The yield stress is where the strain has left that line by the usual offset.
  constexpr double kFirstFraction = 0.25, kProofStrain = 0.002, kYieldWithoutProof = 0.7;
  Reduction::Scales scales{.modulus = stress.peak() / strain.peak(),
                           .yield_stress = kYieldWithoutProof * stress.peak(),
                           .largest_stress = stress.peak()};
  std::optional<double> secant;
  for (const double time : strain.signal.times()) {
    const double level = std::abs(stress.factor * stress.signal(time));
    const double stretched = std::abs(strain.factor * strain.signal(time));
    if (!secant && level >= kFirstFraction * stress.peak() && stretched > 0) secant = level / stretched;
    if (!secant || stretched - level / *secant < kProofStrain) continue;
    scales.yield_stress = std::max(level, kFirstFraction * stress.peak());
    break;
  }
  scales.modulus = secant.value_or(scales.modulus);
  return scales;
}

}  // namespace

std::optional<RecordScales> ScalesOf(const ExperimentSetup& setup) {
  const Tracks tracks = std::visit([&](const auto& model) { return TracksOf(setup, model); }, setup.model);
  if (!tracks.stress || !tracks.strain || !(tracks.strain->peak() > 0)) return std::nullopt;
  RecordScales scales{.curve = CurveOf(*tracks.stress, *tracks.strain),
                      .strain = tracks.strain->peak(),
                      .poisson_ratio = tracks.poisson_ratio};
  for (const Track* track : {&*tracks.stress, &*tracks.strain}) {
    if (const double memory = MemoryOf(track->signal); memory > 0) scales.time = memory;
  }
  // A standard test has been read more closely.
  if (setup.reduction) scales.curve = setup.reduction->scales;
  // In a wave, the stress and the strain may be far out of phase.
  if (setup.kind->inertia) scales.curve.modulus = tracks.stress->peak() / tracks.strain->peak();
  // Under a given force, a yield stress below that of the narrowest section has no solution.
  constexpr double kNarrowestOverMean = 1.5;
  const auto* solid = std::get_if<ContinuumSetup>(&setup.model);
  if (solid != nullptr && !solid->forces.empty())
    scales.curve.yield_stress = kNarrowestOverMean * scales.curve.largest_stress;
  scales.length = tracks.length;
  scales.force = scales.curve.modulus * tracks.length * tracks.length;
  if (const auto* mechanism = std::get_if<MechanismSetup>(&setup.model)) {
    scales.force = tracks.stress->peak();
    (mechanism->masses[0].turns ? scales.angle : scales.length) = tracks.strain->peak();
  }
  return scales;
}

}  // namespace matident
