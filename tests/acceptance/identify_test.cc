// From raw files to a law, with no job.
#include <fmt/format.h>

#include <numbers>
#include <utility>

#include "core/base/normal_noise.h"
#include "tests/acceptance/output.h"

namespace matident {
namespace {

using testing::HasSubstr;

class Identify : public testing::Test {
 protected:
  // The data files alone.
  void Copy(const std::filesystem::path& folder) const {
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      const std::string type = entry.path().extension();
      if (entry.is_directory() || type == ".csv" || type == ".txt")
        std::filesystem::copy(entry, data_.path() / entry.path().filename(),
                              std::filesystem::copy_options::recursive);
    }
  }

  Exit Run(std::vector<std::string> flags) const {
    flags.insert(flags.begin(), {"identify", data_.path()});
    return Matident(flags);
  }

  Json Fit(std::vector<std::string> flags) const {
    flags.emplace_back("--json");
    return JsonOf(Run(flags));
  }

  static Json EstimateOf(const Json& result, const std::string& name) {
    for (const Json& estimate : result["parameters"]) {
      if (estimate["name"] == name) return estimate;
    }
    ADD_FAILURE() << "no " << name;
    return {{"value", 0.0}, {"std_dev", 0.0}};
  }

  static void ExpectNear(const Json& result, const std::string& name, double truth, double fraction) {
    const Json estimate = EstimateOf(result, name);
    EXPECT_NEAR(estimate["value"].get<double>(), truth, fraction * std::abs(truth)) << name;
    EXPECT_NEAR(estimate["value"].get<double>(), truth, 3 * estimate["std_dev"].get<double>()) << name;
  }

  // A neo-Hookean strip of 10 mm² and 50 mm, pulled to twice its length. `spoiled` may change its record.
  void WriteStrip(const std::string& name, double c10,
                  const std::string& header = "time [s],travel [mm],force [N]",
                  const std::function<double(double travel, double force)>& spoiled = {}) {
    std::string text = header + "\n";
    for (int row = 0; row <= 200; ++row) {
      const double stretch = 1 + row / 200.0, force = 20 * c10 * (stretch - 1 / (stretch * stretch));
      text += fmt::format("{},{},{}\n", row, row / 4.0,
                          (spoiled ? spoiled(row / 4.0, force) : force) + 0.01 * noise_());
    }
    data_.Write(name, text);
  }

  // A row for each of 301 fractions of the record.
  void WriteRecord(const std::string& name, const std::string& header,
                   const std::function<std::vector<double>(double fraction)>& cells) const {
    std::string text = header + "\n";
    for (int row = 0; row <= 300; ++row) text += fmt::format("{}\n", fmt::join(cells(row / 300.0), ","));
    data_.Write(name, text);
  }

  // Up to 10 %, of a metal with E = 70,000 and a yield stress of 250 MPa. Its machine gives as much as it
  // does.
  void WriteMetal(const std::string& name, const std::string& header, double celsius = 23) {
    WriteRecord(name, header, [&](double fraction) -> std::vector<double> {
      const double plastic = 0.1 * std::pow(std::max(fraction - 0.2, 0.0) / 0.8, 2);
      const double stress = 250 * std::min(fraction / 0.2, 1.0) + 120 * (1 - std::exp(-15 * plastic));
      const double stretch = std::exp(plastic + stress / 70000), nominal = stress / stretch;
      const double travel = stretch - 1 + nominal / 70000;
      return {1e3 * travel, 100 * travel, nominal + 0.1 * noise_(), celsius};
    });
  }

  void ExpectRefusal(const std::vector<std::string>& flags, const std::string& words) const {
    const Exit exit = Run(flags);
    EXPECT_EQ(exit.status, 2);
    EXPECT_THAT(exit.err, HasSubstr(words));
  }

