#include "core/job/models/mechanism/reader.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/own/stated_parameters.h"
#include "core/job/spec/parameters.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

constexpr int kMostMasses = 50;
constexpr const char* kGroundName = "ground";

class MechanismReader {
 public:
  MechanismReader(const v1::JobSpec& spec, ResolvedMechanism& resolved) : spec_(spec), resolved_(resolved) {}

  void AddMass(const v1::Mass& given, const std::string& key) {
    CheckName(given.name(), ",;\"", key + ".name");
    if (given.name().empty()) RefuseKey(key, "give it a 'name'.");
    if (given.name() == kGroundName ||
        std::ranges::count(resolved_.setup.masses, given.name(), &MechanismSetup::Mass::name) > 0)
      RefuseKey(key + ".name", "{} is taken. Choose another name.", Quoted(given.name()));
    if (given.kind_case() == v1::Mass::KIND_NOT_SET)
      RefuseKey(key, "give its 'mass', or its 'inertia' if it turns.");
    MechanismSetup::Mass mass{given.name(), given.has_inertia()};
    const Dimension inertia = mass.Force() * kTime * kTime / (mass.turns ? kDimensionless : kLength);
    mass.inertia = Read(mass.turns ? given.inertia() : given.mass(), inertia, kPositive,
                        key + (mass.turns ? ".inertia" : ".mass"));
    if (given.has_displacement())
      mass.displacement = Read(given.displacement(), mass.Motion(0), kAnyValue, key + ".displacement");
    if (given.has_velocity())
      mass.velocity = Read(given.velocity(), mass.Motion(1), kAnyValue, key + ".velocity");
    resolved_.setup.masses.push_back(std::move(mass));
  }

  void AddLink(const v1::Link& given, MechanismSetup::Kind kind, const std::string& key) {
    using Kind = MechanismSetup::Kind;
    if (given.between_size() != 2 || given.between(0) == given.between(1))
      RefuseKey(key, "name its two ends, as in between: [{}, ground].", resolved_.setup.masses[0].name);
    std::array<int, 2> ends{};
    for (int i = 0; i < 2; ++i)
      ends[i] = given.between(i) == kGroundName
                    ? MechanismSetup::kGround
                    : MassNamed(resolved_.setup, given.between(i), key + ".between");
    if (ends[0] == MechanismSetup::kGround) std::swap(ends[0], ends[1]);
    const MechanismSetup::Mass& mass = resolved_.setup.masses[ends[0]];
    if (ends[1] != MechanismSetup::kGround && resolved_.setup.masses[ends[1]].turns != mass.turns)
      RefuseKey(key + ".between", "one of these turns and the other slides. Refer both to the same motion.");
    if (!given.force().empty()) {
      if (given.has_value() || given.has_width())
        RefuseKey(key + ".force", "takes the place of 'value' and 'width'. Remove those.");
      formulas_.push_back({resolved_.setup.links.size(), given.force(), key + ".force"});
      resolved_.setup.links.push_back({Kind::kSpring, ends[0], ends[1]});
      return;
    }
    if (kind == Kind::kFriction && !given.has_width())
      RefuseKey(key,
                "friction needs a 'width': the speed at which it has reached its full force. Take about 1 % "
                "of the largest speed.");
    if (kind != Kind::kFriction && given.has_width())
      RefuseKey(key + ".width", "is for friction. Remove it.");
    Dimension per = kDimensionless;
    if (kind == Kind::kSpring) per = mass.Motion(0);
    if (kind == Kind::kDamper) per = mass.Motion(1);
    // An inverted pendulum has a negative stiffness.
    const Range range = kind == Kind::kSpring || kind == Kind::kOffset ? kAnyValue : kNotNegative;
    MechanismSetup::Link link{
        kind, ends[0], ends[1],
        Read(given.value(), mass.Force() / per, range, key + ".value", per != kDimensionless)};
    if (given.has_width()) link.width = Read(given.width(), mass.Motion(1), kPositive, key + ".width");
    resolved_.setup.links.push_back(link);
  }

  // After all links, which tell the dimensions of their own parameters.
  void ReadFormulas() {
    using Form = StatedParameters::Form;
    StatedParameters stated(spec_, UnitSystem(spec_.units()).name() != "none", resolved_.parameters);
    for (const auto& [index, text, key] : formulas_) {
      MechanismSetup::Link& link = resolved_.setup.links[index];
      const MechanismSetup::Mass& mass = resolved_.setup.masses[link.first];
      const std::vector<StatedParameters::Argument> motion = {{"x", 0, Form(mass.Motion(0))},
                                                              {"v", 1, Form(mass.Motion(1))}};
      link.force = stated.Read(text, key, motion, Form(mass.Force()), mass.turns ? "a torque" : "a force");
    }
    resolved_.parameters = stated.Table("model.mechanism");
  }

