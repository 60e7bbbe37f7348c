// The creeping plate, from files as a lab has them.
#include <fmt/core.h>

#include <numbers>

#include "client/readers/table.h"
#include "tests/acceptance/output.h"

namespace matident {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;

void ExpectCreepPlate(const Json& result, size_t count) {
  const std::array truth = {1200.0, 800.0, 12.0, 0.38};
  for (size_t k = 0; k < count; ++k)
    EXPECT_NEAR(result["parameters"][k]["value"].get<double>() / truth[k], 1, 0.02)
        << result["parameters"][k]["name"];
}

// In Windows-1252 with decimal commas. The camera is turned by 30 degrees, and its clock is 0.7 s late.
class GermanExport : public testing::Test {
 protected:
  GermanExport() {
    const std::filesystem::path plate = ProjectFile("examples/creep-plate");
    std::filesystem::copy(plate / "mesh.msh", files_.path() / "Probe.msh");
    const Table machine = ReadTable(plate / "machine.csv"), times = ReadTable(plate / "dic/times.csv");
    std::string text =
        "Pr\xFC"
        "fer;Labor 2\r\nDicke;3,0;mm\r\n\r\nPr\xFC"
        "fzeit;Standardkraft;Weg\r\ns;kN;\xB5m\r\n";
    for (size_t row = 0; row < machine.lines.size(); ++row)
      text += Row({machine.columns[0].values[row], machine.columns[1].values[row] / 1000, 0});
    files_.Write(
        "Pr\xC3\xBC"
        "fung.csv",
        text);
    std::string log = "Bild;Zeit [ms]\r\n";
    for (size_t f = 0; f < times.lines.size(); ++f) {
      const Table frame = ReadTable(plate / "dic" / times.columns[0].texts[f]);
      text = "X [Pixel];Y [Pixel];U [Pixel];V [Pixel]\r\n";
      for (size_t row = 0; row < frame.lines.size(); ++row) {
        const auto seen = [&](size_t first) {
          const double x = frame.columns[first].values[row], y = frame.columns[first + 1].values[row];
          return std::array{(std::numbers::sqrt3 * x - y) / 2 / 0.04,
                            -(x + std::numbers::sqrt3 * y) / 2 / 0.04};
        };
        text += Row({seen(0)[0] + 400, seen(0)[1] + 1700, seen(2)[0], seen(2)[1]});
      }
      files_.Write(fmt::format("Kamera/Bild {}.csv", f + 1), text);
      log += fmt::format("Bild {}.tif;", f + 1) + Row({1000 * (times.columns[1].values[f] - 0.7)});
    }
    files_.Write("Kamera/Zeiten.csv", log);
  }

  static std::string Row(const std::vector<double>& values) {
    std::string line;
    for (const double value : values)
      line += (line.empty() ? "" : ";") + (std::isnan(value) ? "n. def." : fmt::format("{:.6f}", value));
    std::replace(line.begin(), line.end(), '.', ',');
    for (size_t at = 0; (at = line.find("n, def,")) != std::string::npos;) line.replace(at, 7, "n. def.");
    return line + "\r\n";
  }

