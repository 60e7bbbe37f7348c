// Routines that a user brings, and those that the exporter writes.
#include <Eigen/Geometry>
#include <fstream>

#include "client/cards/cards.h"
#include "client/job/job_file.h"
#include "core/base/text.h"
#include "core/material/material.h"
#include "core/umat/increment.h"
#include "core/umat/trial.h"
#include "tests/core/job_text.h"
#include "tests/core/rig.h"

namespace matident {
namespace {

using testing::HasSubstr;
using RowTensor = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

std::string TestRoutine(const std::string& name) {
  std::ifstream file(ProjectFile("tests/data/umat/" + name));
  return {std::istreambuf_iterator<char>(file), {}};
}

// A law at the values that a job fixes.
struct FixedLaw {
  v1::JobSpec spec;
  MaterialDescription law;
  std::vector<double> values;

  FixedLaw(const std::string& material, const std::string& parameters)
      : spec(JobFile(fmt::format("{{model: {{point: {{test: uniaxial}}, material: {}}}, parameters: {{{}}}, "
                                 "simulation: {{}}, "
                                 "experiments: [{{}}]}}",
                                 material, parameters),
                     "job")
                 .spec()) {
    const ResolvedJob job(spec);
    law = job.experiment(0).material;
    values = ValuesOf(job.parameters());
  }
};

// The nominal stresses along a path of stretch and shear, out and back. Under `turn`, a rigid rotation comes
// between its steps, and is taken out of the stresses again.
std::vector<RowTensor> StressesOnPath(const Material& material, std::span<const double> values, double reach,
                                      double turn) {
  std::vector<double> state(material.traits().internal_count);
  std::vector<RowTensor> stresses;
  RowTensor rotation = RowTensor::Identity();
  for (int k = 1; k <= 24; ++k) {
    const double along = reach * std::sin(k / 9.0), shear = reach * std::sin(k / 5.0) / 3;
    const RowTensor stretch{
        {1 + along, shear, 0}, {shear, 1 - along / 3, shear / 2}, {0, shear / 2, 1 - along / 3}};
    for (const int turned : {k - 1, k}) {
      rotation = Eigen::AngleAxisd(turn * turned, Eigen::Vector3d(1, 2, 3).normalized()).toRotationMatrix();
      const RowTensor h = rotation * stretch - RowTensor::Identity();
      const std::vector<double> start = state;
      RowTensor stress;
      EXPECT_TRUE(material.Update(
          PointBatch<double>{1, values, {0.1}, h.data(), start.data(), state.data(), stress.data()}));
      stresses.emplace_back(rotation.transpose() * stress);
    }
  }
  return stresses;
}

double LargestDifference(const std::vector<RowTensor>& a, const std::vector<RowTensor>& b) {
  double difference = 0, size = 0;
  for (size_t k = 0; k < a.size(); ++k) {
    difference = std::isfinite(b[k].norm()) ? std::max(difference, (a[k] - b[k]).norm()) : HUGE_VAL;
    size = std::max(size, a[k].norm());
  }
  return difference / size;
}

// A routine that has been loaded and tried, with each value as one of its PROPS.
struct TriedRoutine {
  Routine routine;
  RoutineTrial trial;
  std::shared_ptr<OwnLaw> own = std::make_shared<OwnLaw>();

  TriedRoutine(const std::string& file, const std::string& text, std::span<const double> props, size_t states,
               bool finite)
      : routine({file, text, "MATERIAL", props.size(), states}, false),
        trial(TryRoutine(routine, props, finite)) {
    RoutineForm& form = own->routine.emplace(
        RoutineForm{.state_count = static_cast<int>(states), .finite = finite, .behaviour = trial.behaviour});
    for (int k = 0; k < std::ssize(props); ++k) {
      form.props.push_back({k});
      form.parameters.push_back({"p" + std::to_string(k)});
    }
  }

