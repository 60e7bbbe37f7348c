#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/fem/support.h"
#include "core/fem/surface/surface_load.h"
#include "core/job/models/continuum/continuum.h"
#include "core/job/models/continuum/followed_motion.h"
#include "core/job/models/continuum/surfaces.h"
#include "core/job/models/setup.h"
#include "core/job/models/temperature_record.h"

namespace matident {
namespace {

class BoundaryBuilder {
 public:
  BoundaryBuilder(const ExperimentContext& context, ExperimentSetup& setup)
      : context_(context),
        body_(context.body()),
        setup_(setup),
        model_(setup.continuum()),
        drivers_(body_.dof_count(), kFree) {}

  void Build() {
    const std::string key = context_.key() + ".boundary";
    const auto& boundaries = context_.experiment().boundary();
    for (int i = 0; i < boundaries.size(); ++i) AddConstraints(boundaries[i], fmt::format("{}[{}]", key, i));
    AddFollowers(key);
    if (body_.kinematics == Kinematics::kAxisymmetric) HoldAxis();
    model_.prescribed.resize(body_.dof_count());
    for (int dof = 0; dof < body_.dof_count(); ++dof) {
      model_.prescribed[dof] = drivers_[dof] != kFree;
      if (drivers_[dof] >= 0) model_.displacements[drivers_[dof]].pattern.push_back({dof, 1});
    }
    for (const auto& [tie, tie_key] : ties_) AddTie(tie, tie_key);
    model_.unknown.resize(body_.dof_count());
    for (int i = 0; i < boundaries.size(); ++i) AddUnknown(boundaries[i], fmt::format("{}[{}]", key, i));
    std::vector<bool> held = model_.prescribed;
    for (int dof = 0; dof < body_.dof_count(); ++dof) held[dof] = held[dof] || model_.unknown[dof];
    if (const std::optional<std::string> motion = FindFreeMotion(body_, held, model_.ties)) {
      RefuseKey(key,
                "nothing holds the body: in {}, {}. Add a boundary that fixes it, such as {{at: GROUP, fix: "
                "[x, y]}}.",
                body_.mesh->source, *motion);
    }
    for (int i = 0; i < boundaries.size(); ++i) AddLoads(boundaries[i], fmt::format("{}[{}]", key, i));
  }

 private:
  // Otherwise a dof's driver is its position in ContinuumSetup::displacements.
  static constexpr int kTied = -3;
  static constexpr int kFree = -2;
  static constexpr int kFixed = -1;

  int AddSignal(const v1::Boundary& boundary, const KeyedSignal& keyed, Dimension dimension) {
    setup_.load_labels.push_back({keyed.signal->column(), dimension, NoiseOf(boundary)});
    model_.signals.push_back(context_.LoadOf(*keyed.signal, dimension, keyed.key));
    return static_cast<int>(model_.signals.size()) - 1;
  }

  // Where groups meet, the later boundary takes the shared nodes.
  void Prescribe(const Group& group, int axis, int driver, const std::string& key) {
    context_.CheckedAxis(axis, key);
    const std::vector<int> nodes = group.elements.UniqueNodes();
    const auto conflicts = [&](int node) {
      const int earlier = drivers_[body_.Dof(node, axis)];
      return earlier != kFree && earlier != driver;
    };
    if (std::ranges::all_of(nodes, conflicts)) {
      RefuseKey(key, "the motion of {} along {} is already prescribed in another way. Keep one of the two.",
                Quoted(group.name), "xyz"[axis]);
    }
    for (const int node : nodes) drivers_[body_.Dof(node, axis)] = driver;
  }

  // The axis across which a group is flat.
  int NormalOf(const Group& group, const std::string& key) const {
    Box box;
    for (const int node : group.elements.UniqueNodes()) box.Include(body_.mesh->nodes[node]);
    for (int axis = 0; axis < body_.dimension() && group.dimension == body_.dimension() - 1; ++axis) {
      if (box.high[axis] - box.low[axis] <= 1e-8 * body_.mesh->Bounds().Diagonal()) return axis;
    }
    RefuseKey(key, "a platen needs a flat surface across one of the axes, which {} is not.",
              Quoted(group.name));
  }

