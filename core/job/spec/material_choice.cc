#include "core/job/spec/material_choice.h"

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/own/stated_law.h"
#include "core/job/spec/series.h"
#include "core/job/spec/temperature.h"

namespace matident {
namespace {

class FormOfLaw {
 public:
  FormOfLaw(const v1::JobSpec& spec, LawOptions options)
      : spec_(spec), given_(spec.model().material()), law_(LawNameOf(given_)), options_(std::move(options)) {}

  LawOptions Choose() {
    // A part may have terms.
    if (given_.parts().empty()) {
      InferParts();
    } else {
      StateParts();
    }
    if (given_.has_branches()) {
      StateCount(&LawOptions::branches, given_.branches(), "branches");
    } else {
      InferCount(&LawOptions::branches);
    }
    if (given_.has_terms()) {
      StateCount(&LawOptions::terms, given_.terms(), "terms");
    } else {
      InferCount(&LawOptions::terms);
    }
    ChooseProny();
    if (given_.has_networks()) {
      StateCount(&LawOptions::networks, given_.networks(), "networks");
    } else {
      InferCount(&LawOptions::networks);
    }
    if (std::ranges::count(std::array{options_.branches, options_.prony, options_.networks}, 0) < 2)
      RefuseKey("model.material",
                "overstress branches, a Prony series and networks do not combine. Keep one kind.");
    options_.logarithmic = IsLogarithmic();
    options_.temperature = TemperatureLawOf(spec_, Describe(options_));
    return options_;
  }

 private:
  LawInfo Describe(const LawOptions& options) const { return DescribeLaw(law_, options); }

  // The series of a linear law is its branches.
  void ChooseProny() {
    if (!given_.has_prony()) return InferCount(&LawOptions::prony);
    const LawInfo info = Describe(options_);
    if (!info.hyperelastic() && !HasOwnSeries(info))
      RefuseKey("model.material.prony", "is for linear_viscoelastic, or a hyperelastic law. Remove it.");
    const uint32_t terms = given_.prony().has_terms() ? given_.prony().terms() : 1;
    StateCount(info.hyperelastic() ? &LawOptions::prony : &LawOptions::branches, terms, "prony");
  }

  bool IsLogarithmic() const {
    if (given_.strain() == v1::STRAIN_UNSPECIFIED) return false;
    const LawInfo info = Describe(options_);
    if (info.opaque) return false;
    const bool finite = given_.strain() == v1::STRAIN_FINITE;
    if (!info.yields && info.finite != finite)
      RefuseKey("model.material.strain",
                "{} is a law for {} strain alone. Choose another, or remove the key.", law_,
                info.finite ? "finite" : "small");
    return info.yields && finite;
  }

  // How many of its parameters the job names.
  long Covered(const LawOptions& options) const {
    // A formula may use the name of a part's parameter for one of its own.
    std::set<std::string> names;
    for (const ParameterInfo& info : Describe(options).parameters) {
      if (spec_.parameters().contains(info.name)) names.insert(info.name);
    }
    return std::ssize(names);
  }

  void StateCount(int LawOptions::*count, uint32_t stated, const std::string& key) {
    constexpr uint32_t kMostCount = 500;
    if (stated > kMostCount) RefuseKey("model.material." + key, "may be {} at most.", kMostCount);
    const int least = LawOptions().*count;
    options_.*count = static_cast<int>(stated);
    LawOptions more = options_;
    ++(more.*count);
    if (options_.*count < least || Describe(more).parameters.size() == Describe(options_).parameters.size())
      RefuseKey("model.material." + key, "{} has no form with {} {}. Change the count, or remove the key.",
                law_, stated, key);
  }

  // The least count that covers as many of the job's names as any count does.
  void InferCount(int LawOptions::*count) {
    // A job that skips a number is then told which parameter it lacks.
    constexpr int kMostGap = 3;
    long most = -1;
    for (LawOptions trial = options_; trial.*count <= options_.*count + kMostGap; ++(trial.*count)) {
      const long covered = Covered(trial);
      if (covered <= most) continue;
      most = covered;
      options_ = trial;
    }
  }

  void StateParts() {
    const std::vector<std::string> offered = Describe(options_).parts;
    for (const std::string& name : given_.parts()) {
      const std::optional<size_t> part = FindName(offered, name);
      if (!part)
        RefuseKey("model.material.parts", "{} has no part {}. {}", law_, Quoted(name),
                  offered.empty() ? "Remove the key." : Suggest(name, offered));
      options_.parts |= 1U << *part;
    }
  }

  void InferParts() {
    const size_t offered = Describe(options_).parts.size();
    for (size_t part = 0; part < offered; ++part) {
      LawOptions trial = options_;
      trial.parts |= 1U << part;
      if (Covered(trial) > Covered(options_)) options_ = trial;
    }
  }

  const v1::JobSpec& spec_;
  const v1::Material& given_;
  std::string law_;
  LawOptions options_;
};

}  // namespace

MaterialDescription ResolveMaterial(const v1::JobSpec& spec, Kinematics kinematics) {
  const v1::Material& given = spec.model().material();
  const std::string law = LawNameOf(given);
  const std::vector<std::string> laws = LawNames();
  if (given.energy().empty() && given.umat().empty() && std::ranges::count(laws, law) == 0)
    RefuseKey("model.material", "{}. {}",
              law.empty() ? "name a material law" : "there is no law " + Quoted(law), Suggest(law, laws));
  const LawOptions options = FormOfLaw(spec, {.kinematics = kinematics, .own = OwnLawOf(spec)}).Choose();
  return {law, options, DescribeLaw(law, options)};
}

bool StatesForm(const v1::Material& material) {
  return material.has_branches() || material.has_terms() || material.has_prony() || material.has_networks() ||
         !material.parts().empty();
}

void RequireLawFor(const MaterialDescription& material, bool LawInfo::*suits, const char* need) {
  if (material.info.*suits) return;
  std::vector<std::string> laws = LawNames();
  std::erase_if(laws, [&](const std::string& name) { return !(DescribeLaw(name, {}).*suits); });
  RefuseKey("model.material", "{}. Choose from: {}", need, Join(laws));
}

}  // namespace matident