  std::unique_ptr<Material> Made() const { return MakeMaterial(kRoutineLaw, {.own = own}); }
};

TEST(UserRoutine, OfRubberGivesTheBuiltInStressesUnderASuperposedRotation) {
  const FixedLaw yeoh("yeoh", "c10: 0.5, c20: -0.03, c30: 0.01, K: 50");
  const TriedRoutine tried("rubber.c", TestRoutine("rubber.c"), yeoh.values, 0, true);
  EXPECT_TRUE(tried.trial.reads_gradient);
  EXPECT_EQ(tried.trial.behaviour, RoutineForm::Behaviour::kElastic);
  EXPECT_LT(LargestDifference(StressesOnPath(*MakeMaterial(yeoh.law), yeoh.values, 0.6, 0),
                              StressesOnPath(*tried.Made(), yeoh.values, 0.6, 0.2)),
            1e-12);
}

TEST(UserRoutine, ThatTurnsItsStateByRotsigIsObjective) {
  const std::array<double, 7> props = {2e5, 0.3, 280, 180, 40, 2e4, 100};
  const TriedRoutine tried("plastic.f", TestRoutine("plastic.f"), props, 7, true);
  EXPECT_FALSE(tried.trial.reads_gradient);
  EXPECT_EQ(tried.trial.behaviour, RoutineForm::Behaviour::kPlastic);
  EXPECT_GT(tried.trial.tangent_error, 1);
  EXPECT_LT(LargestDifference(StressesOnPath(*tried.Made(), props, 0.03, 0),
                              StressesOnPath(*tried.Made(), props, 0.03, 0.2)),
            1e-10);
}

struct ExportedLaw {
  const char *name, *material, *parameters;
};

class ExportedRoutine : public testing::TestWithParam<ExportedLaw> {
 protected:
  // The routine gets the small strain of the path, in axes that turn with it.
  double ErrorAtSmallStrain(const FixedLaw& fixed, Routine& routine) {
    const auto material = MakeMaterial(fixed.law);
    std::vector<double> state(material->traits().internal_count);
    std::ranges::fill(routine.state(0), 0);
    std::ranges::copy(fixed.values, routine.props(0).begin());
    const Tensor3 turn = Eigen::AngleAxisd(0.2, Eigen::Vector3d(1, 2, 3).normalized()).toRotationMatrix();
    Tensor3 rotation = Tensor3::Identity();
    std::vector<RowTensor> theirs, ours;
    for (int k = 1; k <= 24; ++k) {
      const Tensor3 strain =
          0.02 * FromAbaqus({std::sin(k / 9.0), -0.3, 0.1, std::sin(k / 5.0), 0.2, -0.4}, 2);
      const std::vector<double> start = state;
      EXPECT_TRUE(material->Update(PointBatch<double>{
          1, fixed.values, {0.1}, strain.data(), start.data(), state.data(), theirs.emplace_back().data()}));
      rotation = turn * rotation;
      RoutineCall& call = routine.call(0) = FirstCall(0.1);
      SetSmallIncrement(rotation * strain * rotation.transpose(), call);
      Tensor3::Map(call.rotation.data()) = turn;
      routine.Run(1, false);
      ours.emplace_back(rotation.transpose() * FromAbaqus(call.stress, 1) * rotation);
    }
    return LargestDifference(theirs, ours);
  }
};

TEST_P(ExportedRoutine, GivesItsLawsStressesAndTheJaumannTangent) {
  const FixedLaw fixed(GetParam().material, GetParam().parameters);
  CardMaterial card(fixed.spec, {}, {}, "Abaqus");
  const std::string text = UmatCard(card);
  for (const std::string_view line : Split(text, '\n'))
    EXPECT_TRUE(line.starts_with('!') || line.size() <= 72) << line;
  const bool finite = fixed.law.info.finite;
  TriedRoutine tried("law.f", text, fixed.values, std::stoul(text.substr(text.find("state: ") + 7)), finite);
  EXPECT_LT(tried.trial.tangent_error, 1e-4);
  EXPECT_EQ(tried.trial.first_order, fixed.law.info.viscous() && !fixed.law.info.yields);
  const double reach = fixed.law.info.yields ? 0.2 : 0.5;
  const double error =
      finite ? LargestDifference(StressesOnPath(*MakeMaterial(fixed.law), fixed.values, reach, 0),
                                 StressesOnPath(*tried.Made(), fixed.values, reach, 0.2))
             : ErrorAtSmallStrain(fixed, tried.routine);
  EXPECT_LT(error, 1e-6);

  // In plane stress, against the worker's adapter around the same routine.
  if (finite) return;
  LawOptions options{.kinematics = Kinematics::kPlaneStress, .own = tried.own};
  const std::array h = {0.01, 0.004, 0.0, 0.004, -0.002, 0.0, 0.0, 0.0, 0.0};
  std::array<RowTensor, 2> stresses;
  for (const int size : {6, 3}) {
    tried.routine.habits.tensor_size = size;
    const auto material = MakeMaterial(kRoutineLaw, options);
    std::vector<double> start(material->traits().internal_count), state = start;
    ASSERT_TRUE(material->Update(PointBatch<double>{
        1, fixed.values, {0.1}, h.data(), start.data(), state.data(), stresses[size / 6].data()}));
  }
  EXPECT_LT((stresses[0] - stresses[1]).norm(), 1e-7 * stresses[1].norm());
}

#define STEEL "E: 200000, nu: 0.3, sigma_y: 280, "
INSTANTIATE_TEST_SUITE_P(
    Laws, ExportedRoutine,
    testing::Values(
        ExportedLaw{"HartmannGilbert", "hartmann_neff",
                    "c10: 0.012, c01: 0.33, K: 50, mu0: 0.26, eta0: 1.4, s0: 2, mu1: 0.1, eta1: 0.01"},
        ExportedLaw{"Energy",
                    "{energy: \"a * (l1^n + l2^n + l3^n - 3) + b * max(I4 - 1, 0)^2 + c * (J - 1)^2\"}",
                    "a: 0.3, n: 2.7, b: 0.5, c: 20, angle: 30"},
        ExportedLaw{"SofteningWithRelaxation", "ogden",
                    "G1: 0.6, alpha1: 3, G2: 0.1, alpha2: -2, K: 50, r: 2, m: 0.3, g1: 0.3, tau1: 1"},
        ExportedLaw{"Network", "arruda_boyce",
                    "mu: 0.6, lambda_m: 3, K: 50, gb1: 0.4, taub1: 0.01, mb1: 3, cb1: -0.5"},
        ExportedLaw{"Fung", "fung_demiray", "a: 0.6, b: 2, K: 50"},
        ExportedLaw{"HolzapfelOgden", "holzapfel_ogden",
                    "a: 0.3, b: 2, af: 1, bf: 1, as: 0.5, bs: 1, afs: 0.2, bfs: 1, angle: 20, K: 50"},
        ExportedLaw{"HolmesMow", "holmes_mow", "E: 1, nu: 0.2, b: 1"},
        ExportedLaw{"Foam", "ogden_foam", "G1: 0.6, alpha1: 3, nu: 0.2"},
        ExportedLaw{"Prony", "linear_viscoelastic", "E_inf: 1200, E1: 800, tau1: 0.5, nu: 0.38"},
        ExportedLaw{"Chaboche", "hill",
                    STEEL "Q: 100, b: 20, C1: 20000, gamma1: 150, r0: 1.5, r45: 1.2, r90: 2, angle: 20"},
        ExportedLaw{
            "Hardening",
            "{hardening: \"sigma_y * (1 + E * p / sigma_y)^n * (1 + (rate / D)^0.2)\", strain: finite}",
            STEEL "n: 0.1, D: 40"},
        ExportedLaw{"FlowRule", "{flow: a * sinh(overstress / s)}", STEEL "h: 900, a: 0.01, s: 80"},
        ExportedLaw{"JohnsonCook", "{law: johnson_cook, strain: finite}",
                    "E: 200000, nu: 0.3, A: 300, B: 500, n: 0.3, C: 0.02, rate0: 0.001, m: 1, T_ref: 293, T: "
                    "300, T_melt: 1800, rho_c: 3.6"}),
    [](const auto& tested) { return tested.param.name; });
#undef STEEL

class RoutineJob : public JobText {
 protected:
  RoutineJob() {
    WriteTable("t.csv", "u,f", 20, 1, [](double t) {
      return fmt::format("{},{}", 0.01 * t, 20 * t + 0.01 * std::sin(1000 * t * t));
    });
  }