  Scratch files_;
};

TEST_F(GermanExport, GoesFromInitToTheTrueValuesWithNoAlignmentOrOffsetTyped) {
  const std::string job = files_.path() / "job.yaml";
  const Exit init = Matident({"init", files_.path(), "--output", job, "--material", "linear_viscoelastic"});
  ASSERT_EQ(init.status, 0) << init.err;
  EXPECT_THAT(Matident({"init", files_.path(), "--output", job}).err, HasSubstr("exists"));
  files_.Edit("job.yaml", "thickness: 1", "thickness: 3");
  files_.Edit("job.yaml", "pixel_size: 0.05", "pixel_size: 0.04");
  files_.Edit("job.yaml", "# clock_offset: fit", "clock_offset: fit");

  const Exit check = Matident({"check", job});
  EXPECT_EQ(check.status, 0) << check.err;
  EXPECT_THAT(check.out, ContainsRegex("machine.Standardkraft +load +kN +0 to 80 .* 300\\.[0-9]* +N"));
  EXPECT_THAT(check.out, ContainsRegex("dic: [0-9]+ points have failed or are empty"));

  const Json result = JsonOf(Matident({"run", job, "--json"}));
  ExpectCreepPlate(result, 4);
  EXPECT_EQ(result["parameters"][4]["name"], "clock_offset");
  EXPECT_NEAR(result["parameters"][4]["value"].get<double>(), 0.7, 0.01);
  EXPECT_NEAR(result["alignments"][0]["angle"].get<double>(), -30, 0.3);
  // The points would suit the plate the other way round too.
  EXPECT_EQ(result["warnings"].at(0)["code"], "ambiguous_alignment");
}

TEST(MeasuredBoundaries, NeedOnlyTheMiddleOfThePlate) {
  ExpectCreepPlate(JsonOf(Matident({"run", ProjectFile("examples/creep-plate/middle.yaml"), "--json"})), 3);
}

TEST(FirstJob, TurnsForceAndTravelIntoStressAndStrain) {
  const Scratch files;
  std::string text = "Time (s),Extension (mm),Load (kN)\n";
  for (int row = 0; row < 50; ++row)
    text += fmt::format("{},{},{}\n", row, 7 + 0.002 * row, 0.06 * row + 1e-3 * (row % 3 - 1));
  const std::string job = files.path() / "job.yaml";
  ASSERT_EQ(Matident({"init", files.Write("pull.csv", text), "--output", job}).status, 0);
  const Json result = JsonOf(Matident(
      {"run", job, "--json", "--set", "model.point.area=20", "--set", "model.point.gauge_length=50"}));
  EXPECT_NEAR(result["parameters"][0]["value"].get<double>(), 60.0 / 20 / (0.002 / 50), 100);
}

TEST(FirstJob, TheShellCompletesCommandsFlagsAndChoices) {
  const auto complete = [](const std::string& words) {
    const std::string script =
        "eval \"$($0 completion bash)\"; COMP_WORDS=($1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); "
        "_matident; echo ${COMPREPLY[*]}";
    return Process({"bash", "-c", script, Program("matident"), words}).Wait().out;
  };
  EXPECT_EQ(complete("matident ins"), "inspect\n");
  EXPECT_EQ(complete("matident run job.yaml --da"), "--data-dir\n");
  EXPECT_EQ(complete("matident run --method re"), "recursive\n");
}

TEST(FirstJob, TheSchemaTakesEachExampleAndRefusesAWrongKey) {
  const Scratch files;
  const Exit run = Process({"/usr/bin/python3", "-c", R"(
import glob, json, sys, jsonschema, re, yaml
yaml.SafeLoader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[-+]?[0-9.]+e[-+]?[0-9]+$"), None)
yaml.SafeLoader.bool_values["on"] = "on"
check = jsonschema.Draft7Validator(json.load(open(sys.argv[1])))
for path in glob.glob(sys.argv[2] + "/*/*.yaml"):
    job = yaml.safe_load(open(path))
    check.validate(job)
print(check.is_valid(job), check.is_valid(job | {"metod": "mcre"}), check.is_valid(job | {"method": "guess"}))
)",
                            files.Write("schema.json", Matident({"schema"}).out), ProjectFile("examples")})
                       .Wait();
  EXPECT_EQ(run.out, "True False False\n") << run.err;
}

TEST(Workbook, OneOfEndlessEmptyCellsIsRefusedWithinItsMemory) {
  const Scratch folder;
  Process({"python3", "-c", R"(import sys, zipfile
with zipfile.ZipFile(sys.argv[1], 'w', zipfile.ZIP_DEFLATED, compresslevel=1) as book:
    book.writestr('xl/workbook.xml', '<workbook><sheets><sheet name="a" r:id="r1"/></sheets></workbook>')
    book.writestr('xl/_rels/workbook.xml.rels', '<R><Relationship Id="r1" Target="s.xml"/></R>')
    book.writestr('xl/s.xml', b'<worksheet><sheetData><row>' + b'<c/>' * 40000000 + b'</row></sheetData></worksheet>'))",
           folder.path() / "b.xlsx"})
      .Wait();
  const Exit exit = Matident({"inspect", folder.path() / "b.xlsx"});
  EXPECT_EQ(exit.status, 2);
  EXPECT_THAT(exit.err, HasSubstr("Export the part that you need"));
}

TEST(Init, TakesTheMeasuredColumnsForWhatTheyAre) {
  const auto job_for = [](const std::string& header) {
    const Scratch folder;
    Matident({"init", folder.Write("t.csv", header + "\n0,0,0,0\n1,1,1,1\n"), "--output",
              folder.path() / "job.yaml"});
    return folder.Read("job.yaml");
  };
  EXPECT_THAT(job_for("time,True strain,Cauchy stress,note"), ContainsRegex("true_strain: .*true_stress: "));
  EXPECT_THAT(job_for("True strain,True stress,Strain,Stress"),
              HasSubstr("{nominal_stress: machine.Stress}"));
  EXPECT_THAT(job_for("Lateral strain,Stress command,Strain,Stress"),
              ContainsRegex("machine.Strain}.*machine.Stress}"));
  EXPECT_THAT(job_for("time,Green strain,Stress,note"), HasSubstr("CHECK: it must be nominal or true"));
}

TEST(Init, MarksWhatTheEndsOfARecordSuggest) {
  const auto job_for = [](const char* file) {
    return Matident({"init", ProjectFile("tests/data/faults") / file, "--output", "-"}).out;
  };
  EXPECT_THAT(job_for("slack-before-contact.csv"), HasSubstr("CHECK: the force begins late"));
  EXPECT_THAT(job_for("preload.csv"), HasSubstr("CHECK: the force begins above zero"));
  EXPECT_THAT(job_for("break-at-end.csv"), HasSubstr("CHECK: the specimen seems to break"));
  EXPECT_THAT(job_for("compression-mixed-signs.csv"), testing::Not(HasSubstr("CHECK: the force")));
}

