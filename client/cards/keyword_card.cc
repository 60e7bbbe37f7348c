// Abaqus and CalculiX share their keywords, but not all of their laws.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "client/cards/cards.h"

namespace matident {
namespace {

// Between the rows of a flow curve, and along its last interval beyond them.
double StressAt(const std::vector<std::array<double, 2>>& curve, double strain) {
  const auto right = std::ranges::lower_bound(curve.begin() + 1, curve.end() - 1, strain, {},
                                              [](const auto& point) { return point[0]; });
  const auto& left = *(right - 1);
  return std::lerp(left[1], (*right)[1], (strain - left[0]) / ((*right)[0] - left[0]));
}

class KeywordCard {
 public:
  KeywordCard(CardMaterial& material, bool abaqus) : m_(material), abaqus_(abaqus) {}

  std::string Text() {
    const std::string& law = m_.law();
    if (m_.permeability()) m_.Refuse("has no mixture with this permeability at finite strain");
    if (m_.ValueOr("rho", 0) > 0) Add("*DENSITY", {m_["rho"]});
    if (law == "von_mises" || (law == "hill" && abaqus_)) {
      AddPlasticity();
    } else if (law == "linear_viscoelastic" && abaqus_) {
      AddProny();
    } else if (law == "holzapfel_gasser_ogden" && abaqus_) {
      AddFibres();
    } else if (!AddElasticity()) {
      AddRubber();
    }
    return m_.Comments("** ") + "*MATERIAL, NAME=" + m_.name() + tolerance_ + "\n" + text_;
  }

 private:
  void AddLine(const std::vector<double>& values) {
    constexpr size_t kPerLine = 8;
    for (size_t i = 0; i < values.size(); ++i)
      text_ += CardNumber(values[i]) + (i + 1 == values.size() || (i + 1) % kPerLine == 0 ? "\n" : ", ");
  }

  void Add(const std::string& keyword, const std::vector<double>& values = {}) {
    text_ += keyword + "\n";
    AddLine(values);
  }

  // Abaqus/Explicit replaces a table by one of even intervals, which may miss it by RTOL times its range: by
  // default 3 %, which may be more than the yield stress. It gives up if that takes over 50 times the table's
  // own intervals.
  void GuardAgainstResampling(std::vector<std::array<double, 2>>& curve) {
    constexpr double kAllowedError = 5e-3, kIntervalsPerRow = 20;
    constexpr size_t kMostRows = 1000;
    const auto [least, most] = std::ranges::minmax(curve, {}, [](const auto& point) { return point[1]; });
    const auto error_of = [&](double interval) {
      double error = 0;
      for (const auto& [strain, stress] : curve) {
        const double left = interval * std::floor(strain / interval);
        error = std::max(error, std::abs(std::lerp(StressAt(curve, left), StressAt(curve, left + interval),
                                                   (strain - left) / interval) -
                                         stress));
      }
      return error;
    };
    double intervals = 1;
    while (error_of(curve.back()[0] / intervals) > kAllowedError * least[1] &&
           intervals < kIntervalsPerRow * kMostRows)
      intervals = std::ceil(1.1 * intervals);
    const double error = std::max(kAllowedError * least[1], error_of(curve.back()[0] / intervals));
    tolerance_ = fmt::format(", RTOL={:.3g}", std::min(error / (most[1] - least[1]), 0.03));
    m_.Note(fmt::format(
        "RTOL keeps Abaqus/Explicit's even resampling of the table within {:.2g} % of the yield stress.",
        100 * error / least[1]));
    // Further rows halve the longest intervals, and so leave the curve as it is.
    while (kIntervalsPerRow * static_cast<double>(curve.size()) < intervals) {
      size_t longest = 1;
      for (size_t i = 2; i < curve.size(); ++i) {
        if (curve[i][0] - curve[i - 1][0] > curve[longest][0] - curve[longest - 1][0]) longest = i;
      }
      const double middle = (curve[longest - 1][0] + curve[longest][0]) / 2;
      curve.insert(curve.begin() + static_cast<std::ptrdiff_t>(longest), {middle, StressAt(curve, middle)});
    }
  }

  void AddFlowCurve(const std::string& keyword) {
    Add(keyword);
    std::vector<std::array<double, 2>> curve = m_.FlowCurve();
    if (abaqus_ && curve.size() > 2) GuardAgainstResampling(curve);
    for (const auto& [strain, stress] : curve) AddLine({stress, strain});
  }

  bool AddElasticity() {
    const std::string& law = m_.law();
    // CalculiX applies Hooke's law to Green's strain, where Abaqus has a rate form.
    const bool green = !abaqus_ && (law == "st_venant_kirchhoff" || law == "transversely_isotropic");
    if (green) m_.Note("It needs *STEP, NLGEOM.");
    if (law == "isotropic_elastic" || (green && law == "st_venant_kirchhoff")) {
      Add("*ELASTIC", {m_["E"], m_["nu"]});
    } else if (law == "orthotropic_elastic" && abaqus_ && !m_.Has("E3")) {
      m_.NoteAxes();
      std::vector<double> constants = {m_["E1"], m_["E2"], m_["nu12"], m_["G12"]};
      if (m_.Has("G13") || m_.Has("G23")) constants.insert(constants.end(), {m_["G13"], m_["G23"]});
      if (constants.size() == 4) m_.Note("It is for plane stress. Shells need G13 and G23 too.");
      Add("*ELASTIC, TYPE=LAMINA", constants);
    } else if (law == "orthotropic_elastic" || green) {
      const auto c = m_.EngineeringConstants();
      Add("*ELASTIC, TYPE=ENGINEERING CONSTANTS",
          {c.e1, c.e2, c.e3, c.nu12, c.nu13, c.nu23, c.g12, c.g13, c.g23});
    } else {
      return false;
    }
    return true;
  }

