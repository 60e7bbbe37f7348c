#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/fem/support.h"
#include "core/fem/surface_load.h"
#include "core/job/setup.h"

namespace matident {
namespace {

class BoundaryBuilder {
 public:
  BoundaryBuilder(const ExperimentContext& context, ExperimentSetup& setup)
      : context_(context),
        body_(context.body()),
        setup_(setup),
        solid_(setup.solid),
        drivers_(body_.slots(), kFree) {}

  void Build() {
    const std::string key = context_.key() + ".boundary";
    const auto& boundaries = context_.experiment().boundary();
    for (int i = 0; i < boundaries.size(); ++i) AddConstraints(boundaries[i], fmt::format("{}[{}]", key, i));
    if (body_.kinematics == Kinematics::kAxisymmetric) HoldAxis();
    solid_.prescribed.resize(body_.slots());
    for (int slot = 0; slot < body_.slots(); ++slot) {
      solid_.prescribed[slot] = drivers_[slot] != kFree;
      if (drivers_[slot] >= 0) solid_.displacements[drivers_[slot]].pattern.push_back({slot, 1});
    }
    if (const std::optional<std::string> motion = FindFreeMotion(body_, solid_.prescribed)) {
      RefuseKey(key,
                "nothing holds the body: in {}, {}. Add a boundary that fixes it, such as {{at: GROUP, fix: "
                "[x, y]}}.",
                body_.mesh->source, *motion);
    }
    for (int i = 0; i < boundaries.size(); ++i) AddLoads(boundaries[i], fmt::format("{}[{}]", key, i));

    if (std::ranges::all_of(solid_.signals, [](const Signal& signal) { return signal.peak() == 0; })) {
      RefuseKey(key,
                "nothing loads the body. Add a force, traction, pressure or displacement that is not zero.");
    }
    if (const TimeSpan span = CommonSpan(solid_.signals); span.begin > span.end) {
      RefuseKey(key,
                "the load records share no time: one ends at {:g} before another starts at {:g}. Check their "
                "clocks.",
                span.end, span.begin);
    }
  }

 private:
  // Otherwise a slot's driver is its position in SolidSetup::displacements.
  static constexpr int kFree = -2;
  static constexpr int kFixed = -1;

  int AddSignal(const v1::Signal& signal, Dimension dimension, const std::string& key) {
    if (signal.has_constant()) {
      solid_.signals.emplace_back(FactorOf(signal) * signal.constant());
      return static_cast<int>(solid_.signals.size()) - 1;
    }
    std::vector<double> values =
        context_.Column(ColumnName(signal.column()), dimension, FactorOf(signal), key);
    std::vector<double> times = context_.Times(signal.column());
    size_t kept = 0;
    for (size_t row = 0; row < values.size(); ++row) {
      if (std::isnan(values[row])) continue;
      times[kept] = times[row];
      values[kept++] = values[row];
    }
    if (kept == 0) RefuseKey(key, "the column {} is empty. Name another.", Quoted(signal.column()));
    if (kept < values.size()) {
      setup_.load_gaps.push_back(
          fmt::format("{} of the {} cells of {} are empty. The load is interpolated across them.",
                      values.size() - kept, values.size(), Printable(signal.column())));
    }
    times.resize(kept);
    values.resize(kept);
    solid_.signals.emplace_back(std::move(times), std::move(values));
    return static_cast<int>(solid_.signals.size()) - 1;
  }

  // Where groups meet, the later boundary takes the shared nodes.
  void Prescribe(const Group& group, int axis, int driver, const std::string& key) {
    context_.CheckedAxis(axis, key);
    const std::vector<int> nodes = group.elements.UniqueNodes();
    const auto conflicts = [&](int node) {
      const int earlier = drivers_[body_.Slot(node, axis)];
      return earlier != kFree && earlier != driver;
    };
    if (std::ranges::all_of(nodes, conflicts)) {
      RefuseKey(key, "the motion of {} along {} is already prescribed in another way. Keep one of the two.",
                Quoted(group.name), "xyz"[axis]);
    }
    for (const int node : nodes) drivers_[body_.Slot(node, axis)] = driver;
  }

  void AddConstraints(const v1::Boundary& boundary, const std::string& key) {
    const Group& group = body_.mesh->FindGroup(boundary.at(), key + ".at");
    for (const int axis : boundary.fix()) Prescribe(group, axis - v1::AXIS_X, kFixed, key + ".fix");
    for (const KeyedSignal& keyed : ComponentsOf(boundary.displacement(), key + ".displacement")) {
      Prescribe(group, keyed.axis, static_cast<int>(solid_.displacements.size()), keyed.key);
      solid_.displacements.push_back({{}, AddSignal(*keyed.signal, kLength, keyed.key)});
    }
  }

  void HoldAxis() {
    const double tolerance = 1e-9 * body_.mesh->Bounds().Diagonal();
    for (int node = 0; node < std::ssize(body_.mesh->nodes); ++node) {
      if (body_.mesh->nodes[node][0] <= tolerance) drivers_[body_.Slot(node, 0)] = kFixed;
    }
  }

  void AddLoad(SparseVector pattern, const KeyedSignal& keyed, Dimension dimension) {
    const int signal = AddSignal(*keyed.signal, dimension, keyed.key);
    const bool held =
        std::ranges::all_of(pattern, [&](const Entry& entry) { return solid_.prescribed[entry.index]; });
    if (held && solid_.signals[signal].peak() > 0) {
      RefuseKey(keyed.key,
                "this load acts only where the motion is prescribed, so it has no effect. Remove it, or "
                "measure it as a reaction.");
    }
    solid_.forces.push_back({std::move(pattern), signal});
  }

  void AddLoads(const v1::Boundary& boundary, const std::string& key) {
    const Group& group = body_.mesh->FindGroup(boundary.at(), key + ".at");
    for (const KeyedSignal& keyed : ComponentsOf(boundary.force(), key + ".force")) {
      AddLoad(UnitForce(body_, group, context_.CheckedAxis(keyed.axis, keyed.key), keyed.key), keyed, kForce);
    }
    for (const KeyedSignal& keyed : ComponentsOf(boundary.traction(), key + ".traction")) {
      AddLoad(UnitTraction(body_, group, context_.CheckedAxis(keyed.axis, keyed.key), keyed.key), keyed,
              kStress);
    }
    if (boundary.has_pressure()) {
      const KeyedSignal keyed{key + ".pressure", &boundary.pressure()};
      AddLoad(UnitPressure(body_, group, keyed.key), keyed, kStress);
    }
  }

  const ExperimentContext& context_;
  const Body& body_;
  ExperimentSetup& setup_;
  SolidSetup& solid_;
  std::vector<int> drivers_;
};

}  // namespace

void SetUpBoundary(const ExperimentContext& context, ExperimentSetup& setup) {
  BoundaryBuilder(context, setup).Build();
}

}  // namespace matident