  const std::vector<std::string> strip_ = {"--area", "10", "--gauge-length", "50"};
  Scratch data_, out_;
  NormalNoise noise_{5};
};

TEST_F(Identify, FindsSofteningAndSavesAJobThatGivesTheSame) {
  Copy(ProjectFile("examples/filled-rubber"));
  const std::string job = out_.path() / "job.yaml";
  const Json result = Fit({"--area", "8", "--gauge-length", "25", "--job", job, "--export",
                           "abaqus=" + (out_.path() / "card").string()});
  EXPECT_EQ(result["ranking"][0]["form"], "yeoh, mullins");
  ExpectNear(result, "c10", 0.55, 0.01);
  ExpectNear(result, "r", 1.9, 0.02);
  EXPECT_THAT(result["guesses"].dump(), HasSubstr("planar.csv is cycles in planar tension"));
  EXPECT_THAT(result["ranking"].dump(), HasSubstr("there is no card: Abaqus"));
  EXPECT_THAT(out_.Read("card"), HasSubstr("*MULLINS EFFECT"));
  ExpectSameEstimates(result, JsonOf(Matident({"run", job, "--json"})), 1e-9);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(data_.path()), {}), 2);
}

TEST_F(Identify, FindsTheEnergyAndTheNumberOfPronyTerms) {
  Copy(ProjectFile("examples/prony-rubber"));
  const Json result = Fit({"--area", "8", "--gauge-length", "25"});
  EXPECT_EQ(result["ranking"][0]["form"], "ogden, 1 term, 2 Prony terms");
  ExpectNear(result, "tau2", 25, 0.05);
}

TEST_F(Identify, FindsTheShiftLawOfSweeps) {
  Copy(ProjectFile("examples/dma-sweeps"));
  EXPECT_THAT(Fit({})["ranking"][0]["form"].get<std::string>(), HasSubstr("shift wlf"));
  const Json rubber = Fit({"--family", "rubber"});
  EXPECT_EQ(rubber["ranking"][0]["form"], "neo_hooke, a Prony series, shift wlf");
  EXPECT_EQ(rubber["verdict"]["describes_data"], true);
}

TEST_F(Identify, FollowsARubberFromItsPlateauToItsGlass) {
  WriteRecord("a.csv", "f [rad/s],E' [MPa],E'' [MPa]", [&](double fraction) -> std::vector<double> {
    const double omega = std::pow(10, 9 * fraction - 3);
    double storage = 3, loss = 0;
    for (double tau = 1e-4, modulus = 900; tau < 20; tau *= 10, modulus /= 2.5) {
      const double x = omega * tau;
      storage += modulus * x * x / (1 + x * x);
      loss += modulus * x / (1 + x * x);
    }
    return {omega, storage * (1 + 0.005 * noise_()), loss * (1 + 0.005 * noise_())};
  });
  const Json result = Fit({"--family", "rubber"});
  EXPECT_LT(result["verdict"]["misfit_percent"].get<double>(), 1);
  ExpectNear(result, "c10", 249.5, 0.01);
}

TEST_F(Identify, MeshesACreepingPlateFromItsPoints) {
  Copy(ProjectFile("examples/creep-plate"));
  const Json result = Fit({"--thickness", "3", "--margin", "0.3"});
  EXPECT_EQ(result["ranking"][0]["form"], "linear_viscoelastic, 1 Prony term");
  ExpectNear(result, "E_inf", 1200, 0.05);
  EXPECT_THAT(EstimateOf(result, "E_inf")["budget"].dump(), HasSubstr("outline"));
  EXPECT_NEAR(EstimateOf(result, "nu")["start_from_data"].get<double>(), 0.38, 0.05);
}

TEST_F(Identify, MeshesAPlasticPlateFromItsPoints) {
  Copy(ProjectFile("examples/plastic-plate"));
  const Json result = Fit({"--thickness", "3", "--margin", "0.3"});
  EXPECT_EQ(result["ranking"][0]["law"], "von_mises");
  ExpectNear(result, "E", 205000, 0.05);
  ExpectNear(result, "sigma_y", 280, 0.05);
  EXPECT_NEAR(EstimateOf(result, "E")["start_from_data"].get<double>(), 205000, 0.15 * 205000);
}