  void AddProny() {
    const auto [instantaneous, terms] = m_.Prony(std::numeric_limits<int>::max());
    Add("*ELASTIC, MODULI=INSTANTANEOUS", {instantaneous, m_["nu"]});
    Add("*VISCOELASTIC, TIME=PRONY");
    for (const auto& [share, time] : terms) AddLine({share, share, time});
  }

  void AddPlasticity() {
    Add("*ELASTIC", {m_["E"], m_["nu"]});
    if (!abaqus_ && m_.Has("C1")) m_.Refuse("has no back stresses of Chaboche's kind");
    const int backs = m_.Count("C", 10, "of Chaboche's back stresses");
    // Abaqus divides the overstress by the current flow stress, and the fit by a constant.
    if (m_.Has("kv") && (!abaqus_ || backs > 0 || m_.Hardens()))
      m_.Refuse(abaqus_ ? "has this power law of the overstress only without hardening"
                        : "has no power law of the overstress");
    if (backs == 0) {
      AddFlowCurve("*PLASTIC");
    } else {
      std::vector<double> values = {m_["sigma_y"]};
      for (int i = 1; i <= backs; ++i)
        values.insert(values.end(), {m_["C" + std::to_string(i)], m_["gamma" + std::to_string(i)]});
      Add(fmt::format("*PLASTIC, HARDENING=COMBINED, DATA TYPE=PARAMETERS, NUMBER BACKSTRESSES={}", backs),
          values);
    }
    if (m_.law() == "hill") {
      const auto r = m_.HillRatios();
      Add("*POTENTIAL", {r.r11, r.r22, r.r33, r.r12, r.r13, r.r23});
      if (backs > 0) m_.Note("Hill's potential with back stresses needs Abaqus/Explicit.");
    }
    if (backs > 0 && m_.Hardens()) AddFlowCurve("*CYCLIC HARDENING");
    if (m_.Has("kv"))
      Add("*RATE DEPENDENT, TYPE=POWER LAW",
          {m_["kv"] * std::pow(m_["sigma_y"] / m_["sigma_ref"], m_["nv"]), m_["nv"]});
  }

  void AddFibres() {
    const double angle = m_["angle"] * std::numbers::pi / 180;
    m_.Note(
        fmt::format("The section needs an *ORIENTATION with LOCAL DIRECTIONS=2: ({0:.8f}, {1:.8f}, 0) and "
                    "({0:.8f}, {2:.8f}, 0).",
                    std::cos(angle), std::sin(angle), -std::sin(angle)));
    Add("*ANISOTROPIC HYPERELASTIC, HOLZAPFEL, LOCAL DIRECTIONS=2",
        {m_["c10"], m_.Compressibility(), m_["k1"], m_["k2"], m_["kappa"]});
  }

  void AddRubber() {
    const std::string& law = m_.law();
    if (law == "neo_hooke") return AddEnergy("NEO HOOKE", {m_["c10"]});
    if (law == "mooney_rivlin") return AddEnergy("MOONEY-RIVLIN", {m_["c10"], m_["c01"]});
    if (law == "yeoh") return AddEnergy("YEOH", {m_["c10"], m_["c20"], m_["c30"]}, 3);
    if (law == "arruda_boyce") return AddEnergy("ARRUDA-BOYCE", {m_["mu"], m_["lambda_m"]});
    if (law != "ogden") m_.RefuseLaw();
    const int terms = m_.Count("alpha", abaqus_ ? 6 : 3, "terms of Ogden's law");
    std::vector<double> values;
    for (int i = 1; i <= terms; ++i)
      values.insert(values.end(), {m_["G" + std::to_string(i)], m_["alpha" + std::to_string(i)]});
    AddEnergy(fmt::format("OGDEN, N={}", terms), values, terms);
  }

  // The volume's energy is the sum of (J - 1)^(2 i) / D_i. A D of 0 drops its term in Abaqus, but CalculiX
  // puts a value of its own in its place.
  void AddEnergy(const std::string& name, std::vector<double> values, int volume_terms = 1) {
    values.push_back(abaqus_ ? m_.Compressibility() : 2 / m_["K"]);
    values.insert(values.end(), volume_terms - 1, abaqus_ ? 0 : 1e30);
    Add("*HYPERELASTIC, " + name, values);
  }

  CardMaterial& m_;
  bool abaqus_;
  std::string text_, tolerance_;
};

}  // namespace

std::string AbaqusCard(CardMaterial& material) { return KeywordCard(material, true).Text(); }
std::string CalculixCard(CardMaterial& material) { return KeywordCard(material, false).Text(); }

}  // namespace matident
