// A fitted material, as the writers of cards see it. All refusals are InputErrors.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/material/catalog.h"
#include "matident/v1/result.pb.h"

namespace matident {

// Values that a card needs and the fit does not have, such as the bulk modulus of an incompressible specimen.
using Assumptions = std::map<std::string, double>;

class CardMaterial {
 public:
  struct PronySeries {
    double instantaneous;
    std::vector<std::array<double, 2>> terms;  // Each one's fraction of that, and its time.
  };
  // A stress along i gives strain_j = -nu_ij strain_i.
  struct Orthotropy {
    double e1, e2, e3, nu12, nu13, nu23, g12, g13, g23;
  };
  // Yield stresses over sigma_y, and for shears over sigma_y / sqrt 3.
  struct YieldRatios {
    double r11, r22, r33, r12, r13, r23;
  };

  // What `result` lacks has the job's start value. `solver` is for messages.
  CardMaterial(const v1::JobSpec& spec, const v1::Result& result, Assumptions assumed, std::string solver);

  const std::string& law() const { return law_; }
  const LawInfo& info() const { return material_.info; }
  const LawOptions& options() const { return material_.options; }
  // Of a hyperelastic law: whether it has a Prony series or networks, whether it has Mullins's softening, and
  // whether its energy splits into those of the shape and of the volume.
  bool relaxes() const { return options().prony > 0 || options().networks > 0; }
  bool softens() const { return info().hyperelastic() && FitHas("r"); }
  bool splits() const;
  // Of letters, digits and "_".
  const std::string& name() const { return name_; }
  // Set for a mixture.
  std::optional<v1::Permeability> permeability() const { return permeability_; }

  // Whether the fit or an assumption gives it, and whether the fit does.
  bool Has(const std::string& parameter) const;
  bool FitHas(const std::string& parameter) const { return values_.contains(parameter); }
  // The fit's value, or else the assumed one.
  double operator[](const std::string& parameter);
  double ValueOr(const std::string& parameter, double fallback);
  // Of a row of the law's table.
  double ValueOf(const ParameterInfo& row);
  // How many of STEM1, STEM2, ... it has. It refuses more than the solver's `most`.
  int Count(const std::string& stem, int most, const char* what) const;

  // 2 / K, or 0 if it is incompressible.
  double Compressibility();
  // At rest and at once, of a rubber with networks.
  double ShearModulus() const { return info().shear_modulus(table_); }
  PronySeries Prony(int most_terms);
  Orthotropy EngineeringConstants();
  YieldRatios HillRatios();
  bool Hardens() const;
  // The size of the yield surface, at a rate of the plastic strain.
  double FlowStress(double plastic_strain, double rate = 0) const;
  // Plastic strains and static flow stresses, between which a line is near enough.
  std::vector<std::array<double, 2>> FlowCurve();
  // Says how the material's axes lay in the specimen.
  void NoteAxes();

  // Refuses the parts that only a routine can have.
  void RequireUsualParts() const;
  // `what` is what the solver cannot do, as in "has no law with ...".
  [[noreturn]] void Refuse(const std::string& what) const;
  void Note(std::string text) { notes_.push_back(std::move(text)); }
  // For after the card is made: the lines about its origin, each after `prefix`. Refuses unused assumptions.
  std::string Comments(const std::string& prefix) const;

 private:
  void Describe(const v1::JobSpec& spec, const v1::Result& result);
  void CheckAssumptions() const;
  void CheckStrain(const v1::Result& result);

  std::string solver_, law_, name_;
  std::optional<v1::Permeability> permeability_;
  bool solid_ = false;  // Its model has three dimensions.
  MaterialDescription material_;
  std::vector<double> table_;  // The values in the order of the law's table.
  std::map<std::string, double> values_;
  std::map<std::string, double> stated_;  // Of formulas, whose names mean nothing to a writer.
  Assumptions assumed_;
  std::set<std::string> asked_;
  std::vector<std::string> origin_, notes_;
};

// Ten digits, which fit the fields of every solver.
std::string CardNumber(double value);

}  // namespace matident