TEST_F(Identify, PoolsABatchWithoutItsOutlier) {
  for (int k = 0; const double c10 : {0.50, 0.52, 0.48, 0.9, 0.51, 0.49})
    WriteStrip(fmt::format("s{}.csv", ++k), c10);
  const Json result = Fit(strip_);
  EXPECT_EQ(result["ranking"][0]["law"], "neo_hooke");
  EXPECT_EQ(result["batch"]["specimens"][3]["left_out"], "an outlier in c10");
  EXPECT_NEAR(result["batch"]["scatter"][0].get<double>(), 0.0158, 0.0003);
  ExpectNear(result, "c10", 0.5, 0.01);
  EXPECT_GT(EstimateOf(result, "c10")["std_dev"].get<double>(), 0.0157 / std::sqrt(5));
}

TEST_F(Identify, TheScatterOfABatchIsNoErrorOfItsLaw) {
  for (int k = 0; const double c10 : {0.50, 0.56, 0.44, 0.53, 0.47})
    WriteStrip(fmt::format("s{}.csv", ++k), c10);
  const Json result = Fit(strip_);
  EXPECT_EQ(result["verdict"]["grade"], "close");
  EXPECT_THAT(result["warnings"].dump(), testing::Not(HasSubstr("model_misfit")));
  EXPECT_NEAR(EstimateOf(result, "c10")["std_dev"].get<double>(), 0.0474 / std::sqrt(5), 0.001);
  EXPECT_THAT(result["guesses"].dump(), HasSubstr("Each of s1.csv, s2.csv"));
}

TEST_F(Identify, ACreepModulusIsTheReciprocalOfACompliance) {
  // E_inf = E1 = 1000 and tau1 = 50 creep with twice that time.
  WriteRecord("a.csv", "Time [s],Creep modulus [GPa]", [&](double fraction) -> std::vector<double> {
    const double time = std::pow(10, 4.5 * fraction - 1);
    return {time, 1 / (1 - std::exp(-time / 100) / 2) + 1e-3 * noise_()};
  });
  const Json result = Fit({});
  ExpectNear(result, "E1", 1000, 0.01);
  ExpectNear(result, "tau1", 50, 0.01);
}

TEST_F(Identify, AStrainOfTheCrossheadTellsNoModulus) {
  WriteMetal("a.csv", "Time [s],Tensile strain (Displacement) [%],Stress [MPa],Temperature [°C]");
  ExpectRefusal({}, "--set parameters.E=VALUE");
  ExpectNear(Fit({"--set", "parameters.E=70000"}), "sigma_y", 250, 0.01);
}

TEST_F(Identify, RecordsAtSeveralTemperaturesGetAShift) {
  for (const double celsius : {20, 35, 50}) {
    const double tau = 20 * std::pow(10, -8 * (celsius - 35) / (150 + celsius - 35));
    WriteRecord(fmt::format("at{}.csv", celsius), "Time [s],Strain [%],Stress [MPa],Temperature [°C]",
                [&](double fraction) -> std::vector<double> {
                  // A ramp of 1 s, and a hold.
                  const double time = std::pow(10, 3 * fraction) / 2 - 0.5, ramped = std::min(time, 1.0);
                  const double branch = tau * (std::exp((ramped - time) / tau) - std::exp(-time / tau));
                  return {time, ramped, 10 * ramped + 6 * branch + 0.01 * noise_(), celsius};
                });
  }
  const Json result = Fit({});
  EXPECT_THAT(result["guesses"].dump(), HasSubstr("times are those at 35 °C"));
  ExpectNear(result, "tau1", 20, 0.02);
}