  // Hooke's law without contraction, after these statements.
  std::string With(const std::string& statements, const std::string& file = "law.f") {
    folder_.Write(
        file,
        "      SUBROUTINE UMAT(STRESS,STATEV,DDSDDE,SSE,SPD,SCD,RPL,DDSDDT,\n"
        "     1 DRPLDE,DRPLDT,STRAN,DSTRAN,TIME,DTIME,TEMP,DTEMP,PREDEF,DPRED,\n"
        "     2 CMNAME,NDI,NSHR,NTENS,NSTATV,PROPS,NPROPS,COORDS,DROT,PNEWDT,\n"
        "     3 CELENT,DFGRD0,DFGRD1,NOEL,NPT,LAYER,KSPT,KSTEP,KINC)\n"
        "      INCLUDE 'Aba_Param.inc'\n      CHARACTER*80 CMNAME\n"
        "      DIMENSION STRESS(NTENS),STRAN(NTENS),DSTRAN(NTENS),PROPS(*),\n     1 "
        "STATEV(*),PS(3),AN(3,3)\n" +
            statements +
            "\n      STRESS=PROPS(1)*(STRAN+DSTRAN)\n      STRESS(NDI+1:)=STRESS(NDI+1:)/2\n      END\n");
    return "model: {point: {test: uniaxial}, material: {umat: " + file +
           ", props: [E, 7]}}\nparameters: {E: {start: 1000}}\n"
           "experiments: {data: {t: t.csv}, load: {strain: t.u}, measure: {nominal_stress: t.f}}\n";
  }

