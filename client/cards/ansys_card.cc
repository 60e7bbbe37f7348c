// Commands of Mechanical APDL.
#include <fmt/core.h>

#include <cmath>

#include "client/cards/cards.h"

namespace matident {
namespace {

class ApdlCard {
 public:
  explicit ApdlCard(CardMaterial& material) : m_(material) {}

  std::string Text() {
    const std::string& law = m_.law();
    if (m_.permeability()) m_.Refuse("has no mixture with this permeability at finite strain");
    if (m_.ValueOr("rho", 0) > 0) AddProperty("DENS", m_["rho"]);
    if (law == "isotropic_elastic") {
      AddHooke(m_["E"]);
    } else if (law == "orthotropic_elastic") {
      const auto c = m_.EngineeringConstants();
      for (const auto& [label, value] : {std::pair{"EX", c.e1},
                                         {"EY", c.e2},
                                         {"EZ", c.e3},
                                         {"PRXY", c.nu12},
                                         {"PRYZ", c.nu23},
                                         {"PRXZ", c.nu13},
                                         {"GXY", c.g12},
                                         {"GYZ", c.g23},
                                         {"GXZ", c.g13}})
        AddProperty(label, value);
    } else if (law == "linear_viscoelastic") {
      AddProny();
    } else if (law == "von_mises" || law == "hill") {
      AddPlasticity();
    } else {
      AddRubber();
    }
    m_.Note("Set MATID to the material's number first. In Workbench, a command snippet of a body has it.");
    return m_.Comments("! ") + text_;
  }

 private:
  void AddProperty(const char* label, double value) {
    text_ += fmt::format("MP,{},MATID,{}\n", label, CardNumber(value));
  }

  void AddHooke(double modulus) {
    AddProperty("EX", modulus);
    AddProperty("PRXY", m_["nu"]);
  }

  // A `count` of 0 is left to Ansys.
  void AddTable(const char* label, size_t count, const std::string& option,
                const std::vector<double>& values) {
    constexpr size_t kPerLine = 6;
    std::string command =
        fmt::format("TB,{},MATID,,{},{}", label, count == 0 ? "" : std::to_string(count), option);
    text_ += command.erase(command.find_last_not_of(',') + 1);
    for (size_t i = 0; i < values.size(); ++i)
      text_ += (i % kPerLine == 0 ? fmt::format("\nTBDATA,{},", i + 1) : ",") + CardNumber(values[i]);
    text_ += "\n";
  }

  void AddProny() {
    const auto [instantaneous, terms] = m_.Prony(100);
    AddHooke(instantaneous);
    std::vector<double> values;
    for (const auto& term : terms) values.insert(values.end(), term.begin(), term.end());
    for (const char* part : {"SHEAR", "BULK"}) AddTable("PRONY", terms.size(), part, values);
  }

  void AddPlasticity() {
    AddHooke(m_["E"]);
    const int backs = m_.Count("C", 5, "of Chaboche's back stresses");
    if (m_.law() == "hill") {
      if (backs > 0)
        m_.Refuse(
            "moves a back stress along the plastic strain, and the fit along the stress, which differ under "
            "Hill's condition");
      const auto r = m_.HillRatios();
      AddTable("HILL", 0, "", {r.r11, r.r22, r.r33, r.r12, r.r23, r.r13});
    }
    if (backs > 0) {
      std::vector<double> values = {m_["sigma_y"]};
      for (int i = 1; i <= backs; ++i)
        values.insert(values.end(), {m_["C" + std::to_string(i)], m_["gamma" + std::to_string(i)]});
      AddTable("CHABOCHE", backs, "", values);
    }
    if (m_.Has("kv")) {
      if (m_.Has("eps0")) m_.Refuse("has this power law of the overstress only without Swift's hardening");
      // The overstress is K (dp/dt)^m.
      const double power = 1 / m_["nv"];
      AddTable("RATE", 6, "EVH",
               {m_["sigma_y"], m_.ValueOr("h", 0), m_.ValueOr("Q", 0), m_.ValueOr("b", 0), power,
                m_["sigma_ref"] * std::pow(m_["kv"], -power)});
    } else if (m_.Has("eps0")) {
      const auto curve = m_.FlowCurve();
      AddTable("PLASTIC", curve.size(), "MISO", {});
      for (const auto& [strain, stress] : curve)
        text_ += fmt::format("TBPT,DEFI,{},{}\n", CardNumber(strain), CardNumber(stress));
    } else if (backs == 0 || m_.Hardens()) {
      AddTable("NLISO", 4, "VOCE",
               {m_["sigma_y"], m_.ValueOr("h", 0), m_.ValueOr("Q", 0), m_.ValueOr("b", 0)});
    }
  }

  void AddRubber() {
    const std::string& law = m_.law();
    if (law == "neo_hooke") return AddTable("HYPER", 0, "NEO", {2 * m_["c10"], m_.Compressibility()});
    if (law == "mooney_rivlin")
      return AddTable("HYPER", 2, "MOONEY", {m_["c10"], m_["c01"], m_.Compressibility()});
    if (law == "yeoh")
      return AddTable("HYPER", 3, "YEOH", {m_["c10"], m_["c20"], m_["c30"], m_.Compressibility(), 0, 0});
    if (law == "arruda_boyce")
      return AddTable("HYPER", 0, "BOYCE", {m_["mu"], m_["lambda_m"], m_.Compressibility()});
    if (law == "gent") return AddTable("HYPER", 0, "GENT", {m_["mu"], m_["Jm"], m_.Compressibility()});
    if (law != "ogden") m_.RefuseLaw();
    // A term is mu / alpha (l1^alpha + ...), as Ogden wrote it.
    const int terms = m_.Count("alpha", 9, "terms of Ogden's law");
    std::vector<double> values;
    for (int i = 1; i <= terms; ++i) {
      const double alpha = m_["alpha" + std::to_string(i)];
      values.insert(values.end(), {2 * m_["G" + std::to_string(i)] / alpha, alpha});
    }
    values.push_back(m_.Compressibility());
    values.insert(values.end(), terms - 1, 0);
    AddTable("HYPER", terms, "OGDEN", values);
  }

  CardMaterial& m_;
  std::string text_;
};

}  // namespace

std::string AnsysCard(CardMaterial& material) { return ApdlCard(material).Text(); }

}  // namespace matident