TEST_F(Identify, RefusesWhatItWouldTakeForAnotherTest) {
  const std::string plain = "Time [s],Strain [%],Stress [MPa],Temperature [°C]";
  WriteMetal("a.csv", "Time [s],Flexure strain [%],Flexure stress [MPa],Temperature [°C]");
  ExpectRefusal({}, "records bending");
  WriteMetal("a.csv", "Time [s],Volumetric strain [%],Pressure [MPa],Temperature [°C]");
  ExpectRefusal({}, "records a change of volume");
  WriteMetal("a.csv", "Time [s],Plastic strain [%],Stress [MPa],Temperature [°C]");
  ExpectRefusal({}, "'Plastic strain' is another strain");
  WriteMetal("a.csv", plain);
  WriteMetal("b.csv", plain, 200);
  ExpectRefusal({}, "different temperatures");
}

TEST_F(Identify, OtherUnitsNeverChangeWhatASizeMeans) {
  WriteStrip("a.csv", 0.5);
  ExpectRefusal({"--area", "10", "--gauge-length", "50", "--set", "units=m-N-s"}, "'units' cannot be set");
}

TEST_F(Identify, AsksWhetherAFrequencyCountsCyclesOrRadians) {
  data_.Write("a.csv", "omega [1/s],G' [MPa],G'' [MPa]\n1,2,1\n2,3,1\n3,4,1\n");
  ExpectRefusal({}, "--unit omega=UNIT");
}

TEST_F(Identify, TwoAxesMakeABiaxialTestUnderAnyOfTheirNames) {
  for (const char* header :
       {"Longitudinal stretch,Transverse stretch,Transverse stress [MPa],Longitudinal stress [MPa]",
        "Stretch 1,Stretch 2,Stress 2 [MPa],Stress 1 [MPa]"}) {
    WriteRecord("biaxial.csv", header, [&](double fraction) -> std::vector<double> {
      const double x = 1 + fraction / 2, y = 1 + fraction / 4, across = std::pow(x * y, -2);
      return {x, y, y - across / y + 1e-3 * noise_(), x - across / x + 1e-3 * noise_()};
    });
    ExpectNear(Fit({"--material", "neo_hooke"}), "c10", 0.5, 0.002);
  }
}

TEST_F(Identify, AFoamIsNotTakenAsIncompressible) {
  WriteRecord("a.csv", "Stretch,Stress [kPa]", [&](double fraction) -> std::vector<double> {
    const double stretch = 1 + 0.3 * fraction;
    return {stretch, 2 * 50.0 / 6 * (std::pow(stretch, 6) - 1) / stretch + 0.05 * noise_()};
  });
  const Json result = Fit({"--material", "ogden_foam"});
  ExpectNear(result, "G1", 0.05, 0.01);
  ExpectNear(result, "alpha1", 6, 0.01);
}

TEST_F(Identify, ARheometersModuliAreInShear) {
  WriteRecord("a.csv", "Time [s],Relaxation Modulus [kPa],Shear Strain [%],Shear Stress [kPa]",
              [&](double fraction) -> std::vector<double> {
                const double time = std::pow(10, 4 * fraction - 2);
                const double modulus = 2 + 4 * std::exp(-time / 0.2) + 0.005 * noise_();
                return {time, modulus, 1, modulus / 100};
              });
  ExpectNear(Fit({}), "E1", 0.004 * 2 * 1.4, 0.01);
}

TEST_F(Identify, ACardTakesNoOtherPoissonRatioThanItsModuliHoldFor) {
  WriteRecord("shear.csv", "Strain,Stress [MPa]", [&](double fraction) -> std::vector<double> {
    return {fraction / 100, fraction / 100 + 1e-5 * noise_()};
  });
  std::vector<std::string> flags = {"--material", "isotropic_elastic",
                                    "--export",   "abaqus=" + (out_.path() / "card").string(),
                                    "--assume",   "nu=0.3"};
  ExpectRefusal(flags, "hold only for an incompressible specimen");
  flags.back() = "nu=0.49";
  EXPECT_EQ(Run(flags).status, 0);
}