TEST(Init, TellsAForceThatRelaxesToZeroFromABreak) {
  // The travel is held from 1 s on.
  const auto job_for = [](const std::function<double(double held)>& force) {
    std::string text = "time [s],travel [mm],force [N]\n";
    for (int row = 0; row <= 400; ++row) {
      const double time = row / 20.0;
      text += fmt::format("{},{},{}\n", time, std::min(time, 1.0), time < 1 ? time : force(time - 1));
    }
    const Scratch folder;
    return Matident({"init", folder.Write("t.csv", text), "--output", "-"}).out;
  };
  EXPECT_THAT(job_for([](double held) { return std::exp(-held / 2); }),
              testing::AllOf(HasSubstr("a relaxation test"), testing::Not(HasSubstr("seems to break"))));
  EXPECT_THAT(job_for([](double held) { return held < 0.01 ? 1 : 0; }), HasSubstr("seems to break"));
  EXPECT_THAT(job_for([](double held) { return held < 9 ? std::exp(-held / 20) : 0; }),
              HasSubstr("seems to break"));
}

TEST(Init, MarksTheLawUnlessSomethingTellsTheMaterial) {
  const auto job_for = [](std::vector<std::string> flags) {
    flags.insert(flags.begin(),
                 {"init", ProjectFile("examples/filled-rubber/uniaxial.csv"), "--output", "-"});
    return Matident(flags).out;
  };
  const auto marks_the_law = HasSubstr("CHECK: nothing tells the kind of material");
  EXPECT_THAT(job_for({}), marks_the_law);
  for (const std::vector<std::string>& flags :
       {std::vector<std::string>{"--area", "8", "--gauge-length", "25"},
        {"--family", "rubber"},
        {"--material", "yeoh"}})
    EXPECT_THAT(job_for(flags), testing::AllOf(HasSubstr("yeoh"), testing::Not(marks_the_law))) << flags[0];
}

TEST(Init, UsesEachFlagOrSaysThatItDoesNot) {
  const Scratch plate, unitless;
  std::filesystem::copy(ProjectFile("examples/creep-plate/mesh.msh"), plate.path());
  plate.Write("log.csv", "time,a,b\n0,0,0\n1,1,9\n");
  std::filesystem::copy(plate.path(), unitless.path());
  unitless.Write("frame_1.csv", "x,y,ux,uy\n1,1,0,0\n2,1,0,0\n1,2,0,0\n2,2,0,0\n");
  for (const std::string& files : std::vector<std::string>{
           ProjectFile("examples/dma-sweeps/sweeps.csv"), ProjectFile("examples/filled-rubber/uniaxial.csv"),
           ProjectFile("examples/gel-indentation/data.csv"), plate.path(), unitless.path()}) {
    const std::string plain = Matident({"init", files, "--output", "-"}).out;
    std::vector<std::string> flags = {"--area=3",       "--gauge-length=3",    "--thickness=3", "--margin=3",
                                      "--pixel-size=3", "--spring-constant=3", "--test=planar"};
    if (!files.ends_with(".csv"))
      flags.insert(flags.end(), {"--family=rubber", "--column=force=a", "--column=travel=a"});
    for (const std::string& flag : flags) {
      const Exit init = Matident({"init", files, "--output", "-", flag});
      EXPECT_EQ(init.status, 0) << init.err;
      EXPECT_NE(init.out, plain) << files << " " << flag;
    }
  }
  const std::string job =
      Matident({"init", plate.path(), "--output", "-", "--area=3", "--thickness=3", "--column=force=a"}).out;
  EXPECT_THAT(
      job, testing::AllOf(HasSubstr("# Not used: --area"), testing::Not(HasSubstr("Not used: --thickness")),
                          HasSubstr("reaction: machine.a")));
  EXPECT_THAT(Matident({"init", plate.path(), "--output", "-", "--material=yeoh", "--material=ogden"}).err,
              HasSubstr("a job has one --material"));
}

TEST(Init, TakesALawThatRelaxesForARelaxationTest) {
  const Exit init =
      Matident({"init", ProjectFile("tests/data/faults/clock-whole-seconds.csv"), "--output", "-"});
  EXPECT_THAT(init.out, HasSubstr("linear_viscoelastic"));
}

TEST(Init, TellsShearAndCompressionByTheColumns) {
  for (const auto& [file, law, expected] : {std::tuple{"shear-columns.csv", "isotropic_elastic", 0.003},
                                            {"bluehill-compressive.csv", "yeoh", 0.248}}) {
    const Scratch folder;
    const std::string job = folder.path() / "job.yaml";
    Matident({"init", ProjectFile("tests/data/faults") / file, "--material", law, "--output", job});
    const Json result = JsonOf(Matident({"run", job, "--json"}));
    EXPECT_NEAR(result["parameters"][0]["value"].get<double>(), expected, 0.02 * expected)
        << folder.Read("job.yaml");
  }
}

}  // namespace
}  // namespace matident