  void AddPlaten(const v1::Boundary& boundary, const Group& group, const std::string& key) {
    const int normal = NormalOf(group, key);
    const std::vector<KeyedSignal> loads = SignalsOf(boundary);
    if (!loads.empty() && loads[0].axis >= 0 && loads[0].axis != normal)
      RefuseKey(key, "this platen moves along {}. Give its load there.", "xyz"[normal]);
    for (int axis = 0; axis < body_.dimension(); ++axis) {
      if (axis == normal ? loads.empty() : boundary.platen() == v1::PLATEN_BONDED)
        Prescribe(group, axis, kFixed, key);
    }
    if (loads.empty() || boundary.has_displacement()) return;
    std::vector<int>& tie = ties_.emplace_back(std::vector<int>(), key).first;
    for (const int node : group.elements.UniqueNodes()) tie.push_back(body_.Dof(node, normal));
  }

  void AddTie(const std::vector<int>& tie, const std::string& key) {
    for (const int dof : tie) {
      if (std::exchange(drivers_[dof], kFixed) != kFree)
        RefuseKey(key, "another boundary holds a node of this platen along its normal. Let it slide there.");
    }
    model_.ties.push_back(tie);
  }

  void AddConstraints(const v1::Boundary& boundary, const std::string& key) {
    const Group& group = body_.mesh->FindGroup(boundary.at(), key + ".at");
    if (boundary.platen() != v1::PLATEN_UNSPECIFIED) AddPlaten(boundary, group, key + ".platen");
    const bool is_drained = boundary.fluid() == v1::FLUID_DRAINED || boundary.tool().porous();
    if (is_drained && !DrainsBesideTool(context_.experiment(), boundary.at())) {
      for (const int node : group.elements.UniqueNodes()) drivers_[body_.PressureDof(node)] = kFixed;
    }
    for (const int axis : boundary.fix()) Prescribe(group, axis - v1::AXIS_X, kFixed, key + ".fix");
    for (const KeyedSignal& keyed : ComponentsOf(boundary.displacement(), key + ".displacement")) {
      Prescribe(group, keyed.axis, static_cast<int>(model_.displacements.size()), keyed.key);
      model_.displacements.push_back({{}, AddSignal(boundary, keyed, kLength)});
    }
  }

  // They take only the dofs that nothing else prescribes.
  void AddFollowers(const std::string& parent) {
    std::map<std::string, std::pair<std::set<int>, std::string>> followers;  // By their frames, with a key.
    for (int i = 0; const v1::Boundary& boundary : context_.experiment().boundary()) {
      const std::string key = fmt::format("{}[{}]", parent, i++);
      if (boundary.follow().empty()) continue;
      context_.CheckedAxis(1, key + ".follow");
      const std::vector<int> nodes = body_.mesh->FindGroup(boundary.at(), key + ".at").elements.UniqueNodes();
      followers[boundary.follow()].first.insert(nodes.begin(), nodes.end());
      followers[boundary.follow()].second = key + ".follow";
    }
    bool leaves_z = body_.dimension() == 3;
    for (int node = 0; node < body_.nodes() && leaves_z; ++node)
      leaves_z = drivers_[body_.Dof(node, 2)] == kFree;
    for (const auto& [data, follower] : followers) {
      const std::vector<int> nodes(follower.first.begin(), follower.first.end());
      for (int node = 0; node < body_.nodes() && IgnoresRigidMotion(context_.experiment(), data); ++node) {
        if (drivers_[body_.Dof(node, 0)] != kFree || drivers_[body_.Dof(node, 1)] != kFree)
          RefuseKey(follower.second,
                    "the frames' rigid motion is left out, which does not go with another boundary that "
                    "holds x or y. Let that follow them too.");
      }
      std::vector<bool> free;
      for (const int driver : drivers_) free.push_back(driver == kFree);
      const Frame& first = context_.Frames(data).front();
      const int components = leaves_z && first.axes == 3 && FindName(first.names, "uz") ? 3 : 2;
      for (auto& [dof, signal] : FollowedMotion(context_, data, nodes, components, free, follower.second)) {
        drivers_[dof] = static_cast<int>(model_.displacements.size());
        model_.displacements.push_back({{}, static_cast<int>(model_.signals.size())});
        model_.signals.push_back(std::move(signal));
        setup_.load_labels.push_back({"", kLength});
      }
    }
  }