TEST_F(Identify, ReversedCyclesKeepTheirSignsWhicheverPeakIsHigher) {
  double stress = 0, last = 0;
  WriteRecord("a.csv", "Time [s],Extensometer [mm/mm],Stress [MPa]",
              [&](double fraction) -> std::vector<double> {
                const double strain =
                    0.008 * std::asin(std::sin(6 * std::numbers::pi * fraction)) * 2 / std::numbers::pi;
                const double sided = strain < 0 ? 1.01 * strain : strain;
                stress = std::clamp(stress + 200000 * (sided - std::exchange(last, sided)), -300.0, 300.0);
                return {100 * fraction, sided, stress + 1 + 0.3 * noise_()};
              });
  const Json result = Fit({});
  EXPECT_THAT(result["guesses"].dump(), testing::Not(HasSubstr("reversed")));
  EXPECT_NEAR(EstimateOf(result, "E")["value"].get<double>(), 200000, 2000);
}

TEST_F(Identify, ATableOfResultsIsNoRecord) {
  WriteStrip("a.csv", 0.5);
  data_.Write("summary.csv",
              "Specimen,Stress at Maximum Load [MPa],Strain at Break [%]\n1,3,100\n2,4,110\n3,5,130\n");
  EXPECT_THAT(Fit(strip_)["guesses"].dump(), HasSubstr("the results of several tests"));
}

TEST_F(Identify, CorrectsAMistakeThatTheVerdictSuspects) {
  WriteStrip("a.csv", 0.5, "time [s],travel [mm],force [N]",
             [](double travel, double force) { return travel > 42 ? 0 : force; });
  const Json result = Fit(strip_);
  EXPECT_THAT(result["guesses"].dump(), HasSubstr("The job corrects this"));
  EXPECT_EQ(result["ranking"][0]["law"], "neo_hooke");
  ExpectNear(result, "c10", 0.5, 0.01);
}

TEST_F(Identify, WritesNoCardWhereNoLawFitsUnlessOneIsNamed) {
  WriteStrip("a.csv", 0.5, "time [s],travel [mm],force [N]",
             [](double travel, double force) { return force * (1 + 0.5 * std::sin(travel / 2)); });
  std::vector<std::string> flags = strip_;
  flags.insert(flags.end(), {"--export", "abaqus=" + (out_.path() / "card").string()});
  const Exit none = Run(flags);
  EXPECT_EQ(none.status, 3);
  EXPECT_THAT(none.err, HasSubstr("no law that was tried describes the data"));
  EXPECT_FALSE(std::filesystem::exists(out_.path() / "card"));
  flags.insert(flags.end(), {"--material", "neo_hooke"});
  EXPECT_EQ(Run(flags).status, 0);
  EXPECT_THAT(out_.Read("card"), HasSubstr("NEO HOOKE"));
}

TEST_F(Identify, AsksForWhatNoFileTells) {
  ExpectRefusal({}, "There is no table and no DIC frame");
  WriteStrip("a.csv", 0.5);
  ExpectRefusal({"--area", "10"}, "Say it with --gauge-length");
  ExpectRefusal({"--area", "-1"}, "give a number above 0");
  ExpectRefusal({"--area", "1", "--gauge-length", "1", "--material", "von_mises", "--material", "yeoh"},
                "Name laws of one kind");
  ExpectRefusal({"--area", "1", "--gauge-length", "1", "--set", "model.point.margin=2"},
                "are for 'mesh: auto'");
  WriteStrip("a.csv", 0.5, "left force [N],travel [mm],right force [N]");
  ExpectRefusal(strip_,
                "Is the force the column 'left force' or 'right force'? Say it with --column force=NAME");
  WriteStrip("a.csv", 0.5, "a,b,c");
  ExpectRefusal(strip_, "Name the columns");
  ExpectNear(Fit({"--area", "10", "--gauge-length", "50", "--column", "force=c", "--column", "travel=b",
                  "--unit", "c=kN", "--material", "neo_hooke"}),
             "c10", 500, 0.01);
}