 private:
  struct LinkFormula {
    size_t link;
    std::string text, key;
  };

  // A `magnitude` that starts above 0 stays there. Any other has its size from the data.
  Coefficient Read(const v1::Coefficient& given, Dimension dimension, const Range& range,
                   const std::string& key, bool magnitude = false) {
    if (given.source_case() == v1::Coefficient::SOURCE_NOT_SET)
      RefuseKey(key, "give a number, or the name of a parameter.");
    if (given.has_constant()) {
      if (!range.Contains(given.constant())) RefuseKey(key, "must be {}.", DescribeRange(range));
      return {.constant = given.constant()};
    }
    const std::string& name = given.parameter();
    CheckName(name, ".,;\"", key);
    std::vector<ParameterInfo>& table = resolved_.parameters;
    const auto known = std::ranges::find(table, name, &ParameterInfo::name);
    if (known != table.end()) {
      if (known->dimension != dimension || known->range.lower != range.lower)
        RefuseKey(key, "{} already stands for another kind of quantity. Choose another name.", Quoted(name));
      return {static_cast<int>(known - table.begin())};
    }
    const v1::Parameter set =
        spec_.parameters().contains(name) ? spec_.parameters().at(name) : v1::Parameter();
    const double start = set.has_start() ? set.start() : set.min(), prior = set.prior_std_dev();
    const bool logarithmic = !range.Contains(0) || (magnitude && start > 0);
    double typical = prior > 0 ? prior : 1;
    if (start != 0) typical = std::abs(start);
    table.push_back(
        {.name = name, .dimension = dimension, .range = range, .typical = logarithmic ? 0 : typical});
    return {static_cast<int>(table.size()) - 1};
  }

  const v1::JobSpec& spec_;
  ResolvedMechanism& resolved_;
  std::vector<LinkFormula> formulas_;
};

}  // namespace

ResolvedMechanism::ResolvedMechanism(const v1::JobSpec& spec) {
  using Kind = MechanismSetup::Kind;
  const v1::Mechanism& mechanism = spec.model().mechanism();
  if (spec.model().has_material())
    RefuseKey("model.material", "a mechanism has no material. Remove the key.");
  if (mechanism.masses().empty() || mechanism.masses_size() > kMostMasses)
    RefuseKey("model.mechanism", "list from 1 to {} 'masses', as in masses: [{{name: cart, mass: m}}].",
              kMostMasses);
  MechanismReader reader(spec, *this);
  const auto key = [](const char* list, int i) { return fmt::format("model.mechanism.{}[{}]", list, i); };
  for (int i = 0; i < mechanism.masses_size(); ++i) reader.AddMass(mechanism.masses(i), key("masses", i));
  const auto add = [&](const auto& links, Kind kind, const char* list) {
    for (int i = 0; i < links.size(); ++i) reader.AddLink(links[i], kind, key(list, i));
  };
  add(mechanism.springs(), Kind::kSpring, "springs");
  add(mechanism.dampers(), Kind::kDamper, "dampers");
  add(mechanism.friction(), Kind::kFriction, "friction");
  add(mechanism.offsets(), Kind::kOffset, "offsets");
  reader.ReadFormulas();
  for (int m = 0; m < mechanism.masses_size() && mechanism.masses_size() > 1; ++m) {
    const auto joins = [&](const MechanismSetup::Link& link) {
      return link.kind != Kind::kOffset && (link.first == m || link.second == m);
    };
    if (std::ranges::none_of(setup.links, joins))
      RefuseKey(key("masses", m),
                "{} is joined to nothing. Add a spring, a damper or friction, or remove it.",
                Quoted(setup.masses[m].name));
  }
}

int MassNamed(const MechanismSetup& setup, const std::string& name, const std::string& key) {
  // A single mass needs no naming.
  if (name.empty() && setup.masses.size() == 1) return 0;
  std::vector<std::string> names;
  for (const MechanismSetup::Mass& mass : setup.masses) names.push_back(mass.name);
  const auto found = std::ranges::find(names, name);
  if (name.empty()) RefuseKey(key, "name the mass: one of {}.", Join(names));
  if (found == names.end()) RefuseKey(key, "there is no mass {}. {}", Quoted(name), Suggest(name, names));
  return static_cast<int>(found - names.begin());
}

}  // namespace matident