  std::string FailureOf(const std::string& statements) {
    try {
      Job(With(statements)).Fit();
    } catch (const std::exception& error) {
      return error.what();
    }
    return "none";
  }
};

TEST_F(RoutineJob, TakesWhatIntelsCompilerTakesAndTheFilesThatItIncludes) {
  folder_.Write("more.inc", "      IF (PROPS(2).NE.7.OR.CMNAME.NE.'MATERIAL') CALL XIT\r\n");
  const std::string job =
      With("\tINCLUDE 'more.inc'\n      X = 1.0" + std::string(70, ' ') + "+ 1\n      IF (X.NE.2) CALL XIT");
  const v1::Result result = Job(job).Fit();
  ExpectValue(result, "E", 2000);
  EXPECT_THAT(WarningCodes(result), testing::Contains("umat_tangent"));
  EXPECT_THAT(result.verdict().findings(),
              testing::Contains(HasSubstr("'strain: small' and 'behaviour: elastic'")));
}

TEST_F(RoutineJob, RunsAsALibrary) {
  const std::string job = With("      CONTINUE");
  folder_.Write("Aba_Param.inc", "      IMPLICIT REAL*8 (A-H,O-Z)\n");
  ASSERT_TRUE(RunToEnd({.arguments = {"gfortran", "-shared", "-fPIC", "law.f", "-o", "law.so"},
                        .folder = folder_.path()},
                       folder_.path() / "log")
                  .succeeded);
  ExpectValue(Job(job, {"model.material.umat=law.so"}).Fit(), "E", 2000);
}

TEST_F(RoutineJob, GetsPrincipalValuesAndDirections) {
  // The strain is rebuilt from them, with its engineering shears.
  EXPECT_EQ(
      FailureOf("      STRESS=STRAN+DSTRAN+(/1,2,3,4,5,6/)\n      CALL SPRIND(STRESS,PS,AN,2,NDI,NSHR)\n"
                "      IF (ABS(2*SUM(PS*AN(:,1)*AN(:,3))-STRESS(5)).GT.1D-12) CALL XIT\n"
                "      CALL SPRINC(STRESS,PS,1,NDI,NSHR)\n      IF (ABS(SUM(PS)-SUM(STRESS(1:3))).GT.1D-12) "
                "CALL XIT"),
      "none");
}

TEST_F(RoutineJob, ShortensTheIncrementUnderPnewdt) {
  ExpectValue(Job(With("      IF (ABS(DSTRAN(1)).GT.2D-4.AND.DTIME.LT.0.9) THEN\n      PNEWDT=0.5\n      "
                       "RETURN\n      END IF"))
                  .Fit(),
              "E", 2000);
}

TEST_F(RoutineJob, FailsWithItsReason) {
  const std::string late = "      IF (PROPS(1).GT.1500) ";
  EXPECT_THAT(FailureOf("      X = = 1"),
              testing::AllOf(HasSubstr("does not compile"), HasSubstr("law.f:9")));
  EXPECT_THAT(FailureOf("      CALL MISSING(X)"), HasSubstr("undefined symbol: missing_"));
  EXPECT_THAT(FailureOf(late + "WRITE(7,*) 'too stiff'\n" + late + "CALL XIT"),
              testing::AllOf(HasSubstr("has stopped"), HasSubstr("too stiff"), HasSubstr("XIT")));
  EXPECT_THAT(FailureOf(late + "STOP"), HasSubstr("has stopped in increment"));
  EXPECT_THAT(FailureOf(late + "STATEV(2000000000)=1"), HasSubstr("has crashed (Segmentation fault)"));
  EXPECT_THAT(FailureOf("      STATEV(3)=1"), HasSubstr("It writes STATEV(3), and the job has 'state: 0'"));
  EXPECT_THAT(FailureOf("      RETURN"), HasSubstr("has no stiffness"));
  EXPECT_THAT(FailureOf("      IF (NTENS.NE.3) CALL XIT"), HasSubstr("works in plane stress alone"));
}

TEST_F(RoutineJob, FailsWhereItHangs) {
  EXPECT_THAT(FailureOf("    5 CALL SLEEP(1)\n      GO TO 5"), HasSubstr("has not returned within 20 s"));
}

}  // namespace
}  // namespace matident