TEST_F(Identify, TakesAnAnswerFromATerminal) {
  WriteStrip("a.csv", 0.5);
  const std::string command = fmt::format("{} identify {} --area 10 --material neo_hooke",
                                          Program("matident"), data_.path().string());
  const Exit exit =
      Process({"bash", "-c", "echo 50 | script --quiet --return --command \"$0\" /dev/null", command}).Wait();
  EXPECT_EQ(exit.status, 0) << exit.out;
  EXPECT_THAT(exit.out, HasSubstr("Over which length is the travel measured"));
  EXPECT_THAT(exit.out, testing::ContainsRegex("c10 +0\\.(500|499)"));
}

TEST_F(Identify, RefusesFramesWithoutAForceAndACurvedSurface) {
  std::string frame = "x,y,z,ux,uy,uz\n";
  for (int i = 0; i < 20; ++i) {
    for (int j = -10; j < 10; ++j) frame += fmt::format("{},{},{},{},0,0\n", i, j, j * j / 20.0, 0.001 * i);
  }
  data_.Write("frame_1.csv", frame);
  EXPECT_THAT(Run({"--thickness", "1"}).err, HasSubstr("the frames come without a force"));
  data_.Write("log.csv", "file,time,force [N]\nframe_1.csv,1,100\n");
  EXPECT_THAT(Run({"--thickness", "1"}).err, HasSubstr("the surface is curved"));
}

class IdentifyCase : public Identify {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(SharedFolder("check-case"))) GTEST_SKIP() << "../shared is absent";
  }

  Json FitCase(const std::string& name, const std::vector<std::string>& flags) const {
    Copy(SharedFolder("cases/" + name));
    return Fit(flags);
  }

  void Check(const std::string& name, const std::vector<std::string>& flags,
             const std::string& expected = "expected.json") const {
    const std::string result = out_.Write("result", FitCase(name, flags).dump());
    const Exit check = Process({"python3", SharedFolder("check-case"), name, SharedFolder("cases/" + name),
                                "--expected", expected, "--result", result})
                           .Wait();
    EXPECT_EQ(check.status, 0) << check.out << check.err;
  }

  // Over the experiments whose names begin so.
  static double RmsOf(const Json& result, const std::string& prefix = "") {
    double squares = 0, count = 0;
    for (const Json& channel : result["channels"]) {
      if (!channel["experiment"].get<std::string>().starts_with(prefix)) continue;
      squares += channel["used"].get<double>() * std::pow(channel["residual_rms"].get<double>(), 2);
      count += channel["used"].get<double>();
    }
    return std::sqrt(squares / count);
  }
};

TEST_F(IdentifyCase, StructuralSteel) { Check("s355-tension", {"--area", "120.444"}); }

TEST_F(IdentifyCase, StainlessSteelOnceItsUnitIsKnown) {
  Check("304l-tension", {"--unit", "engineering_stress=ksi"});
  EXPECT_THAT(Run({}).err, HasSubstr("--unit engineering_stress=UNIT"));
}

TEST_F(IdentifyCase, RelaxationModulus) { Check("prony-relaxation", {}); }

TEST_F(IdentifyCase, NeckingSheet) {
  Check("necking-sheet", {"--thickness", "1.2", "--margin", "0.4"}, "expected-no-mesh.json");
}

TEST_F(IdentifyCase, Treloar) { EXPECT_LT(RmsOf(FitCase("treloar-rubber", {})), 1.2 * 0.0626); }

TEST_F(IdentifyCase, Brain) { EXPECT_LT(RmsOf(FitCase("brain", {})), 1.2 * 2.5e-5); }

TEST_F(IdentifyCase, MasterCurve) { EXPECT_LT(RmsOf(FitCase("dma-master-curve", {})), 1.2 * 43.96); }

// The reference has fitted the cycles alone.
TEST_F(IdentifyCase, TapeThatGoesSlack) {
  EXPECT_LT(RmsOf(FitCase("vhb-cycles", {"--area", "22", "--gauge-length", "80"}), "0d"), 1.2 * 0.0147);
}

}  // namespace
}  // namespace matident
