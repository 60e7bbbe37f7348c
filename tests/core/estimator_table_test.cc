// Each kind of model under each estimator that the manual promises for it, on its own simulated data.
#include <set>

#include "core/job/methods/method.h"
#include "core/job/models/model_kind.h"
#include "tests/core/job_text.h"
#include "tests/support/grid_mesh.h"

namespace matident {
namespace {

struct Pairing {
  std::string name, model, parameters;
  std::map<std::string, double> truth;
  std::string experiment, shape, method;
};

std::vector<Pairing> Pairings() {
  const auto solid = [](const std::string& name, const std::string& keys, const std::string& shape) {
    const bool cube = shape.starts_with("hexa");
    return Pairing{
        name,
        "solid: {mesh: mesh.msh, " + keys + "}, material: isotropic_elastic",
        "nu: 0.3",
        {{"E", 300}},
        fmt::format(
            "data: {{log: log.csv, dic: {{frames: f_*.csv, times: times.csv}}}}, boundary: [{{at: "
            "y0, fix: [x, y{}]}}, {{at: y1, force: {{y: log.force}}}}], measure: {{displacement: dic}}",
            cube ? ", z" : ""),
        shape};
  };
  const auto mixture = [](const std::string& name, const std::string& specimen, const std::string& boundary,
                          const std::string& point, const std::string& axis, const std::string& shape) {
    return Pairing{
        name,
        "mixture: {" + specimen + "}, material: compressible_neo_hooke",
        "nu: 0.2",
        {{"E", 60}, {"K0", 0.02}},
        fmt::format("data: {{log: log.csv, out: out.csv}}, boundary: [{0}, fluid: drained, force: {{{2}: "
                    "log.force}}}}], measure: {{displacement: out.u, point: {1}, component: {2}}}",
                    boundary, point, axis),
        shape};
  };
  const std::string record = "data: {log: log.csv, out: out.csv}, ";
  const std::vector<std::pair<Pairing, std::string>> rows = {
      {solid("PlaneStress", "kinematics: plane_stress, thickness: 1", "quadrilateral8"), "mcre"},
      {solid("PlaneStrain", "kinematics: plane_strain, thickness: 1", "triangle6"), "mcre"},
      {solid("Axisymmetric", "kinematics: axisymmetric", "quadrilateral8"), "mcre"},
      {solid("Cube", "kinematics: 3d", "hexahedron20"), "mcre"},
      {mixture("Column", "column: {height: 1, area: 1, elements: 8}", "{at: bottom, fix: x}, {at: top", "1",
               "x", ""),
       "integral"},
      {mixture("WetRing", "mesh: mesh.msh, kinematics: axisymmetric", "{at: y0, fix: [x, y]}, {at: y1",
               "[0.5, 1]", "y", "quadrilateral8"),
       "integral"},
      {mixture("WetCube", "mesh: mesh.msh", "{at: y0, fix: [x, y, z]}, {at: y1", "[0.5, 1, 0.5]", "y",
               "hexahedron20"),
       "integral"},
      // The default grid follows the data, and would differ between the simulation and the fit.
      {{"Bar",
        "bar: {length: 1, area: 1, elements: 50, order: 1, time_step: 0.002}, material: isotropic_elastic",
        "rho: 2",
        {{"E", 100}},
        record + "boundary: [{at: left, fix: x}, {at: right, force: {x: log.force}}], measure: "
                 "[{displacement: out.u, "
                 "point: 1}, {reaction: out.r, at: left}]"},
       "mcre"},
      {{"Mechanism",
        "mechanism: {masses: {name: cart, mass: m}, springs: {between: [cart, ground], value: k}}",
        "m: 1",
        {{"k", 30}},
        record + "load: {force: log.force}, measure: {displacement: out.u}"},
       "integral"},
      // The law that the manual adds as its example.
      {{"Point",
        "point: {test: uniaxial, incompressible: true}, material: gent",
        "eta0: 0.1, mu0: 0.2",
        {{"mu", 0.5}, {"Jm", 9}},
        record + "load: {strain: log.force}, measure: {nominal_stress: out.u}"},
       "integral"},
      {{"Equations",
        "equations: {inputs: u, states: [{name: y, rate: v}, {name: v, rate: (u - k * y) / m}]}",
        "m: 1",
        {{"k", 30}},
        record + "load: {input: log.force}, measure: {output: out.u, at: y}"},
       "integral"},
      {{"Indentation",
        "indentation: {tool: {shape: ball, radius: 50}}, material: linear_viscoelastic",
        "nu: 0.4, tau1: 0.1",
        {{"E_inf", 3}, {"E1", 7}},
        record + "load: {depth: log.force}, measure: {force: out.u}"},
       ""}};
  std::vector<Pairing> pairings;
  for (const auto& [row, special] : rows) {
    for (const char* method : {"least_squares", "recursive", "adjoint"})
      pairings.emplace_back(row).method = method;
    if (!special.empty()) pairings.emplace_back(row).method = special;
  }
  return pairings;
}

// The same specimens, each under the methods that it is not paired with.
std::vector<Pairing> OtherPairings() {
  std::map<std::pair<std::string, std::string>, Pairing> others;
  for (const Pairing& pairing : Pairings()) {
    for (const std::string& method : MethodNames())
      (others[{pairing.name, method}] = pairing).method = method;
  }
  for (const Pairing& pairing : Pairings()) others.erase({pairing.name, pairing.method});
  std::vector<Pairing> list;
  for (const auto& entry : others) list.push_back(entry.second);
  return list;
}

// JobTables holds the manual's table against the same records.
TEST(EstimatorTableCells, AreThoseThatTheMethodsTake) {
  std::set<std::pair<std::string, std::string>> tested, taken;
  for (const Pairing& pairing : Pairings())
    tested.emplace(pairing.model.substr(0, pairing.model.find(':')), pairing.method);
  for (const ModelKind* kind : ModelKinds()) {
    for (const Method* method : Methods()) {
      if (kind->SupportBy(method->models) == Support::kYes) taken.emplace(kind->key, method->Name());
    }
  }
  EXPECT_EQ(tested, taken);
}

class EstimatorTable : public JobText, public testing::WithParamInterface<Pairing> {
 protected:
  // With the start values at this multiple of the true ones. It writes the mesh and the load.
  std::string JobAt(double factor) {
    const Pairing& test = GetParam();
    if (!test.shape.empty()) folder_.Write("mesh.msh", GridMesh{.shape = test.shape}.Msh22());
    WriteTable("log.csv", "force", 100, 1, [](double time) {
      return fmt::format("{}", std::pow(std::sin(std::min(5 * time, 3.14159)), 4));
    });
    std::string parameters = test.parameters;
    for (const auto& [name, value] : test.truth)
      parameters += fmt::format(", {}: {{start: {}}}", name, factor * value);
    return fmt::format("model: {{{}}}\nparameters: {{{}}}\nexperiments: {{{}}}", test.model, parameters,
                       test.experiment);
  }
};

TEST_P(EstimatorTable, FindsTheValuesThatMadeTheData) {
  const Pairing& test = GetParam();
  Simulate(JobAt(1), {}, 0.002);
  const v1::Result result = Job(JobAt(1.2), {"method=" + test.method}).Fit();
  EXPECT_EQ(EnumWord(result.method()), test.method);
  for (const auto& [name, value] : test.truth) {
    ExpectValue(result, name, value);
    EXPECT_LT(EstimateOf(result, name).std_dev(), 0.03 * value) << name;
  }
}

class EmptyCell : public EstimatorTable {};

TEST_P(EmptyCell, IsRefusedWithTheMethodsThatWork) {
  ExpectRefusal(JobAt(1), {"method=" + GetParam().method},
                "Methods that work here: least_squares, recursive, adjoint");
}

std::string NameOfPairing(const testing::TestParamInfo<Pairing>& test) {
  return test.param.name + "_" + test.param.method;
}

INSTANTIATE_TEST_SUITE_P(Each, EstimatorTable, testing::ValuesIn(Pairings()), NameOfPairing);
INSTANTIATE_TEST_SUITE_P(Each, EmptyCell, testing::ValuesIn(OtherPairings()), NameOfPairing);

}  // namespace
}  // namespace matident