  // Along an axis with a load, its total is known.
  void AddUnknown(const v1::Boundary& boundary, const std::string& key) {
    if (!boundary.unknown()) return;
    if (boundary.has_pressure())
      RefuseKey(key + ".pressure", "give the total on an unknown boundary as a force.");
    const std::vector<KeyedSignal> loads = SignalsOf(boundary);
    const std::vector<int> nodes = body_.mesh->FindGroup(boundary.at(), key + ".at").elements.UniqueNodes();
    model_.unknown_edges.push_back({boundary.at(), nodes});
    for (int axis = 0; axis < body_.dimension(); ++axis) {
      std::vector<int> dofs;
      for (const int node : nodes) dofs.push_back(body_.Dof(node, axis));
      const bool loaded = std::ranges::count(loads, axis, &KeyedSignal::axis) > 0;
      for (const int dof : dofs) {
        if (loaded ? drivers_[dof] != kFree || model_.unknown[dof] : drivers_[dof] == kTied)
          RefuseKey(key,
                    "a measured force shares a node with another boundary, so its total is not known. Keep "
                    "the two apart.");
        if (loaded) {
          drivers_[dof] = kTied;
        } else {
          model_.unknown[dof] = true;
        }
      }
      if (loaded) model_.ties.push_back(dofs);
    }
  }

  void HoldAxis() {
    const double tolerance = 1e-9 * body_.mesh->Bounds().Diagonal();
    for (int node = 0; node < std::ssize(body_.mesh->nodes); ++node) {
      if (body_.mesh->nodes[node][0] <= tolerance) drivers_[body_.Dof(node, 0)] = kFixed;
    }
  }

  void AddLoad(const v1::Boundary& boundary, SparseVector pattern, const KeyedSignal& keyed,
               Dimension dimension) {
    const int signal = AddSignal(boundary, keyed, dimension);
    const bool held =
        std::ranges::all_of(pattern, [&](const Entry& entry) { return model_.prescribed[entry.index]; });
    if (held && model_.signals[signal].PeakUntil(HUGE_VAL) > 0) {
      RefuseKey(keyed.key,
                "this load acts only where the motion is prescribed, so it has no effect. Remove it, or "
                "measure it as a reaction.");
    }
    model_.forces.push_back({std::move(pattern), signal});
  }

  void AddLoads(const v1::Boundary& boundary, const std::string& key) {
    const Group& group = body_.mesh->FindGroup(boundary.at(), key + ".at");
    for (const KeyedSignal& keyed : ComponentsOf(boundary.force(), key + ".force")) {
      AddLoad(boundary, UnitForce(body_, group, context_.CheckedAxis(keyed.axis, keyed.key), keyed.key),
              keyed, kForce);
    }
    for (const KeyedSignal& keyed : ComponentsOf(boundary.traction(), key + ".traction")) {
      AddLoad(boundary, UnitTraction(body_, group, context_.CheckedAxis(keyed.axis, keyed.key), keyed.key),
              keyed, kStress);
    }
    if (boundary.has_pressure() && !MovesWithSurface(context_.resolved(), boundary)) {
      const KeyedSignal keyed{key + ".pressure", &boundary.pressure()};
      AddLoad(boundary, UnitPressure(body_, group, keyed.key), keyed, kStress);
    }
  }

  const ExperimentContext& context_;
  const Body& body_;
  ExperimentSetup& setup_;
  ContinuumSetup& model_;
  std::vector<int> drivers_;
  std::vector<std::pair<std::vector<int>, std::string>> ties_;  // With their keys.
};

}  // namespace

void SetUpContinuum(const ExperimentContext& context, ExperimentSetup& setup) {
  setup.model = ContinuumSetup{.body = context.body()};
  setup.mesh = context.body().mesh;
  setup.extent = setup.mesh->Bounds();
  BoundaryBuilder(context, setup).Build();
  AddSurfaces(context, setup);
  setup.continuum().temperature = AddTemperature(context, setup.continuum().signals, setup);
}

}  // namespace matident
